/** Rules, decisions and machines as text. */

import { decodeJson } from "../../core/records/json-value.ts";
import { ABSENT } from "../../core/value.ts";
import { writtenConditions } from "../internal.ts";
import type {
  Action,
  ActionRule,
  Assignment,
  ConcludingRule,
  Conclusion,
  Condition,
  Declarations,
  Expression,
  FactType,
  Rule,
  Slot,
  Transition,
} from "../program.ts";
import { readableFacts } from "../shared-data.ts";
import { printJsonField } from "./json.ts";
import {
  type FactNames,
  printDuration,
  printExpression,
  printName,
  printPart,
  printSlotName,
  printValue,
} from "./term.ts";

export const LINE_WIDTH: number = 100;

/** Rules are printed one at a time, so the look-up table is kept for as long as its declarations are. */
const factTables: WeakMap<FactType[], Map<string, FactType>> = new WeakMap();

function factsOf(declarations: Declarations): Map<string, FactType> {
  const { facts } = declarations;
  let table: Map<string, FactType> | undefined = factTables.get(facts);
  if (table === undefined) {
    table = new Map(readableFacts(declarations).map((fact: FactType): [string, FactType] => [fact.name, fact]));
    factTables.set(facts, table);
  }
  return table;
}

export function clause<T>(word: string, value: T | undefined, print: (value: T) => string): string {
  return value === undefined ? "" : `${word}${print(value)}`;
}

function printAssigned({ value, json }: Assignment): string {
  if (!json) return printExpression(value);
  return value.kind === "value" ? printJsonField(decodeJson(value.value)) : `${printExpression(value)} as json`;
}

function printAssignments(assignments: readonly Assignment[]): string {
  const each = assignments.map((assignment) => `${printSlotName(assignment.name)} = ${printAssigned(assignment)}`);
  return `(${each.join(", ")})`;
}

function printTuple(name: string, values: readonly Expression[], declarations: Declarations): string {
  const slots: Slot[] = factsOf(declarations).get(name)?.slots ?? [];
  const each = values.flatMap((value, index) =>
    value.kind === "value" && value.value === ABSENT && slots[index]?.optional
      ? []
      : `${clause("", slots[index], (slot) => `${printSlotName(slot.name)} = `)}${printExpression(value)}`,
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

function printRepetition({ cooldown, per, every, once }: ActionRule): string {
  return [
    clause(" cooldown ", cooldown, printDuration),
    clause(" per ", per, (variables) => variables.map(printExpression).join(", ")),
    clause(" every ", every, printDuration),
    once ? " once" : "",
  ].join("");
}

function printHead(rule: Rule): string {
  return [
    `${rule.kind === "neurule" ? "neurule" : "rule"} ${printName(rule.name)}`,
    clause(" priority ", rule.priority, String),
    rule.kind === "act" ? printRepetition(rule) : "",
    rule.kind === "neurule" ? ` bias ${rule.bias}` : "",
    clause(" ", rule.description, printValue),
    ":",
  ].join("");
}

function printPremises(rule: Rule, facts: FactNames): string[] {
  const conditions = writtenConditions(rule);
  return conditions.map((condition: Condition, index: number): string =>
    rule.kind === "neurule"
      ? `${printPart(condition, "not", facts)} weight ${rule.weights[index]}`
      : printPart(condition, conditions.length === 1 ? "until" : "and", facts),
  );
}

/** `if A and B` on one line where it fits, and otherwise one part to a line. */
function wrap(word: string, parts: readonly string[]): string {
  const line: string = `  ${word} ${parts.join(" and ")}`;
  return line.length <= LINE_WIDTH ? line : `  ${word} ${parts.join("\n    and ")}`;
}

export function printState(state: string): string {
  return state !== "any" && printName(state) === state ? state : printValue(state);
}

function printTransition(rule: ActionRule, { from, to, after }: Transition, declarations: Declarations): string {
  const premises = printPremises(rule, factsOf(declarations));
  const actions = rule.actions.slice(1).map((action) => printAction(action, declarations));
  return [
    `from ${from?.map(printState).join(", ") ?? "any"} to ${printState(to)}`,
    premises.length === 0 ? "" : ` if ${premises.join(" and ")}`,
    clause(" after ", after, printDuration),
    actions.length === 0 ? "" : ` then ${actions.join(" and ")}`,
  ].join("");
}

function printRow(rule: ConcludingRule, declarations: Declarations): string {
  const value = printExpression(rule.conclusions[0]?.values[0] as Expression);
  if (rule.row?.otherwise) return `else ${value}`;
  return `if ${printPremises(rule, factsOf(declarations)).join(" and ")} then ${value}`;
}

/** For a row or a transition: the head of its `decide` or `machine`, and its own line. */
export function printStatementPart(rule: Rule, declarations: Declarations): [head: string, line: string] | undefined {
  if (rule.kind === "conclude" && rule.row !== undefined)
    return [`decide ${printName(rule.conclusions[0]?.relation as string)}:`, printRow(rule, declarations)];
  if (rule.kind !== "act" || rule.transition === undefined) return undefined;
  const { machine } = rule.transition;
  const starts = declarations.attributes.find(({ name }) => name === machine)?.starts as string;
  const head = `machine ${printName(machine)} starts ${printState(starts)}:`;
  return [head, printTransition(rule, rule.transition, declarations)];
}

/** A row or a transition is printed under the head of its statement. */
export function printRule(rule: Rule, declarations: Declarations): string {
  const part = printStatementPart(rule, declarations);
  if (part !== undefined) return part.join(" ");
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
