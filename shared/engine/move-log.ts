import type { Value } from "../core/value.ts";
import type { Input, Tuple } from "./input.ts";
import type { Relation } from "./relation.ts";

/** An event, or a time for the clock to advance to. */
export type Move = Input | number;

const READING: unique symbol = Symbol("reading");

/** Whether the event only sets one value each for some attributes, all at its own time. */
export function isReading({ retract, support, set, assert, unmapped }: Input): boolean {
  if (support !== undefined || unmapped !== undefined || retract.length + assert.length > 0) return false;
  for (let i: number = 0; i < set.length; i++) {
    const { values, at, originals }: Tuple = set[i] as Tuple;
    if (values.length !== 1 || at !== undefined || originals !== undefined) return false;
  }
  return true;
}

/**
 * Moves in order. Most events only set one value each for some attributes, and keeping their objects alive would
 * make the garbage collector copy them all. Such a reading is kept flat: a mark, its time, a count, and that many
 * pairs of an attribute and its value.
 */
export class MoveLog {
  /** Roughly how many facts the moves mention. */
  weight: number = 0;
  readonly #cells: unknown[] = [];

  add(move: Move): void {
    const cells: unknown[] = this.#cells;
    if (typeof move === "number") {
      this.weight++;
      cells.push(move);
      return;
    }
    const { at, set, assert, retract, support }: Input = move;
    this.weight += 1 + set.length + assert.length + retract.length;
    if (support !== undefined) this.weight += support.add.length + support.withdraw.length;
    if (!isReading(move)) cells.push(move);
    else {
      cells.push(READING, at, set.length);
      for (const { relation, values } of set) cells.push(relation, values[0]);
    }
  }

  *[Symbol.iterator](): Generator<Move> {
    const cells: IterableIterator<unknown> = this.#cells.values();
    const next = <T>(): T => cells.next().value as T;
    for (const cell of cells) {
      if (cell !== READING) yield cell as Move;
      else {
        const at: number | undefined = next();
        const set: Tuple[] = Array.from({ length: next<number>() }, (): { relation: Relation; values: Value[] } => ({
          relation: next<Relation>(),
          values: [next<Value>()],
        }));
        yield { id: null, at, retract: [], support: undefined, set, assert: [] };
      }
    }
  }
}
