import type { Frame } from "../../compiler/expression.ts";
import type { Plan, ScanStep } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import type { Value } from "../../core/value.ts";
import { HOLDS, type Row } from "../memory/rows.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";

/** One step of a join. It calls the next step for each way in which it holds, and returns true to end the whole search. */
export type Link = (memory: WorkingMemory) => boolean;

/** Called for each match, which it reads from the join's frame. True ends the search. */
export type Visit = (join: Join) => boolean;

export const STOP: () => boolean = () => true;

/** Greater than any count of windows left, so a pattern with no window sees every fact. */
export const NO_WINDOW: number = 1 << 29;

/** A plan, ready to run on any subject's memory. It keeps no partial matches: its frame holds the one being built. */
export class Join {
  readonly frame: Frame;
  /** The places of the clause's head, and of those of its slots that the caller fills. */
  readonly head: readonly number[];
  readonly inputs: readonly number[];
  /** For a branch of a rule: the places that each of its conclusions reads. */
  outputs: readonly (readonly number[])[] = [];
  first: Link = STOP;
  visit: Visit = STOP;
  /** Says whether to skip the fact just matched and all older ones. It is given the relations that are yet to be matched, by pattern. */
  prune: ((join: Join, pending: readonly (Relation | undefined)[]) => boolean) | undefined = undefined;

  constructor({ frame, head }: Plan, inputs: readonly number[]) {
    // The last item makes every frame an array of general values, so that V8 sees a single kind of array.
    this.frame = [...frame, undefined];
    this.head = head;
    this.inputs = inputs.map((slot) => head[slot] as number);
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
    return this.frame[this.head[slot] as number] as Value;
  }
}

/** An index into the relation's windows. A goal's window that no rule has is -1, and matches nothing. */
export function windowOf({ windows }: Relation, within: number | undefined): number {
  return within === undefined ? NO_WINDOW : windows.indexOf(within);
}

/** The engine's innermost loop: goes through the facts that match, newest first. */
export function linkScan(step: ScanStep, join: Join, pending: readonly (Relation | undefined)[], next: Link): Link {
  const { call, keys, slots, places, fetch, identity = -1 } = step;
  const { frame } = join;
  const keySlots = call.slots;
  const window = windowOf(step.relation, step.within);
  return (memory) => {
    const { rows, buckets, budget } = memory;
    const bucket = fetch ? (frame[identity] as Row) : memory.candidates(call, frame, keys);
    const list = buckets.list(bucket);
    budget.spend(1);
    for (let at = list.length - 1, row = buckets.newest(bucket); row !== 0; row = --at > 0 ? (list[at] as Row) : 0) {
      if (at > 0) budget.spend(1);
      if (row < 0 || !rows.is(row, HOLDS) || (window !== NO_WINDOW && rows.detail(row) > window)) continue;
      if (!memory.hasKey(row, keySlots, frame, keys)) continue;
      const { values } = rows;
      const start = rows.start(row);
      for (let i = 0; i < slots.length; i++) frame[places[i] as number] = values[start + (slots[i] as number)];
      if (identity >= 0) {
        frame[identity] = row;
        if (join.prune !== undefined && !fetch && join.prune(join, pending)) break;
      }
      if (next(memory)) return true;
    }
    return false;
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
