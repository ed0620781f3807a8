/** DMN's hit policies, which say what a decision table gives when several rows match. */

export const HIT_POLICIES = ["U", "F", "P", "A", "C", "C+", "C<", "C>", "C#", "R", "O"] as const;

export type HitPolicy = (typeof HIT_POLICIES)[number];

const WORDS: ReadonlyMap<string, HitPolicy> = new Map([
  ["UNIQUE", "U"],
  ["FIRST", "F"],
  ["PRIORITY", "P"],
  ["ANY", "A"],
  ["COLLECT", "C"],
  ["RULEORDER", "R"],
  ["OUTPUTORDER", "O"],
]);

const AGGREGATIONS: ReadonlyMap<string, HitPolicy> = new Map([
  ["+", "C+"],
  ["SUM", "C+"],
  ["<", "C<"],
  ["MIN", "C<"],
  [">", "C>"],
  ["MAX", "C>"],
  ["#", "C#"],
  ["COUNT", "C#"],
]);

/** Reads a policy's letter or its name, in any case: `C+`, `first`, `RULE ORDER`, `Collect (sum)`. */
export function readHitPolicy(text: string): HitPolicy | undefined {
  const word = text.toUpperCase().replace(/[\s_()-]/g, "");
  const aggregation = /^C(?:OLLECT)?(.+)$/.exec(word)?.[1] ?? "";
  return HIT_POLICIES.find((policy) => policy === word) ?? WORDS.get(word) ?? AGGREGATIONS.get(aggregation);
}
