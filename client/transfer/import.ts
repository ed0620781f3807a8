/** Sends an export's records to a new import, and commits it only once the whole file has proved intact. */
import { cached } from "../../shared/core/cached.ts";
import { PonensError } from "../../shared/core/errors.ts";
import { describePlace } from "../../shared/formats/input-error.ts";
import { PAGE_BYTES, RECORDS_PER_PAGE } from "../../shared/service/transfer/format.ts";
import type { ExportHeader, InParts } from "../../shared/service/transfer/records.ts";
import { ApiError } from "../api-error.ts";
import { pathSegment } from "../encoding.ts";
import { sendParts } from "../shared-data.ts";
import type { Transport } from "../transport.ts";
import { gzip } from "./bytes.ts";
import type { ExportSource } from "./file.ts";
import { type Located, readExport } from "./file.ts";
import { addToTotals, newTotals, type Progress, type TransferTotals } from "./totals.ts";

/** `file` names the source in errors. `onHeader` sees the first line before anything is sent, and may throw. */
export type ImportOptions = Progress & { file?: string; onHeader?: (header: ExportHeader) => void };

/** Where a base's records go, and the base itself, which takes their parts. */
type Paths = { records: string; base: string };

/** For the line of a table: the lines that hold its rows, each with the index of its first. */
type RowLines = Map<number | undefined, { line: number; first: number }[]>;

export async function importFile(
  transport: Transport,
  tenantPath: string,
  source: ExportSource,
  { file, onHeader, onProgress }: ImportOptions,
): Promise<TransferTotals> {
  const totals = newTotals();
  const rowLines: RowLines = new Map();
  let path: string | undefined;
  let sender: RecordSender | undefined;
  try {
    for await (const { line, record } of withWholeTables(readExport(source, file), rowLines)) {
      if (record.type === "export") {
        onHeader?.(record);
        const body = { format: record.format, bases: record.bases };
        const { id } = await transport.call<{ id: string }>({ method: "POST", path: `${tenantPath}/imports`, body });
        path = `${tenantPath}/imports/${pathSegment("import", id)}`;
        continue;
      }
      if (record.type === "base" || record.type === "end") await sender?.flush();
      if (record.type === "end") continue;
      if (record.type === "base") {
        const base = `/bases/${pathSegment("base", record.base)}`;
        sender = new RecordSender(transport, { records: path + base, base: tenantPath + base }, () =>
          onProgress?.({ ...totals }),
        );
      }
      addToTotals(totals, record);
      await sender?.add(line, JSON.stringify(record));
    }
    await transport.call({ method: "POST", path: `${path}/commit` }).catch(failedCommit);
    return totals;
  } catch (error) {
    // If this fails too, the service discards the import once it has been idle, or when the next one begins.
    if (path !== undefined) await transport.call({ method: "DELETE", path, once: true }).catch(() => {});
    throw error instanceof ApiError ? placed(error, file, rowLines) : error;
  }
}

/** Without an answer, the client cannot know whether the commit was decided. */
function failedCommit(error: unknown): never {
  if (!(error instanceof PonensError) || (error instanceof ApiError && error.status < 500)) throw error;
  const advice = "the import may have been committed; run it again, and if it finds its bases there, it was";
  throw new PonensError(error.code, `${error.message}; ${advice}`, { cause: error });
}

function placed(error: ApiError, file: string | undefined, rowLines: RowLines): Error {
  const row = error.problem.errors?.[0]?.index ?? -1;
  const line = rowLines.get(error.problem.line)?.findLast(({ first }) => first <= row)?.line ?? error.problem.line;
  const detail = describePlace(file, line) + error.message.replace(/^line \d+: /, "");
  return line === undefined ? error : new ApiError({ ...error.problem, detail, line });
}

/** The service replaces a table as a whole, so a table's record is given the rows that follow it. */
async function* withWholeTables(records: AsyncIterable<Located>, rowLines: RowLines): AsyncGenerator<Located> {
  let table: Located | undefined;
  let rows: unknown[] = [];
  for await (const located of records) {
    const { line, record } = located;
    if (record.type === "rows") {
      cached(rowLines, table?.line, () => []).push({ line, first: rows.length });
      for (const values of [record.rows].flat()) rows.push(values);
      continue;
    }
    if (table !== undefined) yield table;
    rows = [];
    table = record.type === "table" ? { line, record: { ...record, rows: rows as [] } } : undefined;
    if (table === undefined) yield located;
  }
}

/** Sends one base's records in order, in requests that fit the service's limits. */
class RecordSender {
  readonly #transport: Transport;
  readonly #paths: Paths;
  readonly #onSent: () => void;
  readonly #pending: string[] = [];
  #length: number = 0;

  constructor(transport: Transport, paths: Paths, onSent: () => void) {
    this.#transport = transport;
    this.#paths = paths;
    this.#onSent = onSent;
  }

  async add(line: number, json: string): Promise<void> {
    const length = new TextEncoder().encode(json).length;
    const isLarge = length > PAGE_BYTES;
    // Parts expire, so they are sent only when their record is next.
    if (isLarge) await this.flush();
    this.#pending.push(`{"line":${line},"record":${isLarge ? JSON.stringify(await this.#upload(json)) : json}}`);
    this.#length += length;
    if (this.#length >= PAGE_BYTES || this.#pending.length === RECORDS_PER_PAGE) await this.flush();
  }

  async flush(): Promise<void> {
    while (this.#pending.length > 0) {
      const body = `{"records":[${this.#pending.join()}]}`;
      const { taken } = await this.#transport.call<{ taken: number }>({
        method: "POST",
        path: this.#paths.records,
        body,
      });
      this.#pending.splice(0, taken);
      this.#onSent();
    }
    this.#length = 0;
  }

  async #upload(json: string): Promise<InParts> {
    return { type: "parts", ...(await sendParts(this.#transport, this.#paths.base, await gzip(json))) };
  }
}
