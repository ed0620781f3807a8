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
import { loadRuleBase, type RuleBase } from "../../engine/rule-base.ts";
import { type RuleOptions, ruleOptionsOf } from "../../formats/rules/rule-format.ts";
import { hitPolicyOf } from "../../formats/rules/tables/hit-policy.ts";
import { backOff } from "../queue/backoff.ts";
import type { Service } from "../service.ts";
import { CONFLICTS_TRIED, DataWrite } from "../shared-data/commit.ts";
import { unusedData } from "../shared-data/describe.ts";
import { type DataChange, Planner } from "../shared-data/plan.ts";
import { archiveActivation } from "../store/activations.ts";
import { artifactText, readArtifactText } from "../store/artifacts.ts";
import {
  type ActivePointer,
  type BaseName,
  forgetGeneration,
  movePointer,
  readPointer,
  reserveVersion,
  retirePointer,
} from "../store/pointers.ts";
import { deleteUploads } from "../store/shared-data/keys.ts";
import { type Manifest, NO_DATA } from "../store/shared-data/manifest.ts";
import type { BaseId, DynamoTable } from "../store/table.ts";
import { claimBase, MAX_BASES, type Quotas, releaseBase } from "../store/tenancy/tenants.ts";
import {
  type CaseFile,
  deleteVersions,
  type RuleFile,
  readCaseFiles,
  readStoredArtifact,
  readVersion,
  type VersionDescription,
  writeVersion,
} from "../store/versions.ts";
import { purgeSubjects } from "../timers/jobs.ts";
import { describeBase, unknownBase, unknownVersion } from "./lookups.ts";
import { outOfTime, Refusal } from "./problems.ts";
import { checkRuleQuota, DEFAULT_TABLE_BYTES, readQuotas } from "./quotas.ts";
import type { BaseInfo, Published } from "./responses.ts";

/** `guesses` are the warnings from decoding the files. */
export type BaseSource = RuleOptions & { files: RuleFile[]; partition?: PartitionOptions; guesses?: Diagnostic[] };

/** Without `defaultQuotas`, only the tenant's own quotas apply. */
export type Publisher = {
  table: DynamoTable;
  limits: Limits;
  defaultQuotas?: Quotas;
  now?: () => number;
  /** Without it, a publish cannot change shared data, and leaves no record of the activation that it replaces. */
  service?: Service;
  /** The time left until the request times out. */
  remainingMs?: () => number;
};

/**
 * `data` gives the parameters and tables that become current together with the rules. Without `cases`, the new version
 * takes those of the active one, so that a deploy from a place that has none does not remove them.
 */
export type Publication = BaseName &
  BaseSource & {
    publishedBy?: string;
    note?: string;
    cases?: CaseFile[];
    replacing?: number;
    data?: (rules: RuleBase, stored: Manifest | undefined) => DataChange | Promise<DataChange>;
  };

/** `before` is the pointer as it was last read. */
type Activation = { planner: Planner; before: ActivePointer | undefined; replacing: number | undefined };

export type Compiled = { rules: RuleBase } & Pick<Published, "warnings" | "moreWarnings">;

export const MAX_WARNINGS: number = 100;
const ACTIVATION_MS: number = 1000;

/**
 * Throws `CompileError` for bad rules. Only the last write changes the active version, so a failure leaves it as it
 * was.
 */
export async function publishRules(publisher: Publisher, publication: Publication): Promise<Published> {
  const { table, limits, now = Date.now }: Publisher = publisher;
  const { tenant, base, files, format, partition, publishedBy = "stack", replacing }: Publication = publication;
  const { rules, artifact, digest, ...warnings } = compileVersion(publication, limits);
  const { ruleCount }: RuleBase = rules;
  const quotas: Quotas = await quotasOf(publisher, tenant);
  checkRuleQuota(ruleCount, quotas);

  const before: ActivePointer | undefined = await readPointer(table, publication);
  const change = (await publication.data?.(rules, before?.manifest)) ?? {};
  const activation: Activation = { planner: new Planner(rules, change, quotas), before, replacing };
  // This throws if the stored data does not fit the rules, before any version is written.
  const store = { table, base: { tenant, base, generation: before?.generation ?? "" } };
  const { isChange } = await activation.planner.plan(store, before?.manifest ?? NO_DATA);
  const activeCases = (before && (await readCaseFiles(table, { tenant, base, ...before }))) ?? [];
  const { cases = activeCases } = publication;
  const hasSameCases = JSON.stringify(cases) === JSON.stringify(activeCases);
  // Publishing the same source again creates no version. So a request is safe to repeat, and a deploy on every commit
  // does not fill the history.
  if (before && hasSameCases && (await readVersion(table, { tenant, base, ...before }))?.digest === digest) {
    const same = { ...activation, replacing: before.version };
    const info = isChange ? await makeActive(publisher, store.base, before, same) : describeActive(base, before, rules);
    return { ...info, unchanged: true, ...(isChange && { dataChanged: true }), ...warnings };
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
    hitPolicy: hitPolicyOf(publication.hitPolicy),
    strategy: rules.partition.strategy,
    partition: partitionText(partition),
    digest,
    note: publication.note?.trim() || undefined,
  };
  await writeVersion(table, id, description, { files, artifact, cases });
  const pointer: BaseInfo = await makeActive(publisher, id, description, activation);
  return { ...pointer, unchanged: false, ...(isChange && { dataChanged: true }), ...warnings };
}

/** Also gives the artifact as it is stored, and the digest of a version with this source. */
export function compileVersion(source: BaseSource, limits: Limits): Compiled & { artifact: string; digest: string } {
  const compiled = compileWithWarnings(source, limits);
  const artifact = artifactText(compiled.rules.artifact());
  // Two policies may compile to the same rules, as C and R do.
  const hitPolicy = hitPolicyOf(source.hitPolicy) ?? "";
  const digest = createHash("sha256")
    .update(JSON.stringify(source.files))
    .update(artifact)
    .update(hitPolicy)
    .digest("hex");
  return { ...compiled, artifact, digest };
}

/** For a route that is given the rules again with each page. Warnings come with the first, and would only slow the rest. */
export function compileForPage(source: BaseSource, limits: Limits, isFirst: boolean): Compiled {
  if (isFirst) return compileWithWarnings(source, limits);
  const { files, partition } = source;
  return { rules: compile(files, { ...ruleOptionsOf(source), partition, limits }), warnings: [] };
}

export function compileWithWarnings(source: BaseSource, limits: Limits): Compiled {
  const all: Diagnostic[] = [...(source.guesses ?? [])];
  const rules: RuleBase = compile(source.files, {
    ...ruleOptionsOf(source),
    partition: source.partition,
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
  const quotas: Quotas = await quotasOf(publisher, base.tenant);
  checkRuleQuota(description.ruleCount, quotas);
  const artifact = await readStoredArtifact(publisher.table, { ...base, version });
  if (artifact === undefined) throw unknownVersion(base, version);
  const planner = new Planner(loadRuleBase(readArtifactText(artifact), { limits: publisher.limits }), {}, quotas);
  return makeActive(publisher, base, description, { planner, before: base, replacing });
}

/**
 * The first write hides the base from every reader. If the rest is interrupted, deleting the base again finishes it.
 */
export async function deleteBase(service: Service, name: BaseName): Promise<void> {
  const generations: string[] = await retirePointer(service.table, name);
  await releaseBase(service.table, name.tenant, name.base);
  if (generations.length === 0) throw unknownBase(name);
  await deleteUploads(service.table, name);
  for (const generation of generations) {
    const id: BaseId = { tenant: name.tenant, base: name.base, generation };
    await deleteVersions(service.table, id);
    await purgeSubjects(service, id);
    await forgetGeneration(service.table, id);
  }
}

/** One write of the pointer makes the version active, together with the shared data that is fitted to it. */
async function makeActive(
  { table, service, now = Date.now, remainingMs }: Publisher,
  id: BaseId,
  { version, ruleCount }: Pick<VersionDescription, "version" | "ruleCount">,
  { planner, before, replacing }: Activation,
): Promise<BaseInfo> {
  const write = service && new DataWrite(service, id, { remainingMs });
  let seen = before?.generation === id.generation ? before.manifest : undefined;
  for (let conflicts = 0; conflicts < CONFLICTS_TRIED; conflicts++) {
    const plan = await planner.plan({ table, base: id }, seen ?? NO_DATA);
    if (plan.isChange && write === undefined) throw new TypeError("this publisher cannot change shared data");
    if (service && !plan.isChange) await archiveActivation(table, id, now(), service.config.eventDays);
    // Lambda freezes a request that has timed out. If it resumed later, it could undo a newer publish.
    if (remainingMs !== undefined && remainingMs() < ACTIVATION_MS) throw outOfTime();
    const move = { version, ruleCount, replacing, seen };
    const moved = await (plan.isChange ? write?.commit(plan, move) : movePointer(table, id, { ...move, now: now() }));
    if (moved !== undefined) return describeActive(id.base, moved, planner.rules);
    const active: ActivePointer | undefined = await readPointer(table, id);
    if (active?.generation !== id.generation) {
      // A concurrent deletion may have finished before this version was written, so the version is deleted here.
      await deleteVersions(table, id);
      throw new Refusal("conflict", "the base was deleted while this request ran");
    }
    if (write?.isIn(active)) return describeActive(id.base, { ...active, version, ruleCount }, planner.rules);
    if (replacing !== undefined && active.manifest?.stamp === seen?.stamp) throw notReplacing(replacing, active);
    seen = active.manifest;
    await backOff(conflicts);
  }
  throw outOfTime();
}

function describeActive(base: string, pointer: ActivePointer, { declarations }: RuleBase): BaseInfo {
  return { ...describeBase(base, pointer), ...unusedData(declarations, pointer.manifest) };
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
  return readQuotas(
    table,
    tenant,
    defaultQuotas ?? {
      bases: MAX_BASES,
      rules: limits.rules,
      tableBytes: DEFAULT_TABLE_BYTES,
      requestsPerSecond: null,
    },
  );
}
