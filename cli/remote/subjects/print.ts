import type { SubjectList, SubjectState } from "../../../client/types.ts";
import { describeFact, describeSubject } from "../../../shared/simulate/describe.ts";
import type { Terminal } from "../../output/terminal.ts";
import { printTable } from "../table.ts";

export type Listed = SubjectList["subjects"][number];

const FACTS_SHOWN: number = 3;

export function printHolders(terminal: Terminal, holders: Listed[]): void {
  const rows = holders.map(({ subject, facts = [], factCount = 0, since = "unknown" }) => {
    const more = factCount > FACTS_SHOWN ? ` and ${factCount - FACTS_SHOWN} more` : "";
    return [describeSubject(subject), since, facts.slice(0, FACTS_SHOWN).map(describeFact).join(", ") + more];
  });
  printTable(terminal, ["subject", "since", "holds"], rows);
}

export function printSubject(terminal: Terminal, { subject, version, clock, outputs, facts }: SubjectState): void {
  const isOutput = new Set(outputs.map(describeFact));
  const sections = {
    Outputs: outputs.map((fact) => `${describeFact(fact)}${fact.rule ? `  by ${fact.rule}` : ""}`),
    "Other facts": facts.map(describeFact).filter((text) => !isOutput.has(text)),
  };
  terminal.print(`${describeSubject(subject)}, under version ${version}${clock ? `, at ${clock}` : ""}`, "bold");
  for (const [title, lines] of Object.entries(sections)) {
    terminal.print(lines.length === 0 ? `${title}: none` : `${title}:`);
    for (const line of lines.sort()) terminal.print(`  ${line}`);
  }
}

export function describeUnmoved({ subject, version, active }: NonNullable<SubjectList["unmoved"]>): string {
  const to = version === active ? "the current data" : `version ${active}`;
  return `a subject that has yet to move to ${to}, such as ${describeSubject(subject)}, is listed by its earlier outputs`;
}
