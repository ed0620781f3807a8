/** Gives the records of `--input` to a network of subjects: what `run` and `ask` both do first. */

import { PonensError } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/phrases.ts";
import { formatTime } from "../../shared/core/time.ts";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import { describeSubject } from "../../shared/simulate/describe.ts";
import type { Network, Outcome } from "../../shared/simulate/network.ts";
import type { ClockFlags } from "../flags/clock.ts";
import type { JsonFlag } from "../flags/flags.ts";
import type { InputFlags } from "../flags/input.ts";
import { Progress } from "../output/progress.ts";
import type { Terminal } from "../output/terminal.ts";
import { takeChecked } from "./checked-records.ts";
import { type Clocks, FutureTimes } from "./future-times.ts";
import { type BadRecord, type GoodRecord, type Place, readInput, reportBadRecord } from "./input.ts";
import { dateUndated } from "./undated.ts";

export type Tally = { records: number; bad: number };

/** Calls `take` with each record that can be read, reports the others, and shows progress. `isEnough` can end it early. */
export async function eachRecord(
  base: RuleBase,
  flags: InputFlags & ClockFlags & JsonFlag,
  terminal: Terminal,
  clockOf: Clocks["clockOf"],
  take: (record: GoodRecord) => Promise<void> | void,
  isEnough?: (tally: Tally) => boolean,
): Promise<Tally> {
  const progress: Progress = new Progress(terminal);
  const tally: Tally = { records: 0, bad: 0 };
  const describe = (): string => `${counted(tally.records, "record")} so far`;
  const date =
    base.readsClock && flags.time === undefined ? dateUndated(flags, base.declarations.zone, terminal) : undefined;
  const takeAny = async (record: GoodRecord | BadRecord): Promise<void> => {
    tally.records += 1;
    if ("error" in record) {
      tally.bad += 1;
      reportBadRecord(record, flags, terminal);
    } else {
      await take(date?.(record) ?? record);
    }
    if (terminal.congested) await terminal.drain();
    if (!flags.json || terminal.showsStatus) progress.update(describe);
  };
  const all = readInput(flags, base.program, terminal, true);
  const records = isEnough === undefined ? all : until(all, () => isEnough(tally));
  const check = new FutureTimes({ separate: flags.separateClocks === true, clockOf });
  if (flags.trustTimes) for await (const record of records) await takeAny(record);
  else await takeChecked(records, flags.input ?? "-", check, takeAny);
  progress.finish();
  return tally;
}

async function* until<Item>(items: AsyncGenerator<Item>, isEnough: () => boolean): AsyncGenerator<Item> {
  for await (const item of items) {
    if (isEnough()) return;
    yield item;
  }
}

/** Puts the notice about a record's time on the change that the record made. */
export function withRecordNotice(outcome: Outcome, { notice }: GoodRecord): Outcome {
  if (notice === undefined || outcome.cause !== "event" || outcome.type !== "change") return outcome;
  return { ...outcome, change: { ...outcome.change, notices: [notice, ...(outcome.change.notices ?? [])] } };
}

/** A rejection, at the line of the record that led to it. */
export function reportRejection(
  { cause, subject, event, error }: Outcome & { type: "rejected" },
  { line, element }: Place,
  flags: InputFlags & JsonFlag,
  terminal: Terminal,
): void {
  const whose: string = describeSubject(subject);
  const what: string =
    cause === "message" ? `a message to ${whose}` : `the deadline of ${whose} at ${formatTime(Number(event.at) || 0)}`;
  const explained: PonensError = cause === "event" ? error : new PonensError(error.code, `${what}: ${error.message}`);
  reportBadRecord({ line, element, error: explained }, flags, terminal);
}

/**
 * Whether a record will get a new subject of its own. An earlier record may already have named a subject with the same
 * number.
 */
export function isAlone({ alone, subject }: GoodRecord, network: Network): boolean {
  return alone && !network.has(subject);
}
