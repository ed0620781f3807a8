/** Rules and programs as text that reads back to the same program. */

import { formatTime } from "../../core/time.ts";
import type {
  Attribute,
  Declarations,
  FactType,
  FunctionDefinition,
  Parameter,
  Program,
  Ruleset,
  Slot,
} from "../program.ts";
import { clause, LINE_WIDTH, printRule, printStatementPart } from "./rule.ts";
import { printDuration, printExpression, printName, printSlotName, printValue } from "./term.ts";

export { printAction, printConclusion, printRule } from "./rule.ts";
export { printCondition, printDuration, printExpression, printName, printSlotName, printValue } from "./term.ts";

function printType({ type, time }: Slot): string {
  return clause(": ", time ? "time" : type, String);
}

function printValues(values: Attribute["values"]): string {
  return values === undefined ? "" : ` in [${values.map(printValue).join(", ")}]`;
}

function printDefault(word: string, { default: given, time }: Attribute | Parameter): string {
  return clause(word, given, (value) => printValue(time ? formatTime(value as number) : value));
}

function printInput(attribute: Attribute): string {
  const { name, values, from, expires, ask } = attribute;
  return [
    `input ${printName(name)}`,
    attribute.view === undefined ? printType(attribute) : ` as ${attribute.view}`,
    printValues(values),
    printDefault(" default ", attribute),
    clause(" from ", from, printValue),
    clause(" expires ", expires, printDuration),
    clause(" ask ", ask, printValue),
  ].join("");
}

function printParameter(parameter: Parameter): string {
  const { name, values } = parameter;
  return `parameter ${printName(name)}${printType(parameter)}${printValues(values)}${printDefault(" = ", parameter)}`;
}

function printSlot(slot: Slot): string {
  const optional = slot.optional ? " optional" : "";
  return `${printSlotName(slot.name)}${printType(slot)}${optional}${clause(" from ", slot.from, printValue)}`;
}

function printFactType({ name, slots, event, table, key, expires, from }: FactType): string {
  const declared = (event && slots.at(-1)?.from === undefined ? slots.slice(0, -1) : slots).filter(
    ({ index }) => index === undefined,
  );
  return [
    `${event ? "event" : table ? "table" : "fact"} ${printName(name)}`,
    `(${declared.map(printSlot).join(", ")})`,
    clause(" from ", from, printValue),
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
  // A list of no outputs cannot be written, so all that rules derive is excepted.
  const hasNone = relations.every(({ output }) => !output);
  for (const { name, output, derived } of relations) {
    if (!(hasNone ? derived : output)) continue;
    const longer: string = `${lines.at(-1)}, ${printName(name)}`;
    if (lines.length > 0 && longer.length <= LINE_WIDTH) lines[lines.length - 1] = longer;
    else lines.push(`output ${hasNone ? "except " : ""}${printName(name)}`);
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
  let head: string | undefined;
  for (const rule of program.rules) {
    if (rule.internal !== undefined) break;
    const index: number = rule.ruleset ?? 0;
    while (declared <= index) open(declared++);
    if (index !== current) open(index);
    const part = printStatementPart(rule, program);
    if (part !== undefined && part[0] !== head) lines.push(part[0]);
    lines.push(part === undefined ? printRule(rule, program) : `  ${part[1]}`);
    head = part?.[0];
  }
  while (declared < rulesets.length) open(declared++);
  return lines;
}

/** Comments are not part of a program, and inferred types come out as declared ones. */
export function printProgram(program: Program): string {
  const sections: string[][] = [
    [clause("zone ", program.zone, printValue), clause("arithmetic ", program.arithmetic, String)].filter(Boolean),
    [...(program.parameters ?? []).map(printParameter), ...(program.tables ?? []).map(printFactType)],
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
