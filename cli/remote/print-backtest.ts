/** Prints a backtest as text, and its caveats as warnings. */
import type { Backtest, BacktestDifference } from "../../client/types.ts";
import { counted, quoteAll } from "../../shared/core/phrases.ts";
import { printName } from "../../shared/language/print/term.ts";
import { CAVEATS } from "../../shared/service/past/backtest/totals.ts";
import type { Caveat } from "../../shared/service/past/schemas.ts";
import { describeSubject } from "../../shared/simulate/describe.ts";
import type { JsonFlag } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";
import { reportWarning } from "../records/input.ts";
import { printTable } from "./table.ts";

const SUBJECTS_SHOWN: number = 20;

export function printBacktest(backtest: Backtest, label: string, terminal: Terminal): void {
  const { differences, totals, rejected, examined, events } = backtest;
  for (const difference of differences.slice(0, SUBJECTS_SHOWN)) printDifference(difference, terminal);
  const more = differences.length - SUBJECTS_SHOWN;
  if (more > 0) terminal.print(`and ${counted(more, "more subject")}; --json lists them all`, "dim");
  const rows = totals.map((total) => ({ ...total, name: printName(total.name) }));
  if (rejected.before + rejected.after > 0) rows.push({ name: "(rejected events)", ...rejected });
  const cells = rows.map(({ name, before, after }) => [name, number(before), number(after)]);
  if (cells.length > 0) printTable(terminal, ["added or emitted", "before", "after"], cells);
  const outcome = `${number(differences.length)} would have differed`;
  terminal.print(
    `${label}: of ${counted(examined, "subject")} with ${counted(events, "event")}, ${outcome}. Nothing was stored.`,
  );
}

export function warnOfCaveats(
  { events, caveats, unfed }: Backtest,
  since: string,
  flags: JsonFlag,
  terminal: Terminal,
): void {
  if (events === 0) {
    const message =
      `no event was replayed: none is kept for --backtest ${since}, on each subject's own clock. ` +
      "`ponens events --subject NAME` shows what is kept";
    reportWarning({ code: "no-events", message }, flags, terminal);
  } else if (unfed !== undefined) {
    const message =
      `no kept event has a field for ${quoteAll(unfed)}. ` +
      "Of a file, only the columns that the active rules read are sent and kept";
    reportWarning({ code: "unfed", message }, flags, terminal);
  }
  for (const caveat of Object.keys(CAVEATS) as Caveat[]) {
    const { code, message } = CAVEATS[caveat];
    const { count = 0, examples = [] } = caveats[caveat] ?? {};
    const names = examples.map(describeSubject).join(", ") + (count > examples.length ? ", …" : "");
    if (count > 0)
      reportWarning({ code, message: `in ${counted(count, "subject")} (${names}), ${message}` }, flags, terminal);
  }
}

function printDifference(difference: BacktestDifference, terminal: Terminal): void {
  const { subject, totals, examples, rejected, error, affects } = difference;
  terminal.print(describeSubject(subject), "bold");
  for (const { name, before, after } of totals)
    terminal.print(`  ${printName(name)}: ${number(before)} -> ${number(after)}`);
  for (const { at, name, only } of examples) {
    if (only === "after") terminal.print(`  ${at}  ${printName(name)}, only with these rules`, "green");
    else terminal.print(`  ${at}  ${printName(name)}, not with these rules`, "yellow");
  }
  if (rejected) terminal.print(`  rejected events: ${number(rejected.before)} -> ${number(rejected.after)}`);
  if (error) terminal.print(`  ${error.at}  error: ${error.message}`, "red");
  if (affects) terminal.print(`  > ${affects.map(describeSubject).join(", ")}`, "cyan");
}

function number(count: number): string {
  return count.toLocaleString("en-US");
}
