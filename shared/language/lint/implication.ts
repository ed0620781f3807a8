/** Whether one condition holds whenever another does. "No" also means that it could not be told. */

import { cached } from "../../core/cached.ts";
import { compare, type Value } from "../../core/value.ts";
import { printCondition, printExpression } from "../print/term.ts";
import type { Comparison, Condition, Duration, Pattern, SlotTest } from "../program.ts";
import { operandsOf } from "../terms.ts";
import { constantsOf, constantTestOf } from "./rule-parts.ts";

/** A test of `subject` against constants. It passes if one of the values does. */
type Bound = { subject: string; operator: Comparison; values: Set<Value> };

const OPPOSITES: Readonly<Record<Comparison, Comparison>> = {
  "=": "!=",
  "!=": "=",
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
};

/** The condition as an author would deny it: `a <= 5` for `a > 5`. */
export function opposite(condition: Condition): Condition {
  if (condition.kind === "not") return condition.condition;
  if (condition.kind === "and" || condition.kind === "or")
    return { kind: condition.kind === "and" ? "or" : "and", conditions: condition.conditions.map(opposite) };
  const isOrder = condition.kind === "compare" && /[<>]/.test(condition.operator);
  return isOrder ? { ...condition, operator: OPPOSITES[condition.operator] } : { kind: "not", condition };
}

function isTighter(narrow: Bound, wide: Bound): boolean {
  if (narrow.subject !== wide.subject) return false;
  const [limit] = wide.values;
  if (narrow.operator === "=") {
    for (const value of narrow.values)
      if (!(wide.operator === "=" ? wide.values.has(value) : compare(wide.operator, value, limit))) return false;
    return true;
  }
  const [own] = narrow.values;
  if (narrow.operator === wide.operator && own === limit) return true;
  const direction = narrow.operator.charAt(0);
  if (direction === "!" || direction !== wide.operator.charAt(0)) return false;
  // `a > 5` implies `a >= 5`, but `a >= 5` does not imply `a > 5`.
  return compare(narrow.operator === direction ? (`${direction}=` as Comparison) : wide.operator, own, limit);
}

function boundOfSlot(test: SlotTest): Bound | undefined {
  const values = constantsOf(operandsOf(test));
  return (
    values && { subject: test.slot, operator: test.operator === "in" ? "=" : test.operator, values: new Set(values) }
  );
}

export function lastsAsLong(long: Duration, short: Duration): boolean {
  if (typeof long === "number" || typeof short === "number") return Number(long) >= Number(short);
  return printExpression(long) === printExpression(short);
}

/** Compares conditions that use their variables' names alike. It gives up once its budget of steps is spent. */
export class Implications {
  private budget: number;
  private readonly texts: Map<object, string> = new Map();
  private readonly bounds: Map<object, Bound | false> = new Map();

  constructor(budget: number) {
    this.budget = budget;
  }

  get spent(): boolean {
    return this.budget < 0;
  }

  /** Whether the budget allows these steps. */
  spend(steps: number): boolean {
    this.budget -= steps;
    return !this.spent;
  }

  textOf(condition: Condition): string {
    return cached(this.texts, condition, () => printCondition(condition));
  }

  /** Whether all of `wide` hold whenever all of `narrow` do. */
  implyAll(narrow: readonly Condition[], wide: readonly Condition[]): boolean {
    return wide.every((goal) => {
      if (!this.spend(narrow.length + 1)) return false;
      if (narrow.some((one) => this.implies(one, goal))) return true;
      if (goal.kind === "and") return this.implyAll(narrow, goal.conditions);
      return goal.kind === "or" && goal.conditions.some((choice) => this.implyAll(narrow, [choice]));
    });
  }

  private implies(narrow: Condition, wide: Condition): boolean {
    if (this.textOf(narrow) === this.textOf(wide)) return true;
    if (narrow.kind === "or") return narrow.conditions.every((choice) => this.implyAll([choice], [wide]));
    if (narrow.kind === "and") return this.implyAll(narrow.conditions, [wide]);
    if (narrow.kind === "for") {
      if (wide.kind !== "for") return this.implyAll([narrow.condition], [wide]);
      return narrow.key === wide.key && lastsAsLong(narrow.duration, wide.duration);
    }
    if (narrow.kind === "not") return wide.kind === "not" && this.implyAll([wide.condition], [narrow.condition]);
    if (narrow.kind === "pattern") return wide.kind === "pattern" && this.isNarrower(narrow, wide);
    if (wide.kind === "known")
      return "left" in narrow && narrow.left.kind === "attribute" && narrow.left.name === wide.attribute;
    return this.isTighter(this.boundOf(narrow), this.boundOf(wide));
  }

  private isNarrower(narrow: Pattern, wide: Pattern): boolean {
    if (narrow.fact !== wide.fact || narrow.new !== wide.new) return false;
    if (wide.within !== undefined && !(narrow.within !== undefined && narrow.within <= wide.within)) return false;
    const boundOf = (test: SlotTest): Bound | false => cached(this.bounds, test, () => boundOfSlot(test) ?? false);
    const textOf = (test: SlotTest): string =>
      cached(this.texts, test, () => printCondition({ ...wide, tests: [test] }));
    return wide.tests.every((goal) =>
      narrow.tests.some(
        (test) => this.spend(1) && (textOf(test) === textOf(goal) || this.isTighter(boundOf(test), boundOf(goal))),
      ),
    );
  }

  private isTighter(narrow: Bound | false, wide: Bound | false): boolean {
    return narrow !== false && wide !== false && this.spend(narrow.values.size - 1) && isTighter(narrow, wide);
  }

  private boundOf(condition: Condition): Bound | false {
    return cached(this.bounds, condition, () => {
      const test = constantTestOf(condition);
      if (test === undefined) return false;
      return { subject: printExpression(test.left), operator: test.operator, values: new Set(test.values) };
    });
  }
}
