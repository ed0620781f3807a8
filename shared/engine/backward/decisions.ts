/** The decision partition: a base's rules, grouped by what they conclude. Building it compiles nothing. */

import type { Value } from "../../core/value.ts";
import type {
  Attribute,
  ConcludingRule,
  Conclusion,
  Expression,
  FactType,
  Neurule,
  Program,
  Rule,
  Slot,
} from "../../language/program.ts";
import type { Fact } from "../shapes.ts";
import type { Callee } from "./clauses.ts";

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

/** An attribute, which has one slot, or a fact type. */
export type Relation = Callee & {
  kind: "relation";
  name: string;
  attribute: Attribute | undefined;
  type: FactType | undefined;
  decisions: Decision[];
  groups: (SlotGroups | undefined)[];
};

export class DecisionPartition {
  readonly #relations: Map<string, Relation> = new Map();

  constructor({ attributes, facts, rules }: Program) {
    for (const attribute of attributes) this.#add(attribute.name, attribute, undefined);
    for (const type of facts) this.#add(type.name, undefined, type);
    const concluding: (ConcludingRule | Neurule)[] = rules.filter(
      (rule: Rule): rule is ConcludingRule | Neurule => rule.kind !== "act",
    );
    let rank: number = 0;
    for (const rule of concluding.sort(
      (a: ConcludingRule | Neurule, b: ConcludingRule | Neurule): number => (b.priority ?? 0) - (a.priority ?? 0),
    )) {
      for (const conclusion of rule.conclusions) {
        if (conclusion.at !== undefined) continue;
        const constants: Value[] | undefined = constantsAmong(conclusion.values);
        this.relation(conclusion.relation).decisions.push({ rule, conclusion, rank: rank++, constants });
      }
    }
  }

  find(name: string): Relation | undefined {
    return this.#relations.get(name);
  }

  /** A name that the base never mentions is an attribute that has no value and cannot get one. */
  relation(name: string): Relation {
    return this.#relations.get(name) ?? newRelation(name, undefined, undefined);
  }

  #add(name: string, attribute: Attribute | undefined, type: FactType | undefined): void {
    this.#relations.set(name, newRelation(name, attribute, type));
  }
}

function newRelation(name: string, attribute: Attribute | undefined, type: FactType | undefined): Relation {
  return { kind: "relation", name, attribute, type, decisions: [], groups: [], accesses: undefined };
}

/** The values of some expressions, if all are constants. */
export function constantsAmong(expressions: readonly Expression[]): Value[] | undefined {
  return expressions.every((part: Expression) => part.kind === "value")
    ? expressions.map((part): Value => part.value)
    : undefined;
}

export function isConcluded(relation: Relation): boolean {
  return relation.decisions.length > 0;
}

export function toFact({ name, type }: Relation, values: readonly Value[]): Fact {
  if (type === undefined) return { attribute: name, value: values[0] as Value };
  return {
    fact: name,
    slots: Object.fromEntries(
      type.slots.map((slot: Slot, at: number): [string, Value] => [slot.name, values[at] as Value]),
    ),
  };
}

/** The only rules worth trying for a fact that has `key` in `slots`, best first. */
export function promisingDecisions(
  relation: Relation,
  slots: readonly number[],
  key: readonly Value[],
): readonly Decision[] {
  let fewest: readonly Decision[] = relation.decisions;
  let constrained: boolean = false;
  for (let at: number = 0; at < slots.length; at++) {
    const { constant, computed }: SlotGroups = groupsOf(relation, slots[at] as number);
    if (constant.size === 0) continue;
    constrained = true;
    const exact: Decision[] = constant.get(key[at] as Value) ?? [];
    if (exact.length + computed.length >= fewest.length) continue;
    fewest =
      computed.length === 0
        ? exact
        : [...exact, ...computed].sort((a: Decision, b: Decision): number => a.rank - b.rank);
  }
  if (!constrained || slots.length === 1) return fewest;
  return fewest.filter(({ conclusion }: Decision): boolean =>
    slots.every((slot: number, at: number): boolean => {
      const value: Expression = conclusion.values[slot] as Expression;
      return value.kind !== "value" || value.value === key[at];
    }),
  );
}

function groupsOf(relation: Relation, slot: number): SlotGroups {
  const known: SlotGroups | undefined = relation.groups[slot];
  if (known !== undefined) return known;
  const groups: SlotGroups = { constant: new Map(), computed: [] };
  for (const decision of relation.decisions) {
    const value: Expression = decision.conclusion.values[slot] as Expression;
    if (value.kind !== "value") groups.computed.push(decision);
    else if (groups.constant.get(value.value)?.push(decision) === undefined)
      groups.constant.set(value.value, [decision]);
  }
  relation.groups[slot] = groups;
  return groups;
}
