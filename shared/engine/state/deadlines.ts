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
