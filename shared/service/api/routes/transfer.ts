/** Exports and imports, in requests that each fit Lambda's limits. */
import * as z from "zod";
import { quote } from "../../../formats/input-error.ts";
import { readPart } from "../../store/shared-data/uploads.ts";
import { MAX_BASES } from "../../store/tenancy/tenants.ts";
import { EXPORT_UPLOAD_PREFIX, exportPage, findLeftOut, type Position, positionSchema } from "../../transfer/export.ts";
import { EXPORT_FORMAT, formatProblem, PAGE_BYTES, RECORDS_PER_PAGE } from "../../transfer/format.ts";
import { beginImport, commitImport, findOpenImport, notOpen } from "../../transfer/import.ts";
import { discardImport } from "../../transfer/job.ts";
import { baseRecordSchema, exportPageSchema, inPartsSchema } from "../../transfer/records.ts";
import { stageRecords } from "../../transfer/stage/records.ts";
import type { Access } from "../access.ts";
import { type BodyLimit, readJson } from "../bodies.ts";
import { type ListName, openCursor, sealCursor } from "../cursors.ts";
import { waitingTime } from "../http.ts";
import { findBase } from "../lookups.ts";
import { Refusal } from "../problems.ts";
import { readQuotas } from "../quotas.ts";
import { PATH_PARAMETERS, pageQuery, validate } from "../requests.ts";
import { BASE, defineRoute, type Route, TENANT } from "../route.ts";

const IMPORT = `${TENANT}/imports/{import}` as const;

const EXPORTS: Access = { anyOf: ["read"] };
/** An import publishes rules, and gives subjects their facts. */
const IMPORTS: Access = { allOf: ["deploy", "ingest"] };

const RECORDS_LIMIT: BodyLimit = { bytes: 4 * PAGE_BYTES, name: "importBodyBytes" };

const beginSchema = z.strictObject({
  format: z.int().describe("That of the export"),
  bases: z
    .array(PATH_PARAMETERS.base)
    .max(MAX_BASES)
    .refine((names) => new Set(names).size === names.length, "has a name twice"),
});

function recordsSchema<Sent>(record: z.ZodType<Sent>): z.ZodType<{ records: { line: number; record: Sent }[] }> {
  const line = z.int().min(1).describe("The record's place in the file, for errors");
  return z.strictObject({ records: z.array(z.strictObject({ line, record })).min(1).max(RECORDS_PER_PAGE) });
}

/** Each record is checked by itself, so that an error has its line. */
const uncheckedRecords = recordsSchema(z.unknown());

export const TRANSFER_ROUTES: Route[] = [
  defineRoute({
    name: "exportBase",
    method: "GET",
    path: `${BASE}/export`,
    summary: "A page of the base's records: the base, its versions, its shared data and its subjects",
    access: EXPORTS,
    query: pageQuery.pick({ cursor: true }),
    result: exportPageSchema,
    handle: async ({ api, request, path, query }) => {
      const list: ListName = ["export", path.tenant, path.base];
      const from = readPosition(list, query.cursor);
      const base = await findBase(api, path);
      const { records, next } = await exportPage(api, base, from, waitingTime(request) / 2);
      const leftOut = from === undefined ? await findLeftOut(api, base) : undefined;
      return { format: EXPORT_FORMAT, records, cursor: sealCursor(list, next && JSON.stringify(next)), leftOut };
    },
  }),
  defineRoute({
    name: "getExportPart",
    method: "GET",
    path: `${BASE}/export/{upload}/{part}`,
    summary: "One part of a large record. Parts are kept for an hour",
    access: EXPORTS,
    result: z.object({ data: z.base64() }),
    handle: async ({ api, path }) => {
      const bytes = path.upload.startsWith(EXPORT_UPLOAD_PREFIX) && (await readPart(api.table, path, api.now()));
      if (bytes) return { data: Buffer.from(bytes).toString("base64") };
      throw new Refusal("unknown-upload", `no export has a part ${path.part} of ${quote(path.upload)}`);
    },
  }),
  defineRoute({
    name: "beginImport",
    method: "POST",
    path: `${TENANT}/imports`,
    summary: "Begin an import of bases that the tenant does not have. An earlier one that is still open is discarded",
    access: IMPORTS,
    body: beginSchema,
    result: z.object({ id: z.string() }),
    statuses: [[201, "The import is open until it has been idle for an hour"]],
    handle: async ({ api, path: { tenant }, body: { format, bases } }) => {
      const problem = formatProblem(format);
      if (problem !== undefined) throw new Refusal("bad-export", problem, { line: 1 });
      const { id } = await beginImport(api, tenant, bases, await readQuotas(api.table, tenant, api.defaultQuotas));
      return { id };
    },
  }),
  defineRoute({
    name: "importRecords",
    method: "POST",
    path: `${IMPORT}/bases/{base}`,
    summary:
      "Check and store some of a base's records, in the order of the export. Send again those that are not taken",
    access: IMPORTS,
    uploads: { "application/json": recordsSchema(z.union([baseRecordSchema, inPartsSchema])) },
    result: z.object({ taken: z.int().describe("How many, from the first") }),
    handle: async ({ api, request, path }) => {
      const { records } = validate(uncheckedRecords, readJson(request, RECORDS_LIMIT), "body");
      const open = await findOpenImport(api, { tenant: path.tenant, id: path.import });
      const quotas = await readQuotas(api.table, path.tenant, api.defaultQuotas);
      return { taken: await stageRecords(api, open, path.base, records, { quotas, forMs: waitingTime(request) / 4 }) };
    },
  }),
  defineRoute({
    name: "commitImport",
    method: "POST",
    path: `${IMPORT}/commit`,
    summary: "Make the imported bases visible, and start their deadlines",
    access: IMPORTS,
    result: z.object({ bases: z.array(z.string()) }),
    handle: async ({ api, path }) => ({ bases: await commitImport(api, { tenant: path.tenant, id: path.import }) }),
  }),
  defineRoute({
    name: "discardImport",
    method: "DELETE",
    path: IMPORT,
    summary: "Give up an open import, and delete what it has stored",
    access: IMPORTS,
    handle: async ({ api, path }): Promise<void> => {
      const id = { tenant: path.tenant, id: path.import };
      if (!(await discardImport(api, id))) throw notOpen(id);
    },
  }),
];

function readPosition(list: ListName, cursor: string | undefined): Position | undefined {
  const place = openCursor(list, cursor);
  try {
    return place === undefined ? undefined : positionSchema.parse(JSON.parse(place));
  } catch {
    throw new Refusal("bad-cursor", "the cursor is not from this export; start again without one");
  }
}
