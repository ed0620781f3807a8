/** The errors for a time that cannot be asked about. */

import { counted } from "../../core/phrases.ts";
import { formatTime } from "../../core/time.ts";
import { Refusal } from "../api/problems.ts";
import type { Service } from "../service.ts";

export function requirePast({ config }: Service): void {
  if (config.eventDays > 0) return;
  throw new Refusal("no-past", "this service keeps no events, so it has no past to ask about; its eventDays is 0");
}

export function notKept({ config }: Service, time: number, earliest: number): Refusal {
  const why = `is before the subject's kept log, which covers at most ${counted(config.eventDays, "day")}`;
  return tooEarly(time, earliest, why);
}

export function beforeFirstEvent(time: number, earliest: number): Refusal {
  return tooEarly(time, earliest, "is before the subject's first event");
}

export function inFuture(time: number, present: number): Refusal {
  const latest = formatTime(present);
  const detail = `${formatTime(time)} is in the future: the subject's clock, which follows its events, is at ${latest}`;
  return new Refusal("time-in-future", detail, { latest });
}

function tooEarly(time: number, kept: number, why: string): Refusal {
  const earliest = formatTime(kept);
  const detail = `${formatTime(time)} ${why}; the earliest time that can be asked is ${earliest}`;
  return new Refusal("time-not-kept", detail, { earliest });
}
