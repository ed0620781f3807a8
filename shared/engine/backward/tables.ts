/** What an evaluation records: facts, how each was derived, and a table of answers for each call. */

import type { Frame } from "../../compiler/expression.ts";
import type { Call, DerivedAtom, Plan, ScanStep, Step } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import type { Fact } from "../../core/facts.ts";
import type { TupleMap } from "../../core/tuple-map.ts";
import type { Value } from "../../core/value.ts";
import type { Neurule } from "../../language/program.ts";
import type { Sums } from "./neurules/sums.ts";
import type { Truth } from "./truth.ts";

/** Why a fact holds that no concluding rule of this subject has to support. */
export type FactOrigin =
  /** `at` is when an event gave it. It is there for a fact that expires, and that has no time of its own. */
  | { kind: "event" | "supposed" | "answered" | "initial" | "parameter" | "table"; at?: number }
  /** `premises` are the facts that the action rule matched or read, as they were when it fired, `at` that time. */
  | { kind: "made"; rule: string; premises: Fact[]; at: number }
  | { kind: "remote"; rule: string; subject: string };

/**
 * A fact, or (with no relation) an answer of a subgoal. It has an `origin` if it is given, and else a `derivation`.
 * As a literal, the long-lived given nodes would lead V8 to put the short-lived ones in the old generation too.
 */
export class AnswerNode {
  readonly relation: Relation | undefined;
  readonly values: readonly Value[];
  readonly origin: FactOrigin | undefined;
  derivation: Derivation | TailAnswer | undefined = undefined;
  uncertainty: Uncertainty | undefined = undefined;
  /** The first table to hold a derived node. Most are in no other, so they need no entry in a set. */
  firstTable: AnswerTable | undefined = undefined;

  constructor(relation: Relation | undefined, values: readonly Value[], origin?: FactOrigin) {
    this.relation = relation;
    this.values = values;
    this.origin = origin;
  }
}

/** Kept for a node that depends on missing inputs. `askable` marks a value that its own input could be given. */
export type Uncertainty = { derivations: Derivation[]; dependents: PendingDerivation[]; askable: boolean };

/** A derivation that is certain as soon as `waiting` more of its premises are. */
export type PendingDerivation = { node: AnswerNode; table: AnswerTable; waiting: number };

export type Derivation = { kind: "derived"; plan: Plan; frame: Frame; passed: PassedStep | undefined };

/** An answer that came straight from the end of a chain of tail calls. */
export type TailAnswer = { kind: "tail"; tailCall: AnswerTable; answer: AnswerNode };

/** One step passed on the way through a clause, and what it used. `open` says that missing inputs could change it. */
export type PassedStep = {
  readonly step: Step;
  readonly previous: PassedStep | undefined;
  readonly node: AnswerNode | undefined;
  readonly table: AnswerTable | undefined;
  readonly open: boolean;
};

/** One clause at work for one table. */
export type ClauseRun = { readonly table: AnswerTable; readonly plan: Plan };

/** A run, stopped at step `at`. */
export type Continuation = {
  readonly run: ClauseRun;
  readonly at: number;
  frame: Frame;
  passed: PassedStep | undefined;
};

/** A run that goes on with each answer of `source` from `cursor` on. */
export type Consumer = Continuation & { readonly source: AnswerTable; cursor: number; queued: boolean };

/** The tail calls that pass their answers straight to `root`, so that a right-recursive rule takes linear work. */
export type TailChain = { root: AnswerTable; tailCalls: TupleMap<AnswerTable>; fixpoints: number };

/** The answers to one call, and the runs that wait for them. */
export class AnswerTable {
  readonly view: View;
  readonly call: Call;
  /** The values of the call's slots. */
  readonly values: readonly Value[];
  answers: readonly AnswerNode[] = NONE;
  /** Finds a node by its values: among all the view's facts of the relation, or among a subgoal's own answers. */
  nodes: TupleMap<AnswerNode> | undefined = undefined;
  /** The answers whose `firstTable` is not this table. */
  otherAnswers: Set<AnswerNode> | undefined = undefined;
  consumers: readonly Consumer[] = NONE;
  /** Whether it can get no more answers. */
  complete: boolean = false;
  chain: TailChain | undefined = undefined;
  /** The run that made this table by a tail call. */
  caller: Continuation | undefined = undefined;

  constructor(view: View, call: Call, values: readonly Value[]) {
    this.view = view;
    this.call = call;
    this.values = values;
  }
}

/**
 * The "actual" view derives what holds. The "askable" view derives all that could hold once the user has answered
 * some questions, and perhaps more. The "conceivable" view also lets the inputs vary that were answered "unknown".
 */
export type View = {
  readonly kind: "actual" | HypotheticalKind;
  readonly tables: Map<Call, TupleMap<AnswerTable>>;
  readonly facts: Map<Relation, TupleMap<AnswerNode>>;
  readonly neurules: Map<Neurule, NeuruleState>;
  factCount: number;
};

/** What a derived condition came to, and the table that shows it. */
export type LeafResult = { truth: Truth; table: AnswerTable };

/** The sums in one view. `next` counts the derived conditions that have been weighed. */
export type NeuruleState = Sums & { next: number; leaves: Map<DerivedAtom, LeafResult> };

export type HypotheticalKind = "askable" | "conceivable";

export const NONE: readonly never[] = [];

/** Most lists get one item or none, and a first `push` would reserve room for seventeen. */
export function appended<T>(list: readonly T[], item: T): readonly T[] {
  if (list.length === 0) return [item];
  (list as T[]).push(item);
  return list;
}

export function newView(kind: View["kind"]): View {
  return { kind, tables: new Map(), facts: new Map(), neurules: new Map(), factCount: 0 };
}

export function passedStep(
  step: Step,
  previous: PassedStep | undefined,
  node?: AnswerNode,
  table?: AnswerTable,
  open: boolean = false,
): PassedStep {
  return { step, previous, node, table, open };
}

/** The steps that have been passed, in the order in which their conditions are written. */
export function inWrittenOrder(passed: PassedStep | undefined): PassedStep[] {
  const steps: PassedStep[] = [];
  for (let at = passed; at !== undefined; at = at.previous) steps.push(at);
  return steps.reverse().sort((a, b) => a.step.position - b.step.position);
}

export function isCertain(node: AnswerNode | undefined): boolean {
  return node !== undefined && node.uncertainty === undefined;
}

export function pick(frame: Readonly<Frame>, places: readonly number[]): Value[] {
  // Most keys and facts are this short, and a literal is built several times faster than a sized array.
  if (places.length === 1) return [frame[places[0] as number] as Value];
  if (places.length === 2) return [frame[places[0] as number] as Value, frame[places[1] as number] as Value];
  const values: Value[] = new Array(places.length);
  for (let at = 0; at < places.length; at++) values[at] = frame[places[at] as number] as Value;
  return values;
}

/** `values` with a table's own values in the slots that it was called with. */
export function withKey(values: readonly Value[], { call, values: key }: AnswerTable): Value[] {
  const result = values.slice();
  for (let at = 0; at < key.length; at++) result[call.slots[at] as number] = key[at] as Value;
  return result;
}

export function derivationOf(node: AnswerNode): Derivation {
  if (node.derivation?.kind === "tail") node.derivation = expandTailCalls(node.derivation);
  return node.derivation as Derivation;
}

/** Puts back the facts that an answer skipped on its way up a chain of tail calls. */
function expandTailCalls({ tailCall, answer }: TailAnswer): Derivation {
  let below = answer;
  for (let caller = tailCall.caller; caller !== undefined; caller = caller.run.table.caller) {
    const { plan, table } = caller.run;
    const step = plan.steps[caller.at] as ScanStep;
    const frame = caller.frame.slice();
    for (const [at, slot] of step.slots.entries()) frame[step.places[at] as number] = answer.values[slot];
    const derivation: Derivation = { kind: "derived", plan, frame, passed: passedStep(step, caller.passed, below) };
    below = new AnswerNode(answer.relation, withKey(answer.values, table));
    below.derivation = derivation;
  }
  return below.derivation as Derivation;
}
