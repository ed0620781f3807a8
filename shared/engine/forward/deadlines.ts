import { Heap } from "../../core/heap.ts";
import { Entry } from "../entry.ts";
import type { Memory } from "../memory.ts";
import type { Engine } from "./engine.ts";

/** Something that happens at a time which may move or lapse before it comes. */
export type Alarm = { due(engine: Engine): number | undefined; ring(engine: Engine): void };

type Deadline = { time: number; cause: Entry | Alarm };

const SLACK: number = 32;

function sooner(a: Deadline, b: Deadline): boolean {
  return a.time < b.time;
}

/** When a given fact next leaves a window, or expires. */
function dueOf({ givenAt, relation, windowsLeft }: Entry): number | undefined {
  if (givenAt === undefined || relation.expires === undefined) return undefined;
  return givenAt + Math.min(relation.expires, relation.windows[windowsLeft] ?? relation.expires);
}

/** One subject's deadlines. Nothing is taken out when a deadline moves or lapses: that is noticed when it surfaces. */
export class Deadlines {
  readonly #engine: Engine;
  readonly #heap: Heap<Deadline> = new Heap(sooner);
  #sweepAt: number = SLACK;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  follow(entry: Entry): void {
    const time: number | undefined = dueOf(entry);
    if (time !== undefined) this.#add({ time, cause: entry });
  }

  setAlarm(alarm: Alarm): void {
    const time: number | undefined = alarm.due(this.#engine);
    if (time !== undefined && time > this.#engine.memory.clock) this.#add({ time, cause: alarm });
  }

  next(): number | undefined {
    for (let first: Deadline | undefined = this.#heap.peek(); first !== undefined; first = this.#heap.peek()) {
      const { time, cause }: Deadline = first;
      if (this.#due(cause) === time) return time;
      this.#heap.pop();
      if (cause instanceof Entry) this.follow(cause);
    }
    return undefined;
  }

  /** Passes all that the clock has reached. */
  pass(): void {
    const engine: Engine = this.#engine;
    const { clock, budget }: Memory = engine.memory;
    while ((this.next() ?? Number.POSITIVE_INFINITY) <= clock) {
      budget.spend(4);
      const { cause }: Deadline = this.#heap.pop() as Deadline;
      if (!(cause instanceof Entry)) cause.ring(engine);
      else if ((cause.givenAt as number) + (cause.relation.expires as number) <= clock)
        engine.givens.take(cause, false);
      else {
        engine.flow.leaveWindow(cause);
        this.follow(cause);
      }
    }
  }

  #due(cause: Entry | Alarm): number | undefined {
    return cause instanceof Entry ? dueOf(cause) : cause.due(this.#engine);
  }

  #add(deadline: Deadline): void {
    this.#heap.push(deadline);
    if (this.#heap.items.length < this.#sweepAt) return;
    const causes: Set<Entry | Alarm> = new Set();
    for (const { time, cause } of this.#heap.items)
      if (cause instanceof Entry || this.#due(cause) === time) causes.add(cause);
    this.#heap.clear();
    for (const cause of causes) {
      const time: number | undefined = this.#due(cause);
      if (time !== undefined) this.#heap.push({ time, cause });
    }
    this.#sweepAt = 2 * this.#heap.items.length + SLACK;
  }
}
