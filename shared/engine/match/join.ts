import { packed } from "../../compiler/adornment.ts";
import type { Frame } from "../../compiler/expression.ts";
import type { Plan, ScanStep } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import { plain, type Stored, same, store } from "../../core/hashing.ts";
import type { Value } from "../../core/value.ts";
import { NO_ROWS } from "../memory/buckets.ts";
import { FEW_ROWS, HOLDS, NO_WINDOW } from "../memory/layout.ts";
import type { Row } from "../memory/rows.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";

/** One step of a join. It calls the next step for each way in which it holds, and returns true to end the whole search. */
export type Link = (memory: WorkingMemory) => boolean;

/** Called for each match, which it reads from the join's frame. True ends the search. */
export type Visit = (join: Join) => boolean;

/**
 * What must be searched again when a test changes: `whole`, or else only the matches that have the row which a scan
 * has found. `ofScan` gives nothing for a scan from which no search can start.
 */
export type Watcher = { whole: object; ofScan?(step: ScanStep, plan: Plan): object | undefined };

export const STOP: () => boolean = () => true;

/** A plan, ready to run on any subject's memory. It keeps no partial matches: its frame holds the one being built. */
export class Join {
  readonly frame: Frame;
  /** The places of the clause's head, and of those of its slots that the caller fills. */
  readonly head: readonly number[];
  readonly inputs: readonly number[];
  /** For a branch of a rule: the places that each of its conclusions reads. */
  outputs: readonly (readonly number[])[] = [];
  first: Link = STOP;
  /** For a join that tests the clock, and whose matches the engine keeps up to date. */
  watcher: Watcher | undefined = undefined;
  visit: Visit = STOP;
  /** Says whether to skip the fact just matched and all older ones. It is given the relations that are yet to be matched, by pattern. */
  prune: ((join: Join, pending: readonly (Relation | undefined)[]) => boolean) | undefined = undefined;

  constructor({ frame, head }: Plan, inputs: readonly number[]) {
    // The last item makes every frame an array of general values, so that V8 sees a single kind of array.
    this.frame = [...frame.map(store), undefined];
    this.head = packed(head);
    this.inputs = packed(inputs.map((slot) => head[slot] as number));
  }

  /** Fills the inputs from the values at `start` plus each of `places`. */
  load(values: Readonly<Frame>, start: number, places: readonly number[]): this {
    const { frame, inputs } = this;
    for (let i = 0; i < inputs.length; i++) frame[inputs[i] as number] = values[start + (places[i] as number)];
    return this;
  }

  run(memory: WorkingMemory, visit: Visit, prune?: Join["prune"]): boolean {
    this.visit = visit;
    this.prune = prune;
    return this.first(memory);
  }

  /** The value of one slot of the head, in the current match. */
  at(slot: number): Value {
    return plain(this.frame[this.head[slot] as number] as Stored);
  }
}

/** An index into the relation's windows. A goal's window that no rule has is -1, and matches nothing. */
export function windowOf({ windows }: Relation, within: number | undefined): number {
  return within === undefined ? NO_WINDOW : windows.indexOf(within);
}

/** Gives the rest of the join in another order, if that starts with far fewer facts than `count`. */
export type Reorder = (memory: WorkingMemory, count: number) => Link | undefined;

/** Reads the one fact that the caller has chosen, as every search from a changed fact first does. */
export function linkFetch(step: ScanStep, { frame }: Join, next: Link): Link {
  const { keys, slots, places } = step;
  const identity = step.identity as number;
  const keySlots = step.call.slots;
  const window = windowOf(step.relation, step.within);
  return (memory) => {
    const { rows } = memory;
    const row = frame[identity] as Row;
    memory.budget.spend(1);
    if (!rows.is(row, HOLDS) || (window !== NO_WINDOW && rows.detail(row) > window)) return false;
    if (!memory.hasKey(row, keySlots, frame, keys)) return false;
    const { values } = rows;
    const start = rows.start(row);
    for (let i = 0; i < slots.length; i++) frame[places[i] as number] = values[start + (slots[i] as number)];
    return next(memory);
  };
}

/** The engine's innermost loop: goes through the facts that match, newest first. */
export function linkScan(
  step: ScanStep,
  join: Join,
  pending: readonly (Relation | undefined)[],
  next: Link,
  reorder?: Reorder,
): Link {
  const { call, keys, slots, places, identity = -1 } = step;
  const { id } = step.relation;
  const { frame } = join;
  const keySlots = call.slots;
  const window = windowOf(step.relation, step.within);
  return (memory) => {
    const { rows } = memory;
    let row = memory.slots.get(id);
    let unchecked = keys.length;
    let list = NO_ROWS;
    let at = 0;
    if (row < 0) {
      const index = memory.indexFor(call, row);
      if (index !== undefined) {
        row = index.get(frame, 0, keys);
        unchecked = 0;
      }
      if (row < 0) {
        list = memory.buckets.list(row);
        at = list.length - 1;
        row = list[at] as Row;
        const other = at > FEW_ROWS ? reorder?.(memory, at) : undefined;
        if (other !== undefined) return other(memory);
      }
    }
    const first = at;
    let stopped = false;
    scan: for (; row !== 0 && !stopped; row = --at > 0 ? (list[at] as Row) : 0) {
      if (row < 0 || !rows.is(row, HOLDS) || (window !== NO_WINDOW && rows.detail(row) > window)) continue;
      const { values } = rows;
      const start = rows.start(row);
      for (let i = 0; i < unchecked; i++)
        if (!same(values[start + (keySlots[i] as number)], frame[keys[i] as number])) continue scan;
      for (let i = 0; i < slots.length; i++) frame[places[i] as number] = values[start + (slots[i] as number)];
      if (identity >= 0) {
        frame[identity] = row;
        if (join.prune?.(join, pending)) break;
      }
      stopped = next(memory);
    }
    memory.budget.spend(1 + first - at);
    return stopped;
  };
}

export function anyOf(links: readonly Link[]): Link {
  if (links.length === 1) return links[0] as Link;
  return (memory) => {
    memory.spend(links.length);
    for (const link of links) if (link(memory)) return true;
    return false;
  };
}

export function allOf(links: readonly Link[]): Link {
  if (links.length === 1) return links[0] as Link;
  return (memory) => {
    memory.spend(links.length);
    for (let i = 0; i < links.length; i++) if (!(links[i] as Link)(memory)) return false;
    return true;
  };
}
