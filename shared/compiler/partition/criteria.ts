/** Criteria, given as short strings, that choose which part of a rule a strategy compares. */

import { badOption, oneOf } from "../../core/options.ts";
import { compare } from "../../core/value.ts";
import { printCondition } from "../../language/print/program.ts";
import type { Comparison, Condition } from "../../language/program.ts";
import type { Profiled } from "./literals.ts";
import type { RuleProfile } from "./partition.ts";
import { ascending, similarity, union } from "./sets.ts";

const PARTS = ["premises", "conclusions", "literals", "premise-attributes", "conclusion-attributes"] as const;
const LENGTH_TEST: RegExp = /^length\s*(<=|>=|!=|=|<|>)\s*(\d+)$/;
const LITERAL_TEST: RegExp = /^(if|then)\s+(.+)$/s;
const TOKEN: RegExp = /"(?:[^"\\]|\\.)*"|`(?:[^`\\]|\\.)*`|[<>!]?=|[<>()[\],]|[^\s<>!=()[\],]+/g;

/** The part of each rule that similarity is measured on. */
export function setsOf({ literals, profiles }: Profiled, criterion: string = "premises"): number[][] {
  const part: (typeof PARTS)[number] = oneOf("criterion", criterion, PARTS);
  const sets: number[][] = profiles.map(({ premises, conclusions }: RuleProfile): number[] => {
    if (part === "literals") return union([premises, conclusions]);
    return part.startsWith("premise") ? premises : conclusions;
  });
  if (!part.endsWith("attributes")) return sets;
  const names: string[] = literals.map(relationOf);
  const ids: Map<string, number> = new Map(names.map((name: string, id: number): [string, number] => [name, id]));
  const idOf = (literal: number): number => ids.get(names[literal] as string) as number;
  return sets.map((set: number[]): number[] => ascending([...new Set(set.map(idOf))]));
}

/** A key for each rule: two rules are indiscernible when their keys are equal. */
export function keysOf(profiled: Profiled, criterion: string = "premises"): string[] {
  if (LENGTH_TEST.test(criterion) || LITERAL_TEST.test(criterion)) return select(profiled, criterion).map(String);
  if (oneOf("criterion", criterion, [...PARTS, "length"]) !== "length") return setsOf(profiled, criterion).map(String);
  return profiled.profiles.map(({ premises }: RuleProfile): string => String(premises.length));
}

/** Whether each rule meets a test. With no test, whether it has the most common premise. */
export function select(profiled: Profiled, criterion: string | undefined, threshold?: number): boolean[] {
  const [, operator, length]: (string | undefined)[] = LENGTH_TEST.exec(criterion ?? "") ?? [];
  if (operator !== undefined) {
    if (threshold !== undefined) throw badOption("a selection by length takes no threshold");
    return setsOf(profiled).map((set: number[]): boolean =>
      compare(operator as Comparison, set.length, Number(length)),
    );
  }
  const [, side, listed]: (string | undefined)[] = LITERAL_TEST.exec(criterion ?? "") ?? [];
  if (criterion !== undefined && listed === undefined) {
    throw badOption(
      `cannot select by ${JSON.stringify(criterion)}; write a test such as "if a = 1", "then b" or "length >= 3"`,
    );
  }
  const sets: number[][] = setsOf(profiled, side === "then" ? "conclusions" : "premises");
  const wanted: number[][] = listed === undefined ? [mostCommon(sets)] : findLiterals(profiled.literals, listed);
  if (threshold !== undefined) {
    const all: number[] = union(wanted);
    return sets.map((set: number[]): boolean => similarity(set, all) >= threshold);
  }
  const choices: Set<number>[] = wanted.map((ids: number[]): Set<number> => new Set(ids));
  return sets.map((set: number[]): boolean =>
    choices.every((ids: Set<number>): boolean => set.some((id: number): boolean => ids.has(id))),
  );
}

/** Returns the most common literal. In a tie, the first to appear wins. */
function mostCommon(sets: number[][]): number[] {
  const counts: Map<number, number> = new Map();
  for (const set of sets) for (const literal of set) counts.set(literal, (counts.get(literal) ?? 0) + 1);
  let best: number | undefined;
  for (const [literal, count] of counts) {
    if (best === undefined || count > (counts.get(best) as number)) best = literal;
  }
  return best === undefined ? [] : [best];
}

/**
 * Returns the literals that each item of an `and` list names. An item is one printed literal, or the name of an
 * attribute or fact, which stands for all its literals.
 */
function findLiterals(literals: Condition[], listed: string): number[][] {
  const items: string[][] = [[]];
  for (const token of listed.match(TOKEN) ?? []) {
    if (token === "and") items.push([]);
    else items.at(-1)?.push(token);
  }
  const spellings: string[][] = literals.map((literal: Condition): string[] => {
    const printed: string = unquoted(printCondition(literal).match(TOKEN) ?? []);
    return [printed, `${printed} = true`, relationOf(literal)];
  });
  return items.map((tokens: string[]): number[] => {
    const item: string = unquoted(tokens);
    const found: number[] = [...spellings.keys()].filter((id: number): boolean | undefined =>
      spellings[id]?.includes(item),
    );
    if (found.length === 0) throw badOption(`no rule has the literal or attribute ${JSON.stringify(item)}`);
    return found;
  });
}

/** Quotes are optional, since a shell or a query string makes them awkward. */
function unquoted(tokens: string[]): string {
  return tokens.map((token: string): string => token.replace(/^(["`])(.*)\1$/s, "$2")).join(" ");
}

function relationOf(literal: Condition): string {
  if (literal.kind === "known") return literal.attribute;
  if (literal.kind === "pattern") return literal.fact;
  const tested: boolean = literal.kind === "compare" || literal.kind === "in";
  return tested && "left" in literal && literal.left.kind === "attribute" ? literal.left.name : printCondition(literal);
}
