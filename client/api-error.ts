import { PonensError } from "../shared/core/errors.ts";
import type { Problem } from "./types.ts";

/** An error response from the service. `problem` is its whole body, with members such as `diagnostics`. */
export class ApiError extends PonensError {
  override readonly name: string = "ApiError";
  readonly status: number;
  readonly problem: Problem;

  constructor(problem: Problem) {
    super(problem.code, problem.detail);
    this.status = problem.status;
    this.problem = problem;
  }
}

/** API Gateway answers 500 itself when the function crashes, times out or cannot be started. */
const GATEWAY_CODES: ReadonlyMap<number, string> = new Map([
  [408, "unavailable"],
  [413, "body-too-large"],
  [429, "rate-limited"],
  [500, "unavailable"],
  [502, "unavailable"],
  [503, "unavailable"],
  [504, "unavailable"],
]);

/** A gateway or a proxy may respond instead of the service, in a format of its own. */
export function toApiError({ status, statusText, headers }: Response, json: unknown, url: string): ApiError {
  const given: Partial<Problem> = typeof json === "object" && json !== null ? json : {};
  const requestId = headers.get("apigw-requestid") ?? "";
  const usual = { type: "about:blank", title: statusText, status, requestId };
  if (typeof given.code === "string" && typeof given.detail === "string") {
    return new ApiError({ ...usual, ...given, code: given.code, detail: given.detail });
  }
  const code: string | undefined = GATEWAY_CODES.get(status);
  const answered: string = `${url} answered ${status} ${statusText}`.trimEnd();
  const detail: string = code === undefined ? `${answered}, but not as Ponens does; check the URL` : answered;
  return new ApiError({ ...usual, code: code ?? "bad-response", detail });
}
