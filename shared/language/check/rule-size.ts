/** A join recurses once for each pattern and keeps a cell for each variable, so both are limited in a rule. */
import { counted } from "../../core/phrases.ts";
import type { Problems } from "../syntax/problems.ts";
import { type Term, walk } from "../terms.ts";

const MAX_PATTERNS: number = 256;
/** Different names, handles included. */
const MAX_VARIABLES: number = 1024;

/** Reports the first pattern or variable past a cap, and says whether the conditions fit. */
export function checkRuleSize(problems: Problems, conditions: readonly Term[], after: readonly Term[]): boolean {
  const names: Set<string> = new Set();
  let patterns: number = 0;
  let fits: boolean = true;
  const count = (term: Term): boolean => {
    if (!fits) return false;
    if (term.kind === "variable") names.add(term.name);
    else if (term.kind === "pattern") {
      patterns++;
      if (term.as !== undefined) names.add(term.as);
    }
    fits = patterns <= MAX_PATTERNS && names.size <= MAX_VARIABLES;
    if (fits) return true;
    const cap: string = patterns > MAX_PATTERNS ? counted(MAX_PATTERNS, "pattern") : counted(MAX_VARIABLES, "variable");
    problems.add(
      term,
      "limit-exceeded",
      `more than ${cap} in one rule or goal`,
      "conclude a part in a rule of its own",
    );
    return false;
  };
  for (const terms of [conditions, after]) for (const term of terms) walk(term, count);
  return fits;
}
