/** Puts conclusions into tables, and tracks which of them hold whatever the missing inputs turn out to be. */

import type { Frame } from "../../compiler/expression.ts";
import { Relation } from "../../compiler/relation.ts";
import { TupleMap } from "../../core/tuple-map.ts";
import type { Value } from "../../core/value.ts";
import { admittedValues } from "./candidates.ts";
import type { Evaluation } from "./evaluation.ts";
import {
  appended,
  type Derivation,
  isCertain,
  type Link,
  Node,
  type Pending,
  pick,
  type Relay,
  type Run,
  type Table,
  type Uncertainty,
  type View,
  withKey,
} from "./tables.ts";
import { ANY } from "./truth.ts";

/** Match steps charged for what takes memory. */
const ANSWER_STEPS: number = 5;
const NODE_STEPS: number = 15;
const WAY_STEPS: number = 40;

/** A clause has passed its last step. */
export function conclude(evaluation: Evaluation, { table, plan }: Run, frame: Frame, trail: Link | undefined): void {
  const values = pick(frame, plan.head);
  if (table.view !== evaluation.actual) {
    concludePossibly(evaluation, table, values, { kind: "derived", plan, frame, trail });
    return;
  }
  const node = isHop(table) ? new Node(relationOf(table), values) : intern(evaluation, table, values);
  if (isNew(node)) node.support = { kind: "derived", plan, frame: frame.slice(), trail };
  addAnswer(evaluation, table, node);
}

export function addAnswer(evaluation: Evaluation, table: Table, node: Node): void {
  const { budget } = evaluation;
  if (isHop(table)) {
    const { root } = table.relay as Relay;
    const relayed = intern(evaluation, root, withKey(node.values, root));
    if (isNew(relayed)) relayed.support = { kind: "relayed", hop: table, answer: node };
    addAnswer(evaluation, root, relayed);
    return;
  }
  if (!admit(table, node)) return;
  budget.spend(ANSWER_STEPS + table.consumers.length);
  table.answers = appended(table.answers, node);
  if (table.answers.length > budget.limits.facts) throw budget.exceeded("facts", "answers for one goal");
  if (table.call.ground && node.uncertainty === undefined) table.complete = true;
  for (const consumer of table.consumers) evaluation.wake(consumer);
}

/** Whether the node is new to the table. A given node outlives the goal, so nothing is written on it. */
function admit(table: Table, node: Node): boolean {
  if (node.home === undefined && node.origin === undefined) {
    node.home = table;
    return true;
  }
  if (isIn(table, node)) return false;
  table.guests ??= new Set();
  table.guests.add(node);
  return true;
}

/** Whether a table has an answer for certain, so that no other rule for that answer need be tried. */
export function holdsAlready(table: Table, values: readonly Value[]): boolean {
  const node = table.nodes?.get(values);
  return node !== undefined && isCertain(node) && isIn(table, node);
}

function isIn(table: Table, node: Node): boolean {
  return node.home === table || table.guests?.has(node) === true;
}

function isHop({ caller }: Table): boolean {
  return caller !== undefined;
}

/** A missing input could have the value that the table asks for, if its declaration admits it; else any value. */
export function addPossibleInput(evaluation: Evaluation, table: Table, input: Relation): void {
  const value = table.values[0] ?? ANY;
  const type = input.type(0);
  const admitted = admittedValues(input)?.includes(value) ?? (type ?? typeof value) === typeof value;
  const isDenied = (each: Value): boolean => evaluation.situation.isDenied(input, each);
  if (value === ANY ? admittedValues(input)?.every(isDenied) : !admitted || isDenied(value)) return;
  const node = intern(evaluation, table, [value]);
  if (isNew(node)) node.uncertainty = newUncertainty();
  if (node.uncertainty !== undefined) node.uncertainty.askable = true;
  addAnswer(evaluation, table, node);
}

function relationOf({ call: { callee } }: Table): Relation | undefined {
  return callee instanceof Relation ? callee : undefined;
}

function isNew({ origin, support, uncertainty }: Node): boolean {
  return origin === undefined && support === undefined && uncertainty === undefined;
}

function newUncertainty(): Uncertainty {
  return { ways: [], dependents: [], askable: false };
}

/** A view has one node for each fact, whichever tables hold it. */
function intern(evaluation: Evaluation, table: Table, values: Value[]): Node {
  const { budget } = evaluation;
  const relation = relationOf(table);
  table.nodes ??= relation === undefined ? new TupleMap() : factsOf(evaluation, table.view, relation);
  const known = table.nodes.get(values);
  if (known !== undefined) return known;
  budget.spend(NODE_STEPS);
  const node = new Node(relation, values);
  table.nodes.set(node);
  if (relation !== undefined && ++table.view.factCount > budget.limits.facts) {
    throw budget.exceeded("facts", "facts for one goal");
  }
  return node;
}

function factsOf({ situation }: Evaluation, view: View, relation: Relation): TupleMap<Node> {
  let facts = view.facts.get(relation);
  if (facts === undefined) {
    facts = new TupleMap();
    for (const node of situation.given(relation)) facts.set(node);
    view.facts.set(relation, facts);
  }
  return facts;
}

/** Every doubtful way to a fact is kept, because each may lead to other questions. */
function concludePossibly(evaluation: Evaluation, table: Table, head: Value[], way: Derivation): void {
  let open = table.values.includes(ANY);
  const uncertainties: Uncertainty[] = [];
  for (let at = way.trail; at !== undefined; at = at.previous) {
    open ||= at.open;
    if (at.node?.uncertainty !== undefined) uncertainties.push(at.node.uncertainty);
  }
  const doubtful = open || uncertainties.length > 0;
  // A recursion that only a missing input would stop is cut short: the value that it calculates could be anything.
  if (doubtful && way.plan.growing.length > 0) {
    for (const slot of way.plan.growing) head[slot] = ANY;
    open = true;
  }
  const node = intern(evaluation, table, head);
  if (isNew(node)) {
    node.support = way;
    if (doubtful) node.uncertainty = newUncertainty();
  }
  addAnswer(evaluation, table, node);
  if (node.uncertainty === undefined) return;
  if (!doubtful) {
    makeCertain({ node, table, waiting: 0 });
    return;
  }
  evaluation.budget.spend(WAY_STEPS + uncertainties.length);
  node.uncertainty.ways.push({ ...way, frame: way.frame.slice() });
  const pending: Pending = { node, table, waiting: uncertainties.length };
  if (!open) for (const uncertainty of uncertainties) uncertainty.dependents.push(pending);
}

function makeCertain(first: Pending): void {
  const stack: Pending[] = [first];
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    const dependents: Pending[] = next.node.uncertainty?.dependents ?? [];
    next.node.uncertainty = undefined;
    if (next.table.call.ground) next.table.complete = true;
    for (const dependent of dependents) if (--dependent.waiting === 0) stack.push(dependent);
  }
}
