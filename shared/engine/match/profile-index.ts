import type { CompiledProgram } from "../../compiler/artifact.ts";
import { equalityOf } from "../../compiler/checks.ts";
import type { Group } from "../../compiler/partition/partition.ts";
import { groupBy } from "../../core/group-by.ts";
import type { Condition } from "../../language/program.ts";
import { Checklist, type Masks, masksOf } from "./literal-bits.ts";

/** An open group's rules and children, each with only the literals that the group's lower profile does not settle. */
export type Interior = { rules: Checklist; children: Checklist; upper: Masks; upperSize: number };

/** The rules of one group that need some literal, and the lower profile of the group. */
export type Posting = { lower: Masks; rules: Checklist };

/** Leads from literals to the groups and rules that need them. It is shared by all subjects. */
export class ProfileIndex {
  readonly groups: readonly Group[];
  readonly groupOf: Int32Array;
  /** The topmost groups whose lower profile is empty. */
  readonly ungated: number[] = [];
  /** The topmost groups that have a lower profile, each filed under one of its literals. */
  readonly gates: (Checklist | undefined)[];
  /** Room for the groups and the rules that one search opens. */
  readonly openGroups: Int32Array;
  readonly openRules: Int32Array;
  /** The last run that examined each rule, and each group's rules all together, so that a run counts a rule once. */
  readonly examinedIn: Float64Array;
  readonly searchedIn: Float64Array;
  runs: number = 0;
  readonly #premises: readonly number[][];
  readonly #interiors: (Interior | undefined)[];
  #rulesByLiteral: (number[] | undefined)[] | undefined = undefined;
  readonly #postings: (Posting[] | undefined)[];

  constructor({ partition, premises, literals }: CompiledProgram) {
    this.groups = partition.groups;
    this.groupOf = new Int32Array(premises.length);
    this.gates = literals.map((): undefined => undefined);
    this.#postings = literals.map(() => undefined);
    this.openGroups = new Int32Array(this.groups.length + 1);
    this.openRules = new Int32Array(premises.length + 1);
    this.examinedIn = new Float64Array(premises.length);
    this.searchedIn = new Float64Array(this.groups.length);
    this.#premises = premises;
    this.#interiors = this.groups.map((): undefined => undefined);
    this.groups.forEach(({ rules }, index) => {
      for (const rule of rules) this.groupOf[rule] = index;
    });
    const tops: number[] = [...partition.roots];
    for (const index of tops) {
      const { lower, rules, children } = this.groups[index] as Group;
      if (lower.length > 0) this.#file(index, lower, literals);
      else {
        if (rules.length > 0) this.ungated.push(index);
        for (const child of children) tops.push(child);
      }
    }
  }

  interior(group: number): Interior {
    return this.#interiors[group] ?? this.#layOut(group);
  }

  /** The rules that need a literal, by group. */
  needing(literal: number): readonly Posting[] {
    return this.#postings[literal] ?? this.#collect(literal);
  }

  #collect(literal: number): Posting[] {
    this.#rulesByLiteral ??= this.#post();
    const groups = groupBy(this.#rulesByLiteral[literal] ?? [], (rule) => this.groupOf[rule] as number);
    this.#postings[literal] = Array.from(groups, ([group, members]) => {
      const rules = new Checklist();
      for (const rule of members) rules.add(rule, this.#premises[rule] as number[]);
      return { lower: masksOf((this.groups[group] as Group).lower), rules };
    });
    return this.#postings[literal];
  }

  #layOut(group: number): Interior {
    const { lower, upper, rules, children } = this.groups[group] as Group;
    const settled = new Set<number>(lower);
    const open = (literals: readonly number[]): number[] => literals.filter((literal) => !settled.has(literal));
    const interior: Interior = {
      rules: new Checklist(),
      children: new Checklist(),
      upper: masksOf(upper),
      upperSize: upper.length,
    };
    for (const rule of rules) interior.rules.add(rule, open(this.#premises[rule] as number[]));
    // The children of an ungated group are topmost groups themselves.
    if (lower.length > 0)
      for (const child of children) interior.children.add(child, open((this.groups[child] as Group).lower));
    this.#interiors[group] = interior;
    return interior;
  }

  /** An equality is the least likely to hold; among equals, the literal with the fewest groups takes this one. */
  #file(group: number, lower: readonly number[], literals: readonly Condition[]): void {
    const load = (literal: number): number =>
      (this.gates[literal]?.ids.length ?? 0) + (equalityOf(literals[literal] as Condition) ? 0 : this.groups.length);
    const literal = lower.reduce((best: number, other: number): number => (load(other) < load(best) ? other : best));
    this.gates[literal] ??= new Checklist();
    this.gates[literal].add(group, lower);
  }

  #post(): (number[] | undefined)[] {
    const postings: (number[] | undefined)[] = this.gates.map((): undefined => undefined);
    for (const { rules } of this.groups) {
      for (const rule of rules) {
        for (const literal of this.#premises[rule] as number[]) {
          const posting = postings[literal];
          if (posting === undefined) postings[literal] = [rule];
          else posting.push(rule);
        }
      }
    }
    return postings;
  }
}
