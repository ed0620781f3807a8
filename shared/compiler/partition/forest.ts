/** Turns the groups that a strategy chose into the stored form, with their profiles. */
import type { Group, Partition, RuleProfile } from "./partition.ts";
import { ascending, intersection, union } from "./sets.ts";

/** A group whose profiles are not yet computed. It has at least one rule or child. */
export type Draft = { rules: number[]; children: Draft[] };

export function leaf(rules: number[]): Draft {
  return { rules, children: [] };
}

/** Numbers the groups level by level, so no tree is too deep for the call stack. */
export function profileForest(roots: Draft[], profiles: RuleProfile[]): Pick<Partition, "groups" | "roots"> {
  const drafts: Draft[] = [...roots];
  const groups: Group[] = [];
  for (const draft of drafts) {
    const children: number[] = draft.children.map((child: Draft): number => drafts.push(child) - 1);
    groups.push({ rules: ascending(draft.rules), children, lower: [], upper: [] });
  }
  for (const group of groups.toReversed()) {
    const held: number[][] = group.rules.map((rule: number): number[] => (profiles[rule] as RuleProfile).premises);
    const below: number[][] = group.children.map((child: number): number[] => (groups[child] as Group).lower);
    group.upper = union(held);
    group.lower = [
      ...held.concat(below).reduce((shared: number[], next: number[]): number[] => intersection(shared, next)),
    ];
  }
  return { groups, roots: roots.map((_: Draft, index: number): number => index) };
}
