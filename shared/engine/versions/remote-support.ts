/**
 * What other subjects conclude at this one. A sender may be under another version, and will withdraw a fact just as
 * it sent it, so a fact that this version holds only in part, or not at all, is also kept as it was sent.
 */
import { overLimit } from "../../core/limits.ts";
import type { Entry } from "../entry.ts";
import { factKey } from "../facts.ts";
import type { Engine } from "../forward/engine.ts";
import type { Fact } from "../shapes.ts";
import type { Fitted } from "./fitting.ts";

/** A fact of a support event. `rule` is empty in a withdrawal. */
export type Supported = { fact: Fact; fitted: Fitted | undefined; rule: string };

export type SupportInput = { from: string; add: Supported[]; withdraw: Supported[]; moved: boolean };

/** A fact as it was sent, with each sender's rule. */
export type Received = { fact: Fact; from: Map<string, string>; entry: Entry | undefined };

export class RemoteSupport {
  readonly #engine: Engine;
  /** By `factKey`. It leaves out an entry that was only ever sent exactly as it is. */
  readonly #received: Map<string, Received> = new Map();
  readonly #byEntry: Map<Entry, Set<Received>> = new Map();

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Undefined where the entry's own `remote` says it all. */
  of(entry: Entry): Iterable<Received> | undefined {
    return this.#byEntry.get(entry);
  }

  unmapped(): Received[] {
    return [...this.#received.values()].filter(({ entry }) => entry === undefined);
  }

  apply({ from, add, withdraw }: SupportInput): void {
    const { memory, givens, former, book } = this.#engine;
    // A sender that has moved to another version withdraws its facts and sends them again in their new form.
    const reshaped = add.length > 0 && [...add, ...withdraw].some(({ fitted }) => !fitted?.exact);
    const weakened: Entry[] = [];
    for (const { fact, fitted } of withdraw) {
      const entry = fitted && memory.find(fitted.relation, fitted.values);
      if (!this.#withdraw(fact, fitted?.exact === true, entry, from)) continue;
      if (!reshaped) former?.note(fact, false);
      if (entry === undefined) continue;
      if (reshaped) weakened.push(entry);
      else this.#release(entry);
    }
    for (const { fact, fitted, rule } of add) {
      const entry = fitted && givens.entryFor(fitted.relation, fitted.values);
      if (!reshaped && !entry?.holds) former?.note(fact, true);
      this.add(fact, fitted?.exact === true, entry, from, rule);
      if (entry === undefined) continue;
      memory.noteGiven(entry);
      if (!entry.holds) givens.enter(entry, rule);
      this.#engine.report.touch(entry);
    }
    for (const entry of weakened) this.#release(entry);
    if (this.#received.size > book.limits.facts && add.length > 0 && !memory.budget.waived)
      throw overLimit(book.limits, "facts", "facts that other subjects have sent under another version");
  }

  /** Notes one sender's support. The caller has the entry hold. */
  add(fact: Fact, exact: boolean, entry: Entry | undefined, from: string, rule: string): void {
    if (entry === undefined || !exact || this.#byEntry.has(entry)) {
      if (entry?.remote?.size && !this.#byEntry.has(entry))
        this.#record(entry.toFact(), entry).from = new Map(entry.remote);
      this.#record(fact, entry).from.set(from, rule);
    }
    if (entry !== undefined) entry.remote = (entry.remote ?? new Map<string, string>()).set(from, rule);
  }

  #record(fact: Fact, entry: Entry | undefined): Received {
    const key = factKey(fact);
    const received = this.#received.get(key) ?? { fact, from: new Map(), entry };
    this.#received.set(key, received);
    if (entry !== undefined) this.#byEntry.set(entry, (this.#byEntry.get(entry) ?? new Set<Received>()).add(received));
    return received;
  }

  /** Says whether the sender did support the fact. */
  #withdraw(fact: Fact, exact: boolean, entry: Entry | undefined, from: string): boolean {
    const forms = entry && this.#byEntry.get(entry);
    if (entry !== undefined && forms === undefined) return exact && entry.remote?.delete(from) === true;
    const key = factKey(fact);
    const received = this.#received.get(key);
    if (!received?.from.delete(from)) return false;
    if (received.from.size === 0) {
      this.#received.delete(key);
      forms?.delete(received);
    }
    if (entry === undefined || forms === undefined) return true;
    if (forms.size === 0) this.#byEntry.delete(entry);
    for (const other of forms) if (other.from.has(from)) return true;
    entry.remote?.delete(from);
    return true;
  }

  #release(entry: Entry): void {
    if (entry.remote === undefined) return;
    this.#engine.memory.noteGiven(entry);
    if (entry.remote.size > 0) return;
    entry.remote = undefined;
    this.#engine.flow.release(entry);
  }
}
