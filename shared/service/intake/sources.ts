/** Reads what comes to an intake queue: facts messages, or the raw payloads of IoT Core and EventBridge. */

import { LimitError, PonensError } from "../../core/errors.ts";
import { isRecord } from "../../core/json.ts";
import { type Element, findInElement, idOfElement, parseEach, splitBatch } from "../../core/records/batches.ts";
import { PathFollower } from "../../core/records/follow.ts";
import { type Path, parseValuePath } from "../../core/records/path.ts";
import { toTime } from "../../core/time.ts";
import type { Source } from "../config.ts";
import type { Address } from "../queue/address.ts";
import { type Envelope, readEnvelope } from "../queue/messages.ts";
import { jsonBytes } from "../queue/sizes.ts";

/** Fields that an IoT Core topic rule adds to the payload. */
export const IOT_SUBJECT_FIELD: string = "ponens_subject";
export const IOT_TIME_FIELD: string = "ponens_time";

/** Marks a `set` as a raw payload. For an EventBridge event, it holds the `envelope` around the detail. */
export const RAW_FIELD: string = "ponens_raw";

export type Intake = Address & { events: unknown[] };

type Fields = Record<string, unknown>;
type Role = "subject" | "time" | "id";
type Settings = Partial<Record<keyof Source, unknown>>;

/** The same as for one request over HTTP. */
const MAX_ELEMENTS: number = 20_000;
const MAX_BATCH_BYTES: number = 16 * 1024 * 1024;
/** A smaller count is no date since 1998 in any unit, so it is milliseconds, as an event's `at` is. */
const LEAST_DATED_COUNT: number = 9e8;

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
  const { each } = source;
  if (each !== undefined && typeof each !== "string") throw new PonensError("bad-message", "each: must be a path");
  if (!isRecord(payload) && !(each !== undefined && Array.isArray(payload)))
    throw new PonensError("bad-message", `${place}: must be a JSON object`);
  const reader = new PayloadReader(payload as Fields, source);
  return each === undefined ? [reader.whole()] : reader.split(parseEach(each));
}

class PayloadReader {
  readonly #payload: Fields;
  /** Of an EventBridge event. */
  readonly #detail: Fields | undefined;
  readonly #source: Settings;
  readonly #paths: Partial<Record<Role, Path>> = {};
  readonly #follower: PathFollower = new PathFollower();

  constructor(payload: Fields, source: Settings) {
    this.#payload = payload;
    this.#detail = typeof payload["detail-type"] === "string" && isRecord(payload.detail) ? payload.detail : undefined;
    this.#source = source;
    for (const role of ["subject", "time", "id"] as const) {
      const text = source[role];
      if (typeof text === "string") this.#paths[role] = parseValuePath(text);
    }
  }

  whole(): Intake {
    if (this.#detail === undefined) return this.#intake({ ...this.#payload, [RAW_FIELD]: {} }, undefined);
    const { detail: _, ...envelope } = this.#payload;
    return this.#intake({ ...this.#detail, [RAW_FIELD]: { envelope } }, undefined);
  }

  split(each: Path): Intake[] {
    const isInDetail = !each.fields.some((field) => Object.hasOwn(this.#payload, field));
    const intakes: Intake[] = [];
    let bytes = 0;
    for (const element of splitBatch((isInDetail && this.#detail) || this.#payload, each, this.#follower)) {
      bytes += jsonBytes(element.fields);
      if (intakes.length === MAX_ELEMENTS || bytes > MAX_BATCH_BYTES)
        throw new LimitError(
          "batchBytes",
          `${each.text}: more than 20,000 events or 16 MiB from one batch (limit "batchBytes")`,
        );
      intakes.push(this.#intake({ ...element.fields, [RAW_FIELD]: {} }, element));
    }
    return intakes;
  }

  #intake(set: Fields, element: Element | undefined): Intake {
    const given = this.#find("id", element);
    let id = typeof given === "number" ? String(given) : given;
    if (typeof id === "string" && element !== undefined)
      id = idOfElement(id, element, this.#paths.id ?? parseValuePath("$.id"), this.#follower);
    const events = [{ id, at: byUnit(this.#find("time", element)), set }];
    const { tenant, base } = this.#source;
    return fromMessage({ tenant, base, subject: this.#find("subject", element), events }, {});
  }

  #find(role: Role, element: Element | undefined): unknown {
    const path = this.#paths[role];
    if (path === undefined) return this.#detail !== undefined && role !== "subject" ? this.#payload[role] : undefined;
    const value =
      (element && findInElement(element, path, this.#follower)) ??
      this.#follower.one(this.#payload, path, "payload") ??
      this.#follower.one(this.#detail, path, "detail");
    if (value !== undefined && value !== null) return value;
    const problem = `has no ${JSON.stringify(path.text)}, which gives its ${role}`;
    throw new PonensError("bad-message", `${element?.place ?? "the payload"} ${problem}`);
  }
}

/** Tells the unit of a count since 1970 by its size. Other times are read later, when the base's zone is known. */
function byUnit(time: unknown): unknown {
  const isCount = (typeof time === "number" || typeof time === "string") && Number(time) >= LEAST_DATED_COUNT;
  return (isCount ? toTime(time) : undefined) ?? time;
}
