/** Reads a message as events, with the code that reads the payloads of an IoT Core source. */
import { toJson } from "../../client/encoding.ts";
import type { AddressedEvent } from "../../client/types.ts";
import { LimitError, PonensError } from "../../shared/core/errors.ts";
import { isRecord, parseExactly } from "../../shared/core/json.ts";
import { composed } from "../../shared/core/records/spellings.ts";
import { feedsOf, isRead } from "../../shared/engine/input/feeds.ts";
import { Decoder } from "../../shared/formats/text/decode.ts";
import type { Declarations } from "../../shared/language/program.ts";
import { nestsDeeperThan } from "../../shared/service/batches/delivery.ts";
import { readRawRecord } from "../../shared/service/intake/raw-record.ts";
import { IOT_SUBJECT_FIELD, readIntake } from "../../shared/service/intake/sources.ts";
import { readValue } from "../flags/flags.ts";

/** Levels count from 1. `subject`, `time`, `id` and `each` are paths in the payload. */
export type PayloadFlags = {
  subject?: string;
  subjectLevel?: number;
  field?: string;
  fieldLevel?: number;
  time?: string;
  id?: string;
  each?: string;
};

/** The most that a request may hold. */
const MESSAGE_BYTES: number = 16 * 1024 * 1024;
/** No setting of the service admits more, since an event must fit in an SQS message. */
const EVENT_BYTES: number = 1024 * 1024;
/** Far more than the service admits, and far less than would overflow the stack here. */
const MAX_NESTING: number = 200;
/** The intake's reader wants an address, which the bridge has no use for. */
const ADDRESS: { tenant: string; base: string } = { tenant: "bridge", base: "bridge" };

/** Throws a `PonensError` for a message that can never be accepted. */
export function readMessage(
  levels: readonly string[],
  bytes: Uint8Array,
  flags: PayloadFlags,
  declarations: Declarations,
): AddressedEvent[] {
  const named = flags.subjectLevel === undefined ? undefined : levelOf(levels, flags.subjectLevel, "subject");
  const json = readPayload(levels, bytes, flags);
  const payload = named === undefined ? json : withSubject(json, named);
  const { subject = IOT_SUBJECT_FIELD, time, id, each = Array.isArray(json) ? "$[*]" : undefined } = flags;
  return readIntake(payload, { ...ADDRESS, subject, time, id, each }, () => payload).map((intake) => {
    const { set, ...rest } = readRawRecord(intake.events[0], declarations) as AddressedEvent;
    const { [IOT_SUBJECT_FIELD]: _, ...fields } = set ?? {};
    const event = { ...rest, subject: composed(named ?? intake.subject), payload: fields };
    if (Buffer.byteLength(toJson(event)) > EVENT_BYTES)
      throw new LimitError("eventBytes", 'more than 1 MiB in one event (limit "eventBytes")');
    return event;
  });
}

/** The event's fields, if the rules read none of them. */
export function unfedFields({ payload = {} }: AddressedEvent, declarations: Declarations): string[] {
  const feeds = feedsOf(declarations);
  const fields = Object.keys(payload);
  return feeds.readsWholeRecord || fields.some((field) => isRead(field, feeds)) ? [] : fields;
}

function readPayload(levels: readonly string[], bytes: Uint8Array, { field, fieldLevel }: PayloadFlags): object {
  if (bytes.length > MESSAGE_BYTES) throw new LimitError("eventsBodyBytes", "the payload is larger than 16 MiB");
  const text = decode(bytes);
  const name = (): string => {
    if (fieldLevel !== undefined) return levelOf(levels, fieldLevel, "field");
    if (field !== undefined) return field;
    throw badMessage("the payload is not a JSON object; for a bare value, give --field or --field-level");
  };
  if (!/^[{[]/.test(text)) return { [name()]: readBareValue(text) };
  const json = parseJson(text);
  if (nestsDeeperThan(json, MAX_NESTING)) throw new LimitError("jsonNesting", "the payload has too many levels");
  return json;
}

/** Firmware in C often sends the zero byte that ends its string. */
function decode(bytes: Uint8Array): string {
  const decoder = new Decoder({});
  const isTerminated = bytes.length > 1 && bytes.indexOf(0) === bytes.length - 1;
  try {
    return (decoder.push(isTerminated ? bytes.subarray(0, -1) : bytes) + decoder.end()).trim();
  } catch {
    throw badMessage("the payload is not Unicode text");
  }
}

function parseJson(text: string): object {
  try {
    return parseExactly(text);
  } catch (error) {
    throw badMessage(`the payload is not JSON: ${error instanceof Error ? error.message : error}`);
  }
}

/** A number such as `007` or `1.50` stays text, and the input's type decides what it is. */
function readBareValue(text: string): unknown {
  if (text === "null") return null;
  if (!text.startsWith('"')) return readValue(text);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function withSubject(json: unknown, subject: string): unknown {
  if (Array.isArray(json)) return json.map((element) => withSubject(element, subject));
  return isRecord(json) ? { ...json, [IOT_SUBJECT_FIELD]: subject } : json;
}

function levelOf(levels: readonly string[], place: number, role: string): string {
  const level = levels[place - 1];
  if (level) return level;
  const problem = level === undefined ? `the topic has no level ${place}` : `level ${place} of the topic is empty`;
  throw badMessage(`${problem}, and that gives the ${role}`);
}

function badMessage(message: string): PonensError {
  return new PonensError("bad-message", message);
}
