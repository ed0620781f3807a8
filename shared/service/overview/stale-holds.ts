/** Removes the entries that a slow worker put into the holds index after another worker had released them. */
import type { Service } from "../service.ts";
import { remove, writeItems } from "../store/items.ts";
import { holdKey } from "../store/subjects/holds.ts";
import { readStored } from "../store/subjects/load.ts";
import type { SubjectMetadata } from "../store/subjects/metadata.ts";
import type { OutboxStep } from "../store/subjects/outbox.ts";
import { type DynamoTable, type Key, type SubjectId, subjectPartition } from "../store/table.ts";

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

/** For a worker that has carried out these steps, and then found that another has committed since. */
export async function deleteLateHolds({ table }: Service, id: SubjectId, steps: OutboxStep[]): Promise<void> {
  const keys = steps.flatMap((step) => (step.kind === "hold" ? [step.key] : []));
  if (keys.length === 0) return;
  const stored = await readStored(table, subjectPartition(id), { facts: false });
  await deleteStaleHolds(table, id, stored?.metadata, keys);
}

function textOf({ pk, sk }: Key): string {
  return `${pk} ${sk}`;
}
