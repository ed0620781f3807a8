/** The ways in which a sample may not stand for the fleet's steady state. */
import { describeDuration } from "../../../shared/core/duration.ts";
import { counted, quote } from "../../../shared/core/phrases.ts";
import type { Scale } from "./monthly.ts";
import type { Plan, Traffic } from "./plan.ts";
import type { Played } from "./play.ts";
import { busySeconds } from "./quotas.ts";

export type Warning = { code: string; message: string };
export type Findings = {
  plan: Plan;
  played: Played;
  scale: Scale;
  traffic: Traffic;
  windowMs: number;
  usesTime: boolean;
};

/** With fewer snapshots than this for each subject, their share of the cost is mostly chance. */
const LEAST_SNAPSHOTS: number = 2;
const GROWTH: number = 1.25;
/** Below this, a subject's size hardly shows in its cost. */
const SMALL_SUBJECT_BYTES: number = 2048;

export function warningsFor({ plan, played, scale, traffic, windowMs, usesTime }: Findings): Warning[] {
  const { messages, spanMs, longestGapMs, birthRate } = plan;
  const { reading, groups, bytesBefore, bytesAfter } = played.cold;
  const warnings: Warning[] = [];
  const warn = (code: string, message: string): void => void warnings.push({ code, message });
  const filledMs = (messages[played.from]?.time ?? 0) - (messages[0]?.time ?? 0);

  if (played.from < plan.measuredFrom || played.to < messages.length) {
    const measured = counted(played.to - played.from, "message");
    warn(
      "out-of-time",
      `the time for playing ran out after ${measured} had been measured; raise --max-seconds for more`,
    );
  }
  if (filledMs < windowMs) {
    warn(
      "short-sample",
      `the rules remember ${describeDuration(windowMs)}, but the sample covers ${describeDuration(spanMs)} and was ` +
        `measured after ${describeDuration(filledMs)}. Windows were not full and some deadlines did not come, so the ` +
        "real cost may be higher; give a longer sample, if need be of fewer subjects",
    );
  }
  if (birthRate > 0) {
    warn(
      "new-subjects",
      "new subjects keep coming in the sample. A subject is stored until it is deleted, so its storage grows each " +
        "month. If the fleet stays the same, check --subject and give a longer sample",
    );
  } else if ((reading.kinds.get("head")?.puts ?? 0) < LEAST_SNAPSHOTS * groups.size) {
    warn(
      "not-steady",
      `the sample is too short to reach the steady state: ${counted(scale.messages, "message")} to ` +
        `${counted(groups.size, "subject")} led to few snapshots, so the real cost may be higher; give several hundred ` +
        "messages for each subject",
    );
  }
  const [before, after] = [snapshotBytes(bytesBefore), snapshotBytes(bytesAfter)];
  if (birthRate === 0 && before > 0 && after > GROWTH * before && after > SMALL_SUBJECT_BYTES * groups.size) {
    const percent = Math.round(100 * (after / before - 1));
    warn("growing-subjects", `subjects grew by ${percent}% while they were measured; if they go on, so will the cost`);
  }
  if (!plan.hasTimes && usesTime) {
    warn(
      "no-times",
      "the rules depend on time, but the sample has no times that differ, so its events were spaced evenly; see --time",
    );
  }
  if (plan.hasTimes && longestGapMs > spanMs / 2 && messages.length > 10) {
    warn("long-gap", `one pause of ${describeDuration(longestGapMs)} is most of the sample's time; check its times`);
  }
  const perMessage = scale.events / scale.messages;
  if (perMessage < 0.9 * traffic.eventsPerMessage) {
    warn(
      "small-messages",
      `a message holds one subject's events, and the sample gave only ${Number(perMessage.toFixed(1))} to a message`,
    );
  }
  const [shared] = [...groups.values()]
    .filter(({ relayed }) => relayed > 0)
    .sort((a, b) => busySeconds(b) - busySeconds(a));
  if (shared !== undefined && scale.copies >= 2) {
    const rate = Number((scale.events / busySeconds(shared)).toPrecision(2)).toLocaleString("en-US");
    warn(
      "shared-subject",
      `subject ${quote(shared.subject)} hears from others, and the fleet is assumed to have ` +
        `${Math.round(scale.copies).toLocaleString("en-US")} like it. If it has only one, that one is larger, and its ` +
        `message group is full at about ${rate} events a second`,
    );
  }
  return warnings;
}

function snapshotBytes(bytes: Map<string, number>): number {
  return (bytes.get("head") ?? 0) + (bytes.get("chunk") ?? 0);
}
