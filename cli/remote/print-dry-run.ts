/** Prints a dry run as text. */
import type { Difference, DryRun, DryRunTotal, Moment } from "../../client/types.ts";
import { describeDuration } from "../../shared/core/duration.ts";
import { counted } from "../../shared/core/phrases.ts";
import type { FactsOfName } from "../../shared/service/dry-run/schemas.ts";
import { allDifferences, countOutcomes, describeTotal, forDisplay } from "../../shared/service/dry-run/totals.ts";
import { describeFact, describeSubject } from "../../shared/simulate/describe.ts";
import { printEffects } from "../output/print.ts";
import type { Terminal } from "../output/terminal.ts";

export function printDryRun(run: DryRun, label: string, terminal: Terminal): void {
  const differences = allDifferences(run);
  for (const difference of differences) printDifference(difference, terminal);
  printTotals(run.totals, terminal);
  const { changing, failing } = countOutcomes(differences);
  const failures = failing > 0 ? ` and ${failing.toLocaleString("en-US")} would fail` : "";
  const outcome = `${changing.toLocaleString("en-US")} would change${failures}`;
  const others = differences.length > run.examined ? " and the others reached" : "";
  terminal.print(`${label}: of ${counted(run.examined, "subject")}${others}, ${outcome}. Nothing was stored.`);
}

function printDifference(difference: Difference, terminal: Terminal): void {
  const { subject, affects, unnamed, transient, unmapped, expired, later, averted, untilMs } = forDisplay(difference);
  terminal.print(describeSubject(subject), "bold");
  printMoment(difference, "  ", terminal);
  for (const fact of transient) {
    terminal.print(`  ~ ${describeFact(fact)}  (may change, and change back, while subjects move)`, "yellow");
  }
  if (affects.length > 0) {
    const more = unnamed > 0 ? ` and ${unnamed} more` : "";
    terminal.print(`  > ${affects.map(describeSubject).join(", ")}${more}`, "cyan");
  }
  printExamples("unmapped (kept, but not seen by these rules)", unmapped, terminal);
  printExamples("expired (lost, even after a rollback)", expired, terminal);
  for (const moment of later) {
    terminal.print(`  after ${describeDuration(moment.afterMs)}, if no event comes:`);
    printMoment(moment, "    ", terminal);
  }
  for (const moment of averted) {
    terminal.print(`  averted (the active version would do this after ${describeDuration(moment.afterMs)}):`);
    printMoment(moment, "    ", terminal);
  }
  if (untilMs !== undefined) terminal.print(`  deadlines after ${describeDuration(untilMs)} were not followed`, "dim");
}

function printExamples(heading: string, byName: FactsOfName[], terminal: Terminal): void {
  for (const { count, examples } of byName) {
    const more = count > examples.length ? ` and ${count - examples.length} more` : "";
    terminal.print(`  ${heading}: ${examples.map(describeFact).join(", ")}${more}`, "yellow");
  }
}

function printMoment(
  { added, removed, emitted, error }: Omit<Moment, "afterMs">,
  margin: string,
  terminal: Terminal,
): void {
  printEffects(terminal, { added, removed, emitted, sent: [] }, margin);
  if (error !== undefined) terminal.print(`${margin}error: ${error.message}`, "red");
}

function printTotals(totals: DryRunTotal[], terminal: Terminal): void {
  if (totals.length > 0) terminal.note("Totals:", "bold");
  for (const total of totals) terminal.note(`  ${describeTotal(total)}`);
}
