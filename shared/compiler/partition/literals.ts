/** Reduces rules to literals: simple positive conditions that one fact satisfies on its own. */

import { MIRRORED } from "../../core/value.ts";
import { isFixed, patternOfHeld, relationOfPattern } from "../../language/internal.ts";
import type { Conclusion, Condition, Expression, Pattern, Program, Rule, SlotTest } from "../../language/program.ts";
import { ownAttributes } from "../../language/terms.ts";
import type { RuleProfile } from "./partition.ts";

/** Premises take the ids below `premiseCount`; literals that are only concluded follow. */
export type Profiled = {
  literals: Condition[];
  profiles: RuleProfile[];
  premiseCount: number;
  /** The indexes of the internal rules, which come last. */
  internal?: number[];
};

/** Returns the literal that is equivalent to a condition on one attribute, if there is one. */
export function exactLiteral(condition: Condition): Condition | undefined {
  if (condition.kind === "known") return condition;
  if (condition.kind === "in") {
    const constant: boolean = condition.options.every((option: Expression) => option.kind === "value");
    return constant && condition.left.kind === "attribute" ? condition : undefined;
  }
  if (condition.kind !== "compare") return undefined;
  const { operator, left, right } = condition;
  if (left.kind === "attribute" && right.kind === "value") return condition;
  if (left.kind !== "value" || right.kind !== "attribute") return undefined;
  return { kind: "compare", operator: MIRRORED[operator], left: right, right: left };
}

/** A pattern cut down to the slots that it sets equal to constants. */
export function patternLiteral(pattern: Pattern): Pattern {
  const bySlot: Map<string, SlotTest> = new Map();
  for (const test of pattern.tests)
    if (test.operator === "=" && test.value.kind === "value") bySlot.set(test.slot, test);
  const tests: SlotTest[] = [...bySlot.values()].sort((a: SlotTest, b: SlotTest): number => (a.slot < b.slot ? -1 : 1));
  return { kind: "pattern", fact: pattern.fact, tests, ...(pattern.new && { new: true }) };
}

/** Equal for equal literals, whatever order their fields were written in. */
export function literalKey(literal: Condition): string {
  const text = (part: Expression): string => {
    if (part.kind === "value") return typeof part.value === "string" ? JSON.stringify(part.value) : `${part.value}`;
    return part.kind === "attribute" ? `${part.name.length}:${part.name}` : "";
  };
  switch (literal.kind) {
    case "compare":
      return `${text(literal.left)}${literal.operator}${text(literal.right)}`;
    case "in":
      return `${text(literal.left)} in ${literal.options.map(text).sort()}`;
    case "known":
      return `known ${literal.attribute}`;
    case "pattern":
      return JSON.stringify([
        relationOfPattern(literal),
        ...literal.tests.map((test: SlotTest) => [test.slot, "value" in test && text(test.value)]),
      ]);
    default:
      throw new TypeError(`"${literal.kind}" is not a literal`);
  }
}

/** The literals without which a condition cannot hold. */
function necessary(condition: Condition): Condition[] {
  const exact: Condition | undefined = exactLiteral(condition);
  if (exact !== undefined) return [exact];
  switch (condition.kind) {
    case "and":
      return condition.conditions.flatMap(necessary);
    case "for":
    case "until":
      return isFixed(condition) ? necessary(condition.condition) : [patternLiteral(patternOfHeld("held", condition))];
    case "or":
      return condition.conditions.map(necessary).reduce((shared: Condition[], branch: Condition[]): Condition[] => {
        const keys: Set<string> = new Set(branch.map(literalKey));
        return shared.filter((literal: Condition): boolean => keys.has(literalKey(literal)));
      });
    case "not":
      return [];
    case "pattern":
      return [patternLiteral(condition)];
    default: {
      // The options of `in` are not necessary: if one is missing, another can still match.
      const needed: string[] = ownAttributes([condition.kind === "in" ? condition.left : condition]);
      return needed.map((attribute: string): Condition => ({ kind: "known", attribute }));
    }
  }
}

function concluded({ relation, values }: Conclusion, slots: string[] | undefined): Condition {
  if (slots !== undefined) {
    const tests: SlotTest[] = values.map(
      (value: Expression, i: number): SlotTest => ({
        slot: slots[i] as string,
        operator: "=",
        value,
      }),
    );
    return patternLiteral({ kind: "pattern", fact: relation, tests });
  }
  const right: Expression | undefined = values[0];
  if (right?.kind !== "value") return { kind: "known", attribute: relation };
  return { kind: "compare", operator: "=", left: { kind: "attribute", name: relation }, right };
}

/** Interns the literals of every rule. A neurule has no premises, since no one condition is needed for it to fire. */
export function profileRules(program: Program): Profiled {
  const literals: Condition[] = [];
  const ids: Map<string, number> = new Map();
  // Every event that is not kept is new, so the pattern is one literal with `new` and without.
  const unkept = new Set(program.facts.filter(({ expires }) => expires === undefined).map(({ name }) => name));
  const normalize = (literal: Condition): Condition =>
    literal.kind === "pattern" && literal.new && unkept.has(literal.fact)
      ? { kind: "pattern", fact: literal.fact, tests: literal.tests }
      : literal;
  // A profile tells subjects apart, and a table is the same for all of them.
  const tables = new Set(program.tables?.map(({ name }) => name));
  const isOfSubject = (literal: Condition): boolean => literal.kind !== "pattern" || !tables.has(literal.fact);
  const intern = (found: Condition[]): number[] => {
    const list: number[] = found.map(normalize).map((literal: Condition): number => {
      const key: string = literalKey(literal);
      const id: number = ids.get(key) ?? literals.push(literal) - 1;
      ids.set(key, id);
      return id;
    });
    return list
      .sort((a: number, b: number): number => a - b)
      .filter((id: number, i: number): boolean => i === 0 || id !== list[i - 1]);
  };
  const slots: Map<string, string[]> = new Map();
  for (const fact of program.facts)
    slots.set(
      fact.name,
      fact.slots.map(({ name }: { name: string }): string => name),
    );

  const premises: number[][] = program.rules.map((rule: Rule): number[] =>
    rule.kind === "neurule" ? [] : intern(rule.conditions.flatMap(necessary).filter(isOfSubject)),
  );
  const premiseCount: number = literals.length;
  const profiles: RuleProfile[] = program.rules.map(
    (rule: Rule, i: number): RuleProfile => ({
      premises: premises[i] as number[],
      conclusions:
        rule.kind === "act"
          ? []
          : intern(rule.conclusions.map((one: Conclusion): Condition => concluded(one, slots.get(one.relation)))),
    }),
  );
  const internal = [...program.rules.keys()].filter((index) => program.rules[index]?.internal !== undefined);
  return { literals, profiles, premiseCount, ...(internal.length > 0 && { internal }) };
}
