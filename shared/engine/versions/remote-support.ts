/**
 * What other subjects conclude at this one. A sender may be under another version, and will withdraw a fact just as
 * it sent it, so a fact that this version holds only in part, or not at all, is also kept as it was sent.
 */

import { cached } from "../../core/cached.ts";
import { type Fact, factKey } from "../../core/facts.ts";
import { REMOTE } from "../memory/layout.ts";
import type { Row } from "../memory/rows.ts";
import { TrailedMap, TrailedSet } from "../memory/trail.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import type { Fitted } from "./fitting.ts";

/** A fact of a support event. `rule` is empty in a withdrawal. */
export type SupportedFact = { fact: Fact; fitted: Fitted | undefined; rule: string };

export type SupportInput = { from: string; add: SupportedFact[]; withdraw: SupportedFact[]; moved: boolean };

/** A fact as it was sent, with each sender's rule. `row` is 0 if this version cannot hold it. `after` is the id of the last row that is older. */
export type Received = { fact: Fact; from: TrailedMap<string, string>; row: Row; after: number };

export class RemoteSupport {
  readonly #memory: WorkingMemory;
  readonly #supporters: TrailedMap<Row, TrailedMap<string, string>>;
  /** By `factKey`. It leaves out a fact that was only ever sent exactly as its row holds it. */
  readonly #received: TrailedMap<string, Received>;
  readonly #byRow: TrailedMap<Row, TrailedSet<Received>>;

  constructor(memory: WorkingMemory) {
    this.#memory = memory;
    this.#supporters = memory.supporters = new TrailedMap(memory.trail);
    this.#received = new TrailedMap(memory.trail);
    this.#byRow = new TrailedMap(memory.trail);
  }

  get size(): number {
    return this.#received.size;
  }

  /** Undefined where every sender sent the fact exactly as the row holds it. */
  of(row: Row): Iterable<Received> | undefined {
    return this.#byRow.get(row);
  }

  unmapped(): Received[] {
    return this.#received.entries().flatMap(([, received]) => (received.row === 0 ? received : []));
  }

  /** Notes one sender's support. The caller makes the row hold. */
  add(fact: Fact, exact: boolean, row: Row, from: string, rule: string): void {
    const { rows, trail } = this.#memory;
    if (row === 0 || !exact || this.#byRow.has(row)) {
      if (!this.#byRow.has(row))
        for (const sender of this.#supporters.get(row)?.entries() ?? [])
          this.#record(rows.toFact(row), row).from.set(...sender);
      this.#record(fact, row).from.set(from, rule);
    }
    if (row === 0) return;
    cached(this.#supporters, row, () => new TrailedMap(trail)).set(from, rule);
    rows.trail(row);
    rows.flag(row, REMOTE, true);
  }

  /** Says whether the sender did support the fact. */
  withdraw(fact: Fact, exact: boolean, row: Row, from: string): boolean {
    const forms = this.#byRow.get(row);
    if (row !== 0 && forms === undefined) return exact && this.#supporters.get(row)?.delete(from) === true;
    const key = factKey(fact);
    const received = this.#received.get(key);
    if (!received?.from.delete(from)) return false;
    if (received.from.size === 0) {
      this.#received.delete(key);
      forms?.delete(received);
    }
    if (forms?.size === 0) this.#byRow.delete(row);
    if (![...(forms ?? [])].some((other) => other.from.has(from))) this.#supporters.get(row)?.delete(from);
    return true;
  }

  /** After a withdrawal. Says whether the row has lost its last supporter. */
  release(row: Row): boolean {
    const { rows, snapshots } = this.#memory;
    if (!rows.is(row, REMOTE)) return false;
    snapshots?.delete(rows.relation(row));
    if (this.#supporters.get(row)?.size !== 0) return false;
    rows.trail(row);
    rows.flag(row, REMOTE, false);
    return this.#supporters.delete(row);
  }

  #record(fact: Fact, row: Row): Received {
    const { trail, rows } = this.#memory;
    const received = cached(this.#received, factKey(fact), () => ({
      fact,
      from: new TrailedMap<string, string>(trail),
      row,
      after: rows.lastId,
    }));
    if (row !== 0) cached(this.#byRow, row, () => new TrailedSet(trail)).add(received);
    return received;
  }
}
