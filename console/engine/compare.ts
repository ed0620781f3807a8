/** How two versions differ in meaning. Layout and comments make no difference. */
import { printProgram, printRule } from "../../shared/language/print/program.ts";
import { printStatementPart } from "../../shared/language/print/rule.ts";
import type { Program, Rule } from "../../shared/language/program.ts";
import { headOf } from "../rules/review/head.ts";
import { compiled, type Rules } from "./compiled.ts";

/** A statement that is new has no `before`, and one that is gone no `after`. */
export type Edit = { before?: string; after?: string };

/**
 * `reordered` means that the rules common to both versions changed order or ruleset, which may change which one fires.
 */
export type Comparison = { edits: Edit[]; reordered: boolean };

export function compareRules(active: Rules | undefined, draft: Rules): Comparison {
  const old: Program | undefined = active && compiled(active).program;
  const next: Program = compiled(draft).program;
  const before: Map<string, string> = old ? statementsOf(old) : new Map();
  const after: Map<string, string> = statementsOf(next);
  const edits: Edit[] = [...new Set([...after.keys(), ...before.keys()])]
    .map((name: string): Edit => ({ before: before.get(name), after: after.get(name) }))
    .filter((edit: Edit): boolean => edit.before !== edit.after);
  return { edits, reordered: old !== undefined && orderOf(old, after) !== orderOf(next, before) };
}

/** Each statement as printed, by its keyword and name. */
function statementsOf(program: Program): Map<string, string> {
  const lines: string[] = printProgram({ ...program, rules: [] }).split("\n");
  const outputs: string[] = lines.filter((line: string): boolean => line.startsWith("output "));
  const declarations: string[] = [
    ...lines.filter((line: string): boolean => !outputs.includes(line)),
    outputs.join("\n"),
  ];
  return new Map([
    ...declarations.filter(Boolean).map((text: string): [string, string] => [headOf(text), text]),
    ...ruleStatementsOf(program),
  ]);
}

/** The rows of a `decide`, or the transitions of a machine, are one statement: their order is part of its meaning. */
function ruleStatementsOf(program: Program): Map<string, string> {
  const statements = new Map<string, string>();
  for (const rule of program.rules.filter(({ internal }) => !internal)) {
    const key = keyOf(rule);
    const part = printStatementPart(rule, program);
    statements.set(key, part ? `${statements.get(key) ?? part[0]}\n  ${part[1]}` : printRule(rule, program));
  }
  return statements;
}

function keyOf(rule: Rule): string {
  if (rule.kind === "act" && rule.transition) return `machine ${rule.transition.machine}`;
  return rule.kind === "conclude" && rule.row ? `decide ${rule.conclusions[0]?.relation}` : `rule ${rule.name}`;
}

function orderOf({ rules, rulesets }: Program, other: ReadonlyMap<string, string>): string {
  const shared = rules.filter((rule) => !rule.internal && other.has(keyOf(rule)));
  return JSON.stringify([...new Map(shared.map((rule) => [keyOf(rule), rulesets[rule.ruleset ?? 0]?.name]))]);
}
