/** Reads a verified request as events, and says of each whether the rules take it. */
import { createHash } from "node:crypto";
import { EventError, LimitError, PonensError } from "../../core/errors.ts";
import { isRecord, parseExactly, showJson } from "../../core/json.ts";
import { composed } from "../../core/records/spellings.ts";
import { feedsOf } from "../../engine/input/feeds.ts";
import type { RuleBase } from "../../engine/rule-base.ts";
import type { Event } from "../../engine/types.ts";
import { Decoder } from "../../formats/text/decode.ts";
import { admitEvent } from "../admission.ts";
import { EVENTS_BODY_LIMIT, readBytes } from "../api/bodies.ts";
import { charset, type HttpRequest, mediaType } from "../api/http.ts";
import { nestsDeeperThan } from "../batches/delivery.ts";
import { PayloadReader, type PayloadRecord } from "../intake/payload-reader.ts";
import { roundLongNumbers } from "../intake/raw-record.ts";
import type { ServiceLimits } from "../limits.ts";
import { subjectProblem } from "../queue/address.ts";
import type { SubjectEvent } from "../queue/enqueue.ts";
import { ITEM_BYTES } from "../queue/outputs.ts";
import { jsonBytes } from "../queue/sizes.ts";
import type { SourceSettings } from "../store/sources/sources.ts";
import { digest } from "../store/table.ts";
import { type DeliveryName, SCHEMES } from "./schemes.ts";

/** `error` says why the rules will reject it. */
export type Addressed = SubjectEvent & { error?: PonensError };

/** What cannot go to any subject. `content` is the record, or the body as text if it could not be read. */
export type Unaddressed = { content: unknown; error: PonensError };

export type SourceDelivery = {
  name: DeliveryName;
  /** The same for every repeat. Absent if nothing tells a repeat from a new delivery. */
  identity?: string;
  records: (Addressed | Unaddressed)[];
};

type Judge = { rules: RuleBase; limits: ServiceLimits; now: number };

/** The field of the payload in which rules find the request's headers. */
const HEADERS_FIELD: string = "ponens_headers";
/** It leaves room for an element's index within the 256 characters of an event's id. */
const MAX_ID_CHARACTERS: number = 200;
const MAX_KIND_CHARACTERS: number = 100;
/** Far deeper than any valid event, and well below the depth at which JSON.stringify overflows the stack. */
const MAX_NESTING: number = 100;

export function readDelivery(request: HttpRequest, settings: SourceSettings, judge: Judge): SourceDelivery {
  const payload = orError(() => readPayload(request));
  const name = nameOf(request, settings, payload);
  const read = (): SourceDelivery => {
    if (payload instanceof PonensError) throw payload;
    const reader = new PayloadReader(payload, settings, "the body", headersOf(request, settings));
    const id = idOf(request, settings, name);
    const records = reader.records().map((record) => {
      const addressed = orError(() => address(reader, record, settings.id === undefined ? id : undefined, judge));
      return addressed instanceof PonensError ? { content: { payload: record.fields }, error: addressed } : addressed;
    });
    return { name, identity: settings.id === undefined ? id : idsOf(records), records };
  };
  const delivery = orError(read);
  if (!(delivery instanceof PonensError)) return delivery;
  return { name, records: [{ content: { body: Buffer.from(request.body).toString() }, error: delivery }] };
}

export function isAddressed(record: Addressed | Unaddressed): record is Addressed {
  return "subject" in record;
}

function readPayload(request: HttpRequest): unknown {
  const decoder = new Decoder({ encoding: charset(request) });
  const text = decoder.push(readBytes(request, EVENTS_BODY_LIMIT)) + decoder.end();
  // curl labels any body as a form by default, also JSON, XML and plain text.
  const isForm = mediaType(request) === "application/x-www-form-urlencoded" && /^\s*(?:$|[^\s[{<][^=]*=)/.test(text);
  if (!isForm) return parseJson(text);
  const form = Object.fromEntries(new URLSearchParams(text));
  return form.payload !== undefined && Object.keys(form).length === 1 ? parseJson(form.payload) : form;
}

function parseJson(text: string): unknown {
  let json: unknown;
  try {
    json = parseExactly(text);
  } catch (error) {
    throw new PonensError("bad-json", `the body is not JSON: ${(error as Error).message}`);
  }
  if (!nestsDeeperThan(json, MAX_NESTING)) return json;
  throw new LimitError("jsonNesting", `more than ${MAX_NESTING} levels of nesting (limit "jsonNesting")`);
}

function nameOf({ headers }: HttpRequest, { verify }: SourceSettings, payload: unknown): DeliveryName {
  const fields = isRecord(payload) && !(payload instanceof PonensError) ? payload : {};
  const { id, kind } = SCHEMES[verify].name(headers, fields);
  return {
    ...(typeof id === "string" && id !== "" && { id: id.length > MAX_ID_CHARACTERS ? digest(id) : id }),
    ...(typeof kind === "string" && { kind: kind.slice(0, MAX_KIND_CHARACTERS) }),
  };
}

/**
 * A sender that signs always gives an id, so a request without one is known by its body. A sender with a token may
 * rightly send the same reading twice.
 */
function idOf({ body }: HttpRequest, settings: SourceSettings, { id }: DeliveryName): string | undefined {
  const isByBody = settings.dropEqualBodies || (id === undefined && settings.verify !== "token");
  return isByBody ? createHash("sha256").update(body).digest("base64url") : id;
}

/** An id from the payload is unique only within its subject, as a count or a time of change is. */
function idsOf(records: SourceDelivery["records"]): string {
  return JSON.stringify(records.filter(isAddressed).map(({ subject, event }) => [subject, event.id]));
}

function headersOf({ headers }: HttpRequest, settings: SourceSettings): Record<string, unknown> {
  const names = [...SCHEMES[settings.verify].headers, ...(settings.headers ?? [])];
  if (names.length === 0) return {};
  return { [HEADERS_FIELD]: Object.fromEntries([...headers].filter(([name]) => names.includes(name))) };
}

function address(
  reader: PayloadReader,
  record: PayloadRecord,
  deliveryId: string | undefined,
  judge: Judge,
): Addressed {
  const { fields, element } = record;
  const located = reader.locate(record);
  const subject = subjectOf(located.subject);
  const id = deliveryId === undefined ? located.id : element ? `${deliveryId}#${element.index}` : deliveryId;
  roundLongNumbers(fields, feedsOf(judge.rules.declarations));
  const given = { id, at: located.at, payload: fields };
  const event = orError(() => admitEvent(judge.rules, given, judge.now, judge.limits));
  if (!(event instanceof PonensError)) return { subject, event };
  if (jsonBytes(given) > ITEM_BYTES) throw event;
  return { subject, event: given as Event, error: event };
}

/** As the events route reads a subject, so that both name the same one. */
function subjectOf(value: unknown): string {
  if (typeof value !== "string" && typeof value !== "number")
    throw new EventError("subject", `must be text or a number, and is ${showJson(value)}`);
  const subject = composed(String(value).trim());
  const problem = subjectProblem(subject);
  if (problem !== undefined) throw new EventError("subject", problem);
  return subject;
}

function orError<Result>(work: () => Result): Result | PonensError {
  try {
    return work();
  } catch (error) {
    if (error instanceof PonensError) return error;
    throw error;
  }
}
