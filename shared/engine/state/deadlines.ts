import { KeyedHeap } from "../../core/lists.ts";
import { POSTPONED } from "../memory/layout.ts";
import type { Row } from "../memory/rows.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import type { Alarm } from "../rules/rule.ts";

const SLACK: number = 32;

/**
 * When one subject's facts expire or leave a window, and when its alarms ring. A deadline that moves or lapses stays in
 * the heap, and is recognized when it comes to the top.
 */
export class Deadlines {
  readonly #memory: WorkingMemory;
  #heap: KeyedHeap<Row | Alarm> = new KeyedHeap();
  #sweepAt: number = SLACK;

  constructor(memory: WorkingMemory) {
    this.#memory = memory;
  }

  add(cause: Row | Alarm, time: number = this.#due(cause)): void {
    if (Number.isNaN(time) || (typeof cause !== "number" && time <= this.#memory.clock)) return;
    this.#heap.push(time, cause);
    if (this.#heap.keys.length > this.#sweepAt + 2 * this.#memory.size) this.#sweep();
  }

  next(): number | undefined {
    const { rows } = this.#memory;
    while (this.#heap.keys.length > 0) {
      if (this.#due(this.#heap.items[0] as Row | Alarm) === this.#heap.keys[0]) return this.#heap.keys[0];
      const cause = this.#heap.pop();
      if (typeof cause !== "number" || !rows.is(cause, POSTPONED)) continue;
      rows.flag(cause, POSTPONED, false);
      this.add(cause);
    }
    return undefined;
  }

  /** Takes out the next deadline that the clock has reached. */
  takeDue(): Row | Alarm | undefined {
    return (this.next() ?? Number.POSITIVE_INFINITY) <= this.#memory.clock ? this.#heap.pop() : undefined;
  }

  /** The deadlines in order, for a reader that leaves them in place. */
  upcoming(): Upcoming {
    return new Upcoming(this.#heap, (cause) => this.#due(cause));
  }

  /** When the last fact that expires will have gone. It takes time in proportion to the deadlines. */
  lastExpiry(): number | undefined {
    const { rows } = this.#memory;
    let last: number | undefined;
    for (const cause of this.#heap.items) {
      if (typeof cause !== "number" || rows.relation(cause).tokens) continue;
      const time = rows.givenAt(cause) + (rows.relation(cause).expires ?? Number.NaN);
      if (time > (last ?? Number.NEGATIVE_INFINITY)) last = time;
    }
    return last;
  }

  /** NaN if there is no deadline. */
  #due(cause: Row | Alarm): number {
    const { rows, heldSince, firedAt } = this.#memory;
    if (typeof cause !== "number")
      return ((cause.kind === "for" ? heldSince : firedAt)?.get(cause.key) ?? Number.NaN) + cause.duration;
    const { expires = Number.NaN, windows, event } = rows.relation(cause);
    const left = event ? rows.detail(cause) : windows.length;
    return rows.givenAt(cause) + (left < windows.length ? Math.min(expires, windows[left] as number) : expires);
  }

  #sweep(): void {
    const { keys, items } = this.#heap;
    const causes = new Set(items.filter((cause, at) => typeof cause === "number" || this.#due(cause) === keys[at]));
    this.#heap = new KeyedHeap();
    for (const cause of causes) if (!Number.isNaN(this.#due(cause))) this.#heap.push(this.#due(cause), cause);
    this.#sweepAt = 2 * this.#heap.keys.length + SLACK;
  }
}

/** Goes through a heap of deadlines in order without changing it. The first k of them take k log k steps. */
export class Upcoming {
  readonly #heap: KeyedHeap<Row | Alarm>;
  readonly #due: (cause: Row | Alarm) => number;
  /** The places in the heap whose parents have been taken, and the deadlines that are later than the heap has them. */
  readonly #places: KeyedHeap<number> = new KeyedHeap();
  readonly #later: KeyedHeap<Row | Alarm> = new KeyedHeap();

  constructor(heap: KeyedHeap<Row | Alarm>, due: (cause: Row | Alarm) => number) {
    this.#heap = heap;
    this.#due = due;
    this.#reach(0);
  }

  /** No deadline is before this. It is infinite once all have been taken. */
  get time(): number {
    return Math.min(firstKey(this.#places), firstKey(this.#later));
  }

  /** Gives what is due at `time`, or nothing if that deadline has moved or lapsed. */
  take(): Row | Alarm | undefined {
    const { time } = this;
    const cause = firstKey(this.#later) === time ? this.#later.pop() : this.#takePlace();
    const due = this.#due(cause);
    if (due > time) this.#later.push(due, cause);
    return due === time ? cause : undefined;
  }

  /** Adds the next deadline of an event that has left a window. */
  add(row: Row): void {
    this.#later.push(this.#due(row), row);
  }

  #takePlace(): Row | Alarm {
    const place = this.#places.pop();
    this.#reach(2 * place + 1);
    this.#reach(2 * place + 2);
    return this.#heap.items[place] as Row | Alarm;
  }

  #reach(place: number): void {
    if (place < this.#heap.keys.length) this.#places.push(this.#heap.keys[place] as number, place);
  }
}

function firstKey({ keys }: KeyedHeap<unknown>): number {
  return keys.length === 0 ? Number.POSITIVE_INFINITY : (keys[0] as number);
}
