/** Puts conclusions into tables, and tracks which of them hold whatever the missing inputs turn out to be. */
import type { Value } from "../../core/value.ts";
import type { Frame } from "../expression.ts";
import { TupleMap } from "../tuple-map.ts";
import { admittedValues } from "./candidates.ts";
import { ANY } from "./clauses.ts";
import type { Relation } from "./decisions.ts";
import type { Evaluation } from "./evaluation.ts";
import {
  appended,
  type Derivation,
  type Doubt,
  isCertain,
  type Link,
  Node,
  type Pending,
  pick,
  type Relay,
  type Run,
  type Table,
  type View,
  withKey,
} from "./tables.ts";

/** Match steps charged for what takes memory. */
const ANSWER_STEPS: number = 5;
const NODE_STEPS: number = 15;
const WAY_STEPS: number = 40;

/** A clause has passed its last step. */
export function conclude(evaluation: Evaluation, { table, plan }: Run, frame: Frame, trail: Link | undefined): void {
  const values: Value[] = pick(frame, plan.head);
  if (table.view !== evaluation.actual) {
    concludePossibly(evaluation, table, values, { kind: "derived", plan, frame, trail });
    return;
  }
  const node: Node = isHop(table) ? new Node(relationOf(table), values) : intern(evaluation, table, values);
  if (isNew(node)) node.support = { kind: "derived", plan, frame: frame.slice(), trail };
  addAnswer(evaluation, table, node);
}

export function addAnswer(evaluation: Evaluation, table: Table, node: Node): void {
  const { budget }: Evaluation = evaluation;
  if (isHop(table)) {
    const { root }: Relay = table.relay as Relay;
    const relayed: Node = intern(evaluation, root, withKey(node.values, root));
    if (isNew(relayed)) relayed.support = { kind: "relayed", hop: table, answer: node };
    addAnswer(evaluation, root, relayed);
    return;
  }
  if (!admit(table, node)) return;
  budget.spend(ANSWER_STEPS + table.consumers.length);
  table.answers = appended(table.answers, node);
  if (table.answers.length > budget.limits.facts) throw budget.exceeded("facts", "answers for one goal");
  if (table.access.ground && node.doubt === undefined) table.complete = true;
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
  const node: Node | undefined = table.nodes?.get(values);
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
  const value: Value = table.values[0] ?? ANY;
  const type: string | undefined = input.attribute?.type;
  const admitted: boolean = admittedValues(input.attribute)?.includes(value) ?? (type ?? typeof value) === typeof value;
  const isDenied = (each: Value): boolean => evaluation.situation.isDenied(input, each);
  if (value === ANY ? admittedValues(input.attribute)?.every(isDenied) : !admitted || isDenied(value)) return;
  const node: Node = intern(evaluation, table, [value]);
  if (isNew(node)) node.doubt = newDoubt();
  if (node.doubt !== undefined) node.doubt.askable = true;
  addAnswer(evaluation, table, node);
}

function relationOf({ access: { callee } }: Table): Relation | undefined {
  return callee.kind === "relation" ? callee : undefined;
}

function isNew({ origin, support, doubt }: Node): boolean {
  return origin === undefined && support === undefined && doubt === undefined;
}

function newDoubt(): Doubt {
  return { ways: [], dependents: [], askable: false };
}

/** A view has one node for each fact, whichever tables hold it. */
function intern(evaluation: Evaluation, table: Table, values: Value[]): Node {
  const { budget }: Evaluation = evaluation;
  const relation: Relation | undefined = relationOf(table);
  table.nodes ??= relation === undefined ? new TupleMap() : factsOf(evaluation, table.view, relation);
  const known: Node | undefined = table.nodes.get(values);
  if (known !== undefined) return known;
  budget.spend(NODE_STEPS);
  const node: Node = new Node(relation, values);
  table.nodes.set(node);
  if (relation !== undefined && ++table.view.factCount > budget.limits.facts) {
    throw budget.exceeded("facts", "facts for one goal");
  }
  return node;
}

function factsOf({ situation }: Evaluation, view: View, relation: Relation): TupleMap<Node> {
  let facts: TupleMap<Node> | undefined = view.facts.get(relation);
  if (facts === undefined) {
    facts = new TupleMap();
    for (const node of situation.given(relation)) facts.set(node);
    view.facts.set(relation, facts);
  }
  return facts;
}

/** Every doubtful way to a fact is kept, because each may lead to other questions. */
function concludePossibly(evaluation: Evaluation, table: Table, head: Value[], way: Derivation): void {
  let open: boolean = table.values.includes(ANY);
  const doubts: Doubt[] = [];
  for (let at: Link | undefined = way.trail; at !== undefined; at = at.previous) {
    open ||= at.open;
    if (at.node?.doubt !== undefined) doubts.push(at.node.doubt);
  }
  const doubtful: boolean = open || doubts.length > 0;
  // A recursion that only a missing input would stop is cut short: the value that it calculates could be anything.
  if (doubtful && way.plan.growing.length > 0) {
    for (const slot of way.plan.growing) head[slot] = ANY;
    open = true;
  }
  const node: Node = intern(evaluation, table, head);
  if (isNew(node)) {
    node.support = way;
    if (doubtful) node.doubt = newDoubt();
  }
  addAnswer(evaluation, table, node);
  if (node.doubt === undefined) return;
  if (!doubtful) {
    makeCertain({ node, table, waiting: 0 });
    return;
  }
  evaluation.budget.spend(WAY_STEPS + doubts.length);
  node.doubt.ways.push({ ...way, frame: way.frame.slice() });
  const pending: Pending = { node, table, waiting: doubts.length };
  if (!open) for (const doubt of doubts) doubt.dependents.push(pending);
}

function makeCertain(first: Pending): void {
  const stack: Pending[] = [first];
  for (let next: Pending | undefined = stack.pop(); next !== undefined; next = stack.pop()) {
    const dependents: Pending[] = next.node.doubt?.dependents ?? [];
    next.node.doubt = undefined;
    if (next.table.access.ground) next.table.complete = true;
    for (const dependent of dependents) if (--dependent.waiting === 0) stack.push(dependent);
  }
}
