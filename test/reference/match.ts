/** Matching by generate and test: guess a fact for each pattern and a value for each variable, then check it all. */

import { asValue, compare, orderValues, type Value } from "../../shared/core/value.ts";
import { BUILTINS } from "../../shared/language/builtins.ts";
import type { Aggregate, Condition, Expression, Pattern, Program } from "../../shared/language/program.ts";
import { operandsOf, ownAttributes, ownVariables, type Term, variablesOf } from "../../shared/language/terms.ts";

/** An attribute's value is a row of one. */
export type Row = { relation: string; values: Value[] };
export type Values = Record<string, Value | undefined>;
export type World<R extends Row = Row> = {
  program: Program;
  subject: string;
  clock: number;
  rows: R[];
  /** Since when the condition of each `for` has held. */
  since: Map<string, number>;
};
export type Match<R extends Row = Row> = { conjunction: Condition[]; rows: R[]; bindings: Values };

export const rowsOf = <R extends Row>(world: World<R>, name: string) =>
  world.rows.filter((row) => row.relation === name);
export const slotsOf = (program: Program, name: string) =>
  program.facts.find((fact) => fact.name === name)?.slots.map((slot) => slot.name);
export const patternsOf = (conjunction: Condition[]) => conjunction.filter((part) => part.kind === "pattern");

export function product<T>(lists: T[][]): T[][] {
  return lists.reduce<T[][]>((heads, list) => heads.flatMap((head) => list.map((item) => [...head, item])), [[]]);
}

/** Each way to give every attribute in these terms one of its values: none, if one of them has no value. */
export function readings(world: World, terms: Term[]): Values[] {
  const choices = ownAttributes(terms).map((name) => rowsOf(world, name).map((row) => [name, row.values[0]]));
  return product(choices).map((entries) => Object.fromEntries(entries));
}

const OPERATIONS: Record<string, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
};

export function evaluate(world: World, expression: Expression, bindings: Values, reading: Values): Value | undefined {
  const of = (part: Expression) => evaluate(world, part, bindings, reading);
  switch (expression.kind) {
    case "value":
      return asValue(expression.value);
    case "variable":
      return bindings[expression.name];
    case "attribute":
      return reading[expression.name];
    case "negate":
      return of({ kind: "arithmetic", operator: "-", left: { kind: "value", value: 0 }, right: expression.operand });
    case "arithmetic": {
      const [a, b] = [of(expression.left), of(expression.right)];
      if (typeof a !== "number" || typeof b !== "number") return undefined;
      return asValue(OPERATIONS[expression.operator](a, b));
    }
    case "aggregate":
      return aggregate(world, expression, bindings);
    case "call": {
      const args = expression.args.map(of);
      return args.includes(undefined) ? undefined : call(world, expression.name, args as Value[]);
    }
  }
}

function call(world: World, name: string, args: Value[]): Value | undefined {
  const defined = world.program.functions.find((definition) => definition.name === name);
  if (defined) {
    const bindings = Object.fromEntries(defined.parameters.map((parameter, index) => [parameter, args[index]]));
    return evaluate(world, defined.body, bindings, {});
  }
  if (name === "subject") return world.subject;
  if (name === "now") return world.clock;
  return asValue(BUILTINS.get(name)?.run(...args));
}

/** Scaled by this, any number from 2^-200 to 2^700 is a whole one, so a sum of big integers is rounded only once. */
const SCALE = 2 ** 256;

/** The case is more than this slow engine can decide. */
export class Beyond extends Error {}

function aggregate(world: World, { operator, pattern, value }: Aggregate, bindings: Values): Value | undefined {
  const found = matches(world, [pattern], bindings);
  if (value === undefined) return found.length;
  const values = found.flatMap((match) => evaluate(world, value, match.bindings, {}) ?? []).sort(orderValues);
  if (operator === "min" || operator === "max") return values.at(operator === "min" ? 0 : -1);
  const numbers = values.filter((one) => typeof one === "number");
  if (numbers.some((one) => !Number.isFinite(one * SCALE * 2 ** 80))) throw new Beyond();
  const sum = numbers.reduce((total, one) => total + BigInt(one * SCALE), 0n);
  if (operator === "sum") return asValue(Number(sum) / SCALE);
  // What the division drops is too far down to change how the quotient rounds.
  return numbers.length === 0 ? undefined : asValue(Number((sum << 64n) / BigInt(numbers.length)) / SCALE / 2 ** 64);
}

/** Conditions with every `or` spelt out. */
function conjunctions(conditions: Condition[]): Condition[][] {
  const choices = conditions.map((condition) => {
    if (condition.kind === "and") return conjunctions(condition.conditions);
    return condition.kind === "or" ? condition.conditions.flatMap((branch) => conjunctions([branch])) : [[condition]];
  });
  return product(choices).map((parts) => parts.flat());
}

/** May give one match more than once. */
export function matches<R extends Row>(world: World<R>, conditions: Condition[], outer: Values = {}): Match<R>[] {
  return conjunctions(conditions).flatMap((conjunction) => {
    const patterns = patternsOf(conjunction);
    let guesses: Match<R>[] = [{ conjunction, rows: [], bindings: outer }];
    for (const pattern of patterns) {
      guesses = guesses.flatMap((guess) =>
        rowsOf(world, pattern.fact).flatMap((row) => take(world, guess, pattern, row)),
      );
    }
    return guesses
      .flatMap((guess) => bindTheRest(world, conjunction, guess.bindings).map((bindings) => ({ ...guess, bindings })))
      .filter(({ rows, bindings }) =>
        conjunction.every((part) =>
          part.kind === "pattern"
            ? fits(world, part, rows[patterns.indexOf(part)], bindings)
            : holds(world, part, bindings),
        ),
      );
  });
}

const slotValue = (world: World, row: Row, slot: string) =>
  row.values[(slotsOf(world.program, row.relation) as string[]).indexOf(slot)];

function take<R extends Row>(world: World, guess: Match<R>, pattern: Pattern, row: R): Match<R>[] {
  const bindings = { ...guess.bindings };
  for (const test of pattern.tests) {
    if (test.operator !== "=" || test.value.kind !== "variable") continue;
    bindings[test.value.name] ??= slotValue(world, row, test.slot);
    if (bindings[test.value.name] !== slotValue(world, row, test.slot)) return [];
  }
  return [{ ...guess, rows: [...guess.rows, row], bindings }];
}

/** Guesses for the variables that no pattern binds, from `?v = …` and `?v in […]`. */
function bindTheRest(world: World, conjunction: Condition[], bindings: Values): Values[] {
  const free = [...ownVariables(conjunction)].filter((name) => bindings[name] === undefined);
  if (free.length === 0) return [bindings];
  const offers = conjunction.flatMap((part): [Expression, Expression[]][] => {
    if (part.kind === "in") return [[part.left, part.options]];
    if (part.kind !== "compare" || part.operator !== "=") return [];
    return [
      [part.left, [part.right]],
      [part.right, [part.left]],
    ];
  });
  for (const [target, sources] of offers) {
    if (target.kind !== "variable" || !free.includes(target.name)) continue;
    if (sources.some((source) => free.some((name) => variablesOf(source).has(name)))) continue;
    return readings(world, sources)
      .flatMap((reading) => sources.map((source) => evaluate(world, source, bindings, reading)))
      .filter((value) => value !== undefined)
      .flatMap((value) => bindTheRest(world, conjunction, { ...bindings, [target.name]: value }));
  }
  throw new Error(`nothing binds ?${free[0]}`);
}

function fits(world: World, pattern: Pattern, row: Row, bindings: Values): boolean {
  if (pattern.within !== undefined && world.clock - (row.values.at(-1) as number) >= pattern.within) return false;
  return readings(world, [pattern]).some((reading) =>
    pattern.tests.every((test) =>
      operandsOf(test).some((operand) => {
        const wanted = evaluate(world, operand, bindings, reading);
        return compare(test.operator === "in" ? "=" : test.operator, slotValue(world, row, test.slot), wanted);
      }),
    ),
  );
}

export function holds(world: World, condition: Condition, bindings: Values = {}): boolean {
  switch (condition.kind) {
    case "compare":
    case "in": {
      const [operator, others] =
        condition.kind === "in" ? (["=", condition.options] as const) : [condition.operator, [condition.right]];
      return readings(world, [condition]).some((reading) => {
        const left = evaluate(world, condition.left, bindings, reading);
        return others.some((other) => compare(operator, left, evaluate(world, other, bindings, reading)));
      });
    }
    case "known":
      return rowsOf(world, condition.attribute).length > 0;
    case "not":
      return matches(world, [condition.condition], bindings).length === 0;
    case "for": {
      const since = world.since.get(condition.key) ?? world.clock;
      return holds(world, condition.condition) && world.clock - since >= condition.duration;
    }
    default:
      return matches(world, [condition], bindings).length > 0;
  }
}
