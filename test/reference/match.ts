/** Matching by generate and test: guess a fact for each pattern and a value for each variable, then check it all. */

import { asValue, type Comparison, compare, orderValues, type Value } from "../../shared/core/value.ts";
import { BUILTINS } from "../../shared/language/builtins.ts";
import type { Aggregate, Condition, Expression, Lasting, Pattern } from "../../shared/language/program.ts";
import {
  hasPart,
  operandsOf,
  ownAttributes,
  ownVariables,
  type Term,
  variablesOf,
} from "../../shared/language/terms.ts";
import { callCalendar, isOfCalendar, MINUTE } from "./calendar.ts";
import { calculate, hasDecimalForm, summarise } from "./numbers.ts";
import { product, type Row, rowsOf, slotsOf, type Values, valuesOf, type World } from "./world.ts";
import { isLeftOut } from "./written.ts";

export type Match<R extends Row = Row> = { conjunction: Condition[]; rows: R[]; bindings: Values };

export const patternsOf = (conjunction: Condition[]) => conjunction.filter((part) => part.kind === "pattern");
const isDecimal = (world: World) => world.program.arithmetic === "decimal";
const mentionsNow = (term: Term) => hasPart(term, (part) => part.kind === "call" && part.name === "now");
const atTime = (world: World, clock: number): World => ({ ...world, clock, clockReads: undefined });

/** Each way to give every attribute in these terms one of its values: none, if one of them has no value. */
export function readings(world: World, terms: Term[]): Values[] {
  const choices = ownAttributes(terms).map((name) => valuesOf(world, name).map((value) => [name, value]));
  return product(choices).map((entries) => Object.fromEntries(entries));
}

export function evaluate(world: World, expression: Expression, bindings: Values, reading: Values): Value | undefined {
  const of = (part: Expression) => evaluate(world, part, bindings, reading);
  switch (expression.kind) {
    case "value":
      return isLeftOut(expression) ? undefined : asValue(expression.value);
    case "variable":
      return bindings[expression.name];
    case "attribute":
      return reading[expression.name];
    case "negate":
      return calculate("-", [0, of(expression.operand)], false);
    case "arithmetic":
      return calculate(expression.operator, [of(expression.left), of(expression.right)], isDecimal(world));
    case "aggregate":
      return aggregate(world, expression, bindings);
    case "call":
      if (isOfCalendar(expression.name) && (expression.name === "during" || mentionsNow(expression)))
        world.clockReads?.push({
          at: (clock) => evaluate(atTime(world, clock), expression, bindings, reading),
          stride: MINUTE,
        });
      return call(world, expression.name, expression.args.map(of));
  }
}

function call(world: World, name: string, args: (Value | undefined)[]): Value | undefined {
  const defined = world.program.functions.find((definition) => definition.name === name);
  if (name === "coalesce" && !defined) return args.find((value) => value !== undefined);
  if (!args.every((value) => value !== undefined)) return undefined;
  if (defined) {
    const bindings = Object.fromEntries(defined.parameters.map((parameter, index) => [parameter, args[index]]));
    return evaluate(world, defined.body, bindings, {});
  }
  if (name === "subject") return world.subject;
  if (name === "now") return world.clock;
  if (isOfCalendar(name)) return callCalendar(name, args[0], args[1] ?? world.program.zone ?? "UTC", world.clock);
  if (isDecimal(world) && hasDecimalForm(name)) return calculate(name, args, true);
  return asValue(BUILTINS.get(name)?.run(...args));
}

function aggregate(world: World, term: Aggregate, bindings: Values): Value | undefined {
  const samples = term.of
    ? valuesOf(world, term.pattern.fact).map((value) => ({ value, time: 0 }))
    : matches(world, [term.pattern], bindings).flatMap((match) => {
        const value = term.value ? evaluate(world, term.value, match.bindings, {}) : true;
        return value === undefined ? [] : [{ value, time: match.rows[0].values.at(-1) as number }];
      });
  return summarise(term, samples, isDecimal(world));
}

/** Compares two expressions, and notes what it has read from the clock. */
function compares(world: World, operator: Comparison, sides: Expression[], bindings: Values, reading: Values): boolean {
  const valuesIn = (when: World) => sides.map((side) => evaluate(when, side, bindings, reading) as Value);
  const [left, right] = valuesIn(world);
  if (left !== undefined && right !== undefined && sides.some(mentionsNow)) {
    const at = (clock: number) => orderValues(...(valuesIn(atTime(world, clock)) as [Value, Value]));
    world.clockReads?.push({ at, stride: Infinity });
  }
  return compare(operator, left, right);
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
        rowsOf(pattern.new ? { ...world, rows: world.arrived } : world, pattern.fact).flatMap((row) =>
          take(world, guess, pattern, row),
        ),
      );
    }
    for (const part of conjunction) {
      if (part.kind !== "for" || part.variables === undefined) continue;
      const timed = timedBindings(world, part);
      guesses = guesses.flatMap((guess) => timed.map((own) => ({ ...guess, bindings: { ...own, ...guess.bindings } })));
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

export const timerKey = ({ key, variables = [] }: Lasting, bindings: Values) =>
  JSON.stringify([key, variables.map((name) => bindings[name])]);

/** The bindings of its variables for which the condition of a `for` holds now. */
export function timedBindings(world: World, { condition, variables = [] }: Lasting): Values[] {
  const all = matches(world, [condition]).map(({ bindings }) => variables.map((name) => [name, bindings[name]]));
  return [...new Map(all.map((entries) => [JSON.stringify(entries), Object.fromEntries(entries)])).values()];
}

function hasLasted(world: World, lasting: Lasting, bindings: Values): boolean {
  const key = timerKey(lasting, bindings);
  if (!timedBindings(world, lasting).some((own) => timerKey(lasting, own) === key)) return false;
  const { duration, variables } = lasting;
  const start = world.since.get(key) ?? world.clock;
  // The subject lists the deadline of such a timer by itself.
  if (typeof duration === "number" && variables === undefined) return world.clock - start >= duration;
  return hasPassed(world, start, duration, bindings);
}

/** Whether the duration, as it is now, has passed since the start. */
export function hasPassed(world: World, start: number, duration: Lasting["duration"], bindings: Values): boolean {
  if (typeof duration === "number") {
    world.clockReads?.push({ at: (clock) => clock - start >= duration, stride: Infinity });
    return world.clock - start >= duration;
  }
  return readings(world, [duration]).some((reading) => {
    const length = evaluate(world, duration, bindings, reading);
    return typeof length === "number" && hasPassed(world, start, length, bindings);
  });
}

const slotValue = (world: World, row: Row, slot: string) =>
  row.values[(slotsOf(world.program, row.relation) as string[]).indexOf(slot)];

function take<R extends Row>(world: World, guess: Match<R>, pattern: Pattern, row: R): Match<R>[] {
  const bindings = { ...guess.bindings };
  for (const test of pattern.tests) {
    if (test.operator !== "=" || test.value.kind !== "variable") continue;
    if (slotValue(world, row, test.slot) === undefined) return [];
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
    pattern.tests.every((slotTest) => {
      const left: Expression = { kind: "value", value: slotValue(world, row, slotTest.slot) };
      const operator = slotTest.operator === "in" ? "=" : slotTest.operator;
      return operandsOf(slotTest).some((operand) => compares(world, operator, [left, operand], bindings, reading));
    }),
  );
}

export function holds(world: World, condition: Condition, bindings: Values = {}): boolean {
  switch (condition.kind) {
    case "compare":
    case "in": {
      const [operator, others] =
        condition.kind === "in" ? (["=", condition.options] as const) : [condition.operator, [condition.right]];
      return readings(world, [condition]).some((reading) =>
        others.some((other) => compares(world, operator, [condition.left, other], bindings, reading)),
      );
    }
    case "known":
      return rowsOf(world, condition.attribute).length > 0;
    case "not":
      return matches(world, [condition.condition], bindings).length === 0;
    case "for":
      return hasLasted(world, condition, bindings);
    case "until":
      return (world.latched.has(condition.key) || holds(world, condition.condition)) && holds(world, condition.unless);
    default:
      return matches(world, [condition], bindings).length > 0;
  }
}
