/**
 * Finds the firings of another version of a rule that an instance would repeat. The two agree on the facts of each type
 * that both match, and on the variables that both have. A pattern that only one of them has makes no difference.
 */
import { type Fact, nameOf } from "../../core/facts.ts";
import { groupBy } from "../../core/group-by.ts";
import type { Value } from "../../core/value.ts";
import type { Branch } from "../rules/rule.ts";
import { slotValue, valueAt } from "./fitting.ts";

/** An instance by value: it may rest on facts that this version does not have. */
export type Described = { facts: Fact[]; bindings: Record<string, Value> };

/** An instance of this version by value: the values of each pattern's fact, and those of the variables. */
export type InstanceValues = { facts: Value[][]; variables: readonly Value[] };

/** Where an instance has a value: at a slot of the fact of one pattern, or in a variable. */
type ValuePlace = [position: number, slot: number] | [variable: number];

/** One of a branch's patterns. */
type NumberedPattern = Branch["patterns"][number] & { position: number };

type FiringIndex<T> = {
  places: ValuePlace[];
  byValues: Map<string, { firing: T; check: ((match: InstanceValues) => boolean) | undefined }[]>;
};

/** Values are compared as text, since a version may have changed their types. */
function textAt({ facts, variables }: InstanceValues, place: ValuePlace): string {
  return String(place.length === 1 ? variables[place[0]] : facts[place[0]]?.[place[1]]);
}

/**
 * The slots of a pattern's relation by which the fact is recognized, with its values. Gives nothing if no fact of the
 * relation can be this one.
 *
 * The slots that kept their names are not enough: once `id` is renamed, `order(no = 2, status = "paid")` agrees with
 * `order(id = 1, status = "paid")` on those. A conclusion is different, since the deploy itself draws it again in its
 * new form, and a new slot may then hold anything. There a renamed slot counts only if both rules read it.
 */
function sharedSlots(
  fact: Fact,
  { bindings }: Described,
  { relation, args }: NumberedPattern,
): [slot: number, text: string][] | undefined {
  const rederived = relation.derived && !relation.event && relation.key === undefined;
  const isBound = (slot: number, value: Value): boolean =>
    args[slot]?.kind === "variable" && Object.values(bindings).some((bound) => String(bound) === String(value));
  const shared = relation.slots.flatMap(({ name }, slot): [number, string][] => {
    const value = valueAt(fact, relation, slot);
    if (value === undefined) return [];
    return rederived && slotValue(fact, name) === undefined && !isBound(slot, value) ? [] : [[slot, String(value)]];
  });
  const replaced = "fact" in fact && shared.length < Math.min(Object.keys(fact.slots).length, relation.slots.length);
  return replaced && !rederived ? undefined : shared;
}

/** The time of the latest event among the facts. */
function latestTime(facts: readonly Fact[]): number | undefined {
  const times = facts.flatMap((fact) => ("fact" in fact && typeof fact.slots.time === "number" ? fact.slots.time : []));
  return times.length === 0 ? undefined : Math.max(...times);
}

/** Whether facts and patterns can be paired one to one until the shorter of the two lists is used up. */
function pairUp(
  facts: readonly Fact[],
  firing: Described,
  candidates: readonly NumberedPattern[],
  match: InstanceValues,
): boolean {
  const free = [...candidates];
  for (const fact of facts) {
    const same = (pattern: NumberedPattern): boolean =>
      sharedSlots(fact, firing, pattern)?.every(
        ([slot, text]) => String(match.facts[pattern.position]?.[slot]) === text,
      ) === true;
    const partner = free.findIndex(same);
    if (partner >= 0) free.splice(partner, 1);
  }
  return candidates.length - free.length === Math.min(facts.length, candidates.length);
}

export class Counterparts<T extends Described> {
  readonly #branch: Branch;
  readonly #indexes: Map<string, FiringIndex<T>> = new Map();

  constructor(branch: Branch, firings: Iterable<T>) {
    this.#branch = branch;
    const candidates = groupBy(
      branch.patterns.map((one, position) => ({ ...one, position })),
      ({ relation }) => relation.name,
    );
    for (const firing of firings) this.#add(firing, candidates);
  }

  of(match: InstanceValues): T[] {
    return [...this.#indexes.values()].flatMap(({ places, byValues }) => {
      const found = byValues.get(JSON.stringify(places.map((place) => textAt(match, place)))) ?? [];
      return found.filter(({ check }) => check?.(match) ?? true).map(({ firing }) => firing);
    });
  }

  #add(firing: T, patternsByName: Map<string, NumberedPattern[]>): void {
    const { variables, patterns } = this.#branch;
    const { bindings } = firing;
    const places: ValuePlace[] = [];
    const texts: string[] = [];
    const checks: ((match: InstanceValues) => boolean)[] = [];
    // A variable that a shared fact settles may be called anything.
    const settled = new Set<string>();
    for (const [name, facts] of groupBy(firing.facts, nameOf)) {
      const candidates = patternsByName.get(name);
      if (candidates === undefined) continue;
      const [pattern] = candidates as [NumberedPattern];
      if (facts.length > 1 || candidates.length > 1) checks.push((match) => pairUp(facts, firing, candidates, match));
      else {
        const shared = sharedSlots(facts[0] as Fact, firing, pattern);
        if (shared === undefined) return;
        for (const [slot, text] of shared) {
          places.push([pattern.position, slot]);
          texts.push(text);
        }
        for (const arg of pattern.args) if (arg?.kind === "variable") settled.add(arg.name);
      }
    }
    for (const [i, name] of variables.entries()) {
      if (settled.has(name) || !Object.hasOwn(bindings, name)) continue;
      places.push([i]);
      texts.push(String(bindings[name]));
    }
    const values = new Set(Object.values(bindings).map(String));
    // With no type of fact and no variable in common, only a value can show that the two are about the same thing.
    if (places.length + checks.length === 0 && values.size > 0 && variables.length > 0)
      checks.push((match) => match.variables.some((value) => values.has(String(value))));
    // Where the rule now matches another type of event, a later occurrence is not the one that it fired for.
    const firedFor = latestTime(firing.facts.filter((fact) => !patternsByName.has(nameOf(fact))));
    for (const [position, { relation }] of patterns.entries()) {
      if (firedFor === undefined || !relation.event || firing.facts.some((fact) => nameOf(fact) === relation.name))
        continue;
      checks.push(({ facts }) => Number(facts[position]?.at(-1)) <= firedFor);
    }
    const name = JSON.stringify(places);
    const index: FiringIndex<T> = this.#indexes.get(name) ?? { places, byValues: new Map() };
    this.#indexes.set(name, index);
    const key = JSON.stringify(texts);
    const alike = index.byValues.get(key) ?? [];
    index.byValues.set(key, alike);
    alike.push({ firing, check: checks.length === 0 ? undefined : (match) => checks.every((check) => check(match)) });
  }
}
