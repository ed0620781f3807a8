/** Decision lists as the text of a rule base. */

import type { Value } from "../core/value.ts";
import { printName, printRule, printValue } from "../language/print/program.ts";
import type { Comparison, Conclusion, Condition, Declarations, Expression, Rule } from "../language/program.ts";
import { type Column, MISSING_MARK } from "./columns.ts";
import type { Cut } from "./cuts.ts";
import type { DecisionList } from "./decision-list.ts";
import { joinName, namer } from "./names.ts";
import type { LearningPlan } from "./plan.ts";
import type { Separator } from "./separate.ts";
import { type Weighed, weigh } from "./weighing.ts";

export type Written = { text: string; rules: Rule[] };

/** Rules with the comment that stands above them. */
type Section = { comment: string; rules: Rule[] };
type Names = { rule: (wanted: string) => string; attribute: (wanted: string) => string };

const NO_DECLARATIONS: Declarations = { attributes: [], facts: [], functions: [], rulesets: [] };

export function writeBase(
  { names: columns, inputs, target }: LearningPlan,
  lists: DecisionList[],
  rows: number,
): Written {
  const names: Names = { rule: namer([]), attribute: namer(columns) };
  const sections: Section[] = lists.flatMap((list: DecisionList): Section[] => sectionsOf(list, names));
  const read: Column[] = inputs.filter((input: Column): boolean =>
    lists.some(({ reads }: DecisionList): boolean => reads.includes(input)),
  );
  const blocks: string[][] = [
    [`# Learned from ${rows} rows.`, ...read.map(printInput), `output ${printName(target.name)}`],
    ...sections.map(({ comment, rules }: Section): string[] => [
      `# ${comment}`,
      ...rules.map((rule: Rule): string => printRule(rule, NO_DECLARATIONS)),
    ]),
  ];
  return {
    text: blocks.map((lines: string[]): string => `${lines.join("\n")}\n`).join("\n"),
    rules: sections.flatMap(({ rules }: Section): Rule[] => rules),
  };
}

/**
 * If the table marks missing cells with "?", that is declared as an allowed value, so the table can be run as it is. It
 * satisfies no condition.
 */
function printInput(column: Column): string {
  const declared: string = `input ${printName(column.name)}: ${column.type}`;
  if (column.type !== "string") return declared;
  const values: Value[] = column.marksMissing ? [...column.values, MISSING_MARK] : column.values;
  return `${declared} in [${values.map(printValue).join(", ")}]`;
}

function sectionsOf({ column: { name }, choices, otherwise, reads, enough }: DecisionList, names: Names): Section[] {
  const sections: Section[] = [];
  /** The conditions that an earlier value holds. Later neurules give each a negative weight. */
  const earlier: Condition[] = [];
  const filled: Condition[] = [];
  if (enough !== undefined && enough > 0) {
    const flag: string = names.attribute(joinName(name, "decidable"));
    const known: Weighed[] = reads.map((read: Column) => ({
      condition: { kind: "known", attribute: read.name },
      weight: 1,
    }));
    sections.push({
      comment: `Once ${enough} of these ${reads.length} are known, a value that is still undecided is passed over.`,
      rules: [neurule(names.rule(flag), known, enough, flag, true)],
    });
    filled.push(test(flag, "=", true));
  }
  /**
   * The neurule waits until the earlier values are refuted. With missing cells that may never happen, so a plain rule
   * that does not wait is added.
   */
  const afterEarlier = (wanted: string, attribute: string, value: Value): Rule[] => {
    const absent: Condition[] = earlier.map((condition: Condition): Condition => ({ kind: "not", condition }));
    if (earlier.length === 0) return [plainRule(names.rule(wanted), [], attribute, value)];
    const refuted: Weighed[] = earlier.map((condition: Condition): Weighed => ({ condition, weight: -1 }));
    const rules: Rule[] = [neurule(names.rule(wanted), refuted, refuted.length, attribute, value)];
    if (enough === undefined) return rules;
    return [...rules, plainRule(names.rule(`${wanted}_with_gaps`), [...filled, ...absent], attribute, value)];
  };

  let candidate: string | undefined;
  for (const { value, separators } of choices) {
    const rules: Rule[] = [];
    let gates: Weighed[] = earlier.map((condition: Condition): Weighed => ({ condition, weight: -1 }));
    if (enough !== undefined && earlier.length > 0) {
      candidate ??= names.attribute(joinName(name, "candidate"));
      rules.push(...afterEarlier(joinName(candidate, value), candidate, value));
      gates = [{ condition: test(candidate, "=", value), weight: 1 }];
    }
    for (const separator of separators)
      rules.push(gated(names.rule(joinName(name, value)), separator, gates, name, value));
    const proviso: string = earlier.length === 0 ? "" : ", unless a value above holds";
    sections.push({ comment: `${printName(name)} = ${printValue(value)}${proviso}`, rules });
    earlier.push(test(name, "=", value));
  }
  const rules: Rule[] = afterEarlier(joinName(name, otherwise), name, otherwise);
  return [...sections, { comment: `${printName(name)} = ${printValue(otherwise)} otherwise`, rules }];
}

/** Each gate weighs more than the separator's whole surplus, so the neurule cannot fire without it. */
function gated(
  name: string,
  { cuts, weights, least }: Separator,
  gates: Weighed[],
  attribute: string,
  value: Value,
): Rule {
  const heavy: number = weights.reduce((sum: number, weight: number): number => sum + weight, 1 - least);
  const terms: Weighed[] = [
    ...cuts.map((cut: Cut, at: number): Weighed => weighedCut(cut, weights[at] as number)),
    ...gates.map(({ condition, weight }: Weighed): Weighed => ({ condition, weight: weight * heavy })),
  ];
  return neurule(name, terms, least + heavy * gates.length, attribute, value);
}

function weighedCut(cut: Cut, weight: number): Weighed {
  const { name, values, marksMissing }: Column = cut.column;
  if (cut.operator !== "in") return { condition: test(name, cut.operator, cut.threshold), weight };
  const inside: Value[] = values.filter((_: Value, level: number): boolean => cut.levels.has(level));
  const outside: Value[] = values.filter((_: Value, level: number): boolean => !cut.levels.has(level));
  // Negating the shorter list of values reads better, but not if a "?" would then count in favour.
  const flipped: boolean = outside.length > 0 && outside.length < inside.length && !marksMissing;
  const named: Value[] = flipped ? outside : inside;
  const condition: Condition =
    named.length === 1
      ? test(name, "=", named[0] as Value)
      : { kind: "in", left: { kind: "attribute", name }, options: named.map(constant) };
  return { condition, weight: flipped ? -weight : weight };
}

/** Half a step below `least`, so that no sum is ever exactly 0. */
function neurule(name: string, terms: Weighed[], least: number, attribute: string, value: Value): Rule {
  return {
    kind: "neurule",
    name,
    line: 0,
    stratum: 0,
    ...weigh(terms, least - 0.5),
    conclusions: [conclusion(attribute, value)],
  };
}

function plainRule(name: string, conditions: Condition[], attribute: string, value: Value): Rule {
  return { kind: "conclude", name, line: 0, stratum: 0, conditions, conclusions: [conclusion(attribute, value)] };
}

function conclusion(relation: string, value: Value): Conclusion {
  return { relation, values: [constant(value)] };
}

function test(name: string, operator: Comparison, value: Value): Condition {
  return { kind: "compare", operator, left: { kind: "attribute", name }, right: constant(value) };
}

function constant(value: Value): Expression {
  return { kind: "value", value };
}
