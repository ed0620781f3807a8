/** Everything about a rule base that is worked out once, at publish time, and its stored form. */

import { PonensError } from "../core/errors.ts";
import { dependsOnClock, type FixedLasting, isFixed, relationOfPattern } from "../language/internal.ts";
import type { Conclusion, Condition, Declarations, Program, Rule } from "../language/program.ts";
import { resultExpressions, type Term, walk } from "../language/terms.ts";
import { formatOf, LATEST_FORMAT } from "./artifact-format.ts";
import { findDepths, type RuleDepth } from "./depths.ts";
import type { Profiled } from "./partition/literals.ts";
import type { Partition } from "./partition/partition.ts";

/** What the engine must know of all the rules before it has looked at any one of them. */
type Summary = {
  declarations: Declarations;
  partition: Partition;
  /** The literals that rules need, and for each rule the ids of its own. */
  literals: Condition[];
  premises: number[][];
  actionRules: [name: string, index: number][];
  /** Every distinct fixed `for`: its timer runs whether or not its rule's group is open. */
  timers: FixedLasting[];
  /**
   * The rules whose conditions test the clock or that have `every`, the transitions of machines, and the internal
   * rules. Each list is absent if it would be empty.
   */
  clockRules?: number[];
  transitions?: number[];
  internalRules?: number[];
  /** For each event type, the durations of its windows, ascending. */
  windows: [fact: string, durations: number[]][];
  /** The relations that rules conclude in their own subject, and those that action rules read. */
  concluded: string[];
  readByActions: string[];
  /** Only a stored base has them, and only if it has any. Where they are absent, they are found when they are needed. */
  depths?: RuleDepth[];
};

type Feature = "cooldown" | "at" | "send";

/**
 * How to tell that a rule has a feature: from the rule, or from its JSON text with no parsing. A string in a rule
 * cannot be mistaken for the text, since its quotes are escaped.
 */
const FEATURES: Record<Feature, { isIn(rule: Rule): boolean; text: string }> = {
  cooldown: { isIn: (rule) => rule.kind === "act" && rule.cooldown !== undefined, text: '"cooldown":' },
  at: { isIn: (rule) => rule.kind !== "act" && rule.conclusions.some(({ at }) => at !== undefined), text: '"at":' },
  send: {
    isIn: (rule) => rule.kind === "act" && rule.actions.some(({ kind }) => kind === "send"),
    text: '"kind":"send"',
  },
};

export type CompiledProgram = Summary & { rule(index: number): Rule; uses(feature: Feature): boolean };

/**
 * Each rule is JSON text of its own, so loading a base parses only the rules whose groups are opened. A condition
 * or conclusion that repeats stands in `shared`, as JSON text, and later rules give its index there.
 */
export type Artifact = Summary & { format: number; rules: string[]; shared?: string[] };

type Part = Condition | Conclusion;

export function summarize(program: Program, profiled: Profiled, partition: Partition): CompiledProgram {
  const { rules, ...declarations } = program;
  const timers = new Map<string, FixedLasting>();
  const windows = new Map<string, Set<number>>();
  const concluded = new Set<string>();
  const readByActions = new Set<string>();
  const actionRules: [string, number][] = [];
  const lists: Pick<Summary, "clockRules" | "transitions" | "internalRules"> = {};
  rules.forEach((rule, index) => {
    const list = (name: keyof typeof lists): void => {
      lists[name] ??= [];
      lists[name].push(index);
    };
    const terms = [...rule.conditions, ...resultExpressions(rule)];
    if (terms.some(dependsOnClock) || (rule.kind === "act" && rule.every !== undefined)) list("clockRules");
    if (rule.kind === "act" && rule.transition !== undefined) list("transitions");
    if (rule.internal !== undefined) list("internalRules");
    if (rule.kind === "act") actionRules.push([rule.name, index]);
    else for (const { relation, at } of rule.conclusions) if (at === undefined) concluded.add(relation);
    const visit = (term: Term): void => {
      if (term.kind === "for" && isFixed(term)) timers.set(`${term.duration} ${term.key}`, term);
      if (term.kind === "pattern" && term.within !== undefined) {
        windows.set(term.fact, (windows.get(term.fact) ?? new Set<number>()).add(term.within));
      }
      if (rule.kind !== "act") return;
      if (term.kind === "pattern") readByActions.add(relationOfPattern(term));
      if (term.kind === "attribute") readByActions.add(term.name);
      if (term.kind === "known") readByActions.add(term.attribute);
    };
    for (const term of terms) walk(term, visit);
  });
  return {
    declarations,
    partition,
    literals: profiled.literals.slice(0, profiled.premiseCount),
    premises: profiled.profiles.map((profile): number[] => profile.premises),
    actionRules,
    timers: [...timers.values()],
    ...lists,
    windows: [...windows].map(([fact, durations]): [string, number[]] => [fact, [...durations].sort((a, b) => a - b)]),
    concluded: [...concluded],
    readByActions: [...readByActions],
    rule: (index: number): Rule => rules[index] as Rule,
    uses: (feature) => rules.some(FEATURES[feature].isIn),
  };
}

function mapParts(rule: Rule, change: (part: Part | number) => Part | number): Rule {
  const conclusions: object = rule.kind === "act" ? {} : { conclusions: rule.conclusions.map(change) };
  return { ...rule, conditions: rule.conditions.map(change), ...conclusions } as Rule;
}

export function toArtifact({ rule, uses: _uses, ...summary }: CompiledProgram): Artifact {
  const shared: string[] = [];
  /** -1 for a part that has been seen once, and so was left in its rule. */
  const places = new Map<string, number>();
  const share = (part: Part | number): Part | number => {
    const text = JSON.stringify(part);
    const seen = places.get(text);
    const place = seen === -1 ? shared.push(text) - 1 : (seen ?? -1);
    if (place !== seen) places.set(text, place);
    return place === -1 ? part : place;
  };
  const parsed = summary.premises.map((_, index) => rule(index));
  const rules = parsed.map((one) => JSON.stringify(mapParts(one, share)));
  const depths = findDepths(summary.declarations.facts, parsed, summary.concluded);
  return {
    format: formatOf(summary.declarations, parsed),
    ...summary,
    ...(depths.length > 0 && { depths }),
    shared,
    rules,
  };
}

export function fromArtifact({ format, rules, shared = [], ...summary }: Artifact): CompiledProgram {
  if (format !== 1 && format !== LATEST_FORMAT) {
    throw new PonensError(
      "unknown-format",
      `this rule base is stored in format ${format}, and this release reads formats 1 and ${LATEST_FORMAT}`,
    );
  }
  const expand = (part: Part | number): Part => (typeof part === "number" ? JSON.parse(shared[part] as string) : part);
  return {
    ...summary,
    rule: (index) => mapParts(JSON.parse(rules[index] as string), expand),
    uses: (feature) => [rules, shared].some((texts) => texts.some((text) => text.includes(FEATURES[feature].text))),
  };
}
