/** Reads what comes to an intake queue: facts messages, or the raw payloads of IoT Core and EventBridge. */

import { PonensError } from "../../core/errors.ts";
import { findPath, isRecord } from "../../core/json.ts";
import type { Source } from "../config.ts";
import type { Address } from "../queue/address.ts";
import { type Envelope, readEnvelope } from "../queue/messages.ts";

/** Fields that an IoT Core topic rule adds to the payload. */
export const IOT_SUBJECT_FIELD: string = "ponens_subject";
export const IOT_TIME_FIELD: string = "ponens_time";

export type Intake = Address & { events: unknown[] };

/**
 * `source` has the settings of a tenant's own queue. The shared queue has none, and each of its messages may include
 * its own.
 */
export function readIntake(json: unknown, source: Source | undefined): Intake {
  if (!isRecord(json)) throw new PonensError("bad-message", "the message: must be a JSON object");
  if (source?.subject !== undefined) return fromPayload(json, source);
  if (source !== undefined) return fromMessage(json, source);
  if (!isRecord(json.source)) return fromMessage(json, {});
  if (!isRecord(json.payload)) throw new PonensError("bad-message", "payload: must be a JSON object");
  return fromPayload(json.payload, json.source);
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

function fromPayload(payload: Record<string, unknown>, source: Partial<Record<keyof Source, unknown>>): Intake {
  const detail: unknown = typeof payload["detail-type"] === "string" ? payload.detail : undefined;
  const isEventBridge: boolean = isRecord(detail);
  const field = (role: "subject" | "time" | "id"): unknown => {
    const path: unknown = source[role];
    if (typeof path !== "string") return isEventBridge && role !== "subject" ? payload[role] : undefined;
    const value: unknown = findPath(payload, path) ?? findPath(detail, path);
    if (value !== undefined && value !== null) return value;
    throw new PonensError("bad-message", `the payload has no ${JSON.stringify(path)}, which gives its ${role}`);
  };
  const id: unknown = field("id");
  const event: unknown = { id: typeof id === "number" ? String(id) : id, at: field("time"), set: detail ?? payload };
  return fromMessage({ tenant: source.tenant, base: source.base, subject: field("subject"), events: [event] }, {});
}
