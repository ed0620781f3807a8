/** Reads the pages of each base's export, and fetches the records that come in parts. */

import { PonensError } from "../../shared/core/errors.ts";
import { EXPORT_FORMAT, formatProblem } from "../../shared/service/transfer/format.ts";
import type { BaseRecord, ExportPage, InParts } from "../../shared/service/transfer/records.ts";
import { pathSegment } from "../encoding.ts";
import type { Transport } from "../transport.ts";
import { fromBase64, gunzip } from "./bytes.ts";
import type { FileRecord } from "./file.ts";
import { addToTotals, newTotals, type Progress } from "./totals.ts";

export type LeftOut = { base: string; sources: string[]; destinations: string[] };

export type ExportOptions = Progress & {
  /** By default, every base of the tenant. */
  bases?: string[];
  /** Called for each base that has sources or destinations. They hold secrets, and are not exported. */
  onLeftOut?: (leftOut: LeftOut) => void;
};

export async function* exportRecords(
  transport: Transport,
  tenant: string,
  bases: string[],
  { onProgress, onLeftOut }: ExportOptions,
): AsyncGenerator<FileRecord> {
  const totals = newTotals();
  yield { type: "export", format: EXPORT_FORMAT, tenant, exportedAt: new Date().toISOString(), bases };
  for (const base of bases) {
    const path = `/v1/tenants/${pathSegment("tenant", tenant)}/bases/${pathSegment("base", base)}/export`;
    let cursor: string | undefined;
    do {
      const page: ExportPage = await transport.call({ method: "GET", path, query: { cursor } });
      const problem = formatProblem(page.format);
      if (problem !== undefined) throw new PonensError("unknown-format", `${problem}; use the service's own release`);
      if (page.leftOut !== undefined) onLeftOut?.({ base, ...page.leftOut });
      for (const entry of page.records) {
        const record = entry.type === "parts" ? await fetchParts(transport, path, entry) : entry;
        addToTotals(totals, record);
        yield record;
      }
      onProgress?.({ ...totals });
      cursor = page.cursor;
    } while (cursor !== undefined);
  }
  yield { type: "end" };
}

async function fetchParts(transport: Transport, path: string, { upload, parts }: InParts): Promise<BaseRecord> {
  const fetched: Uint8Array<ArrayBuffer>[] = [];
  for (let part = 1; part <= parts; part++) {
    const { data } = await transport.call<{ data: string }>({
      method: "GET",
      path: `${path}/${pathSegment("upload", upload)}/${part}`,
    });
    fetched.push(fromBase64(data));
  }
  return JSON.parse(await gunzip(fetched));
}
