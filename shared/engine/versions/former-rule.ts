/** The firings of one action rule as another version had it. They last until their facts go, or the rule is back. */

import { type Fact, factKey, nameOf } from "../../core/facts.ts";
import { groupBy } from "../../core/group-by.ts";
import { plain, type Stored } from "../../core/hashing.ts";
import type { Value } from "../../core/value.ts";
import type { Row } from "../memory/rows.ts";
import { TrailedSet } from "../memory/trail.ts";
import type { Branch, CompiledRule } from "../rules/rule.ts";
import type { Match } from "../rules/tokens.ts";
import type { BasisRead } from "./basis.ts";
import type { VersionContext } from "./context.ts";
import { Counterparts, type Described } from "./counterparts.ts";
import { type Differences, impactOn, mayHaveLapsed } from "./differences.ts";
import { slotValue } from "./fitting.ts";

/** An action rule as a saved subject describes it. One that was saved with no basis has only a name. */
export type RuleRecord = {
  name: string;
  /** The fingerprints of its basis, and of its actions. */
  basis?: string;
  effect?: string;
  reads?: BasisRead[];
  cooldown?: number;
};

export type FormerFiring = Described & {
  /** When it last fired, if that is known. */
  at?: number;
  /** With `every`: when it was to fire next. */
  due?: number;
  /** The basis of the rule that has taken it over. That rule's own refraction decides from there on. */
  takenBy?: string;
  /** Something that it read has another value, so it keeps only its own rule from firing, not an edited one. */
  stale?: true;
  /**
   * It may have ended. The next event forgets it, but until then it keeps the rule itself from firing: what another
   * version's own actions and expiry did is no cause to act again.
   */
  lapsed?: true;
};

/** The rules of this version that stand for a rule of another: that of its name, and any that it was renamed to. */
export function successorsOf(
  { name, basis, effect, reads }: RuleRecord,
  matched: ReadonlySet<string>,
  { network, bases }: VersionContext,
): CompiledRule[] {
  const namesake = network.actionRule(name);
  const same = namesake === undefined ? [] : [namesake];
  if (effect === undefined || (namesake !== undefined && bases.ofRule(namesake).effect === effect)) return same;
  const alike = bases.withEffect(effect);
  const renamed = alike.filter((successor) => bases.ofRule(successor).id === basis);
  if (renamed.length > 0) return [...same, ...renamed];
  const names = [...matched, ...(reads ?? []).map(nameOf)];
  return [...same, ...alike.filter((successor) => names.some((one) => bases.ofRule(successor).names.has(one)))];
}

function valuesOf(fact: Fact): Value[] {
  return "attribute" in fact ? [fact.value] : Object.values(fact.slots);
}

/** For a fact that shares a value with the firing: `paid(id = 2, sum = 1)` is not about `order(id = 1)`. */
function isAbout(fact: Fact, { facts }: FormerFiring): boolean {
  const slots = "fact" in fact ? Object.entries(fact.slots) : [];
  const agreements = facts.flatMap((own) => {
    const shared = slots.filter(([slot]) => slotValue(own, slot) !== undefined);
    return shared.length === 0 ? [] : [shared.every(([slot, value]) => String(slotValue(own, slot)) === String(value))];
  });
  return agreements.length === 0 || agreements.includes(true);
}

/** While the conditions are the same, the alternatives of an `or` keep their separate instances. */
function isOfBranch({ facts, bindings }: FormerFiring, { patterns, variables }: Branch): boolean {
  const names = patterns.map(({ relation }) => relation.name);
  return (
    JSON.stringify([facts.map(nameOf).sort(), Object.keys(bindings).sort()]) ===
    JSON.stringify([names.sort(), variables])
  );
}

export class FormerRule {
  readonly record: RuleRecord;
  readonly firings: TrailedSet<FormerFiring>;
  /** When it last fired, while its cooldown lasts. */
  readonly firedAt: number | undefined;
  readonly successors: CompiledRule[];
  readonly #context: VersionContext;
  readonly #matched: Set<string>;
  /** Whether some firing matched no fact. */
  readonly #hasFactlessFiring: boolean;
  readonly #counterparts: Map<Branch, Counterparts<FormerFiring>> = new Map();
  readonly #lapsed: FormerFiring[];
  #byFact: Map<string, { firing: FormerFiring }[]> | undefined = undefined;
  #byValue: Map<string, { firing: FormerFiring }[]> | undefined = undefined;
  /** Firings that have kept an instance back in this run, and may yet keep back others that came with it. */
  #used: [FormerFiring, basis: string][] = [];

  constructor(
    context: VersionContext,
    record: RuleRecord,
    firings: readonly FormerFiring[],
    firedAt: number | undefined,
  ) {
    this.#context = context;
    this.record = record;
    this.firings = new TrailedSet(
      context.memory.trail,
      firings.map((firing) => [firing, true]),
    );
    this.#lapsed = firings.filter(({ lapsed }) => lapsed);
    this.firedAt = firedAt;
    this.#matched = new Set(firings.flatMap(({ facts }) => facts.map(nameOf)));
    this.#hasFactlessFiring = firings.some(({ facts }) => facts.length === 0);
    this.successors = successorsOf(record, this.#matched, context);
  }

  /** The firing that the instance would repeat, if there is one. */
  covering({ branch, values }: Match): FormerFiring | undefined {
    const { rule: successor, patterns } = branch;
    const facts = patterns.map((_, i) => this.#context.memory.rows.valuesOf(values[i] as Row));
    const { id } = this.#context.bases.ofRule(successor);
    const counterparts = this.#counterparts.get(branch) ?? new Counterparts(branch, this.firings);
    this.#counterparts.set(branch, counterparts);
    const found = counterparts
      .of({ facts, variables: values.slice(patterns.length).map((value) => plain(value as Stored)) })
      .filter((firing) => this.firings.has(firing) && this.#appliesTo(firing, successor))
      .filter((firing) => isOfBranch(firing, branch) || !this.#seemsUnedited(successor, firing));
    for (const firing of found) this.#used.push([firing, id]);
    return found[0];
  }

  /** Whether some firing may keep an instance of this successor back. */
  mayCover(successor: CompiledRule): boolean {
    for (const firing of this.firings) if (this.#appliesTo(firing, successor)) return true;
    return false;
  }

  /** Whether the successor is the rule itself, by any name. */
  isBackAs(successor: CompiledRule): boolean {
    const { id, effect } = this.#context.bases.ofRule(successor);
    return id === this.record.basis && effect === this.record.effect;
  }

  endRun(): void {
    for (const [firing, basis] of this.#used) this.#context.memory.trail.assign(firing, "takenBy", basis);
    this.#used = [];
  }

  forgetLapsed(): void {
    for (const firing of this.#lapsed.splice(0)) this.firings.delete(firing);
  }

  /** Has the firings rest on the new forms of their facts, so that they lapse when those go. */
  reshape(forms: ReadonlyMap<string, Fact>): void {
    for (const [key, form] of forms) {
      const resting = this.#restingOn(key);
      if (resting.length === 0) continue;
      for (const { firing } of resting)
        this.#context.memory.trail.assign(
          firing,
          "facts",
          firing.facts.map((one) => (factKey(one) === key ? form : one)),
        );
      this.#byFact?.set(factKey(form), [...this.#restingOn(factKey(form)), ...resting]);
      this.#byFact?.delete(key);
    }
  }

  /** Marks the firings that the differences may have ended. */
  absorb(differences: Differences): void {
    if (this.firings.size === 0) return;
    for (const name of this.#matched) {
      for (const { fact, added } of differences.get(name) ?? []) {
        if (added) continue;
        for (const { firing } of this.#restingOn(factKey(fact))) this.#lapse(firing);
      }
    }
    const effect = impactOn(this.record.reads, differences);
    for (const fact of effect.facts) {
      this.#byValue ??= this.#index(({ facts, bindings }) =>
        [...facts.flatMap(valuesOf), ...Object.values(bindings)].map(String),
      );
      for (const value of valuesOf(fact))
        for (const { firing } of this.#byValue.get(String(value)) ?? []) if (isAbout(fact, firing)) this.#lapse(firing);
    }
    if (effect.flipped) for (const firing of this.firings) this.#lapse(firing);
    if (!effect.changed && !this.#hasFactlessFiring) return;
    // With no facts of its own to tell it by, a firing cannot stand for an instance that some new fact brings about.
    const { bases, memory } = this.#context;
    const readsChangedName = [...differences.keys()].some((name) =>
      this.successors.some((successor) => bases.ofRule(successor).names.has(name)),
    );
    for (const firing of this.firings) {
      const factless = firing.facts.length === 0;
      if (factless && mayHaveLapsed(effect)) this.#lapse(firing);
      else if (!effect.changed && !(factless && readsChangedName)) continue;
      else if (this.record.basis === undefined) this.#lapse(firing);
      else memory.trail.assign(firing, "stale", true);
    }
  }

  /** A firing that was saved with no basis is taken to be of these conditions if one of their alternatives fits it. */
  #seemsUnedited(successor: CompiledRule, firing: FormerFiring): boolean {
    const { basis } = this.record;
    if (basis !== undefined) return basis === this.#context.bases.ofRule(successor).id;
    return successor.branches.some((branch) => isOfBranch(firing, branch));
  }

  #restingOn(key: string): { firing: FormerFiring }[] {
    this.#byFact ??= this.#index(({ facts }) => facts.map(factKey));
    return this.#byFact.get(key) ?? [];
  }

  #lapse(firing: FormerFiring): void {
    const { followsMove, suspended, memory } = this.#context;
    if (followsMove) suspended?.add(this.record.name, firing, memory.clock);
    if (!firing.lapsed) this.#lapsed.push(firing);
    memory.trail.assign(firing, "lapsed", true);
  }

  #appliesTo({ takenBy, stale, lapsed }: FormerFiring, successor: CompiledRule): boolean {
    if (lapsed) return this.isBackAs(successor);
    const basis = this.#context.bases.ofRule(successor).id;
    return basis === this.record.basis || (takenBy !== basis && stale === undefined);
  }

  #index(keysOf: (firing: FormerFiring) => string[]): Map<string, { firing: FormerFiring }[]> {
    const pairs = [...this.firings].flatMap((firing) => [...new Set(keysOf(firing))].map((key) => ({ key, firing })));
    return groupBy(pairs, ({ key }) => key);
  }
}
