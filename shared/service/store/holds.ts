/**
 * The index from an output fact to the subjects in which it holds.
 *
 * Its writes carry no condition, so a slow worker can repeat one late. An entry is therefore named for the commit that
 * made it: a late delete cannot remove a newer entry, and a late put leaves one that the subject's ledger disowns.
 */

import { factKey, nameOf } from "../../core/facts.ts";
import { groupBy } from "../../core/group-by.ts";
import type { Fact } from "../../engine/types.ts";
import { checkFormat, inFormat } from "./format.ts";
import { type Shard, shardKey } from "./shards/keys.ts";
import { digest, holdsPartition, type Item, type Key, keyItem, keyOf, type SubjectId } from "./table.ts";

/** `value` is a hash of the whole fact, or `MANY`. An entry that was made before its base was sharded has no `shard`. */
export type Hold = [name: string, value: string, revision: number, shard?: number];

const FORMAT: number = 1;
const HASH_LENGTH: number = 11;
/** Stands for all of a subject's facts of one name, when there are too many to write an entry for each. */
export const MANY: string = "*".repeat(HASH_LENGTH);
const MAX_ENTRIES_FOR_A_NAME: number = 16;

export function factHash(fact: Fact): string {
  return digest(factKey(fact), HASH_LENGTH);
}

/** The entries that these outputs need. One that is among `before` is kept as it is. */
export function holdsFor(outputs: Fact[], before: Hold[], revision: number, shard: Shard): Hold[] {
  const byName: Map<string, Fact[]> = groupBy(outputs, nameOf);
  const known: Map<string, Hold> = new Map(before.map((hold: Hold): [string, Hold] => [hold[1] + hold[0], hold]));
  return [...byName].flatMap(([name, facts]: [string, Fact[]]): Hold[] => {
    const values: string[] = facts.length > MAX_ENTRIES_FOR_A_NAME ? [MANY] : [...new Set(facts.map(factHash))].sort();
    return values.map(
      (value): Hold =>
        known.get(value + name) ?? (shard === undefined ? [name, value, revision] : [name, value, revision, shard]),
    );
  });
}

export function holdKey(id: SubjectId, life: string, [name, value, revision, shard]: Hold): Key {
  return { pk: shardKey(holdsPartition(id, name), shard), sk: `${value}${id.subject} ${life}.${revision}` };
}

export function holdItem(key: Key): Item {
  return { ...keyItem(key), ...inFormat(FORMAT) };
}

/** Gives its sort key, which is all that an entry holds. */
export function openHoldItem(item: Item): string {
  checkFormat(item, FORMAT, "an entry of the holds index");
  return keyOf(item).sk;
}

export function readHoldKey(sk: string): { value: string; subject: string } {
  return { value: sk.slice(0, HASH_LENGTH), subject: sk.slice(HASH_LENGTH, sk.lastIndexOf(" ")) };
}
