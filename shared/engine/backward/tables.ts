/** What an evaluation records: facts, how each was derived, and a table of answers for each call. */

import type { Frame } from "../../compiler/expression.ts";
import type { Call, Plan, Step } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import type { TupleMap } from "../../core/tuple-map.ts";
import type { Value } from "../../core/value.ts";
import { AGGREGATES } from "../../language/aggregates.ts";
import type { Aggregate, Neurule } from "../../language/program.ts";
import type { Scale } from "./scale.ts";
import type { Origin } from "./world.ts";

/**
 * A fact, or (with no relation) an answer of a subgoal. It has an `origin` if it is given, and else a `support`.
 * As a literal, the long-lived given nodes would lead V8 to put the short-lived ones in the old generation too.
 */
export class Node {
  readonly relation: Relation | undefined;
  readonly values: readonly Value[];
  readonly origin: Origin | { kind: "answered" } | undefined;
  support: Derivation | Relayed | undefined = undefined;
  uncertainty: Uncertainty | undefined = undefined;
  /** The first table to hold a derived node. Most are in no other, so they need no entry in a set. */
  home: Table | undefined = undefined;

  constructor(relation: Relation | undefined, values: readonly Value[], origin?: Node["origin"]) {
    this.relation = relation;
    this.values = values;
    this.origin = origin;
  }
}

/** Kept for a node that depends on missing inputs. `askable` marks a value that its own input could be given. */
export type Uncertainty = { ways: Derivation[]; dependents: Pending[]; askable: boolean };

/** A derivation that is certain as soon as `waiting` more of its premises are. */
export type Pending = { node: Node; table: Table; waiting: number };

export type Derivation = { kind: "derived"; plan: Plan; frame: Frame; trail: Link | undefined };

/** An answer that came straight from the end of a chain of tail calls. */
export type Relayed = { kind: "relayed"; hop: Table; answer: Node };

/** One step passed on the way through a clause, and what it used. `open` says that missing inputs could change it. */
export type Link = {
  readonly step: Step;
  readonly previous: Link | undefined;
  readonly node: Node | undefined;
  readonly table: Table | undefined;
  readonly open: boolean;
};

/** One clause at work for one table. */
export type Run = { readonly table: Table; readonly plan: Plan };

/** A run, stopped at step `at`. */
export type Continuation = { readonly run: Run; readonly at: number; frame: Frame; trail: Link | undefined };

/** A run that goes on with each answer of `source` from `cursor` on. */
export type Consumer = Continuation & { readonly source: Table; cursor: number; queued: boolean };

/** The tail calls that pass their answers straight to `root`, so that a right-recursive rule takes linear work. */
export type Relay = { root: Table; hops: TupleMap<Table>; idles: number };

export type Table = {
  readonly view: View;
  readonly call: Call;
  /** The values of the call's slots. */
  readonly values: readonly Value[];
  answers: readonly Node[];
  /** Finds a node by its values: among all the view's facts of the relation, or among a subgoal's own answers. */
  nodes: TupleMap<Node> | undefined;
  /** The answers whose `home` is not this table. */
  guests: Set<Node> | undefined;
  consumers: readonly Consumer[];
  /** Whether it can get no more answers. */
  complete: boolean;
  relay: Relay | undefined;
  /** The tail call that made this table. */
  caller: Continuation | undefined;
};

/**
 * The "actual" view derives what holds. The "askable" view derives all that could hold once the user has answered
 * some questions, and perhaps more. The "conceivable" view also lets the inputs vary that were answered "unknown".
 */
export type View = {
  readonly kind: "actual" | Prospect;
  readonly tables: Map<Call, TupleMap<Table>>;
  readonly facts: Map<Relation, TupleMap<Node>>;
  readonly scales: Map<Neurule, Scale>;
  factCount: number;
};

export type Prospect = "askable" | "conceivable";

export const NONE: readonly never[] = [];

/** Most lists get one item or none, and a first `push` would reserve room for seventeen. */
export function appended<T>(list: readonly T[], item: T): readonly T[] {
  if (list.length === 0) return [item];
  (list as T[]).push(item);
  return list;
}

export function newView(kind: View["kind"]): View {
  return { kind, tables: new Map(), facts: new Map(), scales: new Map(), factCount: 0 };
}

export function newTable(view: View, call: Call, values: readonly Value[]): Table {
  return {
    view,
    call,
    values,
    answers: NONE,
    nodes: undefined,
    guests: undefined,
    consumers: NONE,
    complete: false,
    relay: undefined,
    caller: undefined,
  };
}

export function link(step: Step, previous: Link | undefined, node?: Node, table?: Table, open: boolean = false): Link {
  return { step, previous, node, table, open };
}

/** A trail's links, in the order in which their conditions are written. */
export function linksOf(trail: Link | undefined): Link[] {
  const links: Link[] = [];
  for (let at = trail; at !== undefined; at = at.previous) links.push(at);
  return links.reverse().sort((a, b) => a.step.position - b.step.position);
}

export function isCertain(node: Node | undefined): boolean {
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
export function withKey(values: readonly Value[], { call, values: key }: Table): Value[] {
  const result = values.slice();
  for (let at = 0; at < key.length; at++) result[call.slots[at] as number] = key[at] as Value;
  return result;
}

/** Each answer of an aggregate's table ends with its fact's value. */
export function aggregateOf({ operator }: Aggregate, { answers }: Table): Value | undefined {
  const accumulator = AGGREGATES[operator].create();
  for (const { values } of answers) accumulator.add(values.at(-1) as Value);
  return accumulator.result();
}
