/** Rules and programs as text that reads back to the same program. */

import type {
  Action,
  Assignment,
  Attribute,
  Conclusion,
  Condition,
  Declarations,
  Expression,
  FactType,
  FunctionDefinition,
  Program,
  Rule,
  Ruleset,
  Slot,
} from "../program.ts";
import {
  type FactNames,
  printDuration,
  printExpression,
  printName,
  printPart,
  printSlotName,
  printValue,
} from "./term.ts";

export { printCondition, printDuration, printExpression, printName, printSlotName, printValue } from "./term.ts";

const LINE_WIDTH: number = 100;

/** Rules are printed one at a time, so the look-up table is kept for as long as its declarations are. */
const factTables: WeakMap<FactType[], Map<string, FactType>> = new WeakMap();

function factsOf({ facts }: Declarations): Map<string, FactType> {
  let table: Map<string, FactType> | undefined = factTables.get(facts);
  if (table === undefined) {
    table = new Map(facts.map((fact: FactType): [string, FactType] => [fact.name, fact]));
    factTables.set(facts, table);
  }
  return table;
}

function clause<T>(word: string, value: T | undefined, print: (value: T) => string): string {
  return value === undefined ? "" : `${word}${print(value)}`;
}

function printAssignments(assignments: readonly Assignment[]): string {
  const each: string[] = assignments.map(
    ({ name, value }: Assignment): string => `${printSlotName(name)} = ${printExpression(value)}`,
  );
  return `(${each.join(", ")})`;
}

function printTuple(name: string, values: readonly Expression[], declarations: Declarations): string {
  const slots: Slot[] = factsOf(declarations).get(name)?.slots ?? [];
  const each: string[] = values.map(
    (value: Expression, index: number): string =>
      `${clause("", slots[index], (slot: Slot): string => `${printSlotName(slot.name)} = `)}${printExpression(value)}`,
  );
  return `${printName(name)}(${each.join(", ")})`;
}

export function printConclusion({ relation, values, at, support }: Conclusion, declarations: Declarations): string {
  const [value]: Expression[] = values;
  let text: string = printName(relation);
  if (value === undefined || values.length > 1 || factsOf(declarations).has(relation)) {
    text = printTuple(relation, values, declarations);
  } else if (value.kind !== "value" || value.value !== true) text += ` = ${printExpression(value)}`;
  return `${text}${clause(" at ", at, printExpression)}${clause(" support ", support, String)}`;
}

export function printAction(action: Action, declarations: Declarations): string {
  switch (action.kind) {
    case "make":
      return `make ${printTuple(action.fact, action.values, declarations)}`;
    case "modify":
      return `modify ?${action.handle} ${printAssignments(action.slots)}`;
    case "remove":
      return `remove ?${action.handle}`;
    case "set":
      return `set ${printName(action.attribute)} = ${printExpression(action.value)}`;
    case "unset":
      return `unset ${printName(action.attribute)}`;
    case "emit":
      return `emit ${printName(action.name)}${printAssignments(action.fields)}`;
    case "send":
      return `send ${printTuple(action.fact, action.values, declarations)} to ${printExpression(action.to)}`;
    case "halt":
      return "halt";
  }
}

function printHead(rule: Rule): string {
  return [
    `${rule.kind === "neurule" ? "neurule" : "rule"} ${printName(rule.name)}`,
    clause(" priority ", rule.priority, String),
    rule.kind === "act" ? clause(" cooldown ", rule.cooldown, printDuration) : "",
    rule.kind === "neurule" ? ` bias ${rule.bias}` : "",
    clause(" ", rule.description, printValue),
    ":",
  ].join("");
}

function printPremises(rule: Rule, facts: FactNames): string[] {
  return rule.conditions.map((condition: Condition, index: number): string =>
    rule.kind === "neurule"
      ? `${printPart(condition, "not", facts)} weight ${rule.weights[index]}`
      : printPart(condition, rule.conditions.length === 1 ? "or" : "and", facts),
  );
}

/** `if A and B` on one line where it fits, and otherwise one part to a line. */
function wrap(word: string, parts: readonly string[]): string {
  const line: string = `  ${word} ${parts.join(" and ")}`;
  return line.length <= LINE_WIDTH ? line : `  ${word} ${parts.join("\n    and ")}`;
}

export function printRule(rule: Rule, declarations: Declarations): string {
  const head: string = printHead(rule);
  const premises: string[] = printPremises(rule, factsOf(declarations));
  const results: string[] =
    rule.kind === "act"
      ? rule.actions.map((action: Action): string => printAction(action, declarations))
      : rule.conclusions.map((conclusion: Conclusion): string => printConclusion(conclusion, declarations));
  const conditional: boolean = premises.length > 0;
  const line: string = `${head}${conditional ? ` if ${premises.join(" and ")}` : ""} then ${results.join(" and ")}`;
  if (line.length <= LINE_WIDTH) return line;
  return `${head}\n${conditional ? `${wrap("if", premises)}\n` : ""}${wrap("then", results)}`;
}

function printInput({ name, type, values, from, expires, ask }: Attribute): string {
  return [
    `input ${printName(name)}`,
    clause(": ", type, String),
    values === undefined ? "" : ` in [${values.map(printValue).join(", ")}]`,
    clause(" from ", from, printValue),
    clause(" expires ", expires, printDuration),
    clause(" ask ", ask, printValue),
  ].join("");
}

function printSlot({ name, type, from }: Slot): string {
  return `${printSlotName(name)}${clause(": ", type, String)}${clause(" from ", from, printValue)}`;
}

function printFactType({ name, slots, event, key, expires }: FactType): string {
  return [
    `${event ? "event" : "fact"} ${printName(name)}`,
    `(${(event ? slots.slice(0, -1) : slots).map(printSlot).join(", ")})`,
    key === undefined ? "" : ` key ${key.map(printSlotName).join(", ")}`,
    clause(" expires ", expires, printDuration),
  ].join("");
}

function printFunction({ name, parameters, body }: FunctionDefinition): string {
  const list: string = parameters.map((parameter: string): string => `?${parameter}`).join(", ");
  return `function ${printName(name)}(${list}) = ${printExpression(body)}`;
}

/** Prints nothing if the outputs are the default, which is everything that rules derive. */
function printOutputs({ attributes, facts }: Declarations): string[] {
  const relations: (Attribute | FactType)[] = [...attributes, ...facts];
  if (relations.every(({ output, derived }: Attribute | FactType): boolean => output === derived)) return [];
  const lines: string[] = [];
  for (const { name, output } of relations) {
    if (!output) continue;
    const longer: string = `${lines.at(-1)}, ${printName(name)}`;
    if (lines.length > 0 && longer.length <= LINE_WIDTH) lines[lines.length - 1] = longer;
    else lines.push(`output ${printName(name)}`);
  }
  return lines;
}

function printRuleset({ name, strategy }: Ruleset): string {
  return `ruleset ${printName(name)}${strategy === "first" ? "" : ` strategy ${strategy}`}`;
}

/** The rules in their order, under their rulesets. Rulesets first appear in their own order, the empty ones too. */
function printRules(program: Program): string[] {
  const { rulesets }: Program = program;
  const lines: string[] = [];
  let current: number = 0;
  let declared: number = 1;
  const open = (index: number): void => {
    if (lines.length > 0) lines.push("");
    lines.push(printRuleset(rulesets[index] as Ruleset));
    current = index;
  };
  if ((rulesets[0]?.strategy ?? "first") !== "first") open(0);
  for (const rule of program.rules) {
    const index: number = rule.ruleset ?? 0;
    while (declared <= index) open(declared++);
    if (index !== current) open(index);
    lines.push(printRule(rule, program));
  }
  while (declared < rulesets.length) open(declared++);
  return lines;
}

/** Comments are not part of a program, and inferred types come out as declared ones. */
export function printProgram(program: Program): string {
  const sections: string[][] = [
    program.attributes.filter((attribute: Attribute): boolean => attribute.input).map(printInput),
    program.facts.map(printFactType),
    program.functions.map(printFunction),
    printOutputs(program),
    printRules(program),
  ];
  return sections
    .filter((lines: string[]): boolean => lines.length > 0)
    .map((lines: string[]): string => `${lines.join("\n")}\n`)
    .join("\n");
}
