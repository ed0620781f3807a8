/** The immutable versions of a rule base: a small description, and the source and artifact in compressed chunks. */
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { packJson, readBlob, unpackJson, writeBlob } from "./blobs.ts";
import { deleteItems, put, writeItems } from "./items.ts";
import { type BaseId, type DynamoTable, type Item, joinKey, type Key, sortable } from "./table.ts";
import { documentItem, documentOf, getStamped, type Page, type PageRequest, readPage } from "./tenancy/items.ts";

export type VersionName = BaseId & { version: number };

/** A rule file as it was published, before any conversion. */
export type RuleFile = { file?: string; text: string };

/** A cases file, or a file that one names. */
export type CaseFile = { file: string; text: string };

export type VersionDescription = {
  version: number;
  /** Epoch milliseconds. */
  publishedAt: number;
  /** The id of the publisher's key, or "admin" or "stack". */
  publishedBy: string;
  /** The version that was active until this one was published. A rollback returns to it. */
  replaced?: number;
  ruleCount: number;
  /** The format that the publisher named, if any. */
  format?: string;
  /** The hit policy that the publisher gave for decision tables, if any. */
  hitPolicy?: string;
  strategy: string;
  /** The partition that the publisher asked for, if any, as `STRATEGY[:THRESHOLD][:CRITERION]`. */
  partition?: string;
  /** A hash of the source and the artifact together. */
  digest: string;
  /** What the publisher said about this version, if anything. */
  note?: string;
};

type VersionDocument = { description: VersionDescription; chunks: Partial<Record<Part, number>> };
/** A version that has no cases has no such part. */
type Part = "source" | "artifact" | "cases";

const PREFIX: string = "version#";

/** The description is written last, so any version that can be found is complete. */
export async function writeVersion(
  table: DynamoTable,
  base: BaseId,
  description: VersionDescription,
  content: { files: RuleFile[]; artifact: string; cases?: CaseFile[] },
): Promise<void> {
  const name: VersionName = { ...base, version: description.version };
  const [source, artifact, cases] = await Promise.all([
    writeBlob(table, partKey(name, "source"), packJson(content.files)),
    writeBlob(table, partKey(name, "artifact"), deflateRawSync(content.artifact)),
    content.cases?.length ? writeBlob(table, partKey(name, "cases"), packJson(content.cases)) : undefined,
  ]);
  const document: VersionDocument = { description, chunks: { source, artifact, cases } };
  await writeItems(table, [put(documentItem(versionKey(name), document))]);
}

export async function readVersion(table: DynamoTable, name: VersionName): Promise<VersionDescription | undefined> {
  return (await readDocument(table, name))?.description;
}

export async function readSource(table: DynamoTable, name: VersionName): Promise<RuleFile[] | undefined> {
  const bytes: Uint8Array | undefined = await readPart(table, name, "source");
  return bytes && unpackJson<RuleFile[]>(bytes);
}

/** The cases files that are kept with a version, and the files that they name. */
export async function readCaseFiles(table: DynamoTable, name: VersionName): Promise<CaseFile[] | undefined> {
  const bytes = await readPart(table, name, "cases");
  return bytes && unpackJson<CaseFile[]>(bytes);
}

/** Returns text, because the cache uses its length as the size of the entry. */
export async function readStoredArtifact(table: DynamoTable, name: VersionName): Promise<string | undefined> {
  const bytes: Uint8Array | undefined = await readPart(table, name, "artifact");
  return bytes && inflateRawSync(bytes).toString("utf8");
}

/** Newest first. */
export function listVersions(table: DynamoTable, base: BaseId, page: PageRequest): Promise<Page<VersionDescription>> {
  return readPage(
    table,
    { pk: versionsPartition(base), prefix: PREFIX, descending: true },
    page,
    (item: Item): VersionDescription => documentOf<VersionDocument>(item).description,
  );
}

export async function deleteVersions(table: DynamoTable, base: BaseId): Promise<void> {
  await deleteItems(table, versionsPartition(base));
}

async function readDocument(table: DynamoTable, name: VersionName): Promise<VersionDocument | undefined> {
  const item: Item | undefined = await getStamped(table, versionKey(name));
  return item && documentOf<VersionDocument>(item);
}

async function readPart(table: DynamoTable, name: VersionName, part: Part): Promise<Uint8Array | undefined> {
  const chunks = (await readDocument(table, name))?.chunks[part];
  return chunks === undefined ? undefined : readBlob(table, partKey(name, part), chunks);
}

export function versionsPartition({ tenant, base, generation }: BaseId): string {
  return joinKey("versions", tenant, base, generation);
}

function versionKey(name: VersionName): Key {
  return { pk: versionsPartition(name), sk: PREFIX + sortable(name.version) };
}

function partKey(name: VersionName, part: Part): Key {
  return { pk: versionsPartition(name), sk: joinKey(part, sortable(name.version)) };
}
