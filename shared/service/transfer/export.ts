/** Reads a base as records, a page at a time: the base itself, its versions, its shared data and its subjects. */
import { gzipSync } from "node:zlib";
import * as z from "zod";
import { quote } from "../../formats/input-error.ts";
import type { FoundBase } from "../api/lookups.ts";
import { Refusal } from "../api/problems.ts";
import type { Service } from "../service.ts";
import { PART_BYTES } from "../shared-data/parts.ts";
import { type Listed, readList } from "../store/lists.ts";
import type { StoredTable } from "../store/shared-data/manifest.ts";
import { scanEntries } from "../store/shared-data/merge.ts";
import { readManifest } from "../store/shared-data/read.ts";
import { columnNames, isRow, toRow } from "../store/shared-data/rows.ts";
import { writePart } from "../store/shared-data/uploads.ts";
import { listSources } from "../store/sources/sources.ts";
import { readStored } from "../store/subjects/load.ts";
import { digest, subjectList } from "../store/table.ts";
import { listVersions, readCaseFiles, readSource } from "../store/versions.ts";
import { PAGE_BYTES, RECORDS_PER_PAGE } from "./format.ts";
import type { BaseRecord, ExportPage, InParts, RecordOf } from "./records.ts";
import { exportedState } from "./subject-state.ts";

/** The names of the uploads that hold large records. */
export const EXPORT_UPLOAD_PREFIX: string = "export-";

const STAGES = ["versions", "data", "live", "gone"] as const;
const SUBJECTS_AT_ONCE: number = 8;
const SUBJECTS_PER_LIST: number = 250;

/** The base as it was for the first page, and how far the export has got. `table` is an index into the manifest. */
export const positionSchema = z.object({
  generation: z.string(),
  version: z.int(),
  latest: z.int(),
  activation: z.int(),
  data: z.int().min(0),
  stage: z.enum(STAGES),
  table: z.int().min(0).optional(),
  after: z.string().min(1).max(256).optional(),
});

export type Position = z.infer<typeof positionSchema>;

/** `position` is just past the record. A step with no record has passed over something that is not exported. */
type Step = { record?: BaseRecord; position: Position };

export async function exportPage(
  service: Service,
  base: FoundBase,
  from: Position | undefined,
  forMs: number,
): Promise<{ records: ExportPage["records"]; next?: Position }> {
  if (from !== undefined && (from.generation !== base.generation || from.version !== base.version)) throw changed(base);
  const until = performance.now() + forMs;
  const records: ExportPage["records"] = [];
  let bytes = 0;
  for await (const { record, position } of steps(service, base, from)) {
    if (record !== undefined) {
      const json = Buffer.from(JSON.stringify(record));
      records.push(json.length > PAGE_BYTES ? await storeInParts(service, base, json) : record);
      bytes += json.length;
    }
    if (bytes >= PAGE_BYTES || records.length === RECORDS_PER_PAGE || performance.now() > until)
      return { records, next: position };
  }
  return { records };
}

export async function findLeftOut({ table }: Service, base: FoundBase): Promise<ExportPage["leftOut"]> {
  const sources = (await listSources(table, base)).map(({ name }) => name);
  const destinations = (base.destinations ?? []).map(({ name }) => name);
  return sources.length + destinations.length === 0 ? undefined : { sources, destinations };
}

/**
 * The record is stored, because a subject can change between the requests for its parts. It is named by its content, so
 * repeated exports take no more room.
 */
async function storeInParts(service: Service, { tenant, base }: FoundBase, json: Buffer): Promise<InParts> {
  const bytes = gzipSync(json, { level: 1 });
  const upload = EXPORT_UPLOAD_PREFIX + digest(bytes.toString("latin1"));
  const parts = Math.ceil(bytes.length / PART_BYTES);
  for (let part = 1; part <= parts; part++) {
    const piece = bytes.subarray((part - 1) * PART_BYTES, part * PART_BYTES);
    await writePart(service.table, { tenant, base, upload, part }, piece, service.now());
  }
  return { type: "parts", upload, parts };
}

async function* steps(service: Service, base: FoundBase, from: Position | undefined): AsyncGenerator<Step> {
  const start = from ?? (await firstPosition(service, base));
  if (from === undefined) {
    const { version, activatedAt, data } = base;
    yield { record: { type: "base", base: base.base, version, activatedAt, revision: data }, position: start };
  }
  for (const stage of STAGES.slice(STAGES.indexOf(start.stage))) {
    const at = stage === start.stage ? start : { ...start, stage, table: undefined, after: undefined };
    if (stage === "versions") yield* versionSteps(service, base, at);
    else if (stage === "data") yield* dataSteps(service, base, at);
    else yield* subjectSteps(service, base, at, stage);
  }
}

async function firstPosition({ table }: Service, base: FoundBase): Promise<Position> {
  const { generation, version, activation, data = 0 } = base;
  const latest = (await listVersions(table, base, { limit: 1 })).entries[0]?.version ?? version;
  return { generation, version, latest, activation, data, stage: "versions" };
}

async function* versionSteps({ table }: Service, base: FoundBase, at: Position): AsyncGenerator<Step> {
  let { after } = at;
  do {
    const { entries, next } = await listVersions(table, base, { limit: 1, after });
    after = next;
    for (const { version, publishedAt, publishedBy, replaced, format, hitPolicy, partition, note } of entries) {
      const files = await readSource(table, { ...base, version });
      if (files === undefined) throw changed(base);
      const cases = await readCaseFiles(table, { ...base, version });
      const described = { version, publishedAt, publishedBy, replaced, hitPolicy, partition, note };
      yield {
        record: { type: "version", ...described, format: format as RecordOf<"version">["format"], files, cases },
        position: { ...at, stage: next === undefined ? "data" : "versions", after },
      };
    }
  } while (after !== undefined);
}

/** All pages read the revision of the first, so the shared data is that of one instant. */
async function* dataSteps(service: Service, base: FoundBase, at: Position): AsyncGenerator<Step> {
  const manifest = await readManifest(service.table, base, at.data, service.now());
  if (manifest === undefined) throw changed(base);
  if (at.table === undefined && manifest.parameters.length > 0)
    yield { record: { type: "parameters", values: manifest.parameters }, position: { ...at, table: 0 } };
  for (const [table, stored] of [...manifest.tables.entries()].slice(at.table)) {
    yield* tableSteps(service, base, stored, { ...at, table, after: table === at.table ? at.after : undefined });
  }
}

/** `after` is the key of the last row, behind a ">" that stands alone until there is one. */
async function* tableSteps(
  { table }: Service,
  base: FoundBase,
  stored: StoredTable,
  at: Position,
): AsyncGenerator<Step> {
  const { name, layout } = stored;
  if (at.after === undefined) yield { record: { type: "table", name, ...layout }, position: { ...at, after: ">" } };
  const names = columnNames(layout);
  const after = at.after?.slice(1) || undefined;
  for await (const batch of scanEntries({ table, base }, stored, { after, readAhead: 2 })) {
    const rows = batch.flatMap(({ entry }) => (isRow(entry) ? [toRow(names, entry)] : []));
    const last = batch.at(-1);
    if (last === undefined) continue;
    yield { record: rows.length > 0 ? { type: "rows", rows } : undefined, position: { ...at, after: `>${last.key}` } };
  }
}

/** Every shard is read, because the base may become sharded during the export. */
async function* subjectSteps(
  service: Service,
  base: FoundBase,
  at: Position,
  kind: "live" | "gone",
): AsyncGenerator<Step> {
  let { after } = at;
  for (let isLast = false; !isLast; ) {
    const page = await readList(service.table, subjectList(base, kind), {
      after,
      limit: SUBJECTS_PER_LIST,
      sharded: true,
    });
    isLast = page.length < SUBJECTS_PER_LIST;
    after = page.at(-1)?.name;
    while (page.length > 0) {
      yield* await Promise.all(
        page.splice(0, SUBJECTS_AT_ONCE).map(async (listed) => ({
          record: await subjectRecord(service, base, at, listed),
          position: { ...at, after: listed.name },
        })),
      );
    }
  }
}

/** A head with no facts is listed under the hash of its name. It is exported only if something waits in it. */
async function subjectRecord(
  { table }: Service,
  base: FoundBase,
  at: Position,
  { pk }: Listed,
): Promise<RecordOf<"subject"> | undefined> {
  const stored = await readStored(table, pk);
  if (stored === undefined) return undefined;
  const { saved, metadata } = stored;
  // A subject that was deleted or created since it was listed belongs to the other list.
  if ((saved === undefined) === (at.stage === "live")) return undefined;
  if (saved === undefined && metadata.supports.length === 0 && metadata.buffered === undefined) return undefined;
  if (metadata.version > at.latest) throw changed(base);
  const subject = saved?.id ?? metadata.buffered?.[0]?.envelope.subject;
  const named = subject === undefined ? { hash: pk.slice(pk.lastIndexOf("#") + 1) } : { subject };
  return { type: "subject", ...named, state: exportedState(metadata, at), saved };
}

function changed({ base }: FoundBase): Refusal {
  return new Refusal(
    "conflict",
    `the base ${quote(base)} was deployed, rolled back or replaced during the export; export again`,
  );
}
