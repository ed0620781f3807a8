/** Finds the bases whose indexes are busy enough to be sharded. */
import { addToCount, indexWritesOf } from "../counters.ts";
import { markSharded } from "../pointers.ts";
import type { DynamoTable, SubjectId } from "../table.ts";
import { hashBelow } from "./keys.ts";

/**
 * A base is sharded at about 100 index writes a second. One write in 128 is sampled, and 8 samples in 10 s trigger it.
 */
const WRITES_PER_SAMPLE: number = 128;
const SAMPLES_ALLOWED: number = 7;
const SAMPLE_SECONDS: number = 10;

/** Shards a base once its indexes are busy. Until then, listing it takes one query and not one for each shard. */
export async function countIndexWrites(
  table: DynamoTable,
  id: SubjectId,
  { revision, writes, now }: { revision: number; writes: number; now: number },
): Promise<void> {
  if (writes === 0 || hashBelow(WRITES_PER_SAMPLE, `${revision} ${id.subject}`) >= writes) return;
  const second = Math.floor(now / 1000 / SAMPLE_SECONDS) * SAMPLE_SECONDS;
  const samples = await addToCount(table, indexWritesOf(id, second), { amount: 1, most: SAMPLES_ALLOWED, now });
  if (samples === undefined) await markSharded(table, id);
}
