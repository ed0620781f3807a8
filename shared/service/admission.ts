/** The checks that an event passes before it reaches a subject, the same over HTTP and from the queue. */

import { EventError, LimitError } from "../core/errors.ts";
import { isRecord } from "../core/json.ts";
import { formatTime, parseTime } from "../core/time.ts";
import type { RuleBase } from "../engine/rule-base.ts";
import type { Event } from "../engine/types.ts";
import { overServiceLimit, type ServiceLimits } from "./limits.ts";

const FIELDS: readonly string[] = ["id", "at", "set", "payload", "assert", "retract"];
const ID_CHARACTERS: number = 256;

/** Throws a `PonensError` that names the cause. */
export function admitEvent(rules: RuleBase, event: unknown, arrival: number, limits: ServiceLimits): Event {
  if (!isRecord(event)) throw new EventError("event", "must be a JSON object");
  for (const field of Object.keys(event)) {
    if (FIELDS.includes(field)) continue;
    throw new EventError(field, `is not a field of an event (${FIELDS.join(", ")}); attributes go inside "set"`);
  }
  if (typeof event.id === "string" && event.id.length > ID_CHARACTERS) {
    throw new EventError("id", `must be at most ${ID_CHARACTERS} characters`);
  }
  // The engine's check runs before the size check, because it rejects nesting deep enough to crash JSON.stringify.
  rules.checkEvent(event);
  if (Buffer.byteLength(JSON.stringify(event)) > limits.eventBytes) {
    throw overServiceLimit(limits, "eventBytes", "bytes in one event");
  }
  if (event.at === undefined || event.at === null) return event;
  const { zone } = rules.declarations;
  const at = parseTime(event.at, "at", zone);
  if (at - arrival > limits.futureMs) {
    throw new LimitError(
      "futureMs",
      `at: ${formatTime(at)} is more than ${limits.futureMs / 1000} s ahead of the event's arrival at ` +
        `${formatTime(arrival)} (limit "futureMs"); check the sender's clock and time zone`,
    );
  }
  // What follows has no rules at hand, and would read a time that names no zone as UTC.
  return zone === undefined ? event : { ...event, at };
}
