import type { RuleNetwork } from "../rules/rule-network.ts";

/** A rule's name, and the fingerprint of its actions. */
export type RuleMark = [name: string, effect: string];

/**
 * What is noted on a fact, and goes on to the fact that `modify` makes of it. `apart` says that no array gave it.
 * `rules` are done with it: they have `once` and made it, or have fired on it as a new event.
 */
export type Marks = { apart?: true; rules?: RuleMark[] };

/** `orphans` are the marks of rules that `network` does not have. */
type MarkIndex = { network: RuleNetwork; names: Set<string>; orphans: RuleMark[] };

/** A longer list has an index. A thousand rules may fire on one event, and each first looks for its own mark. */
const MAX_SCANNED: number = 8;

/** No list is changed, since a rollback may bring it back. Its index passes to the list that extends it. */
const indexes: WeakMap<RuleMark[], MarkIndex> = new WeakMap();

export function hasMark(marks: RuleMark[], name: string, network: RuleNetwork): boolean {
  return marks.length > MAX_SCANNED ? indexOf(marks, network).names.has(name) : marks.some(([other]) => other === name);
}

/** The marks of rules that are gone. */
export function orphansOf(marks: RuleMark[], network: RuleNetwork): readonly RuleMark[] {
  return marks.length > MAX_SCANNED ? indexOf(marks, network).orphans : marks.filter((mark) => isOrphan(mark, network));
}

export function withMarks(marks: RuleMark[], added: RuleMark[]): RuleMark[] {
  const all = marks.concat(added);
  const index = marks.length > MAX_SCANNED ? indexes.get(marks) : undefined;
  if (index !== undefined) {
    indexes.delete(marks);
    indexes.set(all, extend(index, added));
  }
  return all;
}

function isOrphan([name]: RuleMark, network: RuleNetwork): boolean {
  return network.actionRule(name) === undefined;
}

function indexOf(marks: RuleMark[], network: RuleNetwork): MarkIndex {
  const known = indexes.get(marks);
  if (known?.network === network) return known;
  const index = extend({ network, names: new Set(), orphans: [] }, marks);
  indexes.set(marks, index);
  return index;
}

function extend(index: MarkIndex, marks: RuleMark[]): MarkIndex {
  for (const mark of marks) {
    index.names.add(mark[0]);
    if (isOrphan(mark, index.network)) index.orphans.push(mark);
  }
  return index;
}
