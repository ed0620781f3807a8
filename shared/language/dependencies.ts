/**
 * The dependency graph of rules: which rule may read which rule's conclusion. An edge for each pair would be quadratic
 * when many rules read and write one relation. So readers point to intermediate nodes, called hubs, and a hub points to
 * a set of writers.
 */

import { Graph } from "../core/graph.ts";
import type { Value } from "../core/value.ts";
import type { Conclusion, Expression, FactType, Rule } from "./program.ts";
import { constantSlots, forEachRead, type Read } from "./reads.ts";
import { slotIndex } from "./terms.ts";

export type Dependencies = {
  /** The first nodes are the rules, by index. */
  graph: Graph;
  /** The edges from a rule to a hub that need the relation to be complete: negation, aggregates and neurules. */
  barriers: Map<number, Read>;
  /** Edges from a hub to a rule that concludes `at` a subject. */
  remote: Map<number, Conclusion>;
};

type Writer = { rule: number; conclusion: Conclusion };

/** Writers whose constants are in the same positions. */
type Shape = {
  positions: Set<number>;
  writers: Writer[];
  /** For each set of positions that some read shares with this shape, a hub for each tuple of constants there. */
  indexes: Map<string, Map<Value, number>>;
};

type RelationWriters = { shapes: Map<string, Shape>; everything: Shape };

type Builder = Dependencies & { relations: Map<string, RelationWriters>; budget: number };

/**
 * The steps allowed for distinguishing facts by their slots. After that, a pattern depends on every writer of its fact,
 * which is safe but coarser.
 */
const BUDGET: number = 3_000_000;
const NO_CONSTANTS: ReadonlyMap<number, Value> = new Map();

function createShape(positions: number[]): Shape {
  return { positions: new Set(positions), writers: [], indexes: new Map() };
}

function addWriter({ relations }: Builder, writer: Writer): void {
  const { relation: name, values }: Conclusion = writer.conclusion;
  const relation: RelationWriters = relations.get(name) ?? { shapes: new Map(), everything: createShape([]) };
  relations.set(name, relation);
  const positions: number[] = [];
  values.forEach((value: Expression, index: number): void => {
    if (value.kind === "value") positions.push(index);
  });
  const key: string = positions.join();
  const shape: Shape = relation.shapes.get(key) ?? createShape(positions);
  relation.shapes.set(key, shape);
  shape.writers.push(writer);
  relation.everything.writers.push(writer);
}

function keyOf(positions: readonly number[], valueAt: (position: number) => Value): Value {
  return positions.length === 1 ? valueAt(positions[0] as number) : JSON.stringify(positions.map(valueAt));
}

/** The hub of the shape's writers that agree with the constants, if there are any. */
function findHub(builder: Builder, shape: Shape, constants: ReadonlyMap<number, Value>): number | undefined {
  const shared: number[] = [...constants.keys()].filter((position: number): boolean => shape.positions.has(position));
  const name: string = shared.join();
  let hubs: Map<Value, number> | undefined = shape.indexes.get(name);
  if (hubs === undefined) {
    hubs = new Map();
    shape.indexes.set(name, hubs);
    builder.budget -= shape.writers.length * shared.length;
    for (const { rule, conclusion } of shape.writers) {
      const key: Value = keyOf(
        shared,
        (position: number): Value => (conclusion.values[position] as { value: Value }).value,
      );
      const hub: number = hubs.get(key) ?? builder.graph.addNode();
      hubs.set(key, hub);
      const edge: number = builder.graph.addEdge(hub, rule);
      if (conclusion.at !== undefined) builder.remote.set(edge, conclusion);
    }
  }
  return hubs.get(keyOf(shared, (position: number): Value => constants.get(position) as Value));
}

function constantsOfPattern(
  builder: Builder,
  relation: RelationWriters,
  read: Read,
  fact: FactType,
): ReadonlyMap<number, Value> {
  if (read.term.kind !== "pattern" || builder.budget < 0) return NO_CONSTANTS;
  const constants: [number, Value][] = [];
  for (const [slot, value] of constantSlots(read.term)) constants.push([slotIndex(fact, slot), value]);
  builder.budget -= (relation.shapes.size - 1) * constants.length;
  return new Map(constants.sort(([left]: [number, Value], [right]: [number, Value]): number => left - right));
}

function addRead(builder: Builder, rule: number, read: Read, fact: FactType | undefined): void {
  const relation: RelationWriters | undefined = builder.relations.get(read.relation);
  if (relation === undefined) return;
  const link = (constants: ReadonlyMap<number, Value>): void => {
    for (const shape of constants.size === 0 ? [relation.everything] : relation.shapes.values()) {
      const hub: number | undefined = findHub(builder, shape, constants);
      if (hub === undefined) continue;
      const edge: number = builder.graph.addEdge(rule, hub);
      if (read.barrier !== undefined) builder.barriers.set(edge, read);
    }
  };
  if (fact !== undefined) link(constantsOfPattern(builder, relation, read, fact));
  else if (read.values === undefined) link(NO_CONSTANTS);
  else for (const value of read.values) link(new Map<number, Value>().set(0, value));
}

/** A default gives way to any other value, so its rule reads every writer of the attribute but itself. */
function addDefault(builder: Builder, index: number, rule: Rule): void {
  forEachRead(rule, (read) => {
    for (const writer of builder.relations.get(read.relation)?.everything.writers ?? [])
      if (writer.rule !== index) builder.barriers.set(builder.graph.addEdge(index, writer.rule), read);
  });
}

export function findDependencies(facts: ReadonlyMap<string, FactType>, rules: readonly Rule[]): Dependencies {
  const graph: Graph = new Graph(rules.length);
  const builder: Builder = { graph, barriers: new Map(), remote: new Map(), relations: new Map(), budget: BUDGET };
  rules.forEach((rule: Rule, index: number): void => {
    if (rule.kind !== "act") for (const conclusion of rule.conclusions) addWriter(builder, { rule: index, conclusion });
  });
  rules.forEach((rule: Rule, index: number): void => {
    if (rule.internal === "default") addDefault(builder, index, rule);
    else if (rule.kind !== "act")
      forEachRead(rule, (read: Read): void => addRead(builder, index, read, facts.get(read.relation)));
  });
  return builder;
}
