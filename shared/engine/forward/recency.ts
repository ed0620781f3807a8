/** The order of instances: within one rule, and between the rules that a strategy's rank leaves tied. */

import { orderValues, type Value } from "../../core/value.ts";
import type { Condition, Strategy } from "../../language/program.ts";
import { type Term, walk } from "../../language/terms.ts";
import type { Entry } from "../entry.ts";
import type { Memory } from "../memory.ts";
import type { Relation } from "../relation.ts";
import type { Branch } from "./branch.ts";
import { type Activation, insertTag } from "./hold.ts";
import type { Plan } from "./plan.ts";

/** Below 0 if the first `count` of `a` are more recent than `b`. Both are newest first; of two alike, the longer wins. */
export function compareTags(a: readonly number[], count: number, b: readonly number[]): number {
  const shared: number = Math.min(count, b.length);
  for (let i: number = 0; i < shared; i++) if (a[i] !== b[i]) return (b[i] as number) - (a[i] as number);
  return b.length - count;
}

function compareLists(a: readonly Value[], b: readonly Value[]): number {
  for (let i: number = 0; i < a.length && i < b.length; i++)
    if (a[i] !== b[i]) return orderValues(a[i] as Value, b[i] as Value);
  return a.length - b.length;
}

function valuesOf({ facts, branch, frame }: Activation): Value[] {
  return [
    ...facts.flatMap(({ values }: Entry): readonly Value[] => values),
    ...branch.places.map((place: number): Value => frame[place] as Value),
  ];
}

function byBranch({ plan, branch }: Activation, other: Activation): number {
  return plan.branches.indexOf(branch) - plan.branches.indexOf(other.branch);
}

function byRecency(a: Activation, b: Activation): boolean {
  return (compareTags(a.tags, a.tags.length, b.tags) || compareLists(valuesOf(a), valuesOf(b)) || byBranch(a, b)) < 0;
}

function byFirstPattern(a: Activation, b: Activation): boolean {
  const lead: number = (a.facts[0]?.tag ?? 0) - (b.facts[0]?.tag ?? 0);
  return lead === 0 ? byRecency(a, b) : lead > 0;
}

/** FNV-1a with a final mix. Chance comes from the subject and its facts, so a replay makes the same choices. */
function hash(text: string): number {
  let state: number = 0x811c9dc5;
  for (let i: number = 0; i < text.length; i++) state = Math.imul(state ^ text.charCodeAt(i), 0x01000193);
  state = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
  state = Math.imul(state ^ (state >>> 13), 0xc2b2ae35);
  return (state ^ (state >>> 16)) >>> 0;
}

/** Says whether one instance of a rule goes before another. */
export function orderWithinRule(strategy: Strategy, subject: string): (a: Activation, b: Activation) => boolean {
  if (strategy !== "random") return strategy === "mea" ? byFirstPattern : byRecency;
  const lot = (one: Activation): number => hash(JSON.stringify([subject, valuesOf(one)]));
  return (a: Activation, b: Activation): boolean => {
    const lead: number = lot(a) - lot(b);
    return lead === 0 ? byRecency(a, b) : lead < 0;
  };
}

type Traits = { attributes: Relation[]; tests: number };

const traits: WeakMap<Branch, Traits> = new WeakMap();

function countTests(conditions: readonly Condition[]): number {
  let tests: number = 0;
  const count = (term: Term): void => {
    if (term.kind === "pattern") tests += 1 + term.tests.length;
    else if (term.kind === "compare" || term.kind === "in" || term.kind === "known") tests++;
  };
  for (const condition of conditions) walk(condition, count);
  return tests;
}

function traitsOf(branch: Branch): Traits {
  let found: Traits | undefined = traits.get(branch);
  if (found === undefined) {
    found = {
      attributes: branch.matcher.attributesIn(branch.plan.rule.conditions),
      tests: countTests(branch.plan.rule.conditions),
    };
    traits.set(branch, found);
  }
  return found;
}

/** What an instance brings to a contest between rules. */
export type Standing = { activation: Activation; lead: number; tags: number[]; tests: number };

/** `firings` counts the subject's firings under the random strategy, so that each draw is a new one. */
export function standingOf(activation: Activation, memory: Memory, firings: number): Standing {
  const { strategy, name }: Plan = activation.plan;
  if (strategy === "random")
    return { activation, lead: hash(`${firings} ${name} ${memory.subject}`), tags: [], tests: 0 };
  const { attributes, tests }: Traits = traitsOf(activation.branch);
  const tags: number[] = [...activation.tags];
  let lead: number | undefined = activation.facts[0]?.tag;
  for (const attribute of attributes) {
    const tag: number | undefined = memory.newest(attribute)?.tag;
    if (tag !== undefined) insertTag(tags, tags.length, tag);
    lead ??= tag;
  }
  const counted: boolean = strategy === "lex" || strategy === "mea";
  return { activation, lead: strategy === "mea" ? (lead ?? 0) : 0, tags, tests: counted ? tests : 0 };
}

/** Below 0 if `a` goes first. */
export function compareStandings(a: Standing, b: Standing): number {
  const { plan: p }: Activation = a.activation;
  const { plan: q }: Activation = b.activation;
  return (
    q.priority - p.priority ||
    p.rank - q.rank ||
    b.lead - a.lead ||
    compareTags(a.tags, a.tags.length, b.tags) ||
    b.tests - a.tests ||
    p.index - q.index
  );
}
