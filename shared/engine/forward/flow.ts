import type { Value } from "../../core/value.ts";
import type { Entry } from "../entry.ts";
import type { Direction, Filter, Sieve } from "../filters.ts";
import type { Memory } from "../memory.ts";
import type { Branch } from "./branch.ts";
import type { Engine } from "./engine.ts";
import { type Activation, Derivation, enlist, type Hold } from "./hold.ts";
import type { Rulebook } from "./rulebook.ts";
import type { Selection } from "./selection.ts";
import { Watch } from "./watch.ts";

/** Carries each fact that comes or goes to the literals, rules and kept matches that it concerns. */
export class Flow {
  /** Changes whenever a match may have. */
  epoch: number = 0;
  readonly #engine: Engine;
  readonly #book: Rulebook;
  readonly #memory: Memory;
  readonly #selection: Selection;
  /** By the branch's slot. */
  #watches: (Watch | undefined)[] | undefined = undefined;

  constructor(engine: Engine) {
    this.#engine = engine;
    this.#book = engine.book;
    this.#memory = engine.memory;
    this.#selection = engine.selection;
  }

  /** Has the hold shaken by whatever may end it. */
  anchor(hold: Hold): void {
    for (const entry of hold.facts) {
      if (entry.dependents === undefined) entry.dependents = [hold];
      else enlist(entry.dependents, hold);
    }
    if (!hold.branch.watched) return;
    this.#watches ??= [];
    let watch: Watch | undefined = this.#watches[hold.branch.slot];
    if (watch === undefined) {
      watch = new Watch();
      this.#watches[hold.branch.slot] = watch;
    }
    watch.add(hold);
  }

  watchOf(branch: Branch): Watch | undefined {
    return this.#watches?.[branch.slot];
  }

  shake(hold: Hold, broken: boolean): void {
    hold.broken ||= broken;
    if (hold.shaken) return;
    hold.shaken = true;
    if (hold instanceof Derivation) this.#engine.conclusions.doubts.add(hold.entry, hold);
    else this.#engine.conflicts.doubt(hold as Activation);
  }

  shakeAll(holds: readonly Hold[], broken: boolean): void {
    this.#memory.budget.spend(holds.length);
    for (const hold of holds) if (hold.alive) this.shake(hold, broken);
  }

  signal({ listeners }: Filter): void {
    this.epoch++;
    this.#memory.budget.spend(listeners.length);
    for (const listener of listeners) listener.hear(this.#engine, undefined, 1);
  }

  enter(entry: Entry): void {
    entry.holds = true;
    const { sifted }: Rulebook = this.#book;
    for (let i: number = this.#sift(entry) - 1; i >= 0; i--) this.#pass(sifted[i] as Filter, entry);
  }

  /** An attribute's only value gives way to another. A literal that both satisfy is not disturbed. */
  replace(entry: Entry, values: readonly Value[]): void {
    const old: readonly Value[] = entry.values;
    const sieve: Sieve | undefined = this.#book.filters.sieves[entry.relation.id];
    this.#memory.rewrite(entry, values);
    this.epoch++;
    if (sieve === undefined) return;
    if (sieve.all !== undefined) this.#tell(sieve.all, entry, 0);
    const gained: Filter | undefined = sieve.exactly(values);
    const lost: Filter | undefined = sieve.exactly(old);
    if (gained !== undefined) this.#pass(gained, entry);
    if (lost !== undefined) this.#quit(lost, entry);
    for (const { test, filter } of sieve.ranges) {
      const passes: boolean = test(values[0] as Value);
      if (passes === test(old[0] as Value)) continue;
      if (passes) this.#pass(filter, entry);
      else this.#quit(filter, entry);
    }
  }

  /** One of the reasons for a fact has gone. It leaves if that was the last. */
  release(entry: Entry): void {
    const { support }: Entry = entry;
    if (entry.givenAt !== undefined || entry.remote !== undefined) return;
    if (support === undefined) {
      this.#leave(entry);
      if (entry.relation.concluded) this.#engine.conclusions.suspend(entry);
      else this.drop(entry);
    } else if (support.plan.recursive) {
      // While the fact was given, its derivation was free to rest on the fact itself.
      if (support instanceof Derivation) this.shake(support, true);
      else this.#engine.conclusions.doubts.add(entry, support);
    }
  }

  /** The event leaves the shortest window that it is still in. */
  leaveWindow(entry: Entry): void {
    const { sifted }: Rulebook = this.#book;
    for (let i: number = this.#sift(entry) - 1; i >= 0; i--) {
      for (const listener of (sifted[i] as Filter).listeners)
        if (listener.window === entry.windowsLeft) listener.hear(this.#engine, entry, -1);
    }
    entry.windowsLeft++;
    if (entry.dependents !== undefined) this.shakeAll(entry.dependents, true);
  }

  drop(entry: Entry): void {
    this.#engine.observer?.removed(entry);
    this.#engine.report.forget(entry);
    this.#memory.drop(entry);
  }

  #pass(filter: Filter, entry: Entry): void {
    if (filter.literal >= 0) this.#selection.rise(filter.literal);
    if (filter.listeners.length > 0) this.#tell(filter, entry, 1);
  }

  #quit(filter: Filter, entry: Entry): void {
    if (filter.literal >= 0) {
      const fell: boolean = this.#selection.fall(filter.literal);
      if (fell || entry.relation.concluded) this.#doubtPlainRules(filter, fell);
    }
    if (filter.listeners.length > 0) this.#tell(filter, entry, -1);
  }

  #leave(entry: Entry): void {
    const { sifted }: Rulebook = this.#book;
    for (let i: number = this.#sift(entry) - 1; i >= 0; i--) this.#quit(sifted[i] as Filter, entry);
    entry.holds = false;
    if (entry.dependents !== undefined) this.shakeAll(entry.dependents, true);
    if (entry.reported !== undefined) this.#engine.report.touch(entry);
  }

  /** On a cycle, a literal that still holds may do so only by the rule's own conclusion. */
  #doubtPlainRules({ heads }: Filter, fell: boolean): void {
    this.#memory.budget.spend(heads.length);
    for (const head of heads) {
      if (!fell && !head.plan.recursive) continue;
      const entry: Entry | undefined = this.#memory.find(head.relation, head.constants, head.hash);
      if (entry?.support === head) this.#engine.conclusions.doubts.add(entry, head);
    }
  }

  #sift({ relation, values }: Entry): number {
    this.epoch++;
    return this.#book.filters.sieves[relation.id]?.sift(values, this.#book.sifted) ?? 0;
  }

  #tell({ listeners }: Filter, entry: Entry, direction: Direction): void {
    this.#memory.budget.spend(listeners.length);
    for (const listener of listeners)
      if (entry.windowsLeft <= listener.window) listener.hear(this.#engine, entry, direction);
  }
}
