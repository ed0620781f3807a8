/** Why a machine is not in a state: what keeps each transition into it from being taken. */

import { constantsAmong, equalityOf } from "../../compiler/checks.ts";
import type { Vocabulary } from "../../compiler/ir.ts";
import type { Value } from "../../core/value.ts";
import { internalName, writtenConditions } from "../../language/internal.ts";
import type { Condition, Duration } from "../../language/program.ts";
import { walk } from "../../language/terms.ts";
import type { Evaluation } from "../backward/evaluation.ts";
import type { TransitionRule } from "../backward/forms/statements.ts";
import { isoOf } from "../backward/forms/times.ts";
import type { FailedCondition } from "../backward/types.ts";
import { printSpan, printTerm } from "../backward/wording.ts";
import { byNearness, type Miss, missOf, tryConditions } from "./near-misses.ts";
import { observe } from "./observations.ts";

/** `own` are the failed tests of the state and of the time in it. They are explained already, and lead to no rule. */
export type TransitionMiss = Miss & { own: FailedCondition[]; leavesState: boolean };

/** What a transition waits for, as it is written: `after 15m`, `if new ack()`, or both. */
export function printTrigger(rule: TransitionRule, vocabulary: Vocabulary): string {
  const { after } = rule.transition;
  const conditions = writtenConditions(rule);
  const whole: Condition = conditions.length === 1 ? (conditions[0] as Condition) : { kind: "and", conditions };
  return [
    ...(after === undefined ? [] : [printAfter(after, vocabulary)]),
    ...(conditions.length === 0 ? [] : [`if ${printTerm(whole, vocabulary)}`]),
  ].join(" ");
}

export function printAfter(after: Duration, vocabulary: Vocabulary): string {
  return `after ${printSpan(after, vocabulary)}`;
}

/** The transitions into the states that a failed condition asks of machines, from other states. */
export function transitionsInto({ compiler, evidence }: Evaluation, condition: Condition): TransitionRule[] {
  const found = new Set<TransitionRule>();
  const add = (name: string, wanted: (state: Value) => boolean): void => {
    const machine = compiler.schema.get(name);
    if (machine.starts === undefined || evidence.given(machine).some(({ values }) => wanted(values[0] as Value)))
      return;
    for (const rule of compiler.statements.transitionsOf(name)) {
      const { from, to } = rule.transition;
      if (wanted(to) && !from?.every(wanted)) found.add(rule);
    }
  };
  walk(condition, (term) => {
    if (term.kind === "in" && term.left.kind === "attribute") {
      const options = constantsAmong(term.options);
      if (options !== undefined) add(term.left.name, (state) => options.includes(state));
    } else if (term.kind === "compare" && (term.operator === "=" || term.operator === "!=")) {
      const equality = equalityOf({ ...term, operator: "=" });
      if (equality !== undefined)
        add(equality.attribute, (state) => (state === equality.value) === (term.operator === "="));
    }
    return term.kind === "and" || term.kind === "or" || term.kind === "for";
  });
  return [...found];
}

/** Those that leave the present state come first. */
export function byPresentState(a: TransitionMiss, b: TransitionMiss): number {
  return Number(b.leavesState) - Number(a.leavesState) || byNearness(a, b);
}

/** `written` are the conditions after its `if`. */
export function missOfTransition(
  evaluation: Evaluation,
  rule: TransitionRule,
  written: readonly Condition[] = writtenConditions(rule),
): TransitionMiss {
  const { compiler, evidence } = evaluation;
  const { machine, from, after } = rule.transition;
  const holds = (conditions: Condition[]): boolean =>
    (tryConditions(evaluation, conditions, 1)?.answers.length ?? 0) > 0;
  const miss: TransitionMiss = { ...missOf(evaluation, written), own: [], leavesState: true };
  const fails = (condition: Condition, text: string): FailedCondition | undefined => {
    miss.of++;
    if (holds([condition])) return void miss.held++;
    const entry: FailedCondition = { condition: text, seen: [], missing: [], rules: [] };
    miss.own.push(entry);
    return entry;
  };
  const [inState, lasted] = [rule.conditions[0], rule.conditions.at(-1)] as [Condition, Condition];
  const elsewhere = from && fails(inState, printTerm(inState, compiler.vocabulary));
  if (elsewhere !== undefined) {
    observe(evaluation, inState, elsewhere);
    // The time in another state says nothing about this transition.
    return { ...miss, of: miss.of + Number(after !== undefined), leavesState: false };
  }
  const waiting = after === undefined ? undefined : fails(lasted, printAfter(after, compiler.vocabulary));
  const [entered] = waiting ? evidence.given(compiler.schema.get(internalName("entered", machine))) : [];
  if (waiting !== undefined && entered !== undefined) {
    observe(evaluation, lasted, waiting);
    delete waiting.computed;
    waiting.since = isoOf(entered.values[0] as number, compiler.schema);
  }
  if (miss.own.length + miss.failed.length > 0) return miss;
  const first = compiler.statements.transitionsOf(machine).find((other) => holds(other.conditions));
  return first === undefined || first === rule ? miss : { ...miss, precededBy: first };
}
