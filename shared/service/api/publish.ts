/** The lifecycle of a rule base: publishing a version, activating another, and deleting the base. */
import { createHash } from "node:crypto";
import { compile } from "../../compile.ts";
import {
  type PartitionChoice,
  type PartitionOptions,
  resolvePartitionOptions,
} from "../../compiler/partition/options.ts";
import type { Diagnostic } from "../../core/errors.ts";
import type { Limits } from "../../core/limits.ts";
import type { RuleBase } from "../../engine/rule-base.ts";
import type { RuleFormat } from "../../formats/rules/rule-files.ts";
import type { Service } from "../service.ts";
import { artifactText } from "../store/artifacts.ts";
import {
  type ActivePointer,
  type BaseName,
  forgetGeneration,
  movePointer,
  readPointer,
  reserveVersion,
  retirePointer,
} from "../store/pointers.ts";
import type { BaseId, DynamoTable } from "../store/table.ts";
import { claimBase, MAX_BASES, type Quotas, releaseBase } from "../store/tenancy/tenants.ts";
import {
  deleteVersions,
  type RuleFile,
  readVersion,
  type VersionDescription,
  writeVersion,
} from "../store/versions.ts";
import { purgeSubjects } from "../timers/jobs.ts";
import { describeBase, unknownBase, unknownVersion } from "./lookups.ts";
import { outOfTime, Refusal } from "./problems.ts";
import { checkRuleQuota, readQuotas } from "./quotas.ts";
import type { BaseInfo, Published } from "./responses.ts";

export type BaseSource = { files: RuleFile[]; format?: RuleFormat; partition?: PartitionOptions };

/** Without `defaultQuotas`, only the tenant's own quotas apply. */
export type Publisher = {
  table: DynamoTable;
  limits: Limits;
  defaultQuotas?: Quotas;
  now?: () => number;
  /** The time left until the request times out. */
  remainingMs?: () => number;
};

export type Publication = BaseName & BaseSource & { publishedBy?: string; replacing?: number };

export type Compiled = { rules: RuleBase } & Pick<Published, "warnings" | "moreWarnings">;

const MAX_WARNINGS: number = 100;
const ACTIVATION_MS: number = 1000;

/**
 * Throws `CompileError` for bad rules. Only the last write changes the active version, so a failure leaves it as it
 * was.
 */
export async function publishRules(publisher: Publisher, publication: Publication): Promise<Published> {
  const { table, limits, now = Date.now }: Publisher = publisher;
  const { tenant, base, files, format, partition, publishedBy = "stack", replacing }: Publication = publication;
  const { rules, ...warnings }: Compiled = compileWithWarnings(publication, limits);
  const { ruleCount }: RuleBase = rules;
  const quotas: Quotas = await quotasOf(publisher, tenant);
  checkRuleQuota(ruleCount, quotas);
  const artifact: string = artifactText(rules.artifact());
  const digest: string = createHash("sha256").update(JSON.stringify(files)).update(artifact).digest("hex");

  const before: ActivePointer | undefined = await readPointer(table, publication);
  // Publishing the same source again creates no version. So a request is safe to repeat, and a deploy on every commit
  // does not fill the history.
  if (before && (await readVersion(table, { tenant, base, ...before }))?.digest === digest) {
    return { ...describeBase(base, before), unchanged: true, ...warnings };
  }
  if (replacing !== undefined && before?.version !== replacing) throw notReplacing(replacing, before);
  if (!(await claimBase(table, tenant, base, quotas.bases))) {
    const detail: string = `the tenant may have ${quotas.bases} bases (quota "bases"); delete one, or raise the quota`;
    throw new Refusal("quota-exceeded", detail, { quota: "bases" });
  }

  const { generation, version } = await reserveVersion(table, publication);
  const id: BaseId = { tenant, base, generation };
  const description: VersionDescription = {
    version,
    publishedAt: now(),
    publishedBy,
    replaced: before?.generation === generation ? before.version : undefined,
    ruleCount,
    format,
    strategy: rules.partition.strategy,
    partition: partitionText(partition),
    digest,
  };
  await writeVersion(table, id, description, { files, artifact });
  const pointer: BaseInfo = await makeActive(publisher, id, description, replacing);
  return { ...pointer, unchanged: false, ...warnings };
}

export function compileWithWarnings({ files, format, partition }: BaseSource, limits: Limits): Compiled {
  const all: Diagnostic[] = [];
  const rules: RuleBase = compile(files, {
    format,
    partition,
    limits,
    onWarning: (each: Diagnostic): undefined => void all.push(each),
  });
  const more: number = all.length - MAX_WARNINGS;
  return { rules, warnings: all.slice(0, MAX_WARNINGS), ...(more > 0 && { moreWarnings: more }) };
}

export async function activateVersion(
  publisher: Publisher,
  base: BaseId & ActivePointer,
  { version, replacing }: { version: number; replacing?: number },
): Promise<BaseInfo> {
  if (version === base.version) return describeBase(base.base, base);
  const description: VersionDescription | undefined = await readVersion(publisher.table, { ...base, version });
  if (description === undefined) throw unknownVersion(base, version);
  checkRuleQuota(description.ruleCount, await quotasOf(publisher, base.tenant));
  return makeActive(publisher, base, description, replacing);
}

/**
 * The first write hides the base from every reader. If the rest is interrupted, deleting the base again finishes it.
 */
export async function deleteBase(service: Service, name: BaseName): Promise<void> {
  const generations: string[] = await retirePointer(service.table, name);
  await releaseBase(service.table, name.tenant, name.base);
  if (generations.length === 0) throw unknownBase(name);
  for (const generation of generations) {
    const id: BaseId = { tenant: name.tenant, base: name.base, generation };
    await deleteVersions(service.table, id);
    await purgeSubjects(service, id);
    await forgetGeneration(service.table, id);
  }
}

async function makeActive(
  { table, now = Date.now, remainingMs }: Publisher,
  id: BaseId,
  { version, ruleCount }: VersionDescription,
  replacing: number | undefined,
): Promise<BaseInfo> {
  // Lambda freezes a request that has timed out. If it resumed later, it could undo a newer publish.
  if (remainingMs !== undefined && remainingMs() < ACTIVATION_MS) throw outOfTime();
  const moved: ActivePointer | undefined = await movePointer(table, id, { version, ruleCount, replacing, now: now() });
  if (moved !== undefined) return describeBase(id.base, moved);
  const active: ActivePointer | undefined = await readPointer(table, id);
  if (replacing !== undefined && active?.generation === id.generation) throw notReplacing(replacing, active);
  // A concurrent deletion may have finished before this version was written, so the version is deleted here.
  await deleteVersions(table, id);
  throw new Refusal("conflict", "the base was deleted while this request ran");
}

function partitionText(given: PartitionOptions = {}): string | undefined {
  if (Object.values(given).every((option: unknown): boolean => option === undefined)) return undefined;
  const { strategy, threshold, criterion }: PartitionChoice = resolvePartitionOptions(given);
  return [strategy, threshold, criterion].filter((part: unknown): boolean => part !== undefined).join(":");
}

function notReplacing(replacing: number, active: ActivePointer | undefined): Refusal {
  const found: string = active === undefined ? "there is no such base" : `version ${active.version} is active`;
  return new Refusal("conflict", `this was to replace version ${replacing}, but ${found}`);
}

function quotasOf({ table, limits, defaultQuotas }: Publisher, tenant: string): Promise<Quotas> {
  return readQuotas(table, tenant, defaultQuotas ?? { bases: MAX_BASES, rules: limits.rules, requestsPerSecond: null });
}
