/** Saves and restores firings and cooldowns, those of this version and those of others. */

import { type Fact, factKey, plainFact } from "../../core/facts.ts";
import { groupBy } from "../../core/group-by.ts";
import { copyOf } from "../../core/json.ts";
import type { Row } from "../memory/rows.ts";
import type { CompiledRule } from "../rules/rule.ts";
import { matchOf, toFiring } from "../rules/tokens.ts";
import type { SavedFact, SavedFiring, SavedFormerRule, SavedSubject } from "../state/saved.ts";
import type { SubjectState } from "../state/subject-state.ts";
import type { VersionContext } from "./context.ts";
import { FormerRule, type RuleRecord } from "./former-rule.ts";

/** A rule that is edited again and again keeps the firings of its first version, and of the latest few. */
const MAX_VERSIONS: number = 4;
/** Of the rules of earlier versions, a subject remembers this many: the latest. */
const MAX_FORMER_RULES: number = 4096;
/** For a cooldown that was saved without its length, and whose rule has none in this version. */
const ASSUMED_COOLDOWN: number = 7 * 86_400_000;

function isGiven({ at, from }: SavedFact): boolean {
  return at !== undefined || from !== undefined;
}

function recordOf(rule: CompiledRule, { bases }: VersionContext): RuleRecord {
  const { id, effect, reads } = bases.ofRule(rule);
  const cooldown = rule.cooldown?.duration;
  return {
    name: rule.name,
    basis: id,
    effect,
    ...(reads === undefined ? {} : { reads: copyOf(reads) }),
    ...(cooldown === undefined ? {} : { cooldown }),
  };
}

/** `places` gives each row's index among the saved facts, or -1. */
export function saveFirings(
  context: SubjectState,
  tokens: readonly Row[],
  places: Int32Array,
  saved: SavedSubject,
): void {
  const {
    network,
    memory: { rows, firedAt },
    draws,
  } = context;
  const fired: SavedFiring[] = [];
  const cooling: [string, number][] = [];
  const recorded = new Set<CompiledRule>();
  for (const token of tokens) {
    const rule = network.ruleOfTokens(rows.relation(token));
    const { facts, bindings } = toFiring(matchOf(rule, rows, token));
    const indexes = facts.map((row) => places[row] ?? -1);
    if (indexes.includes(-1)) continue;
    const due = rows.givenAt(token);
    const at = rows.firedAt(token);
    const firing: SavedFiring = { rule: rule.name, facts: indexes, bindings };
    if (at !== undefined) firing.at = at;
    if (!Number.isNaN(due)) firing.due = due;
    fired.push(firing);
    recorded.add(rule);
  }
  for (const [name, time] of firedAt?.entries() ?? []) {
    const rule = network.actionRule(name) as CompiledRule;
    if (!context.isCooling(rule)) continue;
    cooling.push([name, time]);
    recorded.add(rule);
  }
  if (fired.length > 0) saved.fired = fired;
  if (cooling.length > 0) saved.cooling = cooling;
  if (recorded.size > 0)
    saved.rules = [...recorded].sort((a, b) => a.index - b.index).map((rule) => recordOf(rule, context));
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
  context: VersionContext,
  expired: boolean,
): SavedFormerRule[] {
  const rule = context.network.actionRule(name);
  const reads =
    rule && context.bases.ofRule(rule).reads?.map((read) => ("fact" in read ? read : { attribute: read.attribute }));
  const restsOnBaseFacts = ({ facts }: SavedFiring): boolean =>
    !expired && facts.length > 0 && facts.every((index) => isGiven(saved.facts[index] as SavedFact));
  return [...groupBy(fired, restsOnBaseFacts)].map(([given, alike]) => ({
    name,
    ...(given ? { reads: [] } : reads && { reads }),
    fired: alike.map(({ facts, bindings }) => ({ facts, bindings })),
  }));
}

/** Leaves out a firing that enough of the rule's other versions record already. Only those that pass `counts` are compared. */
function dropRepeats(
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

function coolDown(state: SubjectState, rule: CompiledRule, firedAt: number): void {
  state.coolDown(rule, Math.max(firedAt, state.memory.firedAt?.get(rule.name) ?? firedAt));
}

/**
 * A rule that is as it was takes its firings up directly. The rest are given back. `inherit` takes up one
 * firing, and `expired` says that some of them expired as they were restored.
 */
export function restoreFirings(
  context: SubjectState,
  saved: SavedSubject,
  inherit: (rule: CompiledRule, firing: SavedFiring) => void,
  expired: boolean,
): FormerRule[] {
  const { network } = context;
  const records = new Map(saved.rules?.map((record) => [record.name, record]));
  const firings = groupBy(saved.fired ?? [], ({ rule }) => rule);
  const cooling = new Map(saved.cooling);
  const formers = (saved.former?.rules ?? []).slice(-MAX_FORMER_RULES).map((rule) => ({ ...rule }));
  for (const name of new Set([...firings.keys(), ...cooling.keys()])) {
    const [record, rule, firedAt] = [records.get(name), network.actionRule(name), cooling.get(name)];
    const fired = firings.get(name) ?? [];
    const cooldown = rule?.cooldown?.duration;
    const cools = firedAt === undefined ? {} : { firedAt };
    if (record === undefined) {
      formers.push(...guessRules(name, fired, saved, context, expired));
      if (firedAt !== undefined) formers.push({ name, cooldown: cooldown ?? ASSUMED_COOLDOWN, fired: [], firedAt });
    } else if (rule === undefined || !isSame(record, rule, context)) {
      formers.push({ ...record, fired: fired.map(({ rule: _rule, ...firing }) => firing), ...cools });
    } else {
      for (const firing of fired) inherit(rule, firing);
      if (firedAt !== undefined) coolDown(context, rule, firedAt);
      if (firedAt !== undefined && cooldown !== record.cooldown) formers.push({ ...record, fired: [], firedAt });
    }
  }
  dropRepeats(groupBy(formers, ({ name }) => name).values(), () => true);
  // Rules with the same actions may or may not be one renamed rule. Only firings that a later version took over may be dropped.
  dropRepeats(groupBy(formers, ({ effect, name }) => effect ?? name).values(), ({ takenBy }) => takenBy !== undefined);
  if (saved.draws !== undefined) context.draws = saved.draws;
  return formers.map(({ fired, firedAt, ...record }) => {
    const byValue = fired.map((firing) => ({
      ...firing,
      facts: firing.facts.map((fact) => plainFact(typeof fact === "number" ? (saved.facts[fact] as Fact) : fact)),
    }));
    const former = new FormerRule(context, record, byValue, firedAt);
    if (firedAt !== undefined) for (const rule of former.successors) coolDown(context, rule, firedAt);
    return former;
  });
}

function isSame({ basis, effect }: RuleRecord, rule: CompiledRule, { bases }: VersionContext): boolean {
  const own = bases.ofRule(rule);
  return own.id === basis && own.effect === effect;
}
