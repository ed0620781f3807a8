/** The decision partition: a base's rules, grouped by what they conclude. Building it compiles nothing. */

import { constantsAmong } from "../../compiler/checks.ts";
import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import { cached } from "../../core/cached.ts";
import type { Value } from "../../core/value.ts";
import type { ConcludingRule, Conclusion, Expression, Neurule, Rule } from "../../language/program.ts";

/** One conclusion of one rule. `rank` orders a group: by priority, then as written. */
export type Decision = {
  rule: ConcludingRule | Neurule;
  conclusion: Conclusion;
  rank: number;
  /** The conclusion's values, if all are constants. */
  constants: Value[] | undefined;
};

/** The decisions that put each constant in one slot, and those that compute the slot's value. */
type SlotGroups = { constant: Map<Value, Decision[]>; computed: Decision[] };

export class DecisionPartition {
  readonly #groups: Map<Relation, { all: Decision[]; bySlot: (SlotGroups | undefined)[] }> = new Map();

  constructor(rules: readonly Rule[], schema: Schema) {
    const concluding = rules.filter((rule) => rule.kind !== "act");
    let rank = 0;
    for (const rule of concluding.sort((a, b) => (b.priority ?? 0) - (a.priority ?? 0))) {
      for (const conclusion of rule.conclusions) {
        if (conclusion.at !== undefined) continue;
        const { all } = cached(this.#groups, schema.get(conclusion.relation), () => ({ all: [], bySlot: [] }));
        all.push({ rule, conclusion, rank: rank++, constants: constantsAmong(conclusion.values) });
      }
    }
  }

  /** The only rules worth trying for a fact that has `key` in `slots`, best first. */
  promising(relation: Relation, slots: readonly number[] = [], key: readonly Value[] = []): readonly Decision[] {
    const group = this.#groups.get(relation);
    if (group === undefined) return [];
    let fewest = group.all;
    let constrained = false;
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at] as number;
      group.bySlot[slot] ??= groupBySlot(group.all, slot);
      const { constant, computed } = group.bySlot[slot];
      if (constant.size === 0) continue;
      constrained = true;
      const exact = constant.get(key[at] as Value) ?? [];
      if (exact.length + computed.length >= fewest.length) continue;
      fewest = computed.length === 0 ? exact : [...exact, ...computed].sort((a, b) => a.rank - b.rank);
    }
    if (!constrained || slots.length === 1) return fewest;
    return fewest.filter(({ conclusion }) =>
      slots.every((slot, at) => {
        const value = conclusion.values[slot] as Expression;
        return value.kind !== "value" || value.value === key[at];
      }),
    );
  }
}

function groupBySlot(decisions: readonly Decision[], slot: number): SlotGroups {
  const groups: SlotGroups = { constant: new Map(), computed: [] };
  for (const decision of decisions) {
    const value = decision.conclusion.values[slot] as Expression;
    (value.kind === "value" ? cached(groups.constant, value.value, () => []) : groups.computed).push(decision);
  }
  return groups;
}
