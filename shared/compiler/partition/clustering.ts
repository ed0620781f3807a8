/** The strategies that group similar rules. Each rule is a set of literals, and a group is the union of its rules. */

import { PonensError } from "../../core/errors.ts";
import type { Heap } from "../../core/heap.ts";
import { classesBy } from "./classes.ts";
import { type Draft, leaf } from "./forest.ts";
import { type Neighbour, OverlapIndex } from "./overlaps.ts";
import { createRanking, type Ranked } from "./ranking.ts";
import { union } from "./sets.ts";

/**
 * The limit on (distinct rules) × (their total number of literals). Work grows with that product, and this much takes
 * seconds.
 */
const MAX_WORK: number = 1e9;

type Cluster = { draft: Draft; literals: number[]; merged: boolean; nearest?: Neighbour };

/** One pass: a rule joins the most similar group if that reaches the threshold, and otherwise starts a group. */
export function groupInOnePass(sets: number[][], threshold: number): Draft[] {
  if (threshold === 0) return [leaf([...sets.keys()])];
  const alike: Cluster[] = startingClusters(sets, "simple");
  const index: OverlapIndex = new OverlapIndex(alike.length);
  const groups: { rules: number[]; literals: Set<number> }[] = [];
  for (const { draft, literals } of alike) {
    const nearest: Neighbour | undefined = index.nearest(literals);
    const joins: boolean = nearest !== undefined && nearest.similarity >= threshold;
    const id: number = joins ? (nearest as Neighbour).set : groups.push({ rules: [], literals: new Set() }) - 1;
    const group: (typeof groups)[number] = groups[id] as (typeof groups)[number];
    const fresh: number[] = literals.filter((literal: number): boolean => !group.literals.has(literal));
    index.extend(id, fresh);
    for (const literal of fresh) group.literals.add(literal);
    for (const rule of draft.rules) group.rules.push(rule);
  }
  return groups.map(({ rules }: { rules: number[] }): Draft => leaf(rules));
}

/**
 * Agglomerative clustering. Merges the two most similar groups while they reach the threshold or, with no threshold,
 * while they share a literal. Each cluster caches its nearest neighbour among the older clusters. A merge only creates
 * a newer cluster, so a cached similarity is either still right or too high, and is recomputed only when it reaches the
 * top of the heap.
 */
export function clusterTree(sets: number[][], threshold: number | undefined, strategy: string): Draft[] {
  const clusters: Cluster[] = startingClusters(sets, strategy);
  const index: OverlapIndex = new OverlapIndex(2 * clusters.length);
  const ranking: Heap<Ranked> = createRanking();
  const rank = (id: number, cluster: Cluster): void => {
    cluster.nearest = index.nearest(cluster.literals, id);
    if (cluster.nearest !== undefined) ranking.push({ id, score: cluster.nearest.similarity });
  };
  const enter = (id: number, cluster: Cluster): void => {
    rank(id, cluster);
    index.extend(id, cluster.literals);
  };
  const retire = (id: number, cluster: Cluster): void => {
    index.remove(id, cluster.literals);
    cluster.merged = true;
    cluster.literals = [];
  };

  for (const [id, cluster] of clusters.entries()) enter(id, cluster);
  for (let best: Ranked | undefined = ranking.pop(); best !== undefined; best = ranking.pop()) {
    if (best.score < (threshold ?? 0)) break;
    const newer: Cluster = clusters[best.id] as Cluster;
    if (newer.merged) continue;
    const olderId: number = (newer.nearest as Neighbour).set;
    const older: Cluster = clusters[olderId] as Cluster;
    if (older.merged) {
      rank(best.id, newer);
      continue;
    }
    const draft: Draft = { rules: [], children: [older.draft, newer.draft] };
    const both: Cluster = { draft, literals: union([older.literals, newer.literals]), merged: false };
    retire(olderId, older);
    retire(best.id, newer);
    enter(clusters.push(both) - 1, both);
  }
  const roots: Draft[] = clusters.flatMap(({ draft, merged }: Cluster): Draft[] => (merged ? [] : [draft]));
  return threshold === 0 && roots.length > 1 ? [{ rules: [], children: roots }] : roots;
}

/** One group of all the rules in a tree. */
export function flatten(root: Draft): Draft {
  const drafts: Draft[] = [root];
  for (const draft of drafts) for (const child of draft.children) drafts.push(child);
  return leaf(drafts.flatMap((draft: Draft): number[] => draft.rules));
}

/** Rules with the same literals start in one group, as they would be merged first anyway. */
function startingClusters(sets: number[][], strategy: string): Cluster[] {
  const clusters: Cluster[] = classesBy(sets.map(String)).map(
    (rules: number[]): Cluster => ({
      draft: leaf(rules),
      literals: sets[rules[0] as number] as number[],
      merged: false,
    }),
  );
  const literals: number = clusters.reduce((sum: number, cluster: Cluster): number => sum + cluster.literals.length, 0);
  if (clusters.length * literals <= MAX_WORK) return clusters;
  const most: number = Math.floor(Math.sqrt((MAX_WORK * clusters.length) / literals));
  throw new PonensError(
    "partition-too-large",
    `the "${strategy}" strategy compares rules in pairs, and can take about ${most.toLocaleString("en-US")} rules of ` +
      `this length, not ${sets.length.toLocaleString("en-US")}; use the default strategy, "tree"`,
  );
}
