/** What can be asked of a subject by name. */
import type { BaseDeclarations } from "../../client/types.ts";
import { printName } from "../../shared/language/print/term.ts";

export type NamedGoal = { name: string; goal: string };

export type Goals = { outputs: NamedGoal[]; emits: NamedGoal[]; others: NamedGoal[] };

/** The goal of an attribute or a fact holds if it has any value. */
export function goalsOf({ attributes, facts }: BaseDeclarations, emitted: string[]): Goals {
  const all = [
    ...attributes.map(({ name, type, output, derived }) => ({
      name,
      goal: type === "boolean" ? printName(name) : `${printName(name)} = ?value`,
      output,
      derived,
    })),
    ...facts.map(({ name, output, derived }) => ({ name, goal: `${printName(name)}()`, output, derived })),
  ];
  return {
    outputs: all.filter(({ output }) => output),
    emits: emitted.map((name) =>
      emitGoal(
        name,
        all.some((each) => each.name === name),
      ),
    ),
    others: all.filter(({ output, derived }) => derived && !output),
  };
}

/** The goal of the chart's row that has this name, or else the text as it is. */
export function goalFor({ outputs, others }: Goals, text: string): string {
  return [...outputs, ...others].find(({ name }) => [name, printName(name)].includes(text.trim()))?.goal ?? text;
}

/** A bare name asks for the attribute or the fact, if one has it too. */
export function emitGoal(name: string, isTaken: boolean = false): NamedGoal {
  return { name, goal: `${isTaken ? "emit " : ""}${printName(name)}` };
}
