/**
 * The default strategy: split on the premise that saves the most work, then split each part again. Every split adds a
 * premise to the lower profile, which lets the engine skip the group while that premise is false.
 */
import type { Heap } from "../../core/heap.ts";
import type { Condition } from "../../language/program.ts";
import { type Draft, leaf } from "./forest.ts";
import type { RuleProfile } from "./partition.ts";
import { createRanking, type Ranked } from "./ranking.ts";

/** A group that needs this many premises almost never matches, and each further level costs a pass over its rules. */
const MAX_DEPTH: number = 16;
/**
 * Up to this many rules with no further shared premise stay in their group, because a profile for each would save
 * nothing.
 */
const MAX_LOOSE_RULES: number = 16;

type Split = { parts: number[][]; loose: number[] };

export function growTree(literals: Condition[], profiles: RuleProfile[]): Draft[] {
  const premises: number[][] = profiles.map((profile: RuleProfile): number[] => profile.premises);
  const split: (rules: number[], atTop: boolean) => Split = splitter(premises, chancesOfFailing(literals));
  const top: Split = split([...premises.keys()], true);
  const roots: Draft[] = top.parts.map(leaf);
  let level: Draft[] = [...roots];
  for (let depth = 1; depth < MAX_DEPTH; depth++) {
    for (const group of level) {
      if (group.rules.length < 3) continue;
      const { parts, loose }: Split = split(group.rules, false);
      group.rules = loose;
      group.children = parts.map(leaf);
    }
    level = level.flatMap((group: Draft): Draft[] => group.children);
  }
  return top.loose.length === 0 ? roots : [...roots, leaf(top.loose)];
}

/**
 * Estimates, without data, how likely each literal is to be false. An attribute that is compared with many constants
 * rarely equals a given one.
 */
function chancesOfFailing(literals: Condition[]): number[] {
  const equated: (string | undefined)[] = literals.map((literal: Condition): string | undefined =>
    literal.kind === "compare" && literal.operator === "=" && literal.left.kind === "attribute"
      ? literal.left.name
      : undefined,
  );
  const constants: Map<string | undefined, number> = new Map();
  for (const name of equated) constants.set(name, (constants.get(name) ?? 0) + 1);
  return equated.map((name: string | undefined, id: number): number => {
    if (literals[id]?.kind === "known") return 0.25;
    return name === undefined ? 0.5 : 1 - 1 / Math.max(2, constants.get(name) ?? 0);
  });
}

/**
 * The arrays are indexed by literal and by rule. All splits share them, so that a split's cost depends only on its own
 * rules.
 */
function splitter(premises: number[][], failing: number[]): (rules: number[], atTop: boolean) => Split {
  const waiting: Int32Array = new Int32Array(failing.length);
  const placed: Uint8Array = new Uint8Array(premises.length);
  const spared = (literal: number): number => (waiting[literal] as number) * (failing[literal] as number);

  return (rules: number[], atTop: boolean): Split => {
    const holders: Map<number, number[]> = holdersByLiteral(rules, premises);
    const ranking: Heap<Ranked> = createRanking();
    for (const rule of rules) placed[rule] = 0;
    for (const [literal, holding] of holders) {
      waiting[literal] = holding.length;
      // Below the top, a premise of every rule is in the lower profile already.
      if (atTop || holding.length < rules.length) ranking.push({ id: literal, score: spared(literal) });
    }

    const parts: number[][] = [];
    let unplaced: number = rules.length;
    for (let best: Ranked | undefined = ranking.pop(); best !== undefined; best = ranking.pop()) {
      if (waiting[best.id] === 0) continue;
      if (best.score > spared(best.id)) {
        ranking.push({ id: best.id, score: spared(best.id) });
        continue;
      }
      // Each part costs one profile test, so it must be expected to save the test of at least one rule.
      if (!atTop && best.score < 1 && unplaced <= MAX_LOOSE_RULES) break;
      const part: number[] = (holders.get(best.id) as number[]).filter((rule: number): boolean => placed[rule] === 0);
      for (const rule of part) {
        placed[rule] = 1;
        for (const literal of premises[rule] as number[]) waiting[literal] = (waiting[literal] as number) - 1;
      }
      unplaced -= part.length;
      parts.push(part);
    }
    return { parts, loose: rules.filter((rule: number): boolean => placed[rule] === 0) };
  };
}

function holdersByLiteral(rules: number[], premises: number[][]): Map<number, number[]> {
  const holders: Map<number, number[]> = new Map();
  for (const rule of rules) {
    for (const literal of premises[rule] as number[]) {
      const holding: number[] | undefined = holders.get(literal);
      if (holding === undefined) holders.set(literal, [rule]);
      else holding.push(rule);
    }
  }
  return holders;
}
