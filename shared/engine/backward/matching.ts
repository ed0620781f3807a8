/** Takes a clause through its steps. The call stack grows with one rule's length, never with the rules' depth. */

import { adorn } from "../../compiler/adornment.ts";
import type { Frame } from "../../compiler/expression.ts";
import type { ScanStep, Step, StepOf } from "../../compiler/ir.ts";
import type { Value } from "../../core/value.ts";
import { AGGREGATES, createAccumulator } from "../../language/aggregates.ts";
import type { Aggregate } from "../../language/program.ts";
import { conclude } from "./answers.ts";
import type { Evaluation } from "./evaluation.ts";
import { isSpare } from "./forms/coalesce.ts";
import { largeAggregate } from "./forms/large-aggregates.ts";
import { isBlocked, isFired } from "./neurules/sums.ts";
import { weigh } from "./neurules/weighing.ts";
import {
  type AnswerNode,
  type AnswerTable,
  type ClauseRun,
  type Consumer,
  type Continuation,
  isCertain,
  type PassedStep,
  passedStep,
  pick,
} from "./tables.ts";
import { ANY, isSettled } from "./truth.ts";

/** A very long rule pauses after this many steps, so that the call stack unwinds. */
const STEPS_BETWEEN_PAUSES: number = 200;

/** Each step either passes, and the loop goes on, or ends this path, having first started any paths that branch off. */
export function proceed(
  evaluation: Evaluation,
  run: ClauseRun,
  from: number,
  frame: Frame,
  start: PassedStep | undefined,
  resumed: boolean = false,
): void {
  const { budget } = evaluation;
  const { steps, clause } = run.plan;
  let passed = start;
  for (let at = from; at < steps.length; at++) {
    const step = steps[at] as Step;
    if (at % STEPS_BETWEEN_PAUSES === STEPS_BETWEEN_PAUSES - 1 && !(resumed && at === from)) {
      evaluation.defer({ run, at, frame, passed }, undefined);
      return;
    }
    budget.spend(1);
    if (clause.rule !== undefined && step.kind !== "weigh") budget.conditionsVisited++;
    switch (step.kind) {
      case "scan":
        scan(evaluation, run, at, frame, passed);
        return;
      case "test":
        if (!readsAny(frame, step.reads) && !step.holds(frame, budget)) return;
        break;
      case "bind":
        if (!bind(evaluation, run, at, frame, passed)) return;
        break;
      case "check": {
        const truth = evaluation.truthOfCheck(run.table.view, step.check);
        if (truth.high < 1) return;
        passed = passedStep(step, passed, undefined, undefined, !isSettled(truth));
        break;
      }
      default:
        if (
          step.kind === "aggregate" &&
          step.aggregate.of !== undefined &&
          !readsAttribute(evaluation, run, step, frame)
        ) {
          frame[step.place] = undefined;
          break;
        }
        passed = callSubgoal(evaluation, step, { run, at, frame, passed });
        if (passed === undefined) return;
    }
  }
  conclude(evaluation, run, frame, passed);
}

export function consume(evaluation: Evaluation, consumer: Consumer): void {
  const { run, at, frame, passed, source } = consumer;
  evaluation.budget.chargeTo(run.plan.clause.rule);
  while (consumer.cursor < source.answers.length && !run.table.complete) {
    accept(evaluation, run, at, frame, passed, source.answers[consumer.cursor++] as AnswerNode);
  }
  consumer.queued = false;
}

function readsAny(frame: Frame, places: readonly number[]): boolean {
  for (const place of places) if (frame[place] === ANY) return true;
  return false;
}

/** Whether an aggregate over the values of an attribute is needed. Notes a missing input that is taken to have several. */
function readsAttribute(evaluation: Evaluation, { plan }: ClauseRun, step: StepOf<"aggregate">, frame: Frame): boolean {
  const { compiler, evidence, budget } = evaluation;
  if (step.aggregate.of === "attribute") return !isSpare(step, plan, frame, compiler.vocabulary.expressions, budget);
  const attribute = compiler.schema.get(step.aggregate.pattern.fact);
  if (evidence.isMissing(attribute)) evaluation.miss(attribute).several = true;
  return true;
}

function accept(
  evaluation: Evaluation,
  run: ClauseRun,
  at: number,
  frame: Frame,
  passed: PassedStep | undefined,
  node: AnswerNode,
): void {
  const step = run.plan.steps[at] as Step;
  const { budget } = evaluation;
  budget.spend(2);
  if (step.kind === "scan") {
    const { values } = node;
    if (step.within !== undefined && budget.clock - (values[values.length - 1] as number) >= step.within) return;
    for (let i = 0; i < step.slots.length; i++) frame[step.places[i] as number] = values[step.slots[i] as number];
    if (step.identity !== undefined) frame[step.identity] = evaluation.identityOf(node);
  }
  proceed(evaluation, run, at + 1, frame, passedStep(step, passed, node));
}

function scan(evaluation: Evaluation, run: ClauseRun, at: number, frame: Frame, passed: PassedStep | undefined): void {
  const step = run.plan.steps[at] as ScanStep;
  const { evidence } = evaluation;
  const { table } = run;
  let call = step.call;
  let key = pick(frame, step.keys);
  if (table.view !== evaluation.actual && key.includes(ANY)) {
    const slots = call.slots.filter((_, i) => key[i] !== ANY);
    call = adorn(step.relation, slots);
    key = key.filter((value) => value !== ANY);
  }
  // A pattern that binds nothing needs only one fact, unless facts are being counted or that one is uncertain.
  const once =
    step.slots.length === 0 && step.identity === undefined && step.within === undefined && call === step.call;
  if (step.relation.table) {
    evidence.world.tables.forEach(call, key, (row) => {
      accept(evaluation, run, at, frame, passed, row);
      return once || table.complete;
    });
    return;
  }
  let nodes: readonly AnswerNode[];
  if (!step.relation.concluded && !evidence.isMissing(step.relation)) nodes = evidence.lookUp(call, key);
  else if (step.tail && table.chain !== undefined) {
    evaluation.callTail(run, at, frame, passed, key);
    return;
  } else {
    const source = evaluation.call(table.view, call, key);
    if (!source.complete) {
      evaluation.subscribe(source, { run, at, frame, passed });
      return;
    }
    nodes = source.answers;
  }
  for (let i = 0; i < nodes.length && !table.complete; i++) {
    accept(evaluation, run, at, frame, passed, nodes[i] as AnswerNode);
    if (once && isCertain(nodes[i])) return;
  }
}

/** Whether the caller should go on. With several options, each has been followed already. */
function bind(
  evaluation: Evaluation,
  run: ClauseRun,
  at: number,
  frame: Frame,
  passed: PassedStep | undefined,
): boolean {
  const { place, options, reads } = run.plan.steps[at] as StepOf<"bind">;
  if (readsAny(frame, reads)) frame[place] = ANY;
  else if (options.length === 1) frame[place] = options[0]?.(frame, evaluation.budget);
  else {
    for (const value of new Set(options.map((option) => option(frame, evaluation.budget)))) {
      evaluation.budget.spend(1);
      frame[place] = value;
      if (value !== undefined && !run.table.complete) proceed(evaluation, run, at + 1, frame, passed);
    }
    return false;
  }
  return frame[place] !== undefined;
}

/** A step that asks a subgoal. If it passes at once, this gives the record of that. */
function callSubgoal(
  evaluation: Evaluation,
  step: StepOf<"semi-join" | "anti-join" | "timer" | "aggregate" | "weigh">,
  here: Continuation,
): PassedStep | undefined {
  const { frame, passed } = here;
  const { view } = here.run.table;
  if (step.kind === "weigh") {
    const outcome = weigh(evaluation, view, step.unit);
    if ("call" in outcome) evaluation.defer(here, outcome);
    else if (isFired(outcome)) return passedStep(step, passed);
    else if (view !== evaluation.actual && !isBlocked(outcome))
      return passedStep(step, passed, undefined, undefined, true);
    return undefined;
  }
  if (step.kind === "timer" && evaluation.budget.clock - evaluation.heldSince(step.lasting.key) < step.lasting.duration)
    return undefined;
  const large = step.kind === "aggregate" ? largeAggregate(evaluation, step, frame) : undefined;
  if (step.kind === "aggregate" && large !== undefined) {
    frame[step.place] = large.value;
    return passedStep(step, passed, undefined, large.table);
  }
  const source = evaluation.call(view, step.call, pick(frame, step.keys));
  const first = source.answers[0];
  if (step.kind === "semi-join" || step.kind === "timer")
    return first === undefined ? void evaluation.subscribe(source, here) : passedStep(step, passed, first);
  if (!source.complete) return void evaluation.defer(here, source);
  if (step.kind === "anti-join")
    return isCertain(first) ? undefined : passedStep(step, passed, undefined, source, first !== undefined);
  evaluation.budget.spend(source.answers.length);
  const open = !source.answers.every(isCertain);
  frame[step.place] = open ? ANY : aggregateOf(evaluation, step.aggregate, source);
  return passedStep(step, passed, undefined, source, open);
}

/** Each answer of an aggregate's table ends with its fact's identity, and then the value if it takes one. */
function aggregateOf(evaluation: Evaluation, aggregate: Aggregate, { answers }: AnswerTable): Value | undefined {
  const accumulator = createAccumulator(aggregate, evaluation.compiler.program.arithmetic === "decimal");
  const { byTime } = AGGREGATES[aggregate.operator];
  for (const { values } of answers)
    accumulator.add(values.at(-1) as Value, byTime && evaluation.orderOf(values.at(-2) as number));
  return accumulator.result();
}
