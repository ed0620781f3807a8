/** A rule base's state machines, as the map needs them. */
import { writtenConditions } from "../../../shared/language/internal.ts";
import { printAction } from "../../../shared/language/print/rule.ts";
import { printDuration, printPart } from "../../../shared/language/print/term.ts";
import type { Program } from "../../../shared/language/program.ts";
import { readableFacts } from "../../../shared/language/shared-data.ts";

/** With no `from`, it leaves any state. `trigger` is its timer and conditions, and `effect` is what else it does. */
export type TransitionEntry = {
  rule: string;
  from?: string[];
  to: string;
  trigger: string;
  effect: string;
  file?: string;
  line: number;
};

/** The transitions are in the order in which they are tried. */
export type Machine = { name: string; starts: string; states: string[]; transitions: TransitionEntry[] };

export function surveyMachines(program: Program): Machine[] {
  const facts = new Map(readableFacts(program).map((fact) => [fact.name, fact]));
  const transitions = new Map<string, TransitionEntry[]>();
  for (const rule of program.rules) {
    if (rule.kind !== "act" || rule.transition === undefined) continue;
    const { machine, from, to, after } = rule.transition;
    const premises = writtenConditions(rule).map((each, _, all) =>
      printPart(each, all.length === 1 ? "until" : "and", facts),
    );
    const parts = [
      after !== undefined && `after ${printDuration(after)}`,
      premises.length > 0 && `if ${premises.join(" and ")}`,
    ];
    // The first action sets the new state.
    const effect = rule.actions
      .slice(1)
      .map((action) => printAction(action, program))
      .join(" and ");
    if (!transitions.has(machine)) transitions.set(machine, []);
    transitions.get(machine)?.push({
      rule: rule.name,
      file: rule.file,
      line: rule.line,
      from,
      to,
      trigger: parts.filter(Boolean).join(" "),
      effect,
    });
  }
  return program.attributes.flatMap(({ name, starts }) => {
    if (typeof starts !== "string") return [];
    const own = transitions.get(name) ?? [];
    const states = [...new Set([starts, ...own.flatMap(({ from = [], to }) => [...from, to])])];
    return { name, starts, states, transitions: own };
  });
}

export function stateId(state: string): string {
  return `state:${state}`;
}
