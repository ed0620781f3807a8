/**
 * Tells that a type of fact was renamed, so that a retraction under the new name reaches what was given under the old.
 * A wrong guess would lose a fact, so it takes one type that has gone and one that is new, with the same slots and key.
 */

import type { Schema } from "../../compiler/schema.ts";
import { groupBy } from "../../core/group-by.ts";
import { type Declared, declare, type FormerDeclared, signatureOf } from "./declarations.ts";
import { relationOf } from "./fitting.ts";
import { MAX_NOTED, readDeclared, writeDeclared } from "./notation.ts";

type FactDeclared = Extract<Declared, { fact: string }>;

function isOfFact(declared: Declared): declared is FactDeclared {
  return "fact" in declared;
}

function shapeOf(declared: FactDeclared): string {
  return signatureOf({ ...declared, fact: "" });
}

/** New names by old. `texts` are the declarations that the subject noted. */
function findRenamings(texts: readonly string[], schema: Schema): Map<string, string> {
  const before = texts.map(readDeclared).filter(isOfFact);
  const gone = groupBy(
    before.filter((declared) => relationOf(declared, schema) === undefined),
    shapeOf,
  );
  const renamings = new Map<string, string>();
  if (gone.size === 0) return renamings;
  const names = new Set(before.map(({ fact }) => fact));
  const others = schema.declared.filter(({ name }) => !names.has(name));
  const come = groupBy(others.map(declare).filter(isOfFact), shapeOf);
  const room = MAX_NOTED - before.map(writeDeclared).join("").length;
  for (const [shape, [old, ...alike]] of gone) {
    const [fresh, ...rivals] = come.get(shape) ?? [];
    // One that there was no room to note may have been there all along.
    if (old && fresh && alike.length + rivals.length === 0 && writeDeclared(fresh).length <= room)
      renamings.set(old.fact, fresh.fact);
  }
  return renamings;
}

/** Sets `renamed` on the former declarations that this version renames, for the first time or again. */
export function withRenamings(formers: FormerDeclared[], texts: readonly string[], schema: Schema): FormerDeclared[] {
  const renamings = findRenamings(texts, schema);
  return formers.map((former) => {
    const renamed = isOfFact(former) ? renamings.get(former.renamed ?? former.fact) : undefined;
    return renamed === undefined ? former : { ...former, renamed };
  });
}
