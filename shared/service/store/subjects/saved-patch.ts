/**
 * The difference between two saved states of a subject. Firings name their facts by index, so they are renumbered as
 * facts come and go. Otherwise one fact that left would change every firing.
 */

import type { SavedSubject } from "../../../engine/state/saved.ts";
import { applyPatch, diffLists, diffRecords, indexAfter, type ListPatch, type RecordPatch } from "../encoding/patch.ts";

type Firing = { facts: unknown[] };

export function diffSaved(before: SavedSubject, after: SavedSubject): RecordPatch | undefined {
  const facts = diffLists(before.facts, after.facts);
  const renumbered = { ...withOwnFirings(before), facts: undefined };
  if (facts !== undefined) renumber(renumbered, facts);
  const rest = diffRecords(renumbered, { ...after, facts: undefined });
  return facts === undefined ? rest : { ...rest, facts };
}

/** Changes `saved` in place. */
export function patchSaved(saved: SavedSubject, patch: RecordPatch | undefined): void {
  if (patch?.facts !== undefined) renumber(saved, patch.facts as ListPatch);
  applyPatch(saved, patch);
}

function withOwnFirings(saved: SavedSubject): SavedSubject {
  const copy = <One extends Firing>(firing: One): One => ({ ...firing, facts: firing.facts.slice() });
  const { fired, former } = saved;
  const rules = former?.rules?.map((rule) => ({ ...rule, fired: rule.fired.map(copy) }));
  return { ...saved, fired: fired?.map(copy), former: former && { ...former, rules } };
}

function renumber({ fired = [], former }: Pick<SavedSubject, "fired" | "former">, patch: ListPatch): void {
  const newIndex = indexAfter(patch);
  const lists: Firing[][] = [fired, ...(former?.rules ?? []).map((rule) => rule.fired)];
  for (const firings of lists)
    for (const { facts } of firings)
      for (let i = 0; i < facts.length; i++) {
        const fact = facts[i];
        if (typeof fact === "number") facts[i] = newIndex(fact);
      }
}
