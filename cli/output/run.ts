/** What `run` prints. */

import { counted } from "../../shared/core/phrases.ts";
import type { NearMatch, Stats } from "../../shared/engine/types.ts";
import { printName, printValue } from "../../shared/language/print/term.ts";
import { describeSubject } from "../../shared/simulate/describe.ts";
import type { Outcome } from "../../shared/simulate/network.ts";
import type { NoticeTotal } from "../../shared/simulate/notice-totals.ts";
import type { JsonFlag } from "../flags/flags.ts";
import { isRight, type Score, type ValueScore, type Verdict } from "../records/score.ts";
import { isEmpty, percent, printEffects } from "./print.ts";
import type { Terminal } from "./terminal.ts";
import { describeNearMatch, describeStep } from "./trace.ts";

/** The extra results that flags asked for about a record, in addition to its change. */
export type Findings = { nearMatches?: NearMatch[]; verdict?: Verdict };

export type Totals = Stats & {
  records: number;
  rejected: number;
  /** Records that were dropped for their id. Absent if there were none. */
  duplicates?: number;
  added: number;
  removed: number;
  emitted: number;
  notices?: NoticeTotal[];
};

const MAX_NEAR_MATCHES: number = 10;

/** `timed` is false while no record has had a time. Every clock is then at 1970, so times are not shown. */
export function printOutcome(
  { change, trace }: Outcome & { type: "change" },
  { nearMatches, verdict }: Findings,
  { json, timed }: JsonFlag & { timed: boolean },
  terminal: Terminal,
): void {
  if (json) {
    terminal.printJson((trace ?? nearMatches ?? verdict) ? { ...change, trace, nearMatches, verdict } : change);
    return;
  }
  const missed: boolean = verdict !== undefined && !isRight(verdict);
  if (isEmpty(change) && !trace?.length && !nearMatches?.length && !missed) return;
  terminal.print(`${describeSubject(change.subject)}${timed ? `  ${change.at}` : ""}`, "bold");
  for (const step of trace ?? []) terminal.print(`  | ${describeStep(step)}`, "dim");
  printEffects(terminal, change);
  for (const match of nearMatches?.slice(0, MAX_NEAR_MATCHES) ?? []) terminal.print(`  ~ ${describeNearMatch(match)}`);
  if (nearMatches !== undefined && nearMatches.length > MAX_NEAR_MATCHES) {
    terminal.print(`  ~ and ${nearMatches.length - MAX_NEAR_MATCHES} more`);
  }
  if (verdict !== undefined && missed) terminal.print(`  expected ${printValue(verdict.expected)}`, "red");
}

/** Without `--summary`, the totals go to standard error, so that a program can read the changes on standard output. */
export function printTotals(
  totals: Totals,
  score: Score | undefined,
  { json, summary }: JsonFlag & { summary?: boolean },
  terminal: Terminal,
): void {
  if (json && summary) terminal.printJson({ ...totals, score });
  else if (json && score !== undefined) terminal.note(JSON.stringify({ score }));
  if (json) return;

  if (summary) terminal.print(describeTotals(totals));
  else terminal.note(describeTotals(totals), "dim");
  if (score !== undefined) terminal.print(`\n${describeScore(score)}`);
}

function describeTotals({ records, rejected, duplicates, added, removed, emitted, firings }: Totals): string {
  const parts: string[] = [
    `${counted(added, "fact")} added`,
    `${removed.toLocaleString("en-US")} removed`,
    `${counted(emitted, "event")} emitted`,
    counted(firings, "firing"),
    ...(duplicates ? [counted(duplicates, "duplicate")] : []),
    ...(rejected > 0 ? [counted(rejected, "error")] : []),
  ];
  return `${counted(records, "record")}: ${parts.join(", ")}`;
}

function describeScore(score: Score): string {
  const { attribute, records, right, wrong, conflicting, undecided, rightByVote, accuracy, values }: Score = score;
  const row = (label: string, count: number, remark: string = ""): string =>
    `  ${label.padEnd(12)}${String(count).padStart(String(records).length)}${remark}`;
  return [
    `Score for ${printName(attribute)}: accuracy ${percent(accuracy)} (${right + rightByVote} of ${records})`,
    row("right", right),
    row("wrong", wrong),
    row("conflicting", conflicting, conflicting > 0 ? `, of which a vote by supports gets ${rightByVote} right` : ""),
    row("undecided", undecided),
    ...values.map(
      (each: ValueScore): string => `  expected ${printValue(each.value)}: ${each.right} of ${each.records} right`,
    ),
  ].join("\n");
}
