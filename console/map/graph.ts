/** The two graphs of the map, in one shape. */

import type { GroupReport } from "../../shared/compiler/partition/report.ts";
import { counted } from "../../shared/core/phrases.ts";
import type { Atlas, NameEntry, RuleEntry } from "../engine/atlas.ts";

export type NodeKind = "rule" | "name" | "emit" | "group" | "top";

/** `before` and `after` are the nodes with an edge to this one, and from it. */
export type MapNode = { id: string; label: string; note: string; before: MapNode[]; after: MapNode[] } & (
  | { kind: "rule"; rule: RuleEntry }
  | { kind: "name"; name: NameEntry }
  | { kind: "group"; group: GroupReport }
  | { kind: "emit" | "top" }
);

export type Graph = ReadonlyMap<string, MapNode>;

type Unlinked<Node = MapNode> = Node extends unknown ? Omit<Node, "id" | "before" | "after"> : never;

const RULE_NOTES: Record<RuleEntry["kind"], string> = {
  conclude: "rule",
  act: "action rule",
  neurule: "neurule",
  row: "row of a decide",
  transition: "transition",
};

/** The node above a partition's groups. */
export const TOP: string = nodeId("top", "");

export function nodeId(kind: NodeKind, name: string | number): string {
  return `${kind}:${name}`;
}

/** From what a rule reads to the rule, and on to what it concludes, changes or emits. */
export function dependencyGraph({ rules, names }: Atlas): Graph {
  const graph: Map<string, MapNode> = new Map();
  for (const name of names) {
    const role: string = name.output ? "output " : name.input ? "input " : "";
    add(graph, name.name, { kind: "name", name, label: name.name, note: role + name.kind });
  }
  for (const rule of rules) {
    const node: MapNode = addRule(graph, rule);
    for (const name of rule.reads) link(graph.get(nodeId("name", name)), node);
    for (const name of rule.writes) link(node, graph.get(nodeId("name", name)));
    for (const name of rule.emits) link(node, add(graph, name, { kind: "emit", label: name, note: "emitted" }));
  }
  return graph;
}

/** From the whole base to its groups, and from each group to its subgroups and rules. */
export function partitionGraph({ rules, partition }: Atlas): Graph {
  const graph: Map<string, MapNode> = new Map();
  const top: MapNode = add(graph, "", { kind: "top", label: "All rules", note: counted(rules.length, "rule") });
  for (const group of partition.groups) {
    const inherited: Set<string> = new Set(partition.groups[group.parent ?? -1]?.lower);
    const needs: string = group.lower.filter((literal: string): boolean => !inherited.has(literal)).join(" and ");
    const label: string = needs || (group.parent === null ? "always open" : "no more premises");
    const note: string = `group ${group.id}, ${counted(group.size, "rule")}`;
    const parent: MapNode | undefined = group.parent === null ? top : graph.get(nodeId("group", group.parent));
    link(parent, add(graph, group.id, { kind: "group", group, label, note }));
  }
  for (const rule of rules) addRule(graph, rule);
  for (const group of partition.groups) {
    for (const rule of group.rules) link(graph.get(nodeId("group", group.id)), graph.get(nodeId("rule", rule)));
  }
  return graph;
}

function addRule(graph: Map<string, MapNode>, rule: RuleEntry): MapNode {
  return add(graph, rule.name, { kind: "rule", rule, label: rule.name, note: RULE_NOTES[rule.kind] });
}

function add(graph: Map<string, MapNode>, name: string | number, parts: Unlinked): MapNode {
  const id: string = nodeId(parts.kind, name);
  const node: MapNode = graph.get(id) ?? { ...parts, id, before: [], after: [] };
  graph.set(id, node);
  return node;
}

function link(from: MapNode | undefined, to: MapNode | undefined): void {
  if (from === undefined || to === undefined) return;
  from.after.push(to);
  to.before.push(from);
}
