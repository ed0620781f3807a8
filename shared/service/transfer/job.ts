/** The job that sees an import to its end: it finishes one that is committed, and deletes one that is given up. */
import { FUNCTION_TIMEOUT_SECONDS } from "../config.ts";
import { sendMessages } from "../queue/send.ts";
import type { Service } from "../service.ts";
import {
  deleteImport,
  deleteStaging,
  type Import,
  type ImportId,
  listStagedBases,
  moveImport,
  readImport,
  type StagedBase,
  takeStagedWakes,
} from "../store/imports/imports.ts";
import { adoptGeneration, readPointer } from "../store/pointers.ts";
import type { BaseId } from "../store/table.ts";
import { claimBase, releaseBase } from "../store/tenancy/tenants.ts";
import { deleteVersions } from "../store/versions.ts";
import { queueJob } from "../timers/jobs.ts";
import { MAX_DELAY_MS, wakeMessage } from "../timers/wakes.ts";

const IDLE_MS: number = 3_600_000;
/** By then no request that began before a discard is still writing, and the list of subjects has caught up. */
const SETTLED_MS: number = 2000 * FUNCTION_TIMEOUT_SECONDS;
/** A wake-up can leave its queue a little early. */
const EARLY_MS: number = 5000;

export function queueImportJob(service: Service, { tenant, id }: ImportId, delayMs: number = 0): Promise<void> {
  return queueJob(service, { type: "import", tenant, id }, Math.ceil(delayMs / 1000));
}

/** Does nothing to an import that is committed. */
export async function discardImport(service: Service, id: ImportId): Promise<boolean> {
  if (!(await moveImport(service.table, id, { from: "open", to: "discarded", now: service.now() }))) return false;
  await queueImportJob(service, id);
  return true;
}

export async function continueImport(service: Service, id: ImportId, forMs: number): Promise<void> {
  const { table, now } = service;
  const found = await readImport(table, id);
  if (found?.state === "committed") return finish(service, found, performance.now() + forMs);
  if (found?.state === "open") {
    const isDiscarded = now() - found.changedAt >= IDLE_MS && (await discardImport(service, id));
    if (!isDiscarded) await queueImportJob(service, id, MAX_DELAY_MS);
  }
  if (found?.state === "discarded") {
    const unsettledMs = found.changedAt + SETTLED_MS - now();
    for (const { base } of await listStagedBases(table, id)) await purge(service, stagedId(id, base));
    if (unsettledMs > 0) return queueImportJob(service, id, unsettledMs);
    await deleteStaging(table, id);
    await deleteImport(table, id);
  }
}

export function stagedId({ tenant, id }: ImportId, base: string): BaseId {
  return { tenant, base, generation: id };
}

/** Makes the bases visible. Returns those that were left out, because their name or the last of the quota was taken. */
export async function publishStagedBases(service: Service, committed: Import): Promise<string[]> {
  const leftOut: string[] = [];
  for (const staged of await listStagedBases(service.table, committed)) {
    if (!(await publishStaged(service, committed, staged))) leftOut.push(staged.base);
  }
  return leftOut;
}

async function publishStaged({ table }: Service, committed: Import, staged: StagedBase): Promise<boolean> {
  const id = stagedId(committed, staged.base);
  if ((await readPointer(table, id)) === undefined && (await claimBase(table, id.tenant, id.base, committed.mostBases)))
    await adoptGeneration(table, id, staged);
  const pointer = await readPointer(table, id);
  if (pointer === undefined) await releaseBase(table, id.tenant, id.base);
  return pointer?.generation === id.generation;
}

/** A wake-up that fell due before the commit found no base, and was dropped. A second copy of one does no harm. */
async function finish(service: Service, committed: Import, until: number): Promise<void> {
  const { table, sqs, config, now } = service;
  for (const base of await publishStagedBases(service, committed)) await purge(service, stagedId(committed, base));
  let hasSent = false;
  for await (const { base, wakes } of takeStagedWakes(table, committed)) {
    if (hasSent && performance.now() > until) return queueImportJob(service, committed);
    const messages = wakes
      .filter(([, due]) => due <= now() + EARLY_MS)
      .map(([subject, due]) => wakeMessage({ ...stagedId(committed, base), subject, due }, due - now()));
    await sendMessages(sqs, config.timersQueueUrl, messages);
    hasSent = true;
  }
  await deleteStaging(table, committed);
  await moveImport(table, committed, { from: "committed", to: "done", now: now() });
}

async function purge(service: Service, id: BaseId): Promise<void> {
  await deleteVersions(service.table, id);
  await queueJob(service, { type: "purge", ...id });
}
