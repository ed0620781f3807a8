/** Saves and restores firings and cooldowns, those of this version and those of others. */

import { groupBy } from "../../core/group-by.ts";
import { copyOf } from "../../core/json.ts";
import type { Value } from "../../core/value.ts";
import type { Entry } from "../entry.ts";
import { factKey, plainFact } from "../facts.ts";
import type { Engine } from "../forward/engine.ts";
import type { Plan } from "../forward/plan.ts";
import { type Firing, toFiring } from "../forward/refraction.ts";
import type { SavedFact, SavedFiring, SavedSubject } from "../saved.ts";
import type { Fact } from "../shapes.ts";
import type { Read } from "./basis.ts";
import { type FormerFiring, FormerRule, type RuleRecord } from "./former-rule.ts";

/** Each of a firing's `facts` is an index into `SavedSubject.facts` if it is among the given facts there. */
export type SavedFormerRule = RuleRecord & {
  fired: (Omit<FormerFiring, "facts"> & { facts: (number | Fact)[] })[];
  firedAt?: number;
};

/** A rule that is edited again and again keeps the firings of its first version, and of the latest few. */
const MAX_VERSIONS: number = 4;
/** Of the rules of earlier versions, a subject remembers this many: the latest. */
const MAX_FORMER_RULES: number = 4096;
/** For a cooldown that was saved without its length, and whose rule has none in this version. */
const ASSUMED_COOLDOWN: number = 7 * 86_400_000;

function isGiven({ at, from }: SavedFact): boolean {
  return at !== undefined || from !== undefined;
}

function cooldownOf({ rule }: Plan): number | undefined {
  return rule.kind === "act" ? rule.cooldown : undefined;
}

function recordOf(plan: Plan, { book }: Engine): RuleRecord {
  const { id, effect, reads } = book.bases.ofRule(plan);
  const cooldown = cooldownOf(plan);
  return {
    name: plan.name,
    basis: id,
    effect,
    ...(reads === undefined ? {} : { reads: copyOf(reads) }),
    ...(cooldown === undefined ? {} : { cooldown }),
  };
}

/** `places` gives each entry's index among the saved facts. */
export function saveFirings(engine: Engine, places: ReadonlyMap<Entry, number>, saved: SavedSubject): void {
  const { contenders, draws, firing: last, inherited } = engine.conflicts;
  const fired: SavedFiring[] = [];
  const cooling: [string, number][] = [];
  const plans = new Set<Plan>();
  const keep = (plan: Plan, { facts, bindings }: Firing): void => {
    const indexes = facts.map((entry) => places.get(entry) ?? -1);
    if (indexes.includes(-1)) return;
    fired.push({ rule: plan.name, facts: indexes, bindings });
    plans.add(plan);
  };
  for (const [plan, firing] of inherited) keep(plan, firing);
  if (last !== undefined) keep(last.plan, toFiring(last));
  for (const [plan, contender] of contenders) {
    for (const activation of contender.fired.all()) keep(plan, toFiring(activation));
    if (!contender.cooling) continue;
    cooling.push([plan.name, contender.firedAt as number]);
    plans.add(plan);
  }
  if (fired.length > 0) saved.fired = fired;
  if (cooling.length > 0) saved.cooling = cooling;
  if (plans.size > 0) saved.rules = [...plans].sort((a, b) => a.index - b.index).map((plan) => recordOf(plan, engine));
  if (draws > 0) saved.draws = draws;
}

export function saveFormerRules(
  rules: readonly FormerRule[],
  facts: readonly SavedFact[],
  clock: number,
): SavedFormerRule[] {
  let places: Map<string, number> | undefined;
  const place = (fact: Fact): number | Fact => {
    places ??= new Map(
      facts.flatMap((one, index): [string, number][] => (isGiven(one) ? [[factKey(one), index]] : [])),
    );
    return places.get(factKey(fact)) ?? plainFact(fact);
  };
  return rules.flatMap(({ record, firings, firedAt }): SavedFormerRule[] => {
    const cooling = firedAt !== undefined && firedAt + (record.cooldown ?? 0) > clock;
    if (firings.size === 0 && !cooling) return [];
    const fired = [...firings].map((one) => ({ ...one, facts: one.facts.map(place), bindings: { ...one.bindings } }));
    return [{ ...copyOf(record), fired, ...(cooling ? { firedAt } : {}) }];
  });
}

/**
 * A firing that was saved with no basis rests on its given facts alone if it has only such. Otherwise the best guess is
 * that the rule read what its namesake reads, by tests that may differ.
 */
function guessRules(
  name: string,
  fired: SavedFiring[],
  saved: SavedSubject,
  engine: Engine,
  expired: boolean,
): SavedFormerRule[] {
  const plan = engine.book.actionRule(name);
  const reads =
    plan &&
    engine.book.bases.ofRule(plan).reads?.map((read): Read => ("fact" in read ? read : { attribute: read.attribute }));
  const onGivens = ({ facts }: SavedFiring): boolean =>
    !expired && facts.length > 0 && facts.every((index) => isGiven(saved.facts[index] as SavedFact));
  return [...groupBy(fired, onGivens)].map(([given, alike]) => ({
    name,
    ...(given ? { reads: [] } : reads && { reads }),
    fired: alike.map(({ facts, bindings }) => ({ facts, bindings })),
  }));
}

/** Leaves out a firing that the rule's other versions have often enough. Only those that pass `counts` are compared. */
function thin(
  histories: Iterable<SavedFormerRule[]>,
  counts: (firing: SavedFormerRule["fired"][number]) => boolean,
): void {
  for (const versions of histories) {
    if (versions.length <= MAX_VERSIONS) continue;
    const all = versions.flatMap(({ fired }) => fired.filter(counts));
    const alike = groupBy(all, ({ facts, bindings }) => JSON.stringify([facts, bindings]));
    const spare = new Set([...alike.values()].flatMap((firings) => firings.slice(1, 1 - MAX_VERSIONS)));
    for (const version of versions) version.fired = version.fired.filter((firing) => !spare.has(firing));
  }
}

function coolDown(engine: Engine, plan: Plan, firedAt: number): void {
  if (cooldownOf(plan) === undefined) return;
  engine.conflicts.coolDown(plan, Math.max(firedAt, engine.conflicts.contender(plan).firedAt ?? firedAt));
}

/**
 * A rule that is as it was takes its firings up directly. The rest are given back. `entries` are those of the saved
 * facts, and `expired` says that some of them expired as they were restored.
 */
export function restoreFirings(
  engine: Engine,
  saved: SavedSubject,
  entries: readonly (Entry | undefined)[],
  expired: boolean,
): FormerRule[] {
  const { book } = engine;
  const records = new Map(saved.rules?.map((record) => [record.name, record]));
  const firings = groupBy(saved.fired ?? [], ({ rule }) => rule);
  const cooling = new Map(saved.cooling);
  const formers = (saved.former?.rules ?? []).slice(-MAX_FORMER_RULES).map((rule) => ({ ...rule }));
  for (const name of new Set([...firings.keys(), ...cooling.keys()])) {
    const [record, plan, firedAt] = [records.get(name), book.actionRule(name), cooling.get(name)];
    const fired = firings.get(name) ?? [];
    const cooldown = plan && cooldownOf(plan);
    const cools = firedAt === undefined ? {} : { firedAt };
    if (record === undefined) {
      formers.push(...guessRules(name, fired, saved, engine, expired));
      if (firedAt !== undefined) formers.push({ name, cooldown: cooldown ?? ASSUMED_COOLDOWN, fired: [], firedAt });
    } else if (plan === undefined || !isSame(record, plan, engine)) {
      formers.push({ ...record, fired: fired.map(({ facts, bindings }) => ({ facts, bindings })), ...cools });
    } else {
      for (const { facts, bindings } of fired)
        inherit(
          engine,
          plan,
          facts.map((index) => entries[index]),
          bindings,
        );
      if (firedAt !== undefined) coolDown(engine, plan, firedAt);
      if (firedAt !== undefined && cooldown !== record.cooldown) formers.push({ ...record, fired: [], firedAt });
    }
  }
  thin(groupBy(formers, ({ name }) => name).values(), () => true);
  // Rules with the same actions may be one rule under several names, or may not. What was taken over is safe to thin.
  thin(groupBy(formers, ({ effect, name }) => effect ?? name).values(), ({ takenBy }) => takenBy !== undefined);
  if (saved.draws !== undefined) engine.conflicts.draws = saved.draws;
  return formers.map(({ fired, firedAt, ...record }) => {
    const byValue = fired.map((firing) => ({
      ...firing,
      facts: firing.facts.map((fact) => plainFact(typeof fact === "number" ? (saved.facts[fact] as Fact) : fact)),
    }));
    const rule = new FormerRule(engine, record, byValue, firedAt);
    if (firedAt !== undefined) for (const plan of rule.successors) coolDown(engine, plan, firedAt);
    return rule;
  });
}

function isSame({ basis, effect }: RuleRecord, plan: Plan, { book }: Engine): boolean {
  const own = book.bases.ofRule(plan);
  return own.id === basis && own.effect === effect;
}

function inherit(engine: Engine, plan: Plan, facts: (Entry | undefined)[], bindings: Record<string, Value>): void {
  if (!facts.includes(undefined)) engine.conflicts.inherited.push([plan, { facts: facts as Entry[], bindings }]);
}
