/** Why an action rule does not fire: its failed conditions, and what blocks it even if they hold. */

import type { Value } from "../../../core/value.ts";
import { writtenConditions } from "../../../language/internal.ts";
import type { ActionRule, Condition } from "../../../language/program.ts";
import type { Evaluation } from "../../backward/evaluation.ts";
import { isTransition } from "../../backward/forms/statements.ts";
import { isoOf } from "../../backward/forms/times.ts";
import type { Block, NearRule } from "../../backward/types.ts";
import { type Bindings, bindingsOf, instantiate } from "../../backward/wording.ts";
import { missOf, tryConditions } from "../near-misses.ts";
import { LATEST } from "../timing.ts";
import { missOfTransition, type TransitionMiss } from "../transitions.ts";
import type { ActionAttempt } from "./attempts.ts";
import type { Fired, FiringRecords } from "./firing-records.ts";

const BLOCKS_SHOWN: number = 8;
const MATCHES_TRIED: number = 64;

export type ActionMiss = TransitionMiss & { attempt: ActionAttempt };

/** Conditions of the attempt's rule, with the values that it demands. */
export function withDemands(
  { compiler }: Evaluation,
  { rule, demanded }: ActionAttempt,
  conditions: readonly Condition[],
): Condition[] {
  return conditions.map((one) => instantiate(one, demanded, rule.conditions, compiler.vocabulary));
}

/** A calculated value counts as one more condition only if it comes out wrong. */
export function missOfAction(evaluation: Evaluation, attempt: ActionAttempt): ActionMiss {
  const { rule, calculated } = attempt;
  const missWith = (more: readonly Condition[]): TransitionMiss => {
    const conditions = withDemands(evaluation, attempt, [...writtenConditions(rule), ...more]);
    if (isTransition(rule)) return missOfTransition(evaluation, rule, conditions);
    return { ...missOf(evaluation, conditions), own: [], leavesState: true };
  };
  const plain = missWith([]);
  const whole = calculated.length === 0 ? plain : missWith(calculated);
  return { ...(whole.failed.length > plain.failed.length ? whole : plain), attempt };
}

export function matchesOf(evaluation: Evaluation, attempt: ActionAttempt): Bindings[] {
  const conditions = withDemands(evaluation, attempt, [...attempt.rule.conditions, ...attempt.calculated]);
  const tried = tryConditions(evaluation, conditions, MATCHES_TRIED);
  return (tried?.answers ?? []).map(
    ({ values }) => new Map([...attempt.demanded, ...bindingsOf(tried?.goal.variables ?? [], (_, at) => values[at])]),
  );
}

export function agrees(bindings: Record<string, Value>, other: Bindings): boolean {
  return Object.entries(bindings).every(([name, value]) => (other.get(name) ?? value) === value);
}

/** `acted` are the rules that fired when the suppositions were tried, if they were. */
export function describeFiring(
  evaluation: Evaluation,
  records: FiringRecords,
  miss: ActionMiss,
  acted?: readonly string[],
): Pick<NearRule, "blocked" | "moreBlocked" | "lastEmitted"> {
  const blocks = blocksOf(evaluation, records, miss, acted);
  const last = records.lastEmitted(miss.attempt.rule.name);
  return {
    ...(blocks.length > 0 && { blocked: blocks.slice(0, BLOCKS_SHOWN) }),
    ...(blocks.length > BLOCKS_SHOWN && { moreBlocked: blocks.length - BLOCKS_SHOWN }),
    ...(typeof last === "number" && { lastEmitted: isoOf(last, evaluation.compiler.schema) }),
  };
}

function blocksOf(
  evaluation: Evaluation,
  records: FiringRecords,
  miss: ActionMiss,
  acted?: readonly string[],
): Block[] {
  const { attempt, failed, own, precededBy } = miss;
  const { rule, demanded } = attempt;
  const holds = failed.length + own.length === 0;
  if (isTransition(rule)) return holds && precededBy === undefined ? outranking(acted) : [];
  const matches = holds ? matchesOf(evaluation, attempt) : [];
  const isAll = holds && matches.length < MATCHES_TRIED;
  const concerns = ({ bindings }: { bindings: Record<string, Value> }): boolean =>
    isAll ? matches.some((match) => agrees(bindings, match)) : agrees(bindings, demanded);
  const fired = holds ? records.fired(rule.name).filter(concerns) : [];
  const pauses = records.pauses(rule.name).filter(concerns);
  const iso = (time: number): string => isoOf(time, evaluation.compiler.schema);
  const keyed = (bindings: Record<string, Value>): object => (Object.keys(bindings).length > 0 ? { bindings } : {});
  // A repeat that is due during a cooldown waits for its end.
  const repeatOf = ({ bindings, due }: Fired): number => {
    const match = new Map(Object.entries(bindings));
    return pauses.reduce((time, pause) => (agrees(pause.bindings, match) ? Math.max(time, pause.end) : time), due);
  };
  const isFree = matches.some((match) => ![...fired, ...pauses].some(({ bindings }) => agrees(bindings, match)));
  return [
    ...(isFree ? whyIdle(records, rule, acted) : []),
    ...pauses
      .sort((a, b) => a.end - b.end)
      .map(
        ({ bindings, start, end }): Block => ({
          kind: "cooldown",
          firedAt: iso(start),
          ...(end < LATEST && { until: iso(end) }),
          ...keyed(bindings),
        }),
      ),
    ...fired
      .map((one) => ({ ...one, due: repeatOf(one) }))
      .sort((a, b) => (b.at ?? -LATEST) - (a.at ?? -LATEST))
      .map(
        ({ bindings, at, due }): Block => ({
          kind: "fired",
          ...(at !== undefined && { firedAt: iso(at) }),
          ...(due < LATEST && { repeatsAt: iso(due) }),
          ...keyed(bindings),
        }),
      ),
  ];
}

/** For a match that has neither fired nor has to pause. */
function whyIdle(records: FiringRecords, rule: ActionRule, acted: readonly string[] | undefined): Block[] {
  if (rule.once && records.isDoneWith(rule.name)) return [{ kind: "once" }];
  return acted === undefined ? [{ kind: "waiting" }] : outranking(acted);
}

function outranking(acted: readonly string[] = []): Block[] {
  return acted.length === 0 ? [] : [{ kind: "outranked", by: acted.slice(0, BLOCKS_SHOWN) }];
}
