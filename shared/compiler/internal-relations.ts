/** The slots and keys of internal relations. */

import { internalName, ROW_SLOT, SINCE_SLOT } from "../language/internal.ts";
import type { Attribute, FactType, InternalRelation, Slot } from "../language/program.ts";

const PRIVATE = { derived: false, output: false } as const;

function slotsOf(names: readonly string[]): Slot[] {
  return names.map((name) => ({ name }));
}

/** `followed` is the declaration of the attribute or fact that `of` names, if it names one. */
export function declareInternal(
  relation: InternalRelation,
  followed: Attribute | FactType | undefined,
): Attribute | FactType {
  const name = internalName(relation.kind, relation.of);
  const fact = { name, event: false, ...PRIVATE };
  switch (relation.kind) {
    case "previous":
    case "changed":
    case "entered":
    case "first":
      return { name, input: false, ...PRIVATE };
    case "new":
      return { ...fact, event: true, slots: (followed as FactType).slots };
    case "fed":
      return { ...fact, slots: [] };
    case "rows":
      return { ...fact, slots: slotsOf([ROW_SLOT]) };
    case "held":
      return { ...fact, slots: slotsOf(relation.variables) };
    case "since":
      return { ...fact, slots: slotsOf([...relation.variables, SINCE_SLOT]), key: relation.variables };
    case "pause":
      // A row is dated by the end of its pause, and expires then.
      return { ...fact, slots: slotsOf([...relation.variables, SINCE_SLOT]), key: relation.variables, expires: 0 };
  }
}
