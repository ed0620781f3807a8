/** A partition as people read it: names in place of indexes, every profile, and the quality of each group. */

import { badOption } from "../../core/options.ts";
import { readInternalName } from "../../language/internal.ts";
import { printCondition, printExpression, printName } from "../../language/print/term.ts";
import type { Condition, Program, Rule } from "../../language/program.ts";
import type { Profiled } from "./literals.ts";
import { profileRules } from "./literals.ts";
import type { Group, Partition } from "./partition.ts";
import { type Layout, layOut, type Quality, qualityOfGroup, qualityOfPartition, type Span } from "./quality.ts";
import { ascending } from "./sets.ts";

/** The profiles and the quality are those of all the rules in and below the group. */
export type GroupReport = Quality & {
  /** The group's index in the partition, as a trace gives it. */
  id: number;
  parent: number | null;
  /** 0 for a root. */
  depth: number;
  children: number[];
  /** The names of the rules held directly. */
  rules: string[];
  /** How many rules are in and below the group. */
  size: number;
  /** The premises of every rule. */
  lower: string[];
  /** The premises of any rule. */
  upper: string[];
  /** The premises of some rules but not all. */
  boundary: string[];
};

export type PartitionReport = Quality & {
  strategy: string;
  threshold?: number;
  ruleCount: number;
  groupCount: number;
  rootCount: number;
  /** How many levels of groups there are. */
  depth: number;
  /** In order of id, so the top levels come first, and a parent comes before its children. */
  groups: GroupReport[];
  /** Set if there are more groups: the `from` of the next page. */
  next?: number;
};

/** `limit: Infinity` lists every group, however long the report. */
export type ReportPage = { from?: number; limit?: number };

const PAGE_GROUPS: number = 2500;
/** A page also ends once its names and literals pass this many characters, so that it fits in an HTTP response. */
const PAGE_CHARACTERS: number = 2_000_000;

/** Without the group of the internal rules. */
function writtenPart(partition: Partition, { internal }: Profiled): Partition {
  const { groups, roots } = partition;
  return internal === undefined ? partition : { ...partition, groups: groups.slice(0, -1), roots: roots.slice(0, -1) };
}

/** A literal on an internal relation is shown as the part of the rule that it stands for. */
function printLiteral(literal: Condition): string {
  const first = literal.kind === "compare" && literal.left.kind === "attribute" && readInternalName(literal.left.name);
  if (first && first.kind === "first")
    return `the first row of ${printName(first.of)} that holds is ${printExpression(literal.right)}`;
  const name = literal.kind === "pattern" ? literal.fact : literal.kind === "known" ? literal.attribute : "";
  const internal = readInternalName(name);
  if (internal?.kind === "held") return internal.of;
  return internal?.kind === "entered" ? `known(${printName(internal.of)})` : printCondition(literal);
}

export function describePartition(program: Program, whole: Partition, page: ReportPage = {}): PartitionReport {
  const { from = 0, limit = PAGE_GROUPS }: ReportPage = page;
  if (!Number.isInteger(from) || from < 0) throw badOption("the first group to list must be a whole number from 0");
  if (!(limit >= 1)) throw badOption("the number of groups to list must be at least 1");
  const profiled = profileRules(program);
  const { literals, profiles, internal = [] } = profiled;
  const partition = writtenPart(whole, profiled);
  const layout: Layout = layOut(partition, profiles.slice(0, internal[0]));
  const { parents, depths }: Ancestry = ancestryOf(partition);
  const printed: string[] = new Array(literals.length);
  const print = (literal: number): string => (printed[literal] ??= printLiteral(literals[literal] as Condition));
  const lastSeenIn: Int32Array = new Int32Array(literals.length).fill(-1);

  const describeGroup = (id: number): GroupReport => {
    const { rules, children, lower }: Group = partition.groups[id] as Group;
    const span: Span = layout.spans[id] as Span;
    const upper: number[] = [];
    for (let at = span.start; at < span.end; at++) {
      for (const literal of layout.premises[at] as number[]) {
        if (lastSeenIn[literal] !== id) upper.push(literal);
        lastSeenIn[literal] = id;
      }
    }
    const certain: Set<number> = new Set(lower);
    return {
      id,
      parent: parents[id] ?? null,
      depth: depths[id] as number,
      children,
      rules: rules.map((rule: number): string => (program.rules[rule] as Rule).name),
      size: span.end - span.start,
      lower: lower.map(print),
      upper: ascending(upper).map(print),
      boundary: upper.filter((literal: number): boolean => !certain.has(literal)).map(print),
      ...rounded(qualityOfGroup(layout, span)),
    };
  };

  const groups: GroupReport[] = [];
  let next: number = from;
  let room: number = limit === Number.POSITIVE_INFINITY ? limit : PAGE_CHARACTERS;
  while (next < partition.groups.length && groups.length < limit && room > 0) {
    const group: GroupReport = describeGroup(next++);
    groups.push(group);
    for (const texts of [group.rules, group.upper, group.upper]) for (const text of texts) room -= text.length + 3;
  }
  return {
    strategy: partition.strategy,
    ...(partition.threshold === undefined ? {} : { threshold: partition.threshold }),
    ruleCount: program.rules.length - internal.length,
    groupCount: partition.groups.length,
    rootCount: partition.roots.length,
    depth: depths.reduce((most: number, depth: number): number => Math.max(most, depth + 1), 0),
    ...rounded(qualityOfPartition(layout, partition)),
    groups,
    ...(next < partition.groups.length ? { next } : {}),
  };
}

type Ancestry = { parents: (number | null)[]; depths: number[] };

function ancestryOf({ groups }: Partition): Ancestry {
  const ancestry: Ancestry = { parents: groups.map((): null => null), depths: groups.map((): number => 0) };
  for (const [id, { children }] of groups.entries()) {
    for (const child of children) {
      ancestry.parents[child] = id;
      ancestry.depths[child] = (ancestry.depths[id] as number) + 1;
    }
  }
  return ancestry;
}

function rounded({ cohesion, separation }: Quality): Quality {
  return {
    cohesion: Number(cohesion.toFixed(3)),
    separation: separation === null ? null : Number(separation.toFixed(3)),
  };
}
