/** Every way that a request can fail, as RFC 9457 problem details. */

import { STATUS_CODES } from "node:http";
import { CompileError, EventError, LimitError, PonensError } from "../../core/errors.ts";
import { InputError } from "../../formats/input-error.ts";
import { clip } from "../queue/outputs.ts";
import type { HttpResponse } from "./http.ts";

/** The HTTP status of each code. Any other `PonensError` means well-formed input that cannot be used, and gets 422. */
export const PROBLEM_STATUS = {
  "bad-request": 400,
  "bad-json": 400,
  "bad-gzip": 400,
  "bad-cursor": 400,
  "bad-option": 400,
  "bad-url": 400,
  "bad-header": 400,
  "bad-secret": 400,
  "bad-template": 400,
  "missing-key": 401,
  "invalid-key": 401,
  "bad-signature": 401,
  "stale-signature": 401,
  "wrong-tenant": 403,
  "missing-scope": 403,
  "admin-only": 403,
  "quota-exceeded": 403,
  "unknown-route": 404,
  "unknown-tenant": 404,
  "unknown-import": 404,
  "unknown-base": 404,
  "unknown-version": 404,
  "unknown-subject": 404,
  "unknown-table": 404,
  "unknown-source": 404,
  "unknown-upload": 404,
  "unknown-key": 404,
  "unknown-destination": 404,
  "method-not-allowed": 405,
  conflict: 409,
  "data-conflict": 409,
  "no-history": 409,
  "no-past": 409,
  "body-too-large": 413,
  "unsupported-encoding": 415,
  "damaged-body": 415,
  "bad-rules": 422,
  "bad-goal": 422,
  "bad-event": 422,
  "bad-input": 422,
  "bad-row": 422,
  "bad-parameter": 422,
  "bad-export": 422,
  "ambiguous-input": 422,
  "events-rejected": 422,
  "limit-exceeded": 422,
  "response-too-large": 422,
  "time-not-kept": 422,
  "time-in-future": 422,
  "rate-limited": 429,
  internal: 500,
  unavailable: 503,
} as const;

export type ProblemCode = keyof typeof PROBLEM_STATUS;

const MAX_DETAIL: number = 2_000;
const PASSING_FAULTS: RegExp = /Throttl|ThroughputExceeded|RequestLimitExceeded|ServiceUnavailable|Timeout|SendError/;

/** An error that adds members to the problem details, or headers to the response. */
export class Refusal extends PonensError {
  override readonly name: string = "Refusal";
  readonly members: object;
  readonly headers: Record<string, string>;

  constructor(code: ProblemCode, detail: string, members: object = {}, headers: Record<string, string> = {}) {
    super(code, detail);
    this.members = members;
    this.headers = headers;
  }
}

/** The response to an internal error does not reveal the cause. The cause is logged under the request's id. */
export function problemResponse(error: unknown, requestId: string): HttpResponse {
  const known: PonensError = error instanceof PonensError ? error : refusalFor(error);
  const status: number = Object.hasOwn(PROBLEM_STATUS, known.code) ? PROBLEM_STATUS[known.code as ProblemCode] : 422;
  const detail: string = clip(known.message, MAX_DETAIL);
  return {
    status,
    headers: {
      "content-type": "application/problem+json",
      ...(status === 401 ? { "www-authenticate": "Bearer" } : {}),
      ...(known instanceof Refusal ? known.headers : {}),
    },
    body: JSON.stringify({
      ...membersOf(known),
      type: "about:blank",
      title: STATUS_CODES[status],
      status,
      code: known.code,
      detail,
      requestId,
    }),
  };
}

export function outOfTime(): Refusal {
  return unavailable("the request ran out of time; try again, or give the api function more memory");
}

function unavailable(detail: string): Refusal {
  return new Refusal("unavailable", detail, {}, { "retry-after": "1" });
}

function refusalFor(error: unknown): Refusal {
  return error instanceof Error && PASSING_FAULTS.test(error.name)
    ? unavailable("the service is busy; try again")
    : new Refusal("internal", "the service failed; its log has the cause, under this request's id");
}

function membersOf(error: PonensError): object {
  if (error instanceof Refusal) return error.members;
  if (error instanceof CompileError) return { diagnostics: error.diagnostics };
  if (error instanceof LimitError) return { limit: error.limit, rules: error.rules };
  if (error instanceof InputError) return { line: error.line };
  return error instanceof EventError ? { field: error.field } : {};
}
