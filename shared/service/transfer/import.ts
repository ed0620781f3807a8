/** Begins and commits an import. */
import { quote, quoteList } from "../../formats/input-error.ts";
import { Refusal } from "../api/problems.ts";
import type { Service } from "../service.ts";
import { mapConcurrently } from "../store/concurrently.ts";
import {
  createImport,
  type Import,
  type ImportId,
  listImports,
  listStagedBases,
  moveImport,
  newImportId,
  readImport,
} from "../store/imports/imports.ts";
import { readActivation, readPointer } from "../store/pointers.ts";
import { type Quotas, readTenant, refuseIfDeleting } from "../store/tenancy/tenants.ts";
import { MAX_DELAY_MS } from "../timers/wakes.ts";
import { discardImport, publishStagedBases, queueImportJob, stagedId } from "./job.ts";

const READS_AT_ONCE: number = 16;

/** A tenant has one open import, so that what it has staged stays within its quotas. An earlier one is discarded. */
export async function beginImport(
  service: Service,
  tenant: string,
  bases: string[],
  quotas: Quotas,
): Promise<ImportId> {
  const { table, now } = service;
  const earlier = await listImports(table, tenant);
  for (const each of earlier) if (each.state === "committed") await publishStagedBases(service, each);
  await checkRoom(service, tenant, bases, quotas.bases);
  for (const each of earlier) if (each.state === "open") await discardImport(service, each);
  const id = newImportId(tenant);
  // The job is queued first, so that no import is ever without one.
  await queueImportJob(service, id, MAX_DELAY_MS);
  await createImport(table, { ...id, bases, mostBases: quotas.bases, state: "open", changedAt: now() });
  return id;
}

/** Also notes that the import is not idle. */
export async function findOpenImport({ table, now }: Service, id: ImportId): Promise<Import> {
  await refuseIfDeleting(table, id.tenant);
  const found = await moveImport(table, id, { from: "open", to: "open", now: now() });
  if (found === undefined) throw notOpen(id);
  return found;
}

/**
 * One conditional write decides that the import is committed. If this call fails after that, calling it again, or else
 * the job, makes the remaining bases visible.
 */
export async function commitImport(service: Service, id: ImportId): Promise<string[]> {
  const { table, now } = service;
  let found = await readImport(table, id);
  if (found?.state === "open") {
    await checkRoom(service, id.tenant, found.bases, found.mostBases);
    await checkComplete(service, found);
    found = await moveImport(table, id, { from: "open", to: "committed", now: now() });
  }
  if (found === undefined || found.state === "discarded") throw notOpen(id);
  try {
    await publishStagedBases(service, found);
  } finally {
    await queueImportJob(service, id);
  }
  const pointers = await mapConcurrently(found.bases, READS_AT_ONCE, (base) => readPointer(table, stagedId(id, base)));
  const leftOut = found.bases.filter((_, index) => pointers[index]?.generation !== id.id);
  if (leftOut.length === 0) return found.bases;
  throw new Refusal(
    "conflict",
    `a deploy or a deletion came between, so ${quoteList(leftOut)} was left out; any other base is imported`,
  );
}

async function checkRoom({ table }: Service, tenant: string, bases: string[], most: number): Promise<void> {
  await refuseIfDeleting(table, tenant);
  const pointers = await mapConcurrently(bases, READS_AT_ONCE, (base) => readPointer(table, { tenant, base }));
  const taken = bases.filter((_, index) => pointers[index] !== undefined);
  if (taken.length > 0) {
    const what = `${taken.length === 1 ? "a base" : "the bases"} ${quoteList(taken)}`;
    const remedy = "an import replaces no base, so delete it first, or import into another tenant";
    throw new Refusal("conflict", `the tenant ${quote(tenant)} already has ${what}; ${remedy}`);
  }
  const total = bases.length + ((await readTenant(table, tenant))?.baseCount ?? 0);
  if (bases.length > 0 && total > most) {
    throw new Refusal("quota-exceeded", `the tenant would have ${total} bases, and may have ${most} (quota "bases")`, {
      quota: "bases",
    });
  }
}

async function checkComplete({ table }: Service, open: Import): Promise<void> {
  const staged = new Map((await listStagedBases(table, open)).map((each) => [each.base, each]));
  await mapConcurrently(open.bases, READS_AT_ONCE, async (base) => {
    const found = staged.get(base);
    if (found?.ruleCount === undefined)
      throw new Refusal("bad-export", `the import lacks the base ${quote(base)}, or its active version`);
    if ((await readActivation(table, stagedId(open, base))) !== found.replacing)
      throw new Refusal("conflict", `a base ${quote(base)} was deployed and deleted during the import; import again`);
  });
}

export function notOpen({ id }: ImportId): Refusal {
  const causes = "it has ended, was idle for an hour, or was replaced by a later import into this tenant";
  return new Refusal("unknown-import", `the import ${quote(id)} is not open: ${causes}`);
}
