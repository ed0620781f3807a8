/** Weighs a neurule's conditions: first those on inputs, then the derived ones, heaviest first, until it is decided. */

import { adorn } from "../../../compiler/adornment.ts";
import { equalityOf, leavesOf } from "../../../compiler/checks.ts";
import type { Atom, Check, DerivedAtom, Unit } from "../../../compiler/ir.ts";
import { cached } from "../../../core/cached.ts";
import type { Evaluation } from "../evaluation.ts";
import { type AnswerTable, isCertain, type NeuruleState, type View } from "../tables.ts";
import { FALSE, isSettled, NEVER_TRUE, TRUE, type Truth, truthOf, UNDECIDED, UNKNOWN } from "../truth.ts";
import { type InputSums, isBlocked, isDecided, newSums, record } from "./sums.ts";

type Leaf = Atom | DerivedAtom;

/** Gives the sums, or a table that must be complete before the weighing can go on. */
export function weigh(evaluation: Evaluation, view: View, unit: Unit): NeuruleState | AnswerTable {
  const state: NeuruleState = cached(view.neurules, unit.rule, () => startWeighing(evaluation, unit));
  for (; state.next < unit.derived.length && !isDecided(state); state.next++) {
    const index = unit.derived[state.next] as number;
    const check = unit.checks[index] as Check<Leaf>;
    for (const leaf of leavesOf(check)) {
      const awaited = leaf.kind === "derived" ? decideLeaf(evaluation, view, state, leaf) : undefined;
      if (awaited !== undefined) return awaited;
    }
    const truth = truthOf(check, (leaf) => truthOfLeaf(evaluation, state, leaf));
    record(state, index, truth);
  }
  return state;
}

export function truthOfLeaf(evaluation: Evaluation, state: NeuruleState, leaf: Leaf): Truth {
  return leaf.kind === "atom" ? truthOfInput(evaluation, leaf) : (state.leaves.get(leaf)?.truth ?? UNDECIDED);
}

/** Unlike in a plain rule, a condition on a missing input is not false: it is open, or unknown if the user said so. */
function truthOfInput(evaluation: Evaluation, atom: Atom): Truth {
  const { evidence, budget } = evaluation;
  const verdict = evidence.verdict(atom, budget);
  if (verdict !== undefined) return verdict.holds ? TRUE : FALSE;
  evaluation.missAll(atom);
  const missing = atom.attributes.filter((attribute) => evidence.isMissing(attribute));
  if (missing.length === 0) return FALSE;
  return missing.some(({ name }) => evidence.declined.has(name)) ? UNKNOWN : UNDECIDED;
}

/** In a consultation, a condition is visited when its input is answered, and not again after the next question. */
function startWeighing(evaluation: Evaluation, unit: Unit): NeuruleState {
  const { evidence, budget } = evaluation;
  budget.spend(unit.checks.length);
  const sums: InputSums = cached(evidence.inputSums, unit.rule, () => ({
    ...newSums(unit),
    turns: unit.groups.map(() => 0),
  }));
  const groups: Unit["groups"] = isDecided(sums) ? [] : unit.groups;
  groups.forEach(({ attributes, conditions }, group) => {
    let turn = attributes.length === 0 ? 1 : 0;
    for (const attribute of attributes) {
      turn += evidence.turnOf(attribute);
      if (evidence.isMissing(attribute)) evaluation.miss(attribute);
    }
    if (turn === sums.turns[group]) return;
    sums.turns[group] = turn;
    for (const index of conditions) {
      if (isSettled(sums.truths[index] as Truth)) continue;
      budget.conditionsVisited++;
      const truth = truthOf(unit.checks[index] as Check, (atom) => truthOfInput(evaluation, atom));
      record(sums, index, truth);
    }
  });
  const { known, remaining, best } = sums;
  return { unit, truths: sums.truths.slice(), known, remaining, best, next: 0, leaves: new Map() };
}

/**
 * A derived condition is true once it holds, false once no missing input could make it hold, and unknown if only
 * inputs that were answered "unknown" could. Records which, or gives the table that has to be waited for.
 */
function decideLeaf(
  evaluation: Evaluation,
  view: View,
  state: NeuruleState,
  leaf: DerivedAtom,
): AnswerTable | undefined {
  if (state.leaves.has(leaf)) return undefined;
  const { actual, askable, conceivable } = evaluation;
  const tableIn = (other: View): AnswerTable => evaluation.call(other, adorn(leaf.subgoal, []), []);
  const settled = actual.neurules.get(state.unit.rule)?.leaves.get(leaf);
  if (settled?.truth === FALSE) {
    state.leaves.set(leaf, settled);
    return undefined;
  }
  const table = tableIn(view);
  if (!table.complete) return table;
  const [answer] = table.answers;
  let truth = answer === undefined ? FALSE : isCertain(answer) ? TRUE : UNDECIDED;
  if (answer === undefined && evaluation.missed.size > 0 && !isRuledOut(evaluation, leaf)) {
    const wider: [View, Truth][] = [[conceivable, view === actual ? UNKNOWN : NEVER_TRUE]];
    if (view === actual) wider.unshift([askable, UNDECIDED]);
    for (const [other, truthIfPossible] of wider) {
      const possible = tableIn(other);
      if (!possible.complete) return possible;
      if (possible.answers.length === 0) continue;
      truth = truthIfPossible;
      break;
    }
  }
  state.leaves.set(leaf, { truth, table });
  return undefined;
}

/** Whether the inputs have blocked every rule for a value. No later answer can bring it about then. */
function isRuledOut({ compiler, evidence }: Evaluation, { condition }: DerivedAtom): boolean {
  const equality = equalityOf(condition);
  if (equality === undefined) return false;
  const attribute = compiler.schema.get(equality.attribute);
  if (evidence.isMissing(attribute)) return false;
  return compiler.partition.promising(attribute, [0], [equality.value]).every(({ rule }) => {
    const sums = rule.kind === "neurule" ? evidence.inputSums.get(rule) : undefined;
    return sums !== undefined && isBlocked(sums);
  });
}
