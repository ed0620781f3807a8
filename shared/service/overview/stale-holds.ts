/** Removes the entries that a slow worker put into the holds index after another worker had released them. */
import { remove, writeItems } from "../store/items.ts";
import { holdKey } from "../store/subjects/holds.ts";
import type { SubjectMetadata } from "../store/subjects/metadata.ts";
import type { DynamoTable, Key, SubjectId } from "../store/table.ts";

/**
 * Deletes those of a subject's entries that its metadata does not list. Read the metadata after the entries were found
 * or written. An entry is written after the commit that lists it, and its key is never used again, so one that later
 * metadata lacks has been released for good.
 */
export async function deleteStaleHolds(
  table: DynamoTable,
  id: SubjectId,
  metadata: SubjectMetadata | undefined,
  keys: Key[],
): Promise<void> {
  const listed = new Set(metadata?.holds.map((hold) => textOf(holdKey(id, metadata.life, hold))));
  await writeItems(table, keys.filter((key) => !listed.has(textOf(key))).map(remove));
}

function textOf({ pk, sk }: Key): string {
  return `${pk} ${sk}`;
}
