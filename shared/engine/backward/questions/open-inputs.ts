/** Follows the doubtful ways to a goal down to the missing inputs that they rest on. */

import type { Atom, Check, DerivedAtom } from "../../../compiler/ir.ts";
import type { Relation } from "../../../compiler/relation.ts";
import { cached } from "../../../core/cached.ts";
import type { Value } from "../../../core/value.ts";
import type { Condition } from "../../../language/program.ts";
import type { Term } from "../../../language/terms.ts";
import type { Evaluation } from "../evaluation.ts";
import type { Scale } from "../scale.ts";
import { type Derivation, type Link, linksOf, type Node, type Table, type View } from "../tables.ts";
import { ANY, hasValue, isSettled, type Truth, truthOf } from "../truth.ts";
import { truthOfLeaf } from "../weighing.ts";

/** A rule's condition that waits for an input, and the condition of another rule that waits for this rule. */
export type Reason = { way: Derivation; condition: Term; parent: Reason | undefined; depth: number };

/** `weight` is the share of the hope for the goal that passes through the input. */
export type OpenInput = {
  input: Relation;
  weight: number;
  reason: Reason | undefined;
  /** The conditions on it that could be confirmed or denied. */
  premises: Map<Condition, Reason | undefined>;
};

/** The inputs, heaviest first, and the undecided neurules on the way to them. */
export type OpenInputs = { inputs: OpenInput[]; scales: Scale[] };

/** Whether the goal gains from something coming to hold, from its failing, or from either: a set of two bits. */
type Polarity = number;
const HOLD: Polarity = 1;
const FAIL: Polarity = 2;
const EITHER: Polarity = 3;

type Interest = { polarity: Polarity; weight: number; reason: Reason | undefined };
type Visit = Interest & { node: Node };

type Search = {
  evaluation: Evaluation;
  view: View;
  queue: Visit[];
  visits: Map<Node, Visit>;
  inputs: Map<Relation, OpenInput>;
  scales: Set<Scale>;
};

/** A condition on a missing input fails already, so the input is worth a question only where it is wished to hold. */
export function findOpenInputs(evaluation: Evaluation, view: View, possible: readonly Node[]): OpenInputs {
  const search: Search = { evaluation, view, queue: [], visits: new Map(), inputs: new Map(), scales: new Set() };
  for (const node of possible) reach(search, node, { polarity: HOLD, weight: 1, reason: undefined });
  for (const visit of search.queue) follow(search, visit);
  return {
    inputs: [...search.inputs.values()].sort((a, b) => b.weight - a.weight),
    scales: [...search.scales],
  };
}

function flip(polarity: Polarity): Polarity {
  return polarity === EITHER ? EITHER : EITHER - polarity;
}

function reach({ queue, visits }: Search, node: Node, interest: Interest): void {
  if (node.uncertainty === undefined) return;
  const earlier = visits.get(node);
  if (earlier !== undefined && (earlier.polarity | interest.polarity) === earlier.polarity) {
    earlier.weight += interest.weight;
    return;
  }
  const visit: Visit = { ...interest, node, polarity: interest.polarity | (earlier?.polarity ?? 0) };
  visits.set(node, visit);
  queue.push(visit);
}

function reachAll(search: Search, table: Table | undefined, interest: Interest): void {
  const nodes: readonly Node[] = table?.answers ?? [];
  search.evaluation.budget.spend(nodes.length);
  for (const node of nodes) reach(search, node, { ...interest, weight: interest.weight / nodes.length });
}

function want({ inputs }: Search, input: Relation, { polarity, weight, reason }: Interest, premise?: Condition): void {
  if (polarity === FAIL) return;
  const open: OpenInput = cached(inputs, input, (): OpenInput => ({ input, weight: 0, reason, premises: new Map() }));
  open.weight += weight;
  if (premise !== undefined && !open.premises.has(premise)) open.premises.set(premise, reason);
}

/** A way with few open conditions is the likelier to succeed, so it passes on more of the weight. */
function follow(search: Search, visit: Visit): void {
  const { node, polarity } = visit;
  if (node.uncertainty?.askable === true) {
    const [input, value]: [Relation, Value] = [node.relation as Relation, node.values[0] as Value];
    want(search, input, visit, value === ANY ? undefined : hasValue(input, value));
  }
  const ways: [Derivation, Link[]][] = (node.uncertainty?.ways ?? []).map((way): [Derivation, Link[]] => [
    way,
    linksOf(way.trail).filter((link) => link.open || link.node?.uncertainty !== undefined),
  ]);
  const total = ways.reduce(
    (sum: number, [, links]: [Derivation, Link[]]): number => sum + 1 / Math.max(1, links.length),
    0,
  );
  for (const [way, links] of ways) {
    const weight = visit.weight / total / links.length ** 2;
    const because = (condition: Term): Reason | undefined =>
      node.relation === undefined
        ? visit.reason
        : { way, condition, parent: visit.reason, depth: (visit.reason?.depth ?? 0) + 1 };
    for (const { step, node: premise, table } of links) {
      const interest: Interest = { polarity, weight, reason: because(step.source) };
      if (premise !== undefined) reach(search, premise, interest);
      else if (step.kind === "check") followCheck(search, step.check, interest);
      else if (step.kind === "weigh")
        followScale(search, search.view.scales.get(step.unit.rule) as Scale, interest, because);
      else reachAll(search, table, { ...interest, polarity: step.kind === "anti-join" ? flip(polarity) : EITHER });
    }
  }
}

function followCheck(search: Search, check: Check, interest: Interest): void {
  const { evaluation, view } = search;
  if (isSettled(evaluation.truthOfCheck(view, check))) return;
  if (check.kind === "atom") wantAll(search, check, interest);
  else if (check.kind === "not") followCheck(search, check.part, { ...interest, polarity: flip(interest.polarity) });
  else for (const part of check.parts) followCheck(search, part, interest);
}

function wantAll(search: Search, atom: Atom, interest: Interest): void {
  for (const input of atom.attributes) {
    if (search.evaluation.situation.varies(input, search.view)) want(search, input, interest, atom.condition);
  }
}

/** A neurule gains from any open condition being settled, and no answer about its inputs takes its firing back. */
function followScale(
  search: Search,
  scale: Scale,
  { polarity, weight }: Interest,
  because: (condition: Term) => Reason | undefined,
): void {
  const { rule, checks, byWeight } = scale.unit;
  const followPart = (check: Check<Atom | DerivedAtom>, interest: Interest): void => {
    if (isSettled(truthOf(check, (leaf) => truthOfLeaf(search.evaluation, scale, leaf)))) return;
    if (check.kind === "atom") wantAll(search, check, interest);
    else if (check.kind === "derived")
      reachAll(search, scale.leaves.get(check)?.table, { ...interest, polarity: EITHER });
    else for (const part of check.kind === "not" ? [check.part] : check.parts) followPart(part, interest);
  };
  search.scales.add(scale);
  for (const index of byWeight) {
    const share = Math.abs(rule.weights[index] as number) / scale.remaining;
    if (isSettled(scale.truths[index] as Truth) || !(share > 0)) continue;
    const reason = because(rule.conditions[index] as Condition);
    followPart(checks[index] as Check<Atom | DerivedAtom>, { polarity, weight: weight * share, reason });
  }
}

/** The answers that a view finds possible and that do not hold yet. */
export function possibleAnswers(possible: Table, actual: Table): Node[] {
  return possible.answers.filter(({ values }) => actual.nodes?.get(values) === undefined);
}
