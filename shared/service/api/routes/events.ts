/** Events over HTTP. All the events of a request are read and validated before any is queued. */
import * as z from "zod";
import { EventError, LimitError, PonensError } from "../../../core/errors.ts";
import type { RuleBase } from "../../../engine/rule-base.ts";
import { type EventOptions, readEvents } from "../../../formats/events.ts";
import type { InputError } from "../../../formats/input-error.ts";
import { type InputWarning, spellAsParameter } from "../../../formats/options.ts";
import type { Declarations } from "../../../language/program.ts";
import { admitEvent } from "../../admission.ts";
import { subjectProblem } from "../../queue/address.ts";
import type { SubjectEvent } from "../../queue/enqueue.ts";
import { jsonBytes } from "../../queue/sizes.ts";
import type { ActiveBase } from "../../store/bases.ts";
import { readNoticeCounts } from "../../store/notices/counts.ts";
import { type Outcome, type Rejection, submitEvents } from "../../submit.ts";
import { hasScope } from "../access.ts";
import { EVENTS_BODY_LIMIT, isZip, refuseIfFlattened, tooLarge } from "../bodies.ts";
import { DATA_FILE_UPLOADS, readDataFile } from "../forms.ts";
import { charset, mediaType, requestKey, waitingTime } from "../http.ts";
import { findBase, loadDeclared } from "../lookups.ts";
import { type ProblemCode, Refusal } from "../problems.ts";
import { eventSchema, eventsQuery } from "../requests.ts";
import { noticesSchema, type Receipt, receiptSchema } from "../responses.ts";
import { type Api, BASE, defineRoute, type Route } from "../route.ts";

/** `index` is the event's place in the request, and `order` the time by which `?sort` places it. */
type Admitted = SubjectEvent & { line: number; index: number; order: number };

/** `index` counts records from 0. */
type Fault = { index: number; line: number; code: string; message: string; field?: string; limit?: string };

/** This many events are queued well within the gateway's 30 s timeout, even if each is for a different subject. */
export const MAX_EVENTS: number = 20_000;
const NO_TIME: number = -Number.MAX_VALUE;
const MAX_FAULTS: number = 100;
const OPENING_BRACKET: number = 0x5b;

export const EVENT_ROUTES: Route[] = [
  defineRoute({
    name: "sendEvents",
    method: "POST",
    path: `${BASE}/events`,
    summary: "Send events. If any is bad, none is queued",
    access: { anyOf: ["ingest"] },
    query: eventsQuery,
    headers: { "Idempotency-Key": "The same request under the same key is queued only once within five minutes" },
    uploads: {
      "application/json": z.union([eventSchema, z.array(eventSchema)]),
      "application/x-ndjson": z.string(),
      "text/csv": z.string(),
      ...DATA_FILE_UPLOADS,
    },
    result: receiptSchema,
    statuses: [
      [202, "Queued"],
      [200, "Applied, with ?wait=true"],
    ],
    statusOf: ({ status }: Receipt): number => (status === "done" ? 200 : 202),
    handle: async ({ api, caller, request, path, query: { wait = false, ...settings } }): Promise<Receipt> => {
      const active: ActiveBase = await loadDeclared(api, path);
      const warnings: InputWarning[] = [];
      const events: Admitted[] = await admitAll(api, active.rules, await readDataFile(request, EVENTS_BODY_LIMIT), {
        inputFormat: /json/.test(mediaType(request)) ? "json" : undefined,
        encoding: charset(request),
        ...settings,
        spell: spellAsParameter,
        onWarning: (warning: InputWarning): void => void warnings.push(warning),
      }).catch((error: unknown) => {
        throw withWarnings(error, warnings);
      });
      if (settings.sort) sortByTime(events, warnings);
      if (events.length === 0 && request.body[0] !== OPENING_BRACKET) refuseIfFlattened(request, "it is all header");
      const outcome: Outcome = await submitEvents(api, active, events, {
        waitMs: wait ? waitingTime(request) : 0,
        idempotencyKey: requestKey(request, [active.tenant, active.base, active.generation]),
      });
      const accepted: Pick<Receipt, "accepted" | "version" | "warnings"> = {
        accepted: events.length,
        version: active.version,
        warnings: warnings.slice(0, MAX_FAULTS),
      };
      if (!wait) return { status: outcome.status, ...accepted };
      return refuseRejections({
        ...outcome,
        ...accepted,
        rejected: outcome.rejected.map((each: Rejection) => ({ ...each, line: 1, ...placeOf(events[each.index]) })),
        changes: hasScope(caller, "read") ? outcome.changes : undefined,
        notices: outcome.notices?.map((total) => ({
          ...total,
          last: { ...total.last, ...placeOf(events[total.last.index ?? -1]) },
        })),
      });
    },
  }),
  defineRoute({
    name: "getNotices",
    method: "GET",
    path: `${BASE}/notices`,
    summary: "Count the last day's events that had a doubtful time, or of which some part had no effect",
    access: { anyOf: ["read"] },
    result: noticesSchema,
    handle: async ({ api, path }) => ({
      notices: await readNoticeCounts(api.table, await findBase(api, path), api.now()),
    }),
  }),
];

async function admitAll(api: Api, rules: RuleBase, body: Uint8Array, options: EventOptions): Promise<Admitted[]> {
  const arrival: number = api.now();
  const events: Admitted[] = [];
  const faults: Fault[] = [];
  let bytes = 0;
  let order = NO_TIME;
  const addFault = (line: number, error: PonensError, message: string): void => {
    const field: string | undefined = error instanceof EventError ? error.field : undefined;
    const limit: string | undefined = error instanceof LimitError ? error.limit : undefined;
    faults.push({ index: events.length + faults.length, line, code: error.code, message, field, limit });
    if (faults.length === MAX_FAULTS) throw refuseFaults(faults);
  };
  const onBadRecord = (error: InputError): void => addFault(error.line, error, error.problem);

  // Only table cells need the string constants in the rules. Loading all the rules of a large base takes a second, so
  // JSON uses only the declarations.
  const known: Declarations = options.inputFormat === "json" ? rules.declarations : rules.program;
  const reading: EventOptions = { ...options, onBadRecord, loadProgram: () => rules.program };
  for await (const { line, element, subject, event } of readEvents(body, known, reading)) {
    if (events.length === MAX_EVENTS) {
      const detail: string = `more than ${MAX_EVENTS.toLocaleString("en-US")} events in one request (limit "eventsPerRequest")`;
      throw new Refusal("body-too-large", detail, { limit: "eventsPerRequest" });
    }
    if (typeof event.at === "number") order = event.at;
    try {
      events.push({
        line,
        index: events.length,
        order,
        subject: checkSubject(subject),
        event: admitEvent(rules, event, arrival, api.config.serviceLimits),
      });
    } catch (error) {
      if (!(error instanceof PonensError)) throw error;
      addFault(line, error, element === undefined ? error.message : `${element}: ${error.message}`);
      continue;
    }
    // Each element of a batch has a copy of the fields around it, and a workbook's cells share their strings, so the
    // events may be far larger than the body.
    if (element !== undefined || isZip(body)) bytes += jsonBytes(event);
    if (bytes > EVENTS_BODY_LIMIT.bytes) throw tooLarge(EVENTS_BODY_LIMIT);
  }
  if (faults.length > 0) throw refuseFaults(faults);
  return events;
}

/** An event with no time stays after the event before it. */
function sortByTime(events: Admitted[], warnings: InputWarning[]): void {
  events.sort((first, second) => first.order - second.order);
  if (events.at(-1)?.order !== NO_TIME) return;
  const message = "?sort has no effect, because no record has a time; name its field with ?time=FIELD";
  warnings.push({ code: "nothing-to-sort", message });
}

function placeOf(event: Admitted | undefined): { index: number; line: number } | undefined {
  return event && { index: event.index, line: event.line };
}

/** A warning often names the cause of a refusal, such as a header that is data. */
function withWarnings(error: unknown, warnings: InputWarning[]): unknown {
  if (!(error instanceof Refusal) || warnings.length === 0) return error;
  return new Refusal(error.code as ProblemCode, error.message, {
    ...error.members,
    warnings: warnings.slice(0, MAX_FAULTS),
  });
}

function checkSubject(subject: string | undefined): string {
  if (subject === undefined) {
    const advice: string = 'write {"subject": NAME, "set": {...}}, or name its field with ?subject=FIELD';
    throw new EventError("subject", `is missing, or is in a record with no "set" or "payload"; ${advice}`);
  }
  const problem: string | undefined = subjectProblem(subject);
  if (problem !== undefined) throw new EventError("subject", problem);
  return subject;
}

function refuseFaults(errors: Fault[]): Refusal {
  const { index, line, message, field, limit }: Fault = errors[0] as Fault;
  const others: string = errors.length > 1 ? ` (${errors.length - 1} more in "errors")` : "";
  const detail: string = `event ${index + 1}, line ${line}: ${message}${others}; nothing was queued`;
  return new Refusal(limit === undefined ? "bad-event" : "limit-exceeded", detail, { errors, field, limit });
}

/** Turns rejected events into an error, so that a caller that checks only the HTTP status does not assume success. */
function refuseRejections(receipt: Receipt): Receipt {
  const [first, ...others] = receipt.rejected ?? [];
  if (first === undefined) return receipt;
  const counts: string = `${receipt.applied} applied, ${others.length + 1} rejected`;
  throw new Refusal("events-rejected", `${counts}; event ${first.index + 1}: ${first.error.message}`, { receipt });
}
