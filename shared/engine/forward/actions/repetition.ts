/** When a rule may fire again: the pauses of `cooldown … per` and of a calculated cooldown, and the times of `every`. */

import { cached } from "../../../core/cached.ts";
import { plain, type Stored } from "../../../core/hashing.ts";
import type { Value } from "../../../core/value.ts";
import type { ActionRule, Duration } from "../../../language/program.ts";
import { type Join, STOP } from "../../match/join.ts";
import { GIVEN, HOLDS } from "../../memory/layout.ts";
import type { Row } from "../../memory/rows.ts";
import type { Branch } from "../../rules/rule.ts";
import { type Match, matchOf, toFiring, tokenOf } from "../../rules/tokens.ts";
import type { SubjectState } from "../../state/subject-state.ts";

/** The time of a firing that never comes. It is a number, so that it can be saved. */
export const NEVER: number = Number.MAX_SAFE_INTEGER;

const calculations: WeakMap<Branch, Map<Duration, Join>> = new WeakMap();

/** In milliseconds. It is 0 for a duration that is missing or negative. */
function evaluate(
  duration: Duration | undefined,
  { branch, values }: Match,
  { network, memory }: SubjectState,
): number {
  if (typeof duration !== "object") return duration ?? 0;
  const { patterns, variables } = branch;
  const joins = cached(calculations, branch, () => new Map<Duration, Join>());
  const join = cached(joins, duration, () => network.joins.calculation([duration], variables));
  const found = join.load(values, patterns.length, [...variables.keys()]).run(memory, STOP);
  const value = found ? join.at(variables.length) : undefined;
  return typeof value === "number" && value > 0 ? value : 0;
}

function keyOfPause({ branch: { rule, patterns, variables }, values }: Match): Value[] {
  const names = rule.pauses?.internal?.kind === "pause" ? rule.pauses.internal.variables : [];
  return names.map((name) => plain(values[patterns.length + variables.indexOf(name)] as Stored));
}

export function isPaused(match: Match, { memory }: SubjectState): boolean {
  const key = match.branch.rule.pauses?.key;
  return key !== undefined && memory.rows.is(Math.max(0, memory.locate(key, keyOfPause(match), key.slots)), HOLDS);
}

/** The row of the pause that an instance starts if it fires now, and when that ends. */
export function pauseAfter(match: Match, state: SubjectState): [values: Value[], end: number] {
  const { clock } = state.memory;
  const length = evaluate((match.branch.rule.source as ActionRule).cooldown, match, state);
  return [[...keyOfPause(match), clock], Math.min(NEVER, clock + Math.ceil(length))];
}

/** When an instance fires next, if it fires at the given time. */
export function nextFiring(match: Match, state: SubjectState, time: number = state.memory.clock): number {
  const period = evaluate((match.branch.rule.source as ActionRule).every, match, state);
  return period === 0 ? NEVER : Math.min(NEVER, time + Math.ceil(period));
}

function dateToken(token: Row, due: number, state: SubjectState): void {
  state.memory.rows.give(token, due, undefined);
  if (due > state.memory.clock && due < NEVER) state.schedule(token, due);
}

export function scheduleFiring(match: Match, due: number, state: SubjectState): void {
  const token = tokenOf(state.memory, match);
  if (token === 0) return;
  dateToken(token, due, state);
  if (state.memory.untimedTokens?.at(-1) === token) state.memory.untimedTokens.pop();
}

export function keyOfRepeat(rule: string, bindings: Record<string, Value>): string {
  return JSON.stringify([rule, bindings]);
}

/**
 * An instance that has its token from another version keeps its time, unless this version's period ends sooner. That
 * period starts at the move, whose time is `undefined` while it is not known.
 */
export function scheduleInherited(state: SubjectState, move: number | undefined): void {
  const { memory, network } = state;
  const { rows } = memory;
  for (const token of (move === undefined ? memory.untimedTokens : memory.untimedTokens?.splice(0)) ?? []) {
    if (rows.id(token) === 0 || !rows.relation(token).tokens) continue;
    const rule = network.ruleOfTokens(rows.relation(token));
    if (!rule.repeats) continue;
    const match = matchOf(rule, rows, token);
    const inherited = (name: string): number | undefined =>
      state.formerRepeats?.get(keyOfRepeat(name, toFiring(match).bindings));
    const kept = rows.is(token, GIVEN)
      ? rows.givenAt(token)
      : (inherited(rule.name) ?? inherited(state.bases.ofRule(rule).effect) ?? NEVER);
    // A calculated period is the one that the instance had when it fired.
    const stays = typeof (rule.source as ActionRule).every !== "number" && (rows.is(token, GIVEN) || kept < NEVER);
    if (move !== undefined) dateToken(token, stays ? kept : Math.min(kept, nextFiring(match, state, move)), state);
    else if (stays || kept < NEVER) dateToken(token, kept, state);
  }
}
