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

/**
 * `since` is when the fact began to hold, on the subject's clock. It is stored only in the entry's item. An entry has
 * none if an earlier release wrote it, if its subject was imported, or if it replaces `MANY` or the reverse.
 */
export type Hold = { entry: HoldsEntry; since: number | undefined };
export type HoldItem = Key & { since?: number };

const FORMAT: number = 1;
const HASH_LENGTH: number = 11;
/** Stands for all of a subject's facts of one name, when there are too many to write an entry for each. */
export const MANY: string = "*".repeat(HASH_LENGTH);
const MAX_ENTRIES_FOR_A_NAME: number = 16;

export function factHash(fact: Fact): string {
  return digest(factKey(fact), HASH_LENGTH);
}

/**
 * Returns the entries that these outputs need. `addedAt` has the time at which this commit last added each fact, by
 * `factKey`. An entry of `before` is reused, unless its fact was removed and added again.
 */
export function holdsFor(
  outputs: Fact[],
  before: HoldsEntry[],
  { revision, shard, addedAt }: { revision: number; shard: Shard; addedAt: Map<string, number> },
): Hold[] {
  const known = new Map(before.map((entry) => [entry[1] + entry[0], entry]));
  return [...groupBy(outputs, nameOf)].flatMap(([name, facts]) => {
    const byValue = facts.length > MAX_ENTRIES_FOR_A_NAME ? new Map([[MANY, facts]]) : groupBy(facts, factHash);
    return [...byValue]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([value, own]): Hold => {
        const since = earliest(own, (fact) => addedAt.get(factKey(fact)));
        const kept = since === undefined ? known.get(value + name) : undefined;
        return {
          entry: kept ?? (shard === undefined ? [name, value, revision] : [name, value, revision, shard]),
          since,
        };
      });
  });
}

/** Gives `undefined` unless there is a time for each. */
export function earliest<Each>(all: Each[], timeOf: (each: Each) => number | undefined): number | undefined {
  let least: number | undefined;
  for (const each of all) {
    const time = timeOf(each);
    if (time === undefined) return undefined;
    least = Math.min(time, least ?? time);
  }
  return least;
}

export function holdKey(id: SubjectId, life: string, [name, value, revision, shard]: HoldsEntry): Key {
  return { pk: shardKey(holdsPartition(id, name), shard), sk: `${value}${id.subject} ${life}.${revision}` };
}

export function holdItem({ since, ...key }: HoldItem): Item {
  return { ...keyItem(key), ...inFormat(FORMAT), ...(since !== undefined && { since: { N: String(since) } }) };
}

export function openHoldItem(item: Item): HoldItem {
  checkFormat(item, FORMAT, "an entry of the holds index");
  return { ...keyOf(item), since: item.since && Number(item.since.N) };
}

export function readHoldKey(sk: string): { value: string; subject: string } {
  return { value: sk.slice(0, HASH_LENGTH), subject: sk.slice(HASH_LENGTH, sk.lastIndexOf(" ")) };
}
