/** What a supposed or answered value does to `previous` and `changed`, and to the time in a machine's state. */

import type { Relation } from "../../../compiler/relation.ts";
import type { Value } from "../../../core/value.ts";

/** The values that a `set` at `clock` gives to the companions of an attribute, as it would in a forward run. */
export function historyAfterSet(
  attribute: Relation,
  before: readonly Value[],
  after: readonly Value[],
  clock: number,
): Map<Relation, readonly Value[]> {
  const { previous, changed, entered } = attribute.companions ?? {};
  const orDefault = (values: readonly Value[]): readonly Value[] =>
    values.length === 0 && attribute.default !== undefined ? [attribute.default] : values;
  const [old, next] = [orDefault(before), new Set(orDefault(after))];
  const history = new Map<Relation, readonly Value[]>();
  if (previous !== undefined) history.set(previous, old);
  if (entered !== undefined) history.set(entered, [clock]);
  if (changed !== undefined && (old.length !== next.size || old.some((value) => !next.has(value))))
    history.set(changed, [true]);
  return history;
}
