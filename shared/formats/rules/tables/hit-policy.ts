/** DMN's hit policies, which say what a decision table gives when several rows match. */
import { PonensError } from "../../../core/errors.ts";
import { quote } from "../../../core/phrases.ts";

export const HIT_POLICIES = ["U", "F", "P", "A", "C", "C+", "C<", "C>", "C#", "R", "O"] as const;

export type HitPolicy = (typeof HIT_POLICIES)[number];

const NAMES: Record<HitPolicy, string> = {
  U: "unique",
  F: "first",
  P: "priority",
  A: "any",
  C: "collect",
  "C+": "collect sum",
  "C<": "collect min",
  "C>": "collect max",
  "C#": "collect count",
  R: "rule order",
  O: "output order",
};

function simplify(text: string): string {
  return text
    .toLowerCase()
    .replace(/[\s_()-]/g, "")
    .replace(/^collect/, "c");
}

/** Reads a policy's letter or its name, in any case: `C+`, `first`, `RULE ORDER`, `Collect (sum)`. */
export function readHitPolicy(text: string): HitPolicy | undefined {
  const word = simplify(text);
  return HIT_POLICIES.find((policy) => word === simplify(policy) || word === simplify(NAMES[policy]));
}

/** The letter with its name, as in `C+ (collect sum)`. */
export function describeHitPolicy(policy: HitPolicy): string {
  return `${policy} (${NAMES[policy]})`;
}

/** Reads the option `hitPolicy`. Throws a `bad-option` error. */
export function hitPolicyOf(given: string | undefined): HitPolicy | undefined {
  if (given === undefined) return undefined;
  // In a URL's query, a plus sign that was not escaped arrives as a space.
  const policy = typeof given === "string" ? readHitPolicy(given.replace(/^c $/i, "C+")) : undefined;
  if (policy !== undefined) return policy;
  const message = `unknown hit policy ${quote(String(given))}; the policies are ${HIT_POLICIES.join(", ")}`;
  throw new PonensError("bad-option", message);
}
