import type { Value } from "../../core/value.ts";
import { type Trail, TrailedMap } from "../memory/trail.ts";

/** Keys never run out, so a subject remembers only this many: those of its latest removals. */
const MAX_KEYS: number = 256;

export type RemovedKey = [fact: string, key: Value[], time: number];

/** `expires` is that of the fact. */
type Removal = { removed: RemovedKey; expires: number | undefined };

function nameOf(fact: string, key: Value[]): string {
  return JSON.stringify([fact, key]);
}

/** When keyed facts were retracted or removed, so that a late event cannot bring one back. */
export class RemovedKeys {
  /** In the order in which they were noted. */
  readonly #removals: TrailedMap<string, Removal>;

  constructor(trail: Trail) {
    this.#removals = new TrailedMap(trail);
  }

  note(removed: RemovedKey, expires: number | undefined): void {
    const [fact, key, time] = removed;
    const name = nameOf(fact, key);
    if ((this.#removals.get(name)?.removed[2] ?? time) > time) return;
    this.#removals.delete(name);
    this.#removals.set(name, { removed, expires });
    if (this.#removals.size > MAX_KEYS) this.#removals.delete(this.#removals.keys().next().value as string);
  }

  removedAt(fact: string, key: Value[]): number | undefined {
    return this.#removals.get(nameOf(fact, key))?.removed[2];
  }

  /** Once a removal is as old as its fact's `expires`, whatever it would keep out has expired too. */
  list(clock: number): RemovedKey[] {
    return this.#removals
      .entries()
      .map(([, removal]) => removal)
      .filter(({ removed, expires }) => removed[2] + (expires ?? Number.POSITIVE_INFINITY) > clock)
      .map(({ removed: [fact, key, time] }) => [fact, [...key], time]);
  }
}
