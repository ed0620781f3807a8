/** Takes a clause through its steps. The call stack grows with one rule's length, never with the rules' depth. */

import { asValue, orderValues, type Value } from "../../core/value.ts";
import type { Aggregation, Lasting } from "../../language/program.ts";
import { ExactSum } from "../exact-sum.ts";
import type { Context, Evaluate, Frame } from "../expression.ts";
import { conclude } from "./answers.ts";
import { isSettled, type Truth } from "./checks.ts";
import { type Access, ANY, type MatchStep, type Plan, type Step, type StepOf } from "./clauses.ts";
import { isConcluded } from "./decisions.ts";
import type { Evaluation } from "./evaluation.ts";
import { isBlocked, isFired, type Scale } from "./scale.ts";
import { type Consumer, isCertain, type Link, link, type Node, pick, type Run, type Table } from "./tables.ts";
import { weigh } from "./weighing.ts";

/** Each step either passes, and the loop goes on, or ends this path, having first started any paths that branch off. */
export function proceed(evaluation: Evaluation, run: Run, from: number, frame: Frame, start: Link | undefined): void {
  const { budget }: Evaluation = evaluation;
  const { steps, clause }: Plan = run.plan;
  const { view }: Table = run.table;
  let trail: Link | undefined = start;
  for (let at: number = from; at < steps.length; at++) {
    const step: Step = steps[at] as Step;
    budget.spend(1);
    if (clause.rule !== undefined && step.kind !== "weigh") budget.conditionsVisited++;
    if (step.kind === "match") {
      match(evaluation, run, at, frame, trail);
      return;
    }
    if (step.kind === "test") {
      if (!readsAny(frame, step.reads) && !step.holds(frame, budget)) return;
    } else if (step.kind === "bind") {
      if (!bind(evaluation, run, at, frame, trail)) return;
    } else if (step.kind === "check") {
      const truth: Truth = evaluation.truthOfCheck(view, step.check);
      if (truth.high < 1) return;
      trail = link(step, trail, undefined, undefined, !isSettled(truth));
    } else if (step.kind === "pause") {
      evaluation.defer({ run, at: at + 1, frame, trail }, undefined);
      return;
    } else {
      trail = consult(evaluation, run, at, frame, trail);
      if (trail === undefined) return;
    }
  }
  conclude(evaluation, run, frame, trail);
}

export function consume(evaluation: Evaluation, consumer: Consumer): void {
  const { run, at, frame, trail, source }: Consumer = consumer;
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
  const step: Step = run.plan.steps[at] as Step;
  const { budget }: Evaluation = evaluation;
  budget.spend(2);
  if (step.kind === "match") {
    const { values }: Node = node;
    if (step.within !== undefined && budget.clock - (values[values.length - 1] as number) >= step.within) return;
    for (let i: number = 0; i < step.slots.length; i++)
      frame[step.places[i] as number] = values[step.slots[i] as number];
    if (step.identity !== undefined) frame[step.identity] = evaluation.identityOf(node);
  }
  proceed(evaluation, run, at + 1, frame, link(step, trail, node));
}

function match(evaluation: Evaluation, run: Run, at: number, frame: Frame, trail: Link | undefined): void {
  const step: MatchStep = run.plan.steps[at] as MatchStep;
  const { situation }: Evaluation = evaluation;
  const { table }: Run = run;
  let access: Access = step.access;
  let key: Value[] = pick(frame, step.keys);
  if (table.view !== evaluation.actual && key.includes(ANY)) {
    const slots: number[] = access.slots.filter((_: number, i: number): boolean => key[i] !== ANY);
    access = evaluation.compiler.accessTo(step.relation, slots);
    key = key.filter((value: Value): boolean => value !== ANY);
  }
  let nodes: readonly Node[];
  if (!isConcluded(step.relation) && !situation.isMissing(step.relation)) nodes = situation.lookUp(access, key);
  else if (step.tail && table.relay !== undefined) {
    evaluation.relay(run, at, frame, trail, key);
    return;
  } else {
    const source: Table = evaluation.call(table.view, access, key);
    if (!source.complete) {
      evaluation.subscribe(source, { run, at, frame, trail });
      return;
    }
    nodes = source.answers;
  }
  // A pattern that binds nothing needs only one fact, unless facts are being counted or that one is in doubt.
  const once: boolean =
    step.slots.length === 0 && step.identity === undefined && step.within === undefined && access === step.access;
  for (let i: number = 0; i < nodes.length && !table.complete; i++) {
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
    for (const value of new Set(
      options.map((option: Evaluate<Context>): Value | undefined => option(frame, evaluation.budget)),
    )) {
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
  run: Run,
  at: number,
  frame: Frame,
  trail: Link | undefined,
): Link | undefined {
  const step = run.plan.steps[at] as StepOf<"present" | "absent" | "aggregate" | "weigh">;
  const { view }: Table = run.table;
  if (step.kind === "weigh") {
    const outcome: Scale | Table = weigh(evaluation, view, step.unit);
    if ("access" in outcome) evaluation.defer({ run, at, frame, trail }, outcome);
    else if (isFired(outcome)) return link(step, trail);
    else if (view !== evaluation.actual && !isBlocked(outcome)) return link(step, trail, undefined, undefined, true);
    return undefined;
  }
  if (step.kind === "present" && step.lasting !== undefined) {
    const { key, duration }: Lasting = step.lasting;
    if (evaluation.budget.clock - evaluation.situation.heldSince(key) < duration) return undefined;
  }
  const source: Table = evaluation.call(view, step.access, pick(frame, step.keys));
  const first: Node | undefined = source.answers[0];
  if (step.kind === "present") {
    if (first !== undefined) return link(step, trail, first);
    evaluation.subscribe(source, { run, at, frame, trail });
    return undefined;
  }
  if (!source.complete) {
    evaluation.defer({ run, at, frame, trail }, source);
    return undefined;
  }
  if (step.kind === "absent")
    return isCertain(first) ? undefined : link(step, trail, undefined, source, first !== undefined);
  evaluation.budget.spend(source.answers.length);
  const open: boolean = !source.answers.every(isCertain);
  frame[step.place] = open ? ANY : aggregate(step.aggregate.operator, source.answers);
  return link(step, trail, undefined, source, open);
}

/** Each row ends with its fact's value. */
export function aggregate(operator: Aggregation, rows: readonly Node[]): Value | undefined {
  if (operator === "count") return rows.length;
  const values: Value[] = rows.map((row: Node): Value => row.values.at(-1) as Value);
  if (operator === "min" || operator === "max") {
    const sign: number = operator === "min" ? -1 : 1;
    return values.reduce<Value | undefined>(
      (best: Value | undefined, value: Value): Value =>
        best === undefined || sign * orderValues(value, best) > 0 ? value : best,
      undefined,
    );
  }
  const numbers: number[] = values.filter((value: Value): value is number => typeof value === "number");
  const sum: ExactSum = new ExactSum();
  for (const number of numbers) sum.add(number);
  return asValue(operator === "sum" ? sum.value : sum.mean(numbers.length));
}
