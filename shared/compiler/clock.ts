/**
 * Finds when time alone will next change a test or a value, so that the engine can set a deadline. The checker has made
 * sure that `now()` goes only into calendar functions, and at most once, in order, into the comparison itself.
 */

import { orderValues, type Value } from "../core/value.ts";
import type { Call, Expression } from "../language/program.ts";
import { bareClockReads, isNow, partsOf, readsClock, type Term, walk } from "../language/terms.ts";
import { type Context, type Evaluate, evaluateAll, type Frame, type Resolver } from "./expression.ts";
import type { Vocabulary } from "./ir.ts";

/** While `changesAt` is a number, each test lowers it to the time of its own next change. */
export type ClockContext = Context & { changesAt?: number };

/** The last millisecond of the year 9999. */
const END_OF_TIME: number = 253_402_300_799_999;
/** After this many changes of a calendar function that leave the result as it is, the next one counts as a change. */
const MAX_STEPS: number = 64;
const PROBE_MS: number = 1_000_000;

/** Something that depends on the clock, for one frame. */
type At<T> = (time: number) => T;

function calendarCalls(term: Term): Call[] {
  const calls: Call[] = [];
  walk(term, (part) => void (part.kind === "call" && part.clock && !isNow(part) && calls.push(part)));
  return calls;
}

/** Gives the first time after the context's clock at which the call may have another value. */
function compileStep(call: Call, vocabulary: Vocabulary, resolver: Resolver<Context>): Evaluate<Context> {
  const builtin = vocabulary.expressions.builtin(call.name);
  const operands = call.args.map((arg) => vocabulary.expressions.compile(arg, resolver));
  return (frame, context) => {
    const args = evaluateAll(operands, frame, context);
    const time = builtin?.readsClock ? context.clock : args?.shift();
    if (args === undefined || typeof time !== "number") return undefined;
    const next = builtin?.nextChange?.(time, args, vocabulary.schema.zone);
    return next === undefined ? undefined : Math.ceil(next - time + context.clock);
  };
}

/** The first time after `from`, and up to `to`, with another state. A state that has been left never comes back. */
function firstChange(stateAt: At<unknown>, gapAt: At<number>, from: number, to: number): number {
  const state = stateAt(from);
  if (to <= from || stateAt(to) === state) return Number.POSITIVE_INFINITY;
  let [low, high] = [from, to];
  const narrow = (time: number): void => {
    if (!(time > low && time < high)) return;
    if (stateAt(time) === state) low = time;
    else high = time;
  };
  // Most comparisons are linear in the time, so the first tries are around the point where the two sides meet.
  const gap = gapAt(from);
  const guess = Math.round(from - (gap * PROBE_MS) / (gapAt(from + PROBE_MS) - gap));
  for (const time of [guess, guess - 1, guess + 1]) narrow(time);
  while (high - low > 1) narrow(Math.floor((low + high) / 2));
  return high;
}

/** Has `evaluate`, which is the test or the value of `term`, report its next change to a context that asks for it. */
export function reportingChanges<T>(
  evaluate: (frame: Frame, context: Context) => T,
  term: Term,
  vocabulary: Vocabulary,
  resolver: Resolver<Context>,
): (frame: Frame, context: ClockContext) => T {
  if (!readsClock(term)) return evaluate;
  const steps = calendarCalls(term).map((call) => compileStep(call, vocabulary, resolver));
  const parts = bareClockReads(term).length === 0 ? [] : (partsOf(term) as Expression[]);
  const sides = parts.map((side) => vocabulary.expressions.compile(side, resolver));
  const orders = term.kind === "compare" && term.operator !== "=" && term.operator !== "!=";

  const nextChange = (frame: Frame, context: Context, result: T, limit: number): number => {
    const probe = { subject: context.subject, clock: 0, spend: (count: number) => context.spend(count) };
    const at = <V>(read: (frame: Frame, context: Context) => V, time: number): V => {
      probe.clock = time;
      return read(frame, probe);
    };
    const sidesAt: At<(Value | undefined)[]> = (time) => sides.map((side) => at(side, time));
    const gapAt: At<number> = (time) => sidesAt(time).reduce<number>((gap, side) => Number(side) - gap, 0);
    // An equality comes and goes, but the order of its sides changes in one direction.
    const stateAt: At<unknown> = orders ? (time) => at(evaluate, time) : (time) => orderOf(sidesAt(time));
    let time = Math.floor(context.clock);
    for (let count = 0; count < MAX_STEPS; count++) {
      let end = Number.POSITIVE_INFINITY;
      for (const step of steps) end = Math.min(end, (at(step, time) as number | undefined) ?? end);
      const within = sides.length === 0 ? end : firstChange(stateAt, gapAt, time, Math.min(end - 1, END_OF_TIME));
      time = Math.min(end, within);
      if (time >= limit || at(evaluate, time) !== result) break;
    }
    return time;
  };

  return (frame, context) => {
    const result = evaluate(frame, context);
    const limit = context.changesAt ?? Number.NaN;
    if (limit > context.clock) context.changesAt = Math.min(limit, nextChange(frame, context, result, limit));
    return result;
  };
}

function orderOf([left, ...others]: (Value | undefined)[]): string {
  return others.map((right) => (left === undefined || right === undefined ? "" : orderValues(left, right))).join();
}
