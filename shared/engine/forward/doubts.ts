/**
 * Truth maintenance. Each concluded fact relies on one derivation. When that is shaken and does not stand, a rule
 * on no cycle may take over at once. Otherwise the fact is taken back with all that rests on it, and only then may
 * recursive rules conclude it again: so facts that only support one another go.
 */

import { Heap } from "../../core/heap.ts";
import type { Entry } from "../entry.ts";
import type { Search } from "../match/search.ts";
import type { Memory } from "../memory.ts";

import type { Engine } from "./engine.ts";
import type { Head } from "./head.ts";
import { Derivation } from "./hold.ts";
import { findMatch, relyOn } from "./supports.ts";

type Doubt = { entry: Entry; support: Derivation | Head; stratum: number };

function lower(a: Doubt, b: Doubt): boolean {
  return a.stratum < b.stratum;
}

/** The concluded facts of one subject whose support is in question. */
export class Doubts {
  readonly #engine: Engine;
  readonly #heap: Heap<Doubt> = new Heap(lower);

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  get none(): boolean {
    return this.#heap.items.length === 0;
  }

  add(entry: Entry, support: Derivation | Head): void {
    this.#heap.push({ entry, support, stratum: support.plan.stratum });
  }

  /** Resolves the lowest doubt, if it is in this stratum or below. */
  resolveOne(stratum: number): boolean {
    const doubt: Doubt | undefined = this.#heap.peek();
    if (doubt === undefined || doubt.stratum > stratum) return false;
    this.#heap.pop();
    const { entry, support }: Doubt = doubt;
    if (entry.support !== support) return true;
    const { budget }: Memory = this.#engine.memory;
    budget.rule = support.plan.name;
    budget.spend(4);
    if (!this.#stands(support)) this.#replace(entry, support);
    else if (support instanceof Derivation) support.steady();
    return true;
  }

  /** On a cycle, a premise that has left may have been replaced by one that rests on this very fact. */
  #stands(support: Derivation | Head): boolean {
    const engine: Engine = this.#engine;
    const { plan }: Derivation | Head = support;
    engine.examine(plan.index);
    if (!(support instanceof Derivation)) return plan.plain && !plan.recursive && engine.selection.admits(plan);
    if (plan.recursive && (support.broken || support.branch.mayPickItself)) return false;
    return support.branch.verify(support, engine.memory, (search: Search): boolean =>
      support.head.gives(search, support.entry.values),
    );
  }

  #replace(entry: Entry, old: Derivation | Head): void {
    const engine: Engine = this.#engine;
    if (old instanceof Derivation) old.alive = false;
    entry.support = undefined;
    // A branch with no facts and no variables has only the one match.
    const refuted: Head | undefined =
      old instanceof Derivation && old.facts.length + old.branch.variables.length === 0 ? old.head : undefined;
    const later: Head[] = [];
    for (const head of engine.book.concluders(entry)) {
      const { plan }: Head = head;
      engine.examine(plan.index);
      engine.memory.budget.spend(1);
      if (!engine.selection.admits(plan) || (head === refuted && !plan.recursive)) continue;
      if (plan.recursive || !entry.holds || (!plan.plain && head.door === undefined)) later.push(head);
      else if (this.#takeOver(head, entry)) return;
    }
    for (const head of later) engine.conclusions.retry(head, entry);
    if (!entry.holds) engine.conclusions.suspend(entry);
    else engine.flow.release(entry);
  }

  #takeOver(head: Head, entry: Entry): boolean {
    if (head.plan.plain) entry.support = head;
    else {
      const match: Search | undefined = findMatch(head, entry, this.#engine.memory);
      if (match !== undefined) relyOn(this.#engine, head, entry, match);
    }
    return entry.support !== undefined;
  }
}
