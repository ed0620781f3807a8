/** The parameters and tables that all of a base's subjects share. */
import * as z from "zod";
import { quote } from "../../../formats/input-error.ts";
import type { InputWarning } from "../../../formats/options.ts";
import { type Changed, changeSharedData } from "../../shared-data/change.ts";
import { describeParameters, describeTables } from "../../shared-data/describe.ts";
import {
  checkParameters,
  checkRowChanges,
  declaredTable,
  FILE_LIMIT,
  readTableFile,
  readUpload,
} from "../../shared-data/input.ts";
import { PART_BYTES } from "../../shared-data/parts.ts";
import type { DataChange, TableChange } from "../../shared-data/plan.ts";
import {
  parametersQuery,
  parametersSchema,
  parametersSetSchema,
  parameterValuesSchema,
  type RowPage,
  rowChangesSchema,
  rowsChangedSchema,
  rowsQuery,
  rowsSchema,
  type TableFile,
  type TableInfo,
  tableFileQuery,
  tableReplacedSchema,
  tablesSchema,
} from "../../shared-data/schemas.ts";
import type { ActiveBase, BaseName } from "../../store/bases.ts";
import { tableNamed } from "../../store/shared-data/manifest.ts";
import { readManifest, readRowPage } from "../../store/shared-data/read.ts";
import { MissingRows } from "../../store/shared-data/runs.ts";
import { countUpload, writePart } from "../../store/shared-data/uploads.ts";
import type { Access } from "../access.ts";
import { type BodyLimit, readJson, readRawBytes, refuseIfFlattened } from "../bodies.ts";
import { type ListName, openCursor, type PageQuery, sealCursor } from "../cursors.ts";
import { DATA_FILE_UPLOADS, readDataFile } from "../forms.ts";
import { charset, type HttpRequest, mediaType, requestKey } from "../http.ts";
import { loadDeclared } from "../lookups.ts";
import { Refusal } from "../problems.ts";
import { MAX_WARNINGS } from "../publish.ts";
import { readQuotas } from "../quotas.ts";
import { validate } from "../requests.ts";
import { type Api, BASE, type Context, defineRoute, type Route } from "../route.ts";

const TABLE = `${BASE}/tables/{name}` as const;

const READ: Access = { anyOf: ["read", "deploy"] };
const WRITE: Access = { anyOf: ["deploy"] };
const REPEATS: Record<string, string> = {
  "Idempotency-Key": "The same request under the same key takes effect once, within the base's last 64 changes",
};

const CHANGES_LIMIT: BodyLimit = { bytes: 16 * 1024 * 1024, name: "rowChangesBytes" };
/** A tenant may upload this many times its quota "tableBytes" in an hour. */
const UPLOADS_PER_HOUR: number = 16;

export const SHARED_DATA_ROUTES: Route[] = [
  defineRoute({
    name: "getParameters",
    method: "GET",
    path: `${BASE}/parameters`,
    summary: "The value of each parameter, or null if it has none",
    access: READ,
    query: parametersQuery,
    result: z.union([parameterValuesSchema.describe("The value of each parameter"), parametersSchema]),
    handle: async ({ api, path, query }) => {
      const { rules, manifest } = await loadDeclared(api, path);
      const list = describeParameters(rules.declarations, manifest);
      return query.details ? list : Object.fromEntries(list.parameters.map(({ name, value }) => [name, value ?? null]));
    },
  }),
  defineRoute({
    name: "setParameters",
    method: "PUT",
    path: `${BASE}/parameters`,
    summary: "Set some parameters. Null goes back to the default, and one that is left out keeps its value",
    access: WRITE,
    headers: REPEATS,
    body: parameterValuesSchema,
    result: parametersSetSchema,
    handle: async (call) => {
      const { base, unchanged } = await change(call, ({ rules, manifest }) => ({
        parameters: checkParameters(rules, call.body, manifest),
      }));
      return { ...describeParameters(base.rules.declarations, base.manifest), unchanged };
    },
  }),
  defineRoute({
    name: "listTables",
    method: "GET",
    path: `${BASE}/tables`,
    summary: "List the tables, with their slots and sizes",
    access: READ,
    result: tablesSchema,
    handle: async ({ api, path }) => {
      const { rules, manifest, data = 0 } = await loadDeclared(api, path);
      return { revision: data, tables: describeTables(rules.declarations, manifest) };
    },
  }),
  defineRoute({
    name: "getRows",
    method: "GET",
    path: TABLE,
    summary: "List a table's rows in order of key. All pages show the table as it was for the first",
    access: READ,
    query: rowsQuery,
    result: rowsSchema,
    handle: async ({ api, path, query }) => listRows(api, await loadDeclared(api, path), path.name, query),
  }),
  defineRoute({
    name: "replaceTable",
    method: "PUT",
    path: TABLE,
    summary: "Replace a table's rows with those of a file. If any is bad, nothing changes",
    access: WRITE,
    query: tableFileQuery,
    headers: REPEATS,
    uploads: {
      "text/csv": z.string(),
      "application/json": rowChangesSchema.shape.add.unwrap(),
      "application/x-ndjson": z.string(),
      ...DATA_FILE_UPLOADS,
    },
    result: tableReplacedSchema,
    handle: async (call) => {
      const { api, request, path, query } = call;
      const warnings: InputWarning[] = [];
      const changed = await changeTable(call, async ({ rules }) => {
        const { name } = declaredTable(rules, path.name);
        const rows = await readTableFile(rules, name, await fileOf(api, request, path, query), {
          inputFormat: query.upload === undefined && /json/.test(mediaType(request)) ? "json" : undefined,
          encoding: charset(request),
          ...query,
          onWarning: (warning) => void (warnings.length < MAX_WARNINGS && warnings.push(warning)),
        });
        return { rows };
      });
      return { ...outcomeOf(changed, path.name), warnings };
    },
  }),
  defineRoute({
    name: "changeRows",
    method: "PATCH",
    path: TABLE,
    summary: "Add, replace and remove some rows. If any is bad, nothing changes",
    access: WRITE,
    headers: REPEATS,
    uploads: { "application/json": rowChangesSchema },
    result: rowsChangedSchema,
    handle: async (call) => {
      const { name } = call.path;
      const body = validate(rowChangesSchema, readJson(call.request, CHANGES_LIMIT), "body");
      const changed = await changeTable(call, ({ rules }) => checkRowChanges(rules, declaredTable(rules, name), body));
      return { ...outcomeOf(changed, name), ...changed.counts?.get(name) };
    },
  }),
  defineRoute({
    name: "deleteTable",
    method: "DELETE",
    path: TABLE,
    summary: "Delete all of a table's rows, also if the active version does not declare it",
    access: WRITE,
    headers: REPEATS,
    handle: async (call): Promise<void> => {
      await changeTable(call, ({ rules, manifest }) => {
        if (!(manifest && tableNamed(manifest, call.path.name))) declaredTable(rules, call.path.name);
        return "delete";
      });
    },
  }),
  defineRoute({
    name: "uploadPart",
    method: "PUT",
    path: `${BASE}/uploads/{upload}/{part}`,
    summary: "Store up to 4 MiB of a table's file for an hour. The base need not exist yet",
    access: WRITE,
    uploads: { "application/octet-stream": z.string().meta({ format: "binary" }) },
    handle: async ({ api, request, path }): Promise<void> => {
      const bytes = readRawBytes(request, { bytes: PART_BYTES, name: "partBytes" });
      const most = UPLOADS_PER_HOUR * (await readQuotas(api.table, path.tenant, api.defaultQuotas)).tableBytes;
      if (!(await countUpload(api.table, path.tenant, { amount: bytes.length, most, now: api.now() }))) {
        const detail = `the tenant may upload ${UPLOADS_PER_HOUR} times its quota "tableBytes" in an hour`;
        throw new Refusal("quota-exceeded", detail, { quota: "tableBytes" });
      }
      await writePart(api.table, path, bytes, api.now());
    },
  }),
];

async function change(
  { api, request, path }: Context & { path: BaseName },
  read: (base: ActiveBase) => DataChange | Promise<DataChange>,
): Promise<Changed> {
  return changeSharedData(api, path, read, {
    quotas: await readQuotas(api.table, path.tenant, api.defaultQuotas),
    remainingMs: request.remainingMs,
    requestKey: requestKey(request, [request.method, request.path]),
  });
}

function changeTable(
  call: Context & { path: BaseName & { name: string } },
  read: (base: ActiveBase) => TableChange | Promise<TableChange>,
): Promise<Changed> {
  return change(call, async (base) => ({ tables: new Map([[call.path.name, await read(base)]]) }));
}

async function fileOf(api: Api, request: HttpRequest, base: BaseName, query: TableFile): Promise<Uint8Array> {
  const { upload, parts } = query;
  if (upload === undefined && parts === undefined) {
    if (!/^\s*[[{]/.test(Buffer.from(request.body.subarray(0, 64)).toString()))
      refuseIfFlattened(request, "it is all header");
    return readDataFile(request, FILE_LIMIT);
  }
  if (upload !== undefined && parts !== undefined && request.body.length === 0)
    return readUpload(api, base, upload, parts);
  throw new Refusal("bad-request", "for a file that was sent in parts, give both ?upload= and ?parts=, and no body");
}

function outcomeOf({ base, unchanged }: Changed, name: string): TableInfo & { revision: number; unchanged: boolean } {
  return { ...findTable(base, name), revision: base.data ?? 0, unchanged };
}

function findTable({ rules, manifest }: Pick<ActiveBase, "rules" | "manifest">, name: string): TableInfo {
  const found = describeTables(rules.declarations, manifest).find((table) => table.name === name);
  if (found === undefined) declaredTable(rules, name);
  return found as TableInfo;
}

/** A cursor holds the revision of the first page, and the key of the last row. */
async function listRows(api: Api, base: ActiveBase, name: string, { limit, cursor }: PageQuery): Promise<RowPage> {
  const list: ListName = ["rows", base.tenant, base.base, base.generation, name];
  const [, seen, last] = /^(\d{1,12}):(.*)$/.exec(openCursor(list, cursor) ?? "") ?? [];
  const revision = seen === undefined ? (base.data ?? 0) : Number(seen);
  const after = last === undefined ? undefined : Buffer.from(last, "base64url").toString("utf16le");
  const expired = new Refusal(
    "bad-cursor",
    `the rows of ${quote(name)} that this cursor lists have expired; start again`,
  );
  const manifest = await readManifest(api.table, base, revision, api.now());
  if (manifest === undefined) throw expired;
  const table = { ...findTable({ rules: base.rules, manifest }, name), revision };
  const stored = tableNamed(manifest, name);
  if (stored === undefined) return { ...table, rows: [] };
  const { rows, next } = await readRowPage({ table: api.table, base }, stored, { limit, after }).catch((error) => {
    throw error instanceof MissingRows && cursor !== undefined ? expired : error;
  });
  const place = next && `${revision}:${Buffer.from(next, "utf16le").toString("base64url")}`;
  return { ...table, rows, cursor: sealCursor(list, place) };
}
