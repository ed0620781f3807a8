import { classesBy } from "./classes.ts";
import { clusterTree, flatten, groupInOnePass } from "./clustering.ts";
import { keysOf, select, setsOf } from "./criteria.ts";
import { type Draft, leaf, profileForest } from "./forest.ts";
import type { Profiled } from "./literals.ts";
import { type PartitionChoice, type PartitionOptions, resolvePartitionOptions } from "./options.ts";
import type { Partition } from "./partition.ts";
import { growTree } from "./tree.ts";

const DEFAULT_THRESHOLD: number = 0.5;

/**
 * Divides a base's rules into groups. The same rules and options always give the same partition. The internal rules
 * have the last group to themselves, so that the others are as the author's rules alone would make them.
 */
export function partitionRules(profiled: Profiled, options?: PartitionOptions): Partition {
  const choice: PartitionChoice = resolvePartitionOptions(options);
  if (choice.strategy === "simple" || choice.strategy === "mahc") choice.threshold ??= DEFAULT_THRESHOLD;
  const { profiles, internal = [] } = profiled;
  const written = { ...profiled, profiles: profiles.slice(0, internal[0]) };
  const drafts: Draft[] = draftGroups(written, choice).filter(
    ({ rules, children }: Draft): boolean => rules.length + children.length > 0,
  );
  const { strategy, threshold }: PartitionChoice = choice;
  const { groups, roots }: Pick<Partition, "groups" | "roots"> = profileForest(drafts, profiles);
  if (internal.length > 0) roots.push(groups.push(...profileForest([leaf(internal)], profiles).groups) - 1);
  // Plain forward chaining looks at every rule, even where all of them share a premise.
  if (strategy === "none") for (const group of groups) group.lower = [];
  return threshold === undefined ? { strategy, groups, roots } : { strategy, threshold, groups, roots };
}

function draftGroups(profiled: Profiled, { strategy, threshold, criterion }: PartitionChoice): Draft[] {
  switch (strategy) {
    case "tree":
      return growTree(profiled.literals, profiled.profiles);
    case "none":
      return [leaf([...profiled.profiles.keys()])];
    case "simple":
      return groupInOnePass(setsOf(profiled, criterion), threshold as number);
    case "selection": {
      const selected: boolean[] = select(profiled, criterion, threshold);
      const rules: number[] = [...selected.keys()];
      return [true, false].map(
        (side: boolean): Draft => leaf(rules.filter((rule: number): boolean => selected[rule] === side)),
      );
    }
    case "ahc":
      return clusterTree(setsOf(profiled, criterion), threshold, strategy);
    case "mahc":
      return clusterTree(setsOf(profiled, criterion), threshold, strategy).map(flatten);
    case "decision":
    case "conclusions":
      return classesBy(keysOf(profiled, "conclusions")).map(leaf);
    case "premises":
    case "indiscernibility":
      return classesBy(keysOf(profiled, criterion)).map(leaf);
  }
}
