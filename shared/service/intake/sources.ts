/** Reads what comes to an intake queue: facts messages, or the raw payloads of IoT Core and EventBridge. */

import { PonensError } from "../../core/errors.ts";
import { isRecord } from "../../core/json.ts";
import type { Source } from "../config.ts";
import type { Address } from "../queue/address.ts";
import { type Envelope, readEnvelope } from "../queue/messages.ts";
import { PayloadReader, type PayloadRecord } from "./payload-reader.ts";

/** Fields that an IoT Core topic rule adds to the payload. */
export const IOT_SUBJECT_FIELD: string = "ponens_subject";
export const IOT_TIME_FIELD: string = "ponens_time";

/** Marks a `set` as a raw payload. For an EventBridge event, it holds the `envelope` around the detail. */
export const RAW_FIELD: string = "ponens_raw";

export type Intake = Address & { events: unknown[] };

type Fields = Record<string, unknown>;
type Settings = Partial<Record<keyof Source, unknown>>;

/**
 * `source` has the settings of a tenant's own queue. The shared queue has none, and each of its messages may include
 * its own. `exactly` gives the message again, with long whole numbers as text. A batch gives an intake for each element.
 */
export function readIntake(json: unknown, source: Source | undefined, exactly: () => unknown): Intake[] {
  if (source?.subject !== undefined) return fromPayload(exactly(), source, "the message");
  if (!isRecord(json)) throw new PonensError("bad-message", "the message: must be a JSON object");
  if (source !== undefined) return [fromMessage(json, source)];
  if (!isRecord(json.source)) return [fromMessage(json, {})];
  return fromPayload((exactly() as Fields).payload, json.source, "payload");
}

function fromMessage(json: Record<string, unknown>, fixed: Partial<Source>): Intake {
  for (const field of ["tenant", "base"] as const) {
    if (fixed[field] === undefined || json[field] === undefined || json[field] === fixed[field]) continue;
    throw new PonensError("wrong-queue", `${field}: this queue takes messages only for ${field} "${fixed[field]}"`);
  }
  const { tenant, base, subject, events, command, relay }: Envelope = readEnvelope({
    ...json,
    tenant: fixed.tenant ?? json.tenant,
    base: fixed.base ?? json.base,
  });
  if (command !== undefined || relay !== undefined) {
    throw new PonensError("bad-message", "the message: an intake queue takes only events");
  }
  return { tenant, base, subject, events };
}

function fromPayload(payload: unknown, source: Settings, place: string): Intake[] {
  const reader = new PayloadReader(payload, source, place);
  return reader.records().map((record) => {
    const { subject, id, at } = reader.locate(record);
    const events = [{ id, at, set: rawSet(record, reader.detail) }];
    return fromMessage({ tenant: source.tenant, base: source.base, subject, events }, {});
  });
}

function rawSet({ fields, element }: PayloadRecord, detail: Fields | undefined): Fields {
  if (detail === undefined || element !== undefined) return { ...fields, [RAW_FIELD]: {} };
  const { detail: _, ...envelope } = fields;
  return { ...detail, [RAW_FIELD]: { envelope } };
}
