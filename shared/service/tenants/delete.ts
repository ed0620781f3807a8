/**
 * Deletes all of a tenant, as a job on the timers queue. The job scans the table, because counters, replies and what a
 * crash has left behind are listed nowhere. That costs one read of the table for each deletion, and nothing for events.
 */
import { setTimeout as sleep } from "node:timers/promises";
import type { Service } from "../service.ts";
import { mapConcurrently } from "../store/concurrently.ts";
import { remove, writeItems } from "../store/items.ts";
import { listPointers, retirePointer } from "../store/pointers.ts";
import { HEAD } from "../store/table.ts";
import {
  advanceDeletion,
  beginDeletion,
  type Deletion,
  endDeletion,
  readDeletion,
  scanForTenant,
} from "../store/tenancy/deletion.ts";
import { revokeAllKeys } from "../store/tenancy/keys.ts";
import { queueJob, queueLogPurge, queueSecondPurge } from "../timers/jobs.ts";

const SEGMENTS: number = 8;
const BASES_PER_STEP: number = 100;
const BASES_AT_ONCE: number = 10;
const POLL_MS: number = 200;

/** Revokes the keys, starts the job, and waits for it for up to `waitMs`. Calling it again resumes the job. */
export async function deleteTenant(
  service: Service,
  tenant: string,
  waitMs: number = 0,
): Promise<"deleted" | "deleting" | "unknown"> {
  const until = performance.now() + waitMs;
  const deletion = await beginDeletion(service.table, tenant);
  if (deletion === undefined) return "unknown";
  await revokeAllKeys(service.table, tenant);
  await queueJob(service, { type: "delete-tenant", tenant });
  while (performance.now() + POLL_MS < until) {
    await sleep(POLL_MS);
    if ((await readDeletion(service.table, tenant))?.id !== deletion.id) return "deleted";
  }
  return "deleting";
}

/** Works for about `forMs`, and queues the rest. Of two workers on one deletion, the slower stops. */
export async function continueTenantDeletion(service: Service, tenant: string, forMs: number): Promise<void> {
  const until = performance.now() + forMs;
  let deletion = await readDeletion(service.table, tenant);
  while (deletion !== undefined) {
    if (deletion.segments?.every((position) => position === "end")) return endDeletion(service.table, tenant, deletion);
    const next = await (deletion.segments === undefined ? hideBases : deletePage)(service, tenant, deletion);
    if (next === undefined || !(await advanceDeletion(service.table, tenant, deletion, next))) return;
    if (performance.now() > until) return queueJob(service, { type: "delete-tenant", tenant });
    deletion = next;
  }
}

/** A worker that has a base loaded may still write subjects after the scan has passed. The later purge deletes those. */
async function hideBases(service: Service, tenant: string, deletion: Deletion): Promise<Deletion | undefined> {
  const { id, afterBase } = deletion;
  const { entries, next } = await listPointers(service.table, tenant, { limit: BASES_PER_STEP, after: afterBase });
  if (!(await isUnderWay(service, tenant, deletion))) return undefined;
  await mapConcurrently(entries, BASES_AT_ONCE, async ({ base, generation }) => {
    await queueSecondPurge(service, { tenant, base, generation });
    await retirePointer(service.table, { tenant, base });
  });
  return next === undefined ? { id, segments: Array(SEGMENTS).fill("start") } : { id, afterBase: next };
}

async function deletePage(service: Service, tenant: string, deletion: Deletion): Promise<Deletion | undefined> {
  const { id, segments = [] } = deletion;
  const pages = await Promise.all(
    segments.map((from, segment) => scanForTenant(service.table, tenant, { segment, segments: segments.length, from })),
  );
  if (!(await isUnderWay(service, tenant, deletion))) return undefined;
  await queueLogPurge(
    service,
    pages.flatMap(({ keys }) => keys.filter(({ sk }) => sk === HEAD)),
  );
  await mapConcurrently(pages, SEGMENTS, ({ keys }) => writeItems(service.table, keys.map(remove)));
  return { id, segments: pages.map(({ next }) => next) };
}

/** If another worker has ended the deletion meanwhile, what was just read may belong to a new tenant of the same name. */
async function isUnderWay({ table }: Service, tenant: string, { id }: Deletion): Promise<boolean> {
  return (await readDeletion(table, tenant))?.id === id;
}
