/** What the `.rules` files of a base declare, as far as a table in the same base needs to know. */
import { DEFAULT_LIMITS } from "../../../core/limits.ts";
import { type Context, createContext } from "../../../language/resolve/context.ts";
import { Cursor } from "../../../language/syntax/cursor.ts";
import { tokenize } from "../../../language/syntax/lexer.ts";
import { readOutline } from "../../../language/syntax/outline.ts";
import { Problems } from "../../../language/syntax/problems.ts";
import { type Source, Sources } from "../../../language/syntax/sources.ts";

export type Declared = { attributes: Context["attributes"]; functions: ReadonlySet<string> };

const known: WeakMap<readonly Source[], Declared> = new WeakMap();

/** Errors in the files are left for the check of the whole base. */
export function declaredIn(sources: readonly Source[]): Declared {
  const earlier = known.get(sources);
  if (earlier !== undefined) return earlier;
  const problems = new Problems(new Sources(sources));
  const context = createContext(problems, DEFAULT_LIMITS);
  const outline = readOutline(
    context,
    new Cursor(tokenize(problems, context.limits), problems, context.limits.ruleNesting),
  );
  const declared = { attributes: context.attributes, functions: new Set(outline?.functions.map(({ name }) => name)) };
  known.set(sources, declared);
  return declared;
}
