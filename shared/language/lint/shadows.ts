/** A row of a `decide`, or a transition of a machine, that is never taken because one above it holds first. */

import { cached } from "../../core/cached.ts";
import { groupBy } from "../../core/group-by.ts";
import { quote } from "../../core/phrases.ts";
import { isInternalName, writtenConditions } from "../internal.ts";
import type { Condition, Duration, Rule } from "../program.ts";
import { constantTest } from "../reads.ts";
import { countAlternatives, ownVariables, variablesOf } from "../terms.ts";
import { Implications, lastsAsLong } from "./implication.ts";
import { transitionsByMachine } from "./machines.ts";
import type { Lint } from "./rule-parts.ts";

type Entry = {
  rule: Rule;
  conditions: Condition[];
  after: Duration;
  text: string;
  /** One for each test by `=` against a constant that it needs. */
  keys: Set<string>;
  hasVariables: boolean;
  /** Every variable belongs to the whole rule, so it means the same among more conditions. */
  plain: boolean;
};

/** The earlier rows, each under one of its tests by `=`, which a row that it shadows must have too. */
type Index = Map<string, Entry[]>;

/** A row is compared with this many from each end of a list of earlier rows, which keeps the search linear. */
const MAX_COMPARED: number = 16;
const BUDGET: number = 20_000_000;

function keysOf(condition: Condition): string[] {
  if (condition.kind === "for") return keysOf(condition.condition);
  if (condition.kind === "and") return condition.conditions.flatMap(keysOf);
  const test = constantTest(condition);
  return test?.values.length === 1 ? [JSON.stringify(test)] : [];
}

function entryOf(implications: Implications, rule: Rule): Entry {
  const conditions = writtenConditions(rule);
  const { size } = new Set(conditions.flatMap((one) => [...variablesOf(one)].filter((name) => !isInternalName(name))));
  return {
    rule,
    conditions,
    after: (rule.kind === "act" && rule.transition?.after) || 0,
    text: conditions.map((one) => implications.textOf(one)).join("\n"),
    keys: new Set(conditions.flatMap(keysOf)),
    hasVariables: size > 0,
    plain: size === 0 || (countAlternatives(conditions) === 1 && ownVariables(conditions).size === size),
  };
}

function add(index: Index, entry: Entry): void {
  const keys = [...entry.keys];
  const sizeOf = (key: string): number => index.get(key)?.length ?? 0;
  const rarest = keys.reduce((best, key) => (sizeOf(key) < sizeOf(best) ? key : best), keys[0] ?? "");
  cached(index, rarest, (): Entry[] => []).push(entry);
}

function shadows(implications: Implications, earlier: Entry, later: Entry): boolean {
  if (earlier.after !== 0 && !lastsAsLong(later.after, earlier.after)) return false;
  if (earlier.text === later.text) return true;
  for (const key of earlier.keys) if (!implications.spend(1) || !later.keys.has(key)) return false;
  const isComparable = !earlier.hasVariables || (earlier.plain && later.plain);
  return isComparable && implications.implyAll(later.conditions, earlier.conditions);
}

function findShadow(implications: Implications, index: Index, later: Entry): Entry | undefined {
  for (const key of ["", ...later.keys]) {
    const list = index.get(key) ?? [];
    const ends = [...list.slice(0, MAX_COMPARED), ...list.slice(Math.max(MAX_COMPARED, list.length - MAX_COMPARED))];
    const found = ends.find((earlier) => shadows(implications, earlier, later));
    if (found !== undefined) return found;
  }
  return undefined;
}

/** A transition is shadowed only if it is in each state that it leaves. */
function searchStatement({ context }: Lint, implications: Implications, rules: readonly Rule[]): void {
  const everywhere: Index = new Map();
  const byState = new Map<string, Index>();
  for (const rule of rules) {
    const entry = entryOf(implications, rule);
    const states = rule.kind === "act" ? rule.transition?.from : undefined;
    const indexes = states?.map((state) => cached(byState, state, (): Index => new Map())) ?? [];
    if (!implications.spend(indexes.length * entry.keys.size)) {
      const message = "the rows and transitions from here on are too many to be searched for ones that are never taken";
      context.problems.add(rule, "search-stopped", message);
      return;
    }
    const found = indexes.map((index) => findShadow(implications, index, entry));
    const shadow = findShadow(implications, everywhere, entry) ?? (found.includes(undefined) ? undefined : found[0]);
    if (shadow === undefined) for (const index of states ? indexes : [everywhere]) add(index, entry);
    else {
      const message = `${quote(rule.name)} is never taken: whenever it holds, so does ${quote(shadow.rule.name)} (line ${shadow.rule.line}), which comes first`;
      const hint = `move this ${rule.kind === "act" ? "transition" : "row"} above that one, or remove it`;
      context.problems.add(rule, "shadowed", message, hint);
    }
  }
}

export function warnOfShadows(lint: Lint): void {
  const implications = new Implications(BUDGET);
  const rows = lint.rules.filter((rule) => rule.kind === "conclude").filter(({ row }) => row !== undefined);
  const decisions = groupBy(rows, ({ conclusions }) => conclusions[0]?.relation);
  for (const rules of [...decisions.values(), ...transitionsByMachine(lint).values()])
    if (!implications.spent) searchStatement(lint, implications, rules);
}
