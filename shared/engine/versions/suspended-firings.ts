/**
 * Firings that ended because another subject moved to a new version and withdrew its support. If a later move brings
 * the support back, as a rollback does, they count as fired. If an ordinary event does, they fire again.
 */

import { type Fact, nameOf } from "../../core/facts.ts";
import type { Value } from "../../core/value.ts";
import type { Rows } from "../memory/rows.ts";
import { type Trail, TrailedMap } from "../memory/trail.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import { type Match, toFiring } from "../rules/tokens.ts";
import type { Described } from "./counterparts.ts";
import { ROLLBACK_PERIOD } from "./declarations.ts";
import { fingerprint } from "./fingerprint.ts";

export type SuspendedFiring = [fingerprint: string, since: number];

const MAX_FIRINGS: number = 100_000;

export class SuspendedFirings {
  readonly #since: TrailedMap<string, number>;

  constructor(trail: Trail, firings: readonly SuspendedFiring[] = []) {
    this.#since = new TrailedMap(trail, firings);
  }

  add(rule: string, firing: Described, time: number): void {
    if (this.#since.size < MAX_FIRINGS) this.#since.set(keyOf(rule, firing), time);
  }

  /** Whether the instance is one of them. It is forgotten either way, since it now fires or counts as fired. */
  take(match: Match, { rows, clock: time }: WorkingMemory): boolean {
    if (this.#since.size === 0) return false;
    const key = keyOf(match.branch.rule.name, describe(match, rows));
    const since = this.#since.get(key) ?? -Infinity;
    this.#since.delete(key);
    return time < since + ROLLBACK_PERIOD;
  }

  save(time: number): SuspendedFiring[] {
    return this.#since.entries().filter(([, since]) => time < since + ROLLBACK_PERIOD);
  }
}

export function describe(match: Match, rows: Rows): Described {
  const { facts, bindings } = toFiring(match);
  return { facts: facts.map((row) => rows.toFact(row)), bindings };
}

/** Values are compared as text and without their names, which a version may have changed. */
function keyOf(rule: string, { facts, bindings }: Described): string {
  const textsOf = (values: Record<string, Value>): string[] => Object.values(values).map(String).sort();
  const valuesOf = (fact: Fact): string[] =>
    "attribute" in fact
      ? [String(fact.value)]
      : Object.keys(fact.slots)
          .sort()
          .map((slot) => String(fact.slots[slot]));
  return fingerprint([rule, facts.map((fact) => [nameOf(fact), valuesOf(fact)]), textsOf(bindings)]);
}
