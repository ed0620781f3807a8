/** Puts conclusions into tables, and tracks which of them hold whatever the missing inputs turn out to be. */

import type { Frame } from "../../compiler/expression.ts";
import { Relation } from "../../compiler/relation.ts";
import { TupleMap } from "../../core/tuple-map.ts";
import type { Value } from "../../core/value.ts";
import { admittedValues } from "./candidates.ts";
import type { Evaluation } from "./evaluation.ts";
import {
  AnswerNode,
  type AnswerTable,
  appended,
  type ClauseRun,
  type Derivation,
  isCertain,
  type PassedStep,
  type PendingDerivation,
  pick,
  type TailChain,
  type Uncertainty,
  type View,
  withKey,
} from "./tables.ts";
import { ANY } from "./truth.ts";

/** Match steps charged for what takes memory. */
const ANSWER_STEPS: number = 5;
const NODE_STEPS: number = 15;
const DERIVATION_STEPS: number = 40;

/** A clause has passed its last step. */
export function conclude(
  evaluation: Evaluation,
  { table, plan }: ClauseRun,
  frame: Frame,
  passed: PassedStep | undefined,
): void {
  const values = pick(frame, plan.head);
  if (table.view !== evaluation.actual) {
    concludePossibly(evaluation, table, values, { kind: "derived", plan, frame, passed });
    return;
  }
  const node = isTailCall(table) ? new AnswerNode(relationOf(table), values) : intern(evaluation, table, values);
  if (isNew(node)) node.derivation = { kind: "derived", plan, frame: frame.slice(), passed };
  addAnswer(evaluation, table, node);
}

export function addAnswer(evaluation: Evaluation, table: AnswerTable, node: AnswerNode): void {
  const { budget } = evaluation;
  if (isTailCall(table)) {
    const { root } = table.chain as TailChain;
    const atRoot = intern(evaluation, root, withKey(node.values, root));
    if (isNew(atRoot)) atRoot.derivation = { kind: "tail", tailCall: table, answer: node };
    addAnswer(evaluation, root, atRoot);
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
function admit(table: AnswerTable, node: AnswerNode): boolean {
  if (node.firstTable === undefined && node.origin === undefined) {
    node.firstTable = table;
    return true;
  }
  if (isIn(table, node)) return false;
  table.otherAnswers ??= new Set();
  table.otherAnswers.add(node);
  return true;
}

/** Whether a table has an answer for certain, so that no other rule for that answer need be tried. */
export function holdsAlready(table: AnswerTable, values: readonly Value[]): boolean {
  const node = table.nodes?.get(values);
  return node !== undefined && isCertain(node) && isIn(table, node);
}

function isIn(table: AnswerTable, node: AnswerNode): boolean {
  return node.firstTable === table || table.otherAnswers?.has(node) === true;
}

function isTailCall({ caller }: AnswerTable): boolean {
  return caller !== undefined;
}

/** A missing input could have the value that the table asks for, if its declaration admits it; else any value. */
export function addPossibleInput(evaluation: Evaluation, table: AnswerTable, input: Relation): void {
  const value = table.values[0] ?? ANY;
  const type = input.type(0);
  const admitted = admittedValues(input)?.includes(value) ?? (type ?? typeof value) === typeof value;
  const isDenied = (each: Value): boolean => evaluation.evidence.isDenied(input, each);
  if (value === ANY ? admittedValues(input)?.every(isDenied) : !admitted || isDenied(value)) return;
  const node = intern(evaluation, table, [value]);
  if (isNew(node)) node.uncertainty = newUncertainty();
  if (node.uncertainty !== undefined) node.uncertainty.askable = true;
  addAnswer(evaluation, table, node);
}

function relationOf({ call: { callee } }: AnswerTable): Relation | undefined {
  return callee instanceof Relation ? callee : undefined;
}

function isNew({ origin, derivation, uncertainty }: AnswerNode): boolean {
  return origin === undefined && derivation === undefined && uncertainty === undefined;
}

function newUncertainty(): Uncertainty {
  return { derivations: [], dependents: [], askable: false };
}

/** A view has one node for each fact, whichever tables hold it. */
function intern(evaluation: Evaluation, table: AnswerTable, values: Value[]): AnswerNode {
  const { budget } = evaluation;
  const relation = relationOf(table);
  table.nodes ??= relation === undefined ? new TupleMap() : factsOf(evaluation, table.view, relation);
  const known = table.nodes.get(values);
  if (known !== undefined) return known;
  budget.spend(NODE_STEPS);
  const node = new AnswerNode(relation, values);
  table.nodes.set(node);
  if (relation !== undefined && ++table.view.factCount > budget.limits.facts) {
    throw budget.exceeded("facts", "facts for one goal");
  }
  return node;
}

function factsOf({ evidence }: Evaluation, view: View, relation: Relation): TupleMap<AnswerNode> {
  let facts = view.facts.get(relation);
  if (facts === undefined) {
    facts = new TupleMap();
    for (const node of evidence.given(relation)) facts.set(node);
    view.facts.set(relation, facts);
  }
  return facts;
}

/** Every uncertain derivation of a fact is kept, because each may lead to other questions. */
function concludePossibly(evaluation: Evaluation, table: AnswerTable, head: Value[], derivation: Derivation): void {
  let open = table.values.includes(ANY);
  const uncertainties: Uncertainty[] = [];
  for (let at = derivation.passed; at !== undefined; at = at.previous) {
    open ||= at.open;
    if (at.node?.uncertainty !== undefined) uncertainties.push(at.node.uncertainty);
  }
  const uncertain = open || uncertainties.length > 0;
  // A recursion that only a missing input would stop is cut short: the value that it calculates could be anything.
  if (uncertain && derivation.plan.growing.length > 0) {
    for (const slot of derivation.plan.growing) head[slot] = ANY;
    open = true;
  }
  const node = intern(evaluation, table, head);
  if (isNew(node)) {
    node.derivation = derivation;
    if (uncertain) node.uncertainty = newUncertainty();
  }
  addAnswer(evaluation, table, node);
  if (node.uncertainty === undefined) return;
  if (!uncertain) {
    makeCertain({ node, table, waiting: 0 });
    return;
  }
  evaluation.budget.spend(DERIVATION_STEPS + uncertainties.length);
  node.uncertainty.derivations.push({ ...derivation, frame: derivation.frame.slice() });
  const pending: PendingDerivation = { node, table, waiting: uncertainties.length };
  if (!open) for (const uncertainty of uncertainties) uncertainty.dependents.push(pending);
}

function makeCertain(first: PendingDerivation): void {
  const stack: PendingDerivation[] = [first];
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    const dependents: PendingDerivation[] = next.node.uncertainty?.dependents ?? [];
    next.node.uncertainty = undefined;
    if (next.table.call.ground) next.table.complete = true;
    for (const dependent of dependents) if (--dependent.waiting === 0) stack.push(dependent);
  }
}
