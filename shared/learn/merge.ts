/** Merges symbolic rules with one conclusion into fewer neurules that conclude it on exactly the same facts. */

import { classesBy } from "../compiler/partition/classes.ts";
import { groupBy } from "../core/group-by.ts";
import { type CheckOptions, readProgram } from "../language/check.ts";
import { printCondition, printProgram } from "../language/print/program.ts";
import type { ConcludingRule, Conclusion, Condition, FactType, Program, Rule } from "../language/program.ts";
import { ownAttributes, type Term, walk } from "../language/terms.ts";
import type { WholeUnit } from "./lms.ts";
import { MAX_MERGED_CONDITIONS, mayJoin, weightsFor } from "./threshold.ts";
import { type Weighed, weigh } from "./weighing.ts";

/** A rule that can be merged: its place in the program, and its conditions by their printed form. */
type Member = { index: number; rule: ConcludingRule; conditions: Map<string, Condition> };

/** Rules that one neurule stands for. `terms` has their conditions as bits, numbered by `keys`. */
type Merger = { members: Member[]; keys: string[]; terms: number[]; unit?: WholeUnit };

/** A rule is tried with only this many of the latest mergers, so that the work is linear in the number of rules. */
const MERGERS_TRIED: number = 200;
const MAX_TERMS: number = 2000;
const ORIGINS_NAMED: number = 30;

/**
 * A neurule takes the name and place of the first rule that it stands for; other rules stay as they are. The result is
 * checked like any base, so `options` must name the host functions that the program calls.
 */
export function toNeurules(program: Program, options?: CheckOptions): Program {
  const members: Member[] = program.rules.flatMap((rule: Rule, index: number): Member | [] =>
    isMergeable(rule, program) ? { index, rule, conditions: byText(rule.conditions) } : [],
  );
  const rules: Rule[][] = program.rules.map((rule: Rule): Rule[] => [rule]);
  for (const alike of groupBy(members, ({ rule }: Member): string => outcomeOf(rule)).values()) {
    for (const merger of mergersOf(alike)) {
      if (merger.members.length === 1) continue;
      const [first, ...others]: Member[] = merger.members.sort(
        (left: Member, right: Member): number => left.index - right.index,
      );
      rules[(first as Member).index] = [neuruleOf(merger)];
      for (const { index } of others) rules[index] = [];
    }
  }
  return readProgram([{ text: printProgram({ ...program, rules: rules.flat() }) }], options);
}

/** A neurule may be on no cycle, and concludes one constant for the subject itself. */
function isMergeable(rule: Rule, { facts }: Program): rule is ConcludingRule {
  if (rule.kind !== "conclude" || rule.recursive || rule.conclusions.length !== 1) return false;
  if ((rule.row ?? rule.internal) !== undefined) return false;
  const { relation, values, at }: Conclusion = rule.conclusions[0] as Conclusion;
  if (at !== undefined || values[0]?.kind !== "value" || facts.some(({ name }: FactType): boolean => name === relation))
    return false;
  const count: number = rule.conditions.length;
  return count > 0 && count <= MAX_MERGED_CONDITIONS && rule.conditions.every(isPlainTest);
}

/**
 * Whether a test is false when an input is missing. In a neurule such a test is undecided, which does not help it to
 * fire either. `not` and `or` can be true with an input missing, so a neurule would change their meaning.
 */
function isPlainTest(condition: Condition): boolean {
  if (condition.kind === "known") return true;
  if (condition.kind !== "compare" && condition.kind !== "in") return false;
  let plain: boolean = condition.kind === "compare" || ownAttributes(condition.options).length === 0;
  walk(condition, (term: Term): void => {
    plain &&= term.kind !== "variable" && term.kind !== "aggregate";
  });
  return plain && ownAttributes([condition]).length > 0;
}

function byText(conditions: Condition[]): Map<string, Condition> {
  return new Map(conditions.map((condition: Condition): [string, Condition] => [printCondition(condition), condition]));
}

function outcomeOf({ conclusions, priority, ruleset }: ConcludingRule): string {
  return JSON.stringify([conclusions[0]?.relation, conclusions[0]?.values, priority, ruleset]);
}

/** All the rules as one neurule if they can be; otherwise each joins the latest merger that can take it. */
function mergersOf(members: Member[]): Merger[] {
  const whole: Merger | undefined = join({ members: [], keys: [], terms: [] }, members);
  if (whole !== undefined) return [whole];
  const mergers: Merger[] = [];
  for (const member of byCloseness(members)) {
    let joined: Merger | undefined;
    for (let at = mergers.length - 1; at >= Math.max(0, mergers.length - MERGERS_TRIED) && !joined; at--) {
      joined = join(mergers[at] as Merger, [member]);
      if (joined !== undefined) mergers[at] = joined;
    }
    const keys: string[] = [...member.conditions.keys()];
    if (joined === undefined) mergers.push({ members: [member], keys, terms: [2 ** keys.length - 1] });
  }
  return mergers;
}

function join(merger: Merger, members: Member[]): Merger | undefined {
  const keys: string[] = [...merger.keys];
  const terms: number[] = [...merger.terms];
  for (const { conditions } of members) {
    let term: number = 0;
    for (const key of conditions.keys()) term |= 1 << (keys.includes(key) ? keys.indexOf(key) : keys.push(key) - 1);
    if (keys.length > MAX_MERGED_CONDITIONS || (members.length === 1 && !mayJoin(terms, term))) return undefined;
    if (!terms.some((other: number): boolean => (other & ~term) === 0)) terms.push(term);
    if (terms.length > MAX_TERMS) return undefined;
  }
  const unit: WholeUnit | undefined = weightsFor(terms, keys.length);
  return unit && { members: [...merger.members, ...members], keys, terms, unit };
}

/** Sorts rules by their conditions, the commonest first, so that those which share the most stand together. */
function byCloseness(members: Member[]): Member[] {
  const all: string[] = members.flatMap(({ conditions }: Member): string[] => [...conditions.keys()]);
  const ranks: Map<string, string> = new Map(
    classesBy(all)
      .sort((left: number[], right: number[]): number => right.length - left.length)
      .map(([first]: number[], rank: number): [string, string] => [
        all[first as number] as string,
        String(rank).padStart(8, "0"),
      ]),
  );
  return members
    .map((member: Member): { member: Member; order: string } => ({
      member,
      order: [...member.conditions.keys()]
        .map((key: string): string | undefined => ranks.get(key))
        .sort()
        .join(),
    }))
    .sort(
      (left: { member: Member; order: string }, right: { member: Member; order: string }): number =>
        Number(left.order > right.order) - Number(left.order < right.order),
    )
    .map(({ member }: { member: Member; order: string }): Member => member);
}

function neuruleOf({ members, keys, unit }: Merger): Rule {
  const { weights, least }: WholeUnit = unit as WholeUnit;
  const { rule }: Member = members[0] as Member;
  const conditions: Map<string, Condition> = new Map(
    members.flatMap((member: Member): [string, Condition][] => [...member.conditions]),
  );
  const terms: Weighed[] = keys
    .map(
      (key: string, at: number): Weighed => ({
        condition: conditions.get(key) as Condition,
        weight: weights[at] as number,
      }),
    )
    .filter(({ weight }: Weighed): boolean => weight > 0);
  const origins: string[] = members.map(({ rule: { name, description } }: Member): string =>
    description === undefined ? name : `${name} (${description})`,
  );
  const unnamed: number = origins.length - ORIGINS_NAMED;
  const bestSupported: Conclusion = members
    .map((member: Member): Conclusion => member.rule.conclusions[0] as Conclusion)
    .reduce(
      (best: Conclusion, next: Conclusion): Conclusion => ((next.support ?? 0) > (best.support ?? 0) ? next : best),
    );
  return {
    ...rule,
    kind: "neurule",
    description: `Merged from ${origins.slice(0, ORIGINS_NAMED).join(", ")}${unnamed > 0 ? ` and ${unnamed} more` : ""}`,
    ...weigh(terms, least),
    conclusions: [bestSupported],
  };
}
