/** Checks the records of one base, and stores them where nothing reads them yet. */
import { LimitError, PonensError, RowError } from "../../../core/errors.ts";
import { isRecord } from "../../../core/json.ts";
import { quote } from "../../../formats/input-error.ts";
import { outOfTime, Refusal } from "../../api/problems.ts";
import { compileVersion } from "../../api/publish.ts";
import { checkRuleQuota } from "../../api/quotas.ts";
import { validate } from "../../api/requests.ts";
import type { Service } from "../../service.ts";
import { readUpload } from "../../shared-data/input.ts";
import { mapConcurrently } from "../../store/concurrently.ts";
import {
  type Import,
  readStagedBase,
  type StagedBase,
  type StagedWakes,
  writeStagedBase,
  writeStagedWakes,
} from "../../store/imports/imports.ts";
import { readActivation } from "../../store/pointers.ts";
import { NO_DATA } from "../../store/shared-data/manifest.ts";
import type { BaseId } from "../../store/table.ts";
import type { Quotas } from "../../store/tenancy/tenants.ts";
import { readVersion, writeVersion } from "../../store/versions.ts";
import { stagedId } from "../job.ts";
import { type BaseRecord, baseRecordSchema, inPartsSchema, type RecordOf } from "../records.ts";
import { stageData } from "./data.ts";
import type { Staging } from "./staging.ts";
import { stageSubject } from "./subject.ts";

/** `line` is only for errors. */
export type Sent = { line: number; record: unknown };

const SUBJECTS_AT_ONCE: number = 16;
/** The time is looked at after this many subjects. */
const SUBJECTS_PER_STEP: number = 64;
/** An import writes much faster than a base's events do, so a base of this size spreads its indexes at once. */
const SHARDED_FROM: number = 1000;

/**
 * Takes the records in order until `forMs` has passed, and returns how many it took. Taking a record again changes
 * nothing, so a request can be repeated.
 */
export async function stageRecords(
  service: Service,
  open: Import,
  base: string,
  sent: Sent[],
  { forMs, quotas }: { forMs: number; quotas: Quotas },
): Promise<number> {
  if (!open.bases.includes(base)) throw new Refusal("bad-request", `the import has no base ${quote(base)}`);
  const until = performance.now() + forMs;
  const id = stagedId(open, base);
  let staged = await readStagedBase(service.table, open, base);
  let taken = 0;
  do {
    const step = nextStep(sent.slice(taken));
    const wakes: StagedWakes["wakes"] = [];
    const before = staged;
    const results = await mapConcurrently(step, SUBJECTS_AT_ONCE, ({ line, record }) =>
      atLine(line, async () => take({ service, id, quotas }, before, await readRecord(service, id, record), wakes)),
    );
    const after = results[0] as StagedBase;
    // Each result counts only its own subject.
    const subjects = after.subjects + step.length - 1;
    staged = { ...after, subjects, sharded: subjects >= SHARDED_FROM, step: after.step + 1 };
    await writeStagedWakes(service.table, open, { base, wakes });
    if (!(await writeStagedBase(service.table, open, staged))) throw outOfTime();
    taken += step.length;
  } while (taken < sent.length && performance.now() < until);
  return taken;
}

/** Several subjects, or one other record. */
function nextStep(sent: Sent[]): Sent[] {
  const some = sent.slice(0, SUBJECTS_PER_STEP);
  const other = some.findIndex(({ record }) => !isRecord(record) || record.type !== "subject");
  return other === -1 ? some : some.slice(0, Math.max(1, other));
}

async function atLine<Result>(line: number, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof PonensError) || error.code === "unavailable") throw error;
    const detail = `line ${line}: ${error.message}`;
    if (error instanceof LimitError) throw new Refusal("limit-exceeded", detail, { line, limit: error.limit });
    if (error instanceof RowError)
      throw new Refusal("bad-export", detail, { line, errors: [{ message: error.problem, index: error.row }] });
    const members = { ...(error instanceof Refusal && error.members), line };
    const isLimit = error.code === "quota-exceeded" || error.code === "limit-exceeded";
    throw new Refusal(isLimit ? error.code : "bad-export", detail, members);
  }
}

async function readRecord(service: Service, id: BaseId, record: unknown): Promise<BaseRecord> {
  if (!isRecord(record) || record.type !== "parts") return validate(baseRecordSchema, record, "record");
  const { upload, parts } = validate(inPartsSchema, record, "record");
  const text = new TextDecoder().decode(await readUpload(service, id, upload, parts));
  try {
    return validate(baseRecordSchema, JSON.parse(text), "record");
  } catch (error) {
    throw error instanceof SyntaxError ? new PonensError("bad-export", "the parts are not a record's JSON") : error;
  }
}

/** Returns the base as it is with this record. A subject's wake-up is added to `wakes`. */
async function take(
  context: Omit<Staging, "staged">,
  staged: StagedBase | undefined,
  record: BaseRecord,
  wakes: StagedWakes["wakes"],
): Promise<StagedBase> {
  if (record.type === "base") return staged ?? stageBase(context, record);
  if (staged === undefined) throw new PonensError("bad-export", "a base's own record must come first");
  const staging = { ...context, staged };
  if (record.type === "version") return stageVersion(staging, record);
  if (record.type === "rows") throw new PonensError("bad-export", "rows are sent in the record of their table");
  if (staged.ruleCount === undefined)
    throw new PonensError("bad-export", `the active version, ${staged.version}, must come before this record`);
  if (record.type !== "subject") return { ...staged, manifest: await stageData(staging, record) };
  const due = await stageSubject(staging, record);
  if (due !== undefined && record.subject !== undefined) wakes.push([record.subject, due]);
  return { ...staged, subjects: staged.subjects + 1 };
}

async function stageBase({ service, id }: Omit<Staging, "staged">, record: RecordOf<"base">): Promise<StagedBase> {
  const { base, version, revision } = record;
  if (base !== id.base) throw new PonensError("bad-export", `this record is not that of the base ${quote(id.base)}`);
  const replacing = await readActivation(service.table, id);
  return {
    base,
    version,
    latest: version,
    replacing,
    // Subjects that have not seen the active version get the activation between the two.
    activation: replacing + 2,
    activatedAt: Math.max(0, Math.min(record.activatedAt, service.now())),
    manifest: revision === undefined ? undefined : { ...NO_DATA, revision, stamp: id.generation },
    subjects: 0,
    step: 0,
  };
}

/** The rules are compiled from their source, so an export cannot bring an artifact that no compiler made. */
async function stageVersion(
  { service, id, staged, quotas }: Staging,
  record: RecordOf<"version">,
): Promise<StagedBase> {
  const { type: _, files, cases, ...described } = record;
  const { version } = record;
  const { rules, artifact, digest } = compileVersion(record, service.config.limits);
  const { ruleCount } = rules;
  checkRuleQuota(ruleCount, quotas);
  const stored = await readVersion(service.table, { ...id, version });
  if (stored !== undefined && stored.digest !== digest)
    throw new PonensError("bad-export", `the base has had another version ${version}`);
  const description = { ...described, ruleCount, strategy: rules.partition.strategy, digest };
  await writeVersion(service.table, id, description, { files, artifact, cases });
  return { ...staged, latest: Math.max(staged.latest, version), ...(version === staged.version && { ruleCount }) };
}
