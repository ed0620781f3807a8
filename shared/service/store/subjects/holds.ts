/**
 * The holds index, which maps an output fact to the subjects in which it holds.
 *
 * Its writes are unconditional, so a slow worker can repeat one late. Each entry's key therefore includes the revision
 * that created it. A late delete cannot remove a newer entry, and a late put leaves an entry that readers ignore,
 * because the subject's metadata does not list it.
 */

import { factKey, nameOf } from "../../../core/facts.ts";
import { groupBy } from "../../../core/group-by.ts";
import type { Fact } from "../../../engine/types.ts";
import { checkFormat, inFormat } from "../format.ts";
import { type Shard, shardKey } from "../shards/keys.ts";
import { digest, holdsPartition, type Item, type Key, keyItem, keyOf, type SubjectId } from "../table.ts";

/** `value` is a hash of the whole fact, or `MANY`. An entry that was made before its base was sharded has no `shard`. */
export type HoldsEntry = [name: string, value: string, revision: number, shard?: number];

const FORMAT: number = 1;
const HASH_LENGTH: number = 11;
/** Stands for all of a subject's facts of one name, when there are too many to write an entry for each. */
export const MANY: string = "*".repeat(HASH_LENGTH);
const MAX_ENTRIES_FOR_A_NAME: number = 16;

export function factHash(fact: Fact): string {
  return digest(factKey(fact), HASH_LENGTH);
}

/** Returns the entries that these outputs need. An entry that is already in `before` is reused. */
export function holdsFor(outputs: Fact[], before: HoldsEntry[], revision: number, shard: Shard): HoldsEntry[] {
  const byName: Map<string, Fact[]> = groupBy(outputs, nameOf);
  const known: Map<string, HoldsEntry> = new Map(
    before.map((hold: HoldsEntry): [string, HoldsEntry] => [hold[1] + hold[0], hold]),
  );
  return [...byName].flatMap(([name, facts]: [string, Fact[]]): HoldsEntry[] => {
    const values: string[] = facts.length > MAX_ENTRIES_FOR_A_NAME ? [MANY] : [...new Set(facts.map(factHash))].sort();
    return values.map(
      (value): HoldsEntry =>
        known.get(value + name) ?? (shard === undefined ? [name, value, revision] : [name, value, revision, shard]),
    );
  });
}

export function holdKey(id: SubjectId, life: string, [name, value, revision, shard]: HoldsEntry): Key {
  return { pk: shardKey(holdsPartition(id, name), shard), sk: `${value}${id.subject} ${life}.${revision}` };
}

export function holdItem(key: Key): Item {
  return { ...keyItem(key), ...inFormat(FORMAT) };
}

/** Returns the entry's sort key, which is all the data that it holds. */
export function openHoldItem(item: Item): string {
  checkFormat(item, FORMAT, "an entry of the holds index");
  return keyOf(item).sk;
}

export function readHoldKey(sk: string): { value: string; subject: string } {
  return { value: sk.slice(0, HASH_LENGTH), subject: sk.slice(HASH_LENGTH, sk.lastIndexOf(" ")) };
}
