/** Takes a clause through its steps. The call stack grows with one rule's length, never with the rules' depth. */

import { adorn } from "../../compiler/adornment.ts";
import type { Frame } from "../../compiler/expression.ts";
import type { ScanStep, Step, StepOf } from "../../compiler/ir.ts";
import { conclude } from "./answers.ts";
import type { Evaluation } from "./evaluation.ts";
import { isBlocked, isFired } from "./scale.ts";
import {
  aggregateOf,
  type Consumer,
  type Continuation,
  isCertain,
  type Link,
  link,
  type Node,
  pick,
  type Run,
} from "./tables.ts";
import { ANY, isSettled } from "./truth.ts";
import { weigh } from "./weighing.ts";

/** A very long rule pauses after this many steps, so that the call stack unwinds. */
const STEPS_BETWEEN_PAUSES: number = 200;

/** Each step either passes, and the loop goes on, or ends this path, having first started any paths that branch off. */
export function proceed(
  evaluation: Evaluation,
  run: Run,
  from: number,
  frame: Frame,
  start: Link | undefined,
  resumed: boolean = false,
): void {
  const { budget } = evaluation;
  const { steps, clause } = run.plan;
  let trail = start;
  for (let at = from; at < steps.length; at++) {
    const step = steps[at] as Step;
    if (at % STEPS_BETWEEN_PAUSES === STEPS_BETWEEN_PAUSES - 1 && !(resumed && at === from)) {
      evaluation.defer({ run, at, frame, trail }, undefined);
      return;
    }
    budget.spend(1);
    if (clause.rule !== undefined && step.kind !== "weigh") budget.conditionsVisited++;
    switch (step.kind) {
      case "scan":
        match(evaluation, run, at, frame, trail);
        return;
      case "test":
        if (!readsAny(frame, step.reads) && !step.holds(frame, budget)) return;
        break;
      case "bind":
        if (!bind(evaluation, run, at, frame, trail)) return;
        break;
      case "check": {
        const truth = evaluation.truthOfCheck(run.table.view, step.check);
        if (truth.high < 1) return;
        trail = link(step, trail, undefined, undefined, !isSettled(truth));
        break;
      }
      default:
        trail = consult(evaluation, step, { run, at, frame, trail });
        if (trail === undefined) return;
    }
  }
  conclude(evaluation, run, frame, trail);
}

export function consume(evaluation: Evaluation, consumer: Consumer): void {
  const { run, at, frame, trail, source } = consumer;
  evaluation.budget.turnTo(run.plan.clause.rule);
  while (consumer.cursor < source.answers.length && !run.table.complete) {
    accept(evaluation, run, at, frame, trail, source.answers[consumer.cursor++] as Node);
  }
  consumer.queued = false;
}

function readsAny(frame: Frame, places: readonly number[]): boolean {
  for (const place of places) if (frame[place] === ANY) return true;
  return false;
}

function accept(evaluation: Evaluation, run: Run, at: number, frame: Frame, trail: Link | undefined, node: Node): void {
  const step = run.plan.steps[at] as Step;
  const { budget } = evaluation;
  budget.spend(2);
  if (step.kind === "scan") {
    const { values } = node;
    if (step.within !== undefined && budget.clock - (values[values.length - 1] as number) >= step.within) return;
    for (let i = 0; i < step.slots.length; i++) frame[step.places[i] as number] = values[step.slots[i] as number];
    if (step.identity !== undefined) frame[step.identity] = evaluation.identityOf(node);
  }
  proceed(evaluation, run, at + 1, frame, link(step, trail, node));
}

function match(evaluation: Evaluation, run: Run, at: number, frame: Frame, trail: Link | undefined): void {
  const step = run.plan.steps[at] as ScanStep;
  const { situation } = evaluation;
  const { table } = run;
  let call = step.call;
  let key = pick(frame, step.keys);
  if (table.view !== evaluation.actual && key.includes(ANY)) {
    const slots = call.slots.filter((_, i) => key[i] !== ANY);
    call = adorn(step.relation, slots);
    key = key.filter((value) => value !== ANY);
  }
  let nodes: readonly Node[];
  if (!step.relation.concluded && !situation.isMissing(step.relation)) nodes = situation.lookUp(call, key);
  else if (step.tail && table.relay !== undefined) {
    evaluation.relay(run, at, frame, trail, key);
    return;
  } else {
    const source = evaluation.call(table.view, call, key);
    if (!source.complete) {
      evaluation.subscribe(source, { run, at, frame, trail });
      return;
    }
    nodes = source.answers;
  }
  // A pattern that binds nothing needs only one fact, unless facts are being counted or that one is in doubt.
  const once =
    step.slots.length === 0 && step.identity === undefined && step.within === undefined && call === step.call;
  for (let i = 0; i < nodes.length && !table.complete; i++) {
    accept(evaluation, run, at, frame, trail, nodes[i] as Node);
    if (once && isCertain(nodes[i])) return;
  }
}

/** Whether the caller should go on. With several options, each has been followed already. */
function bind(evaluation: Evaluation, run: Run, at: number, frame: Frame, trail: Link | undefined): boolean {
  const { place, options, reads } = run.plan.steps[at] as StepOf<"bind">;
  if (readsAny(frame, reads)) frame[place] = ANY;
  else if (options.length === 1) frame[place] = options[0]?.(frame, evaluation.budget);
  else {
    for (const value of new Set(options.map((option) => option(frame, evaluation.budget)))) {
      evaluation.budget.spend(1);
      frame[place] = value;
      if (value !== undefined && !run.table.complete) proceed(evaluation, run, at + 1, frame, trail);
    }
    return false;
  }
  return frame[place] !== undefined;
}

/** A step that asks a subgoal. Gives the longer trail if the step passes at once. */
function consult(
  evaluation: Evaluation,
  step: StepOf<"semi-join" | "anti-join" | "timer" | "aggregate" | "weigh">,
  here: Continuation,
): Link | undefined {
  const { frame, trail } = here;
  const { view } = here.run.table;
  if (step.kind === "weigh") {
    const outcome = weigh(evaluation, view, step.unit);
    if ("call" in outcome) evaluation.defer(here, outcome);
    else if (isFired(outcome)) return link(step, trail);
    else if (view !== evaluation.actual && !isBlocked(outcome)) return link(step, trail, undefined, undefined, true);
    return undefined;
  }
  if (
    step.kind === "timer" &&
    evaluation.budget.clock - evaluation.situation.heldSince(step.lasting.key) < step.lasting.duration
  )
    return undefined;
  const source = evaluation.call(view, step.call, pick(frame, step.keys));
  const first = source.answers[0];
  if (step.kind === "semi-join" || step.kind === "timer")
    return first === undefined ? void evaluation.subscribe(source, here) : link(step, trail, first);
  if (!source.complete) return void evaluation.defer(here, source);
  if (step.kind === "anti-join")
    return isCertain(first) ? undefined : link(step, trail, undefined, source, first !== undefined);
  evaluation.budget.spend(source.answers.length);
  const open = !source.answers.every(isCertain);
  frame[step.place] = open ? ANY : aggregateOf(step.aggregate, source);
  return link(step, trail, undefined, source, open);
}
