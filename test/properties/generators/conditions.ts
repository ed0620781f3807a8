/** Writes random conditions and expressions in which every variable is bound. */
import type { Dice } from "../harness/dice.ts";
import { calendarValue, clockTest } from "./calendar.ts";
import { type Features, isKept, type Relation, valueFor } from "./vocabulary.ts";

/** `readable` may be matched; `settled` may also be negated, aggregated or weighed. */
export type Scope = {
  dice: Dice;
  features: Features;
  readable: Relation[];
  settled: Relation[];
  bound: string[];
  names: { count: number };
  /** The attributes that `previous` and `changed` may name. */
  remembered?: Relation[];
};

const COMPARISONS = ["=", "!=", "<", "<=", ">", ">="];

export const duration = (dice: Dice) => `${dice.pick([2, 3, 5, 8])}s`;
export const constant = (dice: Dice, relation: Relation) => JSON.stringify(valueFor(dice, relation));
const factsIn = (relations: Relation[]) => relations.filter(({ slots }) => slots);
const attributesIn = (relations: Relation[]) => relations.filter(({ slots }) => !slots);
const negated = (scope: Scope): Scope => ({ ...scope, readable: scope.settled, bound: [...scope.bound] });

/** Names do not follow the order of binding, since ties between instances go by name. */
export function fresh(scope: Scope): string {
  const name = `?${"zmaqcxhtbrkd"[scope.names.count % 12]}${scope.names.count++}`;
  scope.bound.push(name);
  return name;
}

const numbersIn = (relations: Relation[] = []) => relations.filter(({ type }) => type === "number");

export function operand(scope: Scope): string {
  const { dice, bound, readable, remembered } = scope;
  return dice.weigh(
    [2, () => `${dice.below(3)}`],
    [bound.length > 0 ? 5 : 0, () => dice.pick(bound)],
    [1, () => dice.pick(readable.filter(({ type }) => type === "number")).name],
    [numbersIn(remembered).length > 0, () => `previous(${dice.pick(numbersIn(remembered)).name})`],
  );
}

/** It may be 0, negative, missing or not a whole number of milliseconds. */
export function calculatedDuration(scope: Scope): string {
  const { dice } = scope;
  const factor = dice.chance(50) ? "a" : operand(scope);
  return dice.weigh(
    [2, () => `${factor} * ${duration(dice)}`],
    [4, () => `${duration(dice)} + ${factor} * 1s`],
    [2, () => `(${factor} - 1) * 7s / 3`],
  );
}

export function expression(scope: Scope): string {
  const { dice, features } = scope;
  return dice.weigh(
    [9, () => operand(scope)],
    [3, () => `${operand(scope)} ${dice.pick(["+", "-", "*", "/", "%"])} ${operand(scope)}`],
    [1, () => `${dice.pick(["max", "gap"])}(${operand(scope)}, -${operand(scope)})`],
    [
      features.values === true,
      () => `coalesce(${operand(negated(scope))}, ${operand(negated(scope))} / ${operand(negated(scope))}, 2)`,
    ],
    [
      features.values === true,
      () =>
        dice.pick([
          `(${operand(scope)} * 0.1 + 0.2) * 10`,
          `round(${operand(scope)} * 1.15, 1) * 10 % 4`,
          `bitxor(${operand(scope)}, 1)`,
        ]),
    ],
    [features.calendar === true, () => calendarValue(dice)],
  );
}

/** Stays within a few values, so that recursion ends. */
export function result(scope: Scope): string {
  return scope.dice.weigh(
    [7, () => operand(scope)],
    [1, () => `floor(${operand(scope)} + 1) % 4`],
    [1, () => `floor(${expression(scope)}) % 3`],
    [1, () => aggregate(scope)],
    [scope.features.values ? 5 : 0, () => furtherAggregate(negated(scope))],
    [scope.features.values === true, () => `${operand({ ...negated(scope), bound: [] })} * 0.1 + 0.2`],
  );
}

/** `first` is a variable for the first slot. */
export function pattern(scope: Scope, relation = scope.dice.pick(factsIn(scope.readable)), first?: string): string {
  const { dice, bound, features } = scope;
  const tests = (relation.slots as string[]).flatMap((slot, index) =>
    first && index === 0
      ? [`${slot} = ${first}`]
      : dice.weigh(
          [7, () => [`${slot} = ${fresh(scope)}`]],
          [2, () => []],
          [bound.length > 0 ? 5 : 0, () => [`${slot} = ${dice.pick(bound)}`]],
          [2, () => [`${slot} = ${expression(scope)}`]],
          [2, () => [`${slot} ${dice.pick(COMPARISONS)} ${operand(scope)}`]],
          [1, () => [`${slot} != ${operand(scope)}`, `${slot} = ${fresh(scope)}`]],
          [1, () => [`${slot} in [${operand(scope)}, ${operand(scope)}]`]],
        ),
  );
  if (relation.array && !relation.key && dice.chance(25)) tests.push(`index ${dice.pick(["=", ">"])} ${dice.below(2)}`);
  if (relation.event && features.calendar && dice.chance(10))
    tests.push(`time ${dice.pick(["<=", ">"])} now() - ${duration(dice)}`);
  if (relation.event && features.history && dice.chance(40)) return `new ${relation.name}(${tests.join(", ")})`;
  const window = isKept(relation) && dice.chance(65) ? ` within ${duration(dice)}` : "";
  return `${relation.name}(${tests.join(", ")})${window}`;
}

function furtherAggregate(scope: Scope): string {
  const { dice, readable } = scope;
  const events = readable.filter(({ event }) => event);
  const opening = () =>
    dice.pick(["count(", "sum(", "avg(", "min(", "max(", "median(", "stddev(", "percentile(75, ", "percentile(10, "]);
  const over = (relation?: Relation) => {
    const own = fresh(scope);
    return `${dice.pick([own, own, `${own} * 0.1`, `${own} % 2`])} over ${pattern(scope, relation, own)}`;
  };
  return dice.weigh(
    [2, () => `${opening()}${dice.pick(numbersIn(readable)).name})`],
    [4, () => `${dice.pick(["count(", "sum(", opening()])}distinct ${over()})`],
    [2, () => `${dice.pick(["median(", "stddev(", "percentile(75, "])}${over()})`],
    [events.length > 0 ? 4 : 0, () => `${dice.pick(["first", "last", "rate"])}(${over(dice.pick(events))})`],
  );
}

function aggregate(outer: Scope): string {
  const scope = negated(outer);
  const { dice } = scope;
  if (scope.features.values && dice.chance(60)) return furtherAggregate(scope);
  const operator = dice.pick(["count", "sum", "count", "avg", "min", "max"]);
  if (operator === "count") return `count(${pattern(scope)})`;
  const own = fresh(scope);
  const source = pattern(scope, undefined, own);
  const value = dice.pick([own, own, own, `${own} * 0.1`, `2 / ${own}`, `${own} + ${dice.pick(scope.bound)}`]);
  return `${operator}(${value} over ${source})`;
}

export function attributeTest(scope: Scope): string {
  const { dice } = scope;
  const attribute = dice.pick(attributesIn(scope.readable));
  const { name, type } = attribute;
  if (dice.chance(12)) return `known(${name})`;
  if (type === "boolean") return dice.pick([name, name, name, `${name} = false`, `${name} != true`]);
  return dice.weigh(
    [3, () => `${name} = ${constant(dice, attribute)}`],
    [3, () => `${name} ${dice.pick(COMPARISONS)} ${constant(dice, attribute)}`],
    [1, () => `${constant(dice, attribute)} ${dice.pick(COMPARISONS)} ${name}`],
    [2, () => `${name} in [${constant(dice, attribute)}, ${constant(dice, attribute)}]`],
    [type === "number" ? 2 : 0, () => `${name} ${dice.pick(COMPARISONS)} ${expression(scope)}`],
    [
      scope.features.values === true,
      () => `${type === "number" ? operand(scope) : constant(dice, attribute)} in ${name}`,
    ],
  );
}

/** Both branches bind the same variable, or neither binds one that is used again. */
function disjunction(scope: Scope, depth: number): string {
  const { dice } = scope;
  const apart = () => ({ ...scope, bound: [...scope.bound] });
  if (dice.chance(60)) {
    const branch = () =>
      dice.weigh([2, () => attributeTest(scope)], [1, () => `not ${condition(negated(scope), depth)}`]);
    return dice.chance(30) ? `(${branch()} or ${pattern(apart())})` : `(${branch()} or ${branch()})`;
  }
  const shared = fresh(apart());
  const left = pattern(apart(), undefined, shared);
  const right = dice.chance(30) ? `${shared} = ${operand(scope)}` : pattern(apart(), undefined, shared);
  scope.bound.push(shared);
  return `(${left} or ${right})`;
}

/** A condition with no variables. */
function closed(outer: Scope, depth: number): string {
  const scope = { ...outer, bound: [] };
  const { dice, features } = scope;
  const fact = (relations: Relation[]) => {
    const relation = dice.pick(factsIn(relations));
    return `${relation.name}(${dice.pick(["", "x = 1", "x < 2"])})${isKept(relation) ? ` within ${duration(dice)}` : ""}`;
  };
  return dice.weigh(
    [5, () => attributeTest(scope)],
    [2, () => `not ${attributeTest(negated(scope))}`],
    [2, () => fact(scope.readable)],
    [1, () => `not ${fact(scope.settled)}`],
    [1, () => `count(${fact(scope.settled)}) > 1`],
    [depth > 0, () => `${attributeTest(scope)} ${dice.pick(["or", "and"])} ${lasting(scope, 0)}`],
    [features.calendar ? 2 : 0, () => clockTest(dice, () => operand(scope))],
    [
      features.history && depth > 0 ? 3 : 0,
      () => `${pastTest(scope, depth - 1)} ${dice.pick(["or", "and"])} ${closed(scope, depth - 1)}`,
    ],
    [features.history ? 1 : 0, () => pastTest(scope, 0)],
  );
}

function lasting(scope: Scope, depth: number): string {
  const { dice, features } = scope;
  return `(${closed(scope, depth)}) for ${features.history && dice.chance(45) ? calculatedDuration(scope) : duration(dice)}`;
}

/** Its first variable may be one that the rest of the rule has bound, and the others are free for what follows. */
function lastingForEach(outer: Scope, depth: number): string {
  const scope: Scope = { ...outer, bound: [] };
  const { dice } = scope;
  const key = outer.bound.length > 0 && dice.chance(40) ? dice.pick(outer.bound) : fresh(scope);
  scope.bound = [key];
  const parts = [
    pattern(scope, undefined, key),
    ...dice.several(0, Math.min(depth, 1), () => condition(scope, depth - 1)),
  ];
  const other = dice.chance(20) ? ` or ${pattern({ ...scope, bound: [key] }, undefined, key)}` : "";
  outer.bound.push(...(other ? [key] : scope.bound));
  return `(${parts.join(" and ")}${other}) for ${dice.chance(35) ? calculatedDuration(outer) : duration(dice)}`;
}

/** About what has just happened, or what came before. It has no variables. */
function pastTest(scope: Scope, depth: number): string {
  const { dice, remembered = [], readable } = scope;
  const events = readable.filter(({ event }) => event);
  const before = (attribute: Relation) =>
    `previous(${attribute.name}) ${dice.pick(["=", "!="])} ${dice.chance(50) ? attribute.name : constant(dice, attribute)}`;
  return dice.weigh(
    [3, () => `changed(${dice.pick(remembered).name})`],
    [2, () => before(dice.pick(remembered))],
    [events.length > 0 ? 3 : 0, () => `new ${dice.pick(events).name}(${dice.pick(["", "", "x > 0"])})`],
    [depth > 0 ? 5 : 0, () => `(${closed(scope, depth - 1)} until ${closed(negated(scope), depth - 1)})`],
  );
}

export function condition(scope: Scope, depth = 2): string {
  const { dice, bound, features } = scope;
  const binding = (source: string) => `${fresh(scope)} ${source}`;
  const conjunction = (inner: Scope) => dice.several(1, 2, () => condition(inner, depth - 1)).join(" and ");
  return dice.weigh(
    [10, () => pattern(scope)],
    [6, () => attributeTest(scope)],
    [depth > 0 ? 4 : 0, () => `not (${conjunction(negated(scope))})`],
    [depth > 0 ? 2 : 0, () => disjunction(scope, depth - 1)],
    [bound.length > 0 ? 2 : 0, () => `${dice.pick(bound)} ${dice.pick(COMPARISONS)} ${expression(scope)}`],
    [2, () => binding(dice.chance(25) ? `in [${operand(scope)}, ${operand(scope)}]` : `= ${expression(scope)}`)],
    [1, () => binding(`= ${aggregate(scope)}`)],
    [2, () => `${aggregate(scope)} ${dice.pick(COMPARISONS)} ${operand(scope)}`],
    [features.time ? 3 : 0, () => lasting(scope, depth)],
    [features.values ? 2 : 0, () => binding(`= ${aggregate(scope)}`)],
    [features.calendar ? 5 : 0, () => clockTest(dice, () => operand(scope))],
    [features.history ? 3 : 0, () => `(${attributeTest(scope)} or known(a)) for ${calculatedDuration(scope)}`],
    [features.history ? 6 : 0, () => pastTest(scope, depth)],
    [features.history && depth > 0 ? 3 : 0, () => lastingForEach(scope, depth)],
  );
}

/** Mostly in the order of binding, but the order in which conditions are written must not matter. */
export function ifPart(dice: Dice, conditions: string[]): string {
  if (conditions.length === 0) return "";
  return `if ${(dice.chance(20) ? conditions.toReversed() : conditions).join(" and ")} `;
}
