/** Sends parameters and tables. A file that is too large for one request goes in parts, and takes effect at once. */
import { PonensError } from "../shared/core/errors.ts";
import type { Value } from "../shared/core/value.ts";
import type { ParameterPart, RowPart } from "../shared/engine/base-types.ts";
import type { ReadSettings } from "../shared/formats/options.ts";
import { MAX_FILE_BYTES, PART_BYTES } from "../shared/service/shared-data/parts.ts";
import type { GivenData, TableReplaced } from "../shared/service/shared-data/schemas.ts";
import { pathSegment, toJson } from "./encoding.ts";
import { randomKey } from "./events.ts";
import type { Call, Transport } from "./transport.ts";

/** `null` goes back to the default. */
export type ParameterValues<Types = unknown> = ParameterPart<Types, "given", Record<string, Value | null>>;

type UntypedRow = Record<string, Value | null | undefined>;

/** `Table` is the part of the generated types for one table, as in `Row<Plant["tables"]["limits"]>`. */
export type Row<Table = unknown> = Exclude<RowPart<Table, "given", UntypedRow>, Value>;

/** CSV or any other file that Ponens reads, gzipped or not. `file` names it in errors. */
export type TableFile = ReadSettings & { content: string | Uint8Array; file?: string };

/** Rows, a file's text or bytes, or a file with settings for reading it. */
export type TableContent<Table = unknown> = readonly Row<Table>[] | string | Uint8Array | TableFile;

export type RowChanges<Table = unknown> = {
  add?: readonly Row<Table>[];
  remove?: readonly (Row<Table> | RowPart<Table, "key", Value>)[];
};

/** They become current together with the rules. */
export type DataOptions = { parameters?: ParameterValues; tables?: Record<string, TableContent> };

type Encoded = { bytes: Uint8Array<ArrayBuffer>; settings: Omit<TableFile, "content"> };

/** More rows than this are sent ahead as a file, so that they do not count towards the size of the rules. */
const INLINE_ROWS: number = 100;
const BYTES: Record<string, string> = { "content-type": "application/octet-stream" };

/** With this header, a request that is sent again after a lost reply cannot undo a later change. */
export function onlyOnce(): Pick<Call, "headers"> {
  return { headers: { "idempotency-key": randomKey() } };
}

export function tablePath(name: string): string {
  return `/tables/${pathSegment("table", name)}`;
}

export async function replaceTable(
  transport: Transport,
  basePath: string,
  name: string,
  content: TableContent,
): Promise<TableReplaced> {
  const { bytes, settings } = await encode(name, content);
  const call = { method: "PUT", path: basePath + tablePath(name) } as const;
  const headers = { ...onlyOnce().headers, ...BYTES };
  if (bytes.length <= PART_BYTES) return transport.call({ ...call, headers, query: settings, body: bytes });
  return transport.call({ ...call, headers, query: { ...settings, ...(await sendParts(transport, basePath, bytes)) } });
}

/** Uploads the files, and returns the fields that name them in a publish or a dry run. */
export async function sendAhead(transport: Transport, basePath: string, data: DataOptions): Promise<GivenData> {
  const tables: [string, NonNullable<GivenData["tables"]>[string]][] = [];
  for (const [name, content] of Object.entries(data.tables ?? {})) {
    if (Array.isArray(content) && content.length <= INLINE_ROWS) {
      tables.push([name, content]);
      continue;
    }
    const { bytes, settings } = await encode(name, content);
    tables.push([name, { ...settings, ...(await sendParts(transport, basePath, bytes)) }]);
  }
  return { parameters: data.parameters, tables: tables.length === 0 ? undefined : Object.fromEntries(tables) };
}

export async function sendParts(
  transport: Transport,
  basePath: string,
  bytes: Uint8Array<ArrayBuffer>,
): Promise<{ upload: string; parts: number }> {
  const upload = randomKey();
  const parts = Math.ceil(bytes.length / PART_BYTES);
  for (let part = 1; part <= parts; part++) {
    const body = bytes.subarray((part - 1) * PART_BYTES, part * PART_BYTES);
    await transport.call({ method: "PUT", path: `${basePath}/uploads/${upload}/${part}`, headers: BYTES, body });
  }
  return { upload, parts };
}

async function encode(name: string, given: TableContent): Promise<Encoded> {
  const { content, ...settings } = asFile(given);
  const plain = typeof content === "string" ? new TextEncoder().encode(content) : new Uint8Array(content);
  if (plain.length > MAX_FILE_BYTES) {
    const problem = `the file for the table ${JSON.stringify(name)} has more than 256 MiB (limit "tableFileBytes")`;
    throw new PonensError("limit-exceeded", problem);
  }
  if (typeof content === "string") settings.encoding = "utf-8";
  if (plain[0] === 0x1f && plain[1] === 0x8b) return { bytes: plain, settings };
  const zipped = new Blob([plain]).stream().pipeThrough(new CompressionStream("gzip"));
  return { bytes: new Uint8Array(await new Response(zipped).arrayBuffer()), settings };
}

function asFile(given: TableContent): TableFile {
  if (typeof given === "string" || given instanceof Uint8Array) return { content: given };
  if ("content" in given) return given;
  // A row is on the line of its number, so an error's line says which row is bad.
  return { content: `[${given.map((row) => toJson(row)).join(",\n")}]`, inputFormat: "json" };
}
