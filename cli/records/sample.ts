/** Reads the records of `--input` into memory, as a sample of traffic, and reports their faults as `run` does. */
import type { SampleEvent } from "../../infra/cost/estimate/plan.ts";
import { PonensError } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/phrases.ts";
import { parseTime } from "../../shared/core/time.ts";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import { subjectProblem } from "../../shared/service/queue/address.ts";
import { Network } from "../../shared/simulate/network.ts";
import type { ClockFlags } from "../flags/clock.ts";
import type { JsonFlag } from "../flags/flags.ts";
import type { InputFlags } from "../flags/input.ts";
import type { Terminal } from "../output/terminal.ts";
import { eachRecord, isAlone, reportRejection, type Tally, withRecordNotice } from "./feed.ts";
import { type GoodRecord, nameOf, reportBadRecord, reportWarning } from "./input.ts";
import { NoticeLog } from "./notice-log.ts";

/** `rejected` records are left out of the sample. `unfed` and `duplicates` are in it, since the service pays for them too. */
export type SampleCounts = { records: number; rejected: number; unfed: number; duplicates: number; truncated: boolean };

const MAX_RECORDS: number = 500_000;

/** It stops early after `budgetMs`, or at half a million records. */
export async function readSample(
  base: RuleBase,
  flags: InputFlags & ClockFlags & JsonFlag,
  terminal: Terminal,
  budgetMs: number,
): Promise<{ events: SampleEvent[]; counts: SampleCounts }> {
  const until = performance.now() + budgetMs;
  const network = new Network(base, { separateClocks: true, dropRepeats: true });
  const notices = new NoticeLog(flags, terminal);
  const events: SampleEvent[] = [];
  const counts = { rejected: 0, unfed: 0, duplicates: 0 };
  const take = (record: GoodRecord): void => {
    const { subject, event } = record;
    const problem = subjectProblem(subject);
    if (problem !== undefined) {
      counts.rejected++;
      reportBadRecord({ ...record, error: new PonensError("bad-subject", `the subject ${problem}`) }, flags, terminal);
      return;
    }
    const isPassing = isAlone(record, network);
    let isRejected = false;
    if (network.isRepeat(subject, event)) counts.duplicates++;
    for (const step of network.applyInSteps(subject, event)) {
      const outcome = withRecordNotice(step, record);
      if (outcome.type === "rejected") reportRejection(outcome, record, flags, terminal);
      else notices.addChange(outcome.change, record.line);
      if (outcome.cause !== "event") continue;
      if (outcome.type === "rejected") isRejected = true;
      else if (outcome.change.notices?.some(({ code }) => code === "unfed")) counts.unfed++;
    }
    if (isPassing && !base.crossesSubjects) network.forget(subject);
    if (isRejected) counts.rejected++;
    else events.push({ subject, event, time: timeOf(record, base) });
  };
  let truncated = false;
  const isEnough = ({ records }: Tally): boolean => {
    truncated = records >= MAX_RECORDS || performance.now() > until;
    return truncated;
  };
  const clockOf = (subject: string): number | null => network.subject(subject).clock;
  const { records, bad } = await eachRecord(
    base,
    { ...flags, separateClocks: true },
    terminal,
    clockOf,
    take,
    isEnough,
  );
  notices.finish();
  const file = nameOf(flags.input ?? "-");
  if (events.length === 0) {
    const found =
      records === 0 ? "holds no records" : `has no record that the rules accept, of ${counted(records, "record")}`;
    throw new PonensError("empty-sample", `${file} ${found}; an estimate needs a sample of your events`);
  }
  if (truncated) {
    const why = records >= MAX_RECORDS ? "which is the most that an estimate takes" : "raise --max-seconds for more";
    const message = `only the first ${counted(records, "record")} of ${file} were read${records >= MAX_RECORDS ? "," : ";"} ${why}`;
    reportWarning({ code: "truncated-sample", message }, flags, terminal);
    // A read that is still waiting would keep the process alive.
    if (flags.input === "-") terminal.stdin.destroy();
  }
  return { events, counts: { records, ...counts, rejected: counts.rejected + bad, truncated } };
}

function timeOf({ event: { at } }: GoodRecord, { declarations }: RuleBase): number | undefined {
  return at === undefined || at === null ? undefined : parseTime(at, "at", declarations.zone);
}
