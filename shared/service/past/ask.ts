/** Restores a subject for a goal that is asked at a past time. */

import { formatTime } from "../../core/time.ts";
import type { Subject } from "../../engine/subject.ts";
import type { ServiceAnswer } from "../api/answer-schema.ts";
import { loadVersion } from "../api/lookups.ts";
import { TOLERANCE_MS } from "../timers/clock.ts";
import type { Past } from "./commits.ts";
import { findMoment, type Inquiry } from "./moment.ts";
import { beforeFirstEvent, inFuture, notKept } from "./refusals.ts";
import { timeFor, type When } from "./times.ts";

export type Restored = { subject: Subject } & Pick<ServiceAnswer, "asOf" | "unmoved">;

/** With `version`, that version reads the facts and the shared data of the time. */
export async function restoreAt(inquiry: Inquiry, past: Past, when: When, version?: number): Promise<Restored> {
  const { service, base } = inquiry;
  const asked = timeFor(when, past.present);
  // The caller's clock and the subject's never agree exactly.
  if (asked > past.present + TOLERANCE_MS) throw inFuture(asked, past.present);
  const time = Math.min(asked, past.present);
  const { place, moment } = await findMoment(inquiry, past, time);
  if (place.time > time) throw notKept(service, asked, place.time);
  if (moment === undefined)
    throw beforeFirstEvent(asked, place.events.find(({ rejected }) => rejected === undefined)?.at ?? past.present);
  const { subject, basis, unmoved } = moment;
  const asOf = { at: formatTime(moment.time), version: version ?? basis.version, revision: basis.data };
  if (asOf.version === basis.version)
    return { subject, asOf, unmoved: unmoved && { version: unmoved.version, active: basis.version } };
  const rules = await loadVersion(service, { ...base, data: basis.data }, asOf.version);
  return { subject: rules.restoreSubject(subject.save(), { at: moment.time }), asOf };
}
