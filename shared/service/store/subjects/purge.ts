/** Deletes all that a subject has stored, when its base is deleted. */

import { unpackJson } from "../blobs.ts";
import { deleteItems, queryPage, remove, withPrefix, writeItems } from "../items.ts";
import type { Listed } from "../lists.ts";
import { type BaseId, type DynamoTable, HEAD, type Key } from "../table.ts";
import { getHead } from "./heads.ts";
import { holdKey } from "./holds.ts";
import { MissingChunks, readStored } from "./load.ts";
import { readLoggedOutboxes } from "./log.ts";
import type { OutboxStep } from "./outbox.ts";

function holdsIn(outbox: Uint8Array | undefined): Key[] {
  const steps: OutboxStep[] = outbox === undefined ? [] : unpackJson(outbox);
  return steps.flatMap((step) => (step.kind === "hold" || step.kind === "release" ? [step.key] : []));
}

async function deleteHolds(table: DynamoTable, keys: Key[]): Promise<void> {
  await writeItems(table, [...new Map(keys.map((key) => [key.pk + key.sk, remove(key)])).values()]);
}

async function deleteLoggedHolds(table: DynamoTable, pk: string): Promise<void> {
  const keys: Key[] = [];
  for await (const outbox of readLoggedOutboxes(table, pk)) keys.push(...holdsIn(outbox));
  await deleteHolds(table, keys);
}

/** The head item is deleted last, because the other items can only be found through it. */
export async function purgeSubject(table: DynamoTable, id: BaseId, { name, pk }: Listed): Promise<void> {
  const stored = await readStored(table, pk, { facts: false }).catch((error) => {
    // An earlier pass was interrupted while it deleted chunks or slots, so it had already deleted the index entries.
    if (!(error instanceof MissingChunks)) throw error;
  });
  if (stored) {
    const { life, holds } = stored.metadata;
    const keys = holds.map((hold) => holdKey({ ...id, subject: name }, life, hold));
    await deleteHolds(table, [...keys, ...holdsIn(stored.outbox)]);
  } else {
    // Since that pass, a worker with a cached subject may have written a slot beyond the gap in the log.
    await deleteLoggedHolds(table, pk);
  }
  await deleteItems(table, pk, "", (sk) => sk !== HEAD);
  await writeItems(table, [remove({ pk, sk: HEAD })]);
}

/** Deletes what was written after the head had gone. A partition that has a head again is left to `purgeSubject`. */
export async function purgeHeadless(table: DynamoTable, pk: string): Promise<void> {
  if ((await queryPage(table, { ...withPrefix(pk), Limit: 1 })).length === 0) return;
  await deleteLoggedHolds(table, pk);
  if ((await getHead(table, pk, true)) === undefined) await deleteItems(table, pk);
}
