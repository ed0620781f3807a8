/** A partition of a base's rules into groups. It is stored with each version, so its shape is part of that format. */

/**
 * A rule's premises and conclusions, as ids into the base's table of literals. Each list is ascending, with no repeats.
 */
export type RuleProfile = { premises: number[]; conclusions: number[] };

export type Group = {
  /** Indexes of the rules held directly, ascending. A group may have both rules and children. */
  rules: number[];
  /** Indexes into `Partition.groups`, each above this group's own. */
  children: number[];
  /**
   * The lower profile: the premises shared by every rule in and below the group. While one is false, the group is
   * skipped.
   */
  lower: number[];
  /** The premises of any rule held directly. The upper profile of a whole subtree is the union of these. */
  upper: number[];
};

/** A forest in which each rule is held by exactly one group. */
export type Partition = { strategy: string; threshold?: number; groups: Group[]; roots: number[] };
