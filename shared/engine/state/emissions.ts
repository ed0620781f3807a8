/**
 * What a subject remembers of its emits, so that a goal can explain them: when each rule last emitted, and what the rules
 * that emitted at the present time had read. No rule reads any of it.
 */

import type { Fact } from "../../core/facts.ts";
import { copyOf } from "../../core/json.ts";
import type { Value } from "../../core/value.ts";
import { type Trail, TrailedMap } from "../memory/trail.ts";

/** One firing of a rule that emits. `basis` is the fingerprint of the rule's conditions. */
export type Emission = {
  rule: string;
  basis: string;
  bindings: Record<string, Value>;
  premises: Fact[];
  events: { name: string; fields: Record<string, Value> }[];
};

/** A time on the subject's clock, or `null` for the latest event of a subject that has seen no time. */
export type Moment = number | null;

export type SavedEmissions = { last: [rule: string, at: Moment][]; firings?: Emission[] };

/** Of the firings of one moment, this many are described. Each keeps at most `MAX_PREMISES` of the facts that it read. */
export const MAX_EMISSIONS: number = 32;
export const MAX_PREMISES: number = 32;

export class Emissions {
  readonly last: TrailedMap<string, Moment>;
  /** The firings of the latest moment that had any. Most are never saved or asked for, so each is described on demand. */
  latest: { at: Moment; firings: readonly (() => Emission)[] };
  readonly #trail: Trail;

  constructor(trail: Trail, { last, firings = [] }: SavedEmissions = { last: [] }) {
    this.#trail = trail;
    this.last = new TrailedMap(trail, last);
    const at = last.find(([rule]) => rule === firings[0]?.rule)?.[1] ?? null;
    this.latest = { at, firings: firings.map((firing) => () => copyOf(firing)) };
  }

  /** Notes that a rule emits. Says whether there is room to describe the firing, with `add`. */
  note(rule: string, now: Moment): boolean {
    this.last.set(rule, now);
    return this.latest.at !== now || this.latest.firings.length < MAX_EMISSIONS;
  }

  add(now: Moment, describe: () => Emission): void {
    const firings = this.latest.at === now ? [...this.latest.firings, describe] : [describe];
    this.#trail.assign<Emissions, "latest">(this, "latest", { at: now, firings });
  }

  firingsAt(now: Moment): Emission[] {
    return this.latest.at === now ? this.latest.firings.map((describe) => describe()) : [];
  }

  /** The firings are left out once the clock has moved on. */
  save(now: Moment): SavedEmissions | undefined {
    const last = this.last.entries().filter(([, at]) => at !== null || now === null);
    const firings = this.firingsAt(now);
    if (last.length === 0) return undefined;
    return firings.length === 0 ? { last } : { last, firings };
  }
}

/** The times of rules that are gone stay for a rollback, unless they would outnumber the action rules of this version. */
export function restoreEmissions(
  trail: Trail,
  saved: SavedEmissions,
  actionRules: readonly [name: string, index: number][],
): Emissions {
  if (saved.last.length <= 2 * actionRules.length) return new Emissions(trail, saved);
  const names = new Set(actionRules.map(([name]) => name));
  const last = saved.last.filter(([rule]) => names.has(rule));
  return new Emissions(trail, { last, firings: saved.firings?.filter(({ rule }) => names.has(rule)) });
}
