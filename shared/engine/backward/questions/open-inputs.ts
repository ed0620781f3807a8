/** Follows the uncertain derivations of a goal down to the missing inputs that they rest on. */

import type { Atom, Check, DerivedAtom } from "../../../compiler/ir.ts";
import type { Relation } from "../../../compiler/relation.ts";
import { cached } from "../../../core/cached.ts";
import type { Value } from "../../../core/value.ts";
import type { Condition } from "../../../language/program.ts";
import type { Term } from "../../../language/terms.ts";
import type { Evaluation } from "../evaluation.ts";
import { truthOfLeaf } from "../neurules/weighing.ts";
import {
  type AnswerNode,
  type AnswerTable,
  type Derivation,
  inWrittenOrder,
  type NeuruleState,
  type PassedStep,
  type View,
} from "../tables.ts";
import { ANY, hasValue, isSettled, type Truth, truthOf } from "../truth.ts";

/** A rule's condition that waits for an input, and the condition of another rule that waits for this rule. */
export type QuestionReason = {
  derivation: Derivation;
  condition: Term;
  parent: QuestionReason | undefined;
  depth: number;
};

/** `weight` estimates how much the goal's possible answers depend on the input. */
export type OpenInput = {
  input: Relation;
  weight: number;
  reason: QuestionReason | undefined;
  /** An answer that holds rests on its being missing. */
  overrules?: true;
  /** The conditions on it that could be confirmed or denied. */
  premises: Map<Condition, QuestionReason | undefined>;
};

/** The inputs, heaviest first, and the undecided neurules on the way to them. */
export type OpenInputs = { inputs: OpenInput[]; neurules: NeuruleState[] };

/** Whether the goal gains from something coming to hold, from its failing, or from either: a set of two bits. */
type WantedOutcome = number;
const HOLD: WantedOutcome = 1;
const FAIL: WantedOutcome = 2;
const EITHER: WantedOutcome = 3;

type Relevance = { wanted: WantedOutcome; weight: number; reason: QuestionReason | undefined };
type NodeVisit = Relevance & { node: AnswerNode };

type InputSearch = {
  evaluation: Evaluation;
  view: View;
  queue: NodeVisit[];
  visits: Map<AnswerNode, NodeVisit>;
  inputs: Map<Relation, OpenInput>;
  neurules: Set<NeuruleState>;
};

/** A condition on a missing input fails already, so the input is worth a question only where the goal needs the condition to hold. */
export function findOpenInputs(
  evaluation: Evaluation,
  view: View,
  possible: readonly AnswerNode[],
  reason?: QuestionReason,
): OpenInputs {
  const search: InputSearch = {
    evaluation,
    view,
    queue: [],
    visits: new Map(),
    inputs: new Map(),
    neurules: new Set(),
  };
  for (const node of possible) reach(search, node, { wanted: HOLD, weight: 1, reason });
  for (const visit of search.queue) follow(search, visit);
  return {
    inputs: [...search.inputs.values()].sort((a, b) => b.weight - a.weight),
    neurules: [...search.neurules],
  };
}

/** Subgoals and internal rules are no links of the chain, but for the one that stands for a row of a `decide`. */
export function reasonFor(
  node: AnswerNode,
  derivation: Derivation,
  condition: Term,
  parent: QuestionReason | undefined,
): QuestionReason | undefined {
  const internal = derivation.plan.clause.rule?.internal;
  if (node.relation === undefined || (internal !== undefined && internal !== "row")) return parent;
  return { derivation, condition, parent, depth: (parent?.depth ?? 0) + 1 };
}

function flip(wanted: WantedOutcome): WantedOutcome {
  return wanted === EITHER ? EITHER : EITHER - wanted;
}

function reach({ queue, visits }: InputSearch, node: AnswerNode, relevance: Relevance): void {
  if (node.uncertainty === undefined) return;
  const earlier = visits.get(node);
  if (earlier !== undefined && (earlier.wanted | relevance.wanted) === earlier.wanted) {
    earlier.weight += relevance.weight;
    return;
  }
  const visit: NodeVisit = { ...relevance, node, wanted: relevance.wanted | (earlier?.wanted ?? 0) };
  visits.set(node, visit);
  queue.push(visit);
}

function reachAll(search: InputSearch, table: AnswerTable | undefined, relevance: Relevance): void {
  const nodes: readonly AnswerNode[] = table?.answers ?? [];
  search.evaluation.budget.spend(nodes.length);
  for (const node of nodes) reach(search, node, { ...relevance, weight: relevance.weight / nodes.length });
}

function addInput(
  { inputs }: InputSearch,
  input: Relation,
  { wanted, weight, reason }: Relevance,
  premise?: Condition,
): void {
  if (wanted === FAIL) return;
  const open: OpenInput = cached(inputs, input, (): OpenInput => ({ input, weight: 0, reason, premises: new Map() }));
  open.weight += weight;
  if (premise !== undefined && !open.premises.has(premise)) open.premises.set(premise, reason);
}

/** A derivation with few open conditions is the likelier to succeed, so it passes on more of the weight. */
function follow(search: InputSearch, visit: NodeVisit): void {
  const { node, wanted } = visit;
  if (node.uncertainty?.askable === true) {
    const [input, value]: [Relation, Value] = [node.relation as Relation, node.values[0] as Value];
    addInput(search, input, visit, value === ANY ? undefined : hasValue(input, value));
  }
  const derivations: [Derivation, PassedStep[]][] = (node.uncertainty?.derivations ?? []).map(
    (derivation): [Derivation, PassedStep[]] => [
      derivation,
      inWrittenOrder(derivation.passed).filter((each) => each.open || each.node?.uncertainty !== undefined),
    ],
  );
  const total = derivations.reduce(
    (sum: number, [, open]: [Derivation, PassedStep[]]): number => sum + 1 / Math.max(1, open.length),
    0,
  );
  for (const [derivation, open] of derivations) {
    const weight = visit.weight / total / open.length ** 2;
    const because = (condition: Term): QuestionReason | undefined =>
      reasonFor(node, derivation, condition, visit.reason);
    for (const { step, node: premise, table } of open) {
      const relevance: Relevance = { wanted, weight, reason: because(step.source) };
      if (premise !== undefined) reach(search, premise, relevance);
      else if (step.kind === "check") followCheck(search, step.check, relevance);
      else if (step.kind === "weigh")
        followNeurule(search, search.view.neurules.get(step.unit.rule) as NeuruleState, relevance, because);
      else reachAll(search, table, { ...relevance, wanted: step.kind === "anti-join" ? flip(wanted) : EITHER });
    }
  }
}

function followCheck(search: InputSearch, check: Check, relevance: Relevance): void {
  const { evaluation, view } = search;
  if (isSettled(evaluation.truthOfCheck(view, check))) return;
  if (check.kind === "atom") addInputsOf(search, check, relevance);
  else if (check.kind === "not") followCheck(search, check.part, { ...relevance, wanted: flip(relevance.wanted) });
  else for (const part of check.parts) followCheck(search, part, relevance);
}

function addInputsOf(search: InputSearch, atom: Atom, relevance: Relevance): void {
  for (const attribute of atom.attributes) {
    const input = search.evaluation.inputBehind(attribute);
    if (search.evaluation.evidence.varies(input, search.view))
      addInput(search, input, relevance, input === attribute ? atom.condition : undefined);
  }
}

/** A neurule gains from any open condition being settled, and no answer about its inputs takes its firing back. */
function followNeurule(
  search: InputSearch,
  state: NeuruleState,
  { wanted, weight }: Relevance,
  because: (condition: Term) => QuestionReason | undefined,
): void {
  const { rule, checks, byWeight } = state.unit;
  const followPart = (check: Check<Atom | DerivedAtom>, relevance: Relevance): void => {
    if (isSettled(truthOf(check, (leaf) => truthOfLeaf(search.evaluation, state, leaf)))) return;
    if (check.kind === "atom") addInputsOf(search, check, relevance);
    else if (check.kind === "derived")
      reachAll(search, state.leaves.get(check)?.table, { ...relevance, wanted: EITHER });
    else for (const part of check.kind === "not" ? [check.part] : check.parts) followPart(part, relevance);
  };
  search.neurules.add(state);
  for (const index of byWeight) {
    const share = Math.abs(rule.weights[index] as number) / state.remaining;
    if (isSettled(state.truths[index] as Truth) || !(share > 0)) continue;
    const reason = because(rule.conditions[index] as Condition);
    followPart(checks[index] as Check<Atom | DerivedAtom>, { wanted, weight: weight * share, reason });
  }
}

/** The answers that a view finds possible and that do not hold yet. */
export function possibleAnswers(possible: AnswerTable, actual: AnswerTable): AnswerNode[] {
  return possible.answers.filter(({ values }) => actual.nodes?.get(values) === undefined);
}
