/** The fields that a rule base takes from a `set`, and the type that each should have. */
import { groupBy } from "../core/group-by.ts";
import type { Value, ValueType } from "../core/value.ts";
import type { Attribute, Condition, Declarations, Expression, Program, Slot } from "../language/program.ts";
import { looseName } from "./rows.ts";

export type Feed = {
  /** The key in `set`: a `from`, or an attribute's own name. */
  field: string;
  type: ValueType | undefined;
  /** Text that the rule base declares for this field, or compares it with. */
  texts: Set<string>;
  /** The attribute is not an input, so a column feeds it only if the names match exactly. */
  derived: boolean;
};

/** An input or a slot that some field should feed, with the fields that can. */
export type Need = { name: string; fields: string[] };

export type Feeds = {
  byField: ReadonlyMap<string, Feed>;
  byLooseName: ReadonlyMap<string, Feed[]>;
  needs: readonly Need[];
  attributes: readonly string[];
  /** The attributes that rules give values to. */
  concluded: ReadonlySet<string>;
};

const cache: WeakMap<Declarations, Feeds> = new WeakMap();

/** If it is given a whole Program, it also collects the string constants in the rules. */
export function feedsOf(declarations: Declarations | Program): Feeds {
  const feeds: Feeds = cache.get(declarations) ?? collectFeeds(declarations);
  cache.set(declarations, feeds);
  return feeds;
}

function collectFeeds(declarations: Declarations | Program): Feeds {
  const used: Map<string, Set<Value>> = "rules" in declarations ? constantsByAttribute(declarations) : new Map();
  const byField: Map<string, Feed> = new Map();
  const needs: Need[] = [];
  const concluded: Set<string> = new Set();

  function add(field: string, type: ValueType | undefined, values: readonly Value[], derived: boolean): void {
    const feed: Feed = byField.get(field) ?? { field, type, texts: new Set(), derived };
    // If one field feeds inputs of two types, it is read as a string. That loses nothing, and the engine converts it.
    if (type === "string" || feed.type === undefined) feed.type = type;
    for (const value of values) if (typeof value === "string") feed.texts.add(value);
    feed.derived &&= derived;
    byField.set(field, feed);
  }

  for (const { name, from, type, values = [], input, derived } of declarations.attributes) {
    const fields: string[] = from === undefined ? [name] : [from, name];
    for (const field of fields) add(field, type, [...values, ...(used.get(name) ?? [])], !input);
    if (input) needs.push({ name, fields });
    if (derived) concluded.add(name);
  }
  for (const { name, slots, event } of declarations.facts) {
    const given: Slot[] = event ? slots.slice(0, -1) : slots;
    if (given.some(({ from }: Slot): boolean => from === undefined)) continue;
    for (const { name: slot, from = slot, type } of given) {
      add(from, type, [], false);
      needs.push({ name: `${name}.${slot}`, fields: [from] });
    }
  }
  const attributes: string[] = declarations.attributes.map(({ name }: Attribute): string => name);
  const inputs: Feed[] = [...byField.values()].filter(({ derived }: Feed): boolean => !derived);
  const byLooseName: Map<string, Feed[]> = groupBy(inputs, ({ field }: Feed): string => looseName(field));
  return { byField, byLooseName, needs, attributes, concluded };
}

function constantsByAttribute({ rules }: Program): Map<string, Set<Value>> {
  const constants: Map<string, Set<Value>> = new Map();

  function add(attribute: string, other: Expression): void {
    if (other.kind === "value")
      constants.set(attribute, (constants.get(attribute) ?? new Set<Value>()).add(other.value));
  }

  function visit(condition: Condition): void {
    if (condition.kind === "and" || condition.kind === "or") condition.conditions.forEach(visit);
    else if (condition.kind === "not" || condition.kind === "for") visit(condition.condition);
    else if (condition.kind === "compare") {
      if (condition.left.kind === "attribute") add(condition.left.name, condition.right);
      if (condition.right.kind === "attribute") add(condition.right.name, condition.left);
    } else if (condition.kind === "in" && condition.left.kind === "attribute") {
      for (const option of condition.options) add(condition.left.name, option);
    }
  }

  for (const rule of rules) {
    rule.conditions.forEach(visit);
    if (rule.kind === "act") continue;
    for (const { relation, values } of rule.conclusions) for (const value of values) add(relation, value);
  }
  return constants;
}
