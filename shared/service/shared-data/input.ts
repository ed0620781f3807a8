/** Checks the parameters, rows and files of a request against the rules. */
import { PonensError, RowError } from "../../core/errors.ts";
import { isRecord } from "../../core/json.ts";
import { quote, quoteAll } from "../../core/phrases.ts";
import type { Value } from "../../core/value.ts";
import type { RowInput } from "../../engine/data/row-reader.ts";
import type { Table } from "../../engine/data/table.ts";
import { convertGiven } from "../../engine/input/value-reader.ts";
import type { RuleBase } from "../../engine/rule-base.ts";
import { type ReadOptions, spellAsParameter } from "../../formats/options.ts";
import { readTableRows } from "../../formats/table-rows.ts";
import type { FactType } from "../../language/program.ts";
import { type BodyLimit, gunzipWithin, isGzip } from "../api/bodies.ts";
import { Refusal } from "../api/problems.ts";
import type { Service } from "../service.ts";
import type { ActiveBase, BaseName } from "../store/bases.ts";
import { mapConcurrently } from "../store/concurrently.ts";
import type { Manifest } from "../store/shared-data/manifest.ts";
import { type TableRow, toRow } from "../store/shared-data/rows.ts";
import { readPart } from "../store/shared-data/uploads.ts";
import type { RowChanges } from "./drafts.ts";
import { MAX_FILE_BYTES } from "./parts.ts";
import type { GivenData } from "./schemas.ts";

export const FILE_LIMIT: BodyLimit = { bytes: MAX_FILE_BYTES, name: "tableFileBytes" };

const PARTS_AT_ONCE: number = 4;

export function declaredTable(rules: RuleBase, name: string): FactType {
  try {
    rules.table(name);
  } catch (error) {
    throw error instanceof PonensError ? new Refusal("unknown-table", error.message) : error;
  }
  return rules.declarations.tables?.find((table) => table.name === name) as FactType;
}

/** Returns the values as the rules will read them. A stored parameter may be reset even if the rules lack it. */
export function checkParameters(
  rules: RuleBase,
  given: Record<string, unknown>,
  stored: Manifest | undefined,
): Map<string, Value | null> {
  const isStored = (name: string): boolean => stored?.parameters.some(([each]) => each === name) ?? false;
  const toCheck = Object.entries(given).filter(([name, value]) => value !== null || !isStored(name));
  const read = new Map(Object.entries(rules.withData({ parameters: Object.fromEntries(toCheck) }).parameters));
  return new Map(
    Object.entries(given).map(([name, value]) => [name, value === null ? null : (read.get(name) ?? null)]),
  );
}

export function checkRowChanges(
  rules: RuleBase,
  declared: FactType,
  { add = [], remove = [] }: { add?: RowInput[]; remove?: (RowInput | Value)[] },
): RowChanges {
  refuseUnknownSlots(declared, add, "add");
  refuseUnknownSlots(declared, remove, "remove");
  const added = rules.createTable(declared.name, []).changed({ add, remove });
  const key = declared.slots.filter(({ name }) => declared.key?.includes(name) ?? true);
  const names = key.map(({ name }) => name);
  const keyOf = (given: unknown): TableRow => {
    const values = key.map((slot) => {
      const value = isRecord(given) ? (Object.hasOwn(given, slot.name) ? given[slot.name] : null) : given;
      return value === null ? null : (convertGiven(value, slot, rules.declarations.zone) ?? null);
    });
    return toRow(names, values);
  };
  return { add: [...added], remove: remove.map(keyOf) };
}

export function readTableFile(rules: RuleBase, name: string, bytes: Uint8Array, options: ReadOptions): Promise<Table> {
  return readTableRows(bytes, rules, name, { ...options, spell: spellAsParameter });
}

/** The file that was sent in parts, decompressed. */
export async function readUpload(
  { table, now }: Service,
  { tenant, base }: BaseName,
  upload: string,
  parts: number,
): Promise<Uint8Array> {
  const numbers = Array.from({ length: parts }, (_, index) => index + 1);
  const pieces = await mapConcurrently(numbers, PARTS_AT_ONCE, async (part) => {
    const bytes = await readPart(table, { tenant, base, upload, part }, now());
    if (bytes !== undefined) return bytes;
    throw new Refusal("unknown-upload", `the upload ${quote(upload)} has no part ${part}; parts are kept for an hour`);
  });
  if ((await readPart(table, { tenant, base, upload, part: parts + 1 }, now())) !== undefined)
    throw new Refusal("bad-request", `the upload ${quote(upload)} has more parts than ${parts}`);
  const file = Buffer.concat(pieces);
  return isGzip(file) ? gunzipWithin(file, FILE_LIMIT) : file;
}

/** The parameters and tables that came with a publish. `onWarning` gets the warnings about their files. */
export async function readGivenData(
  service: Service,
  base: BaseName,
  rules: RuleBase,
  given: GivenData,
  { stored, onWarning }: Pick<ReadOptions, "onWarning"> & { stored?: Manifest } = {},
): Promise<{ parameters: Map<string, Value | null>; tables: Map<string, { rows: Table }> }> {
  const parameters = checkParameters(rules, given.parameters ?? {}, stored);
  const tables = new Map<string, { rows: Table }>();
  for (const [name, content] of Object.entries(given.tables ?? {})) {
    const declared = declaredTable(rules, name);
    if (Array.isArray(content)) {
      refuseUnknownSlots(declared, content, name);
      tables.set(name, { rows: rules.createTable(name, content) });
    } else {
      const { upload, parts, ...settings } = content;
      const bytes = await readUpload(service, base, upload, parts);
      tables.set(name, { rows: await readTableFile(rules, name, bytes, { file: name, ...settings, onWarning }) });
    }
  }
  return { parameters, tables };
}

/** Rules that are only tried, with the data that they would have once they were published with `given`. */
export async function supposeData(
  service: Service,
  base: BaseName | ActiveBase,
  rules: RuleBase,
  given: GivenData = {},
): Promise<RuleBase> {
  const stored = "rules" in base ? base.manifest : undefined;
  const { parameters, tables } = await readGivenData(service, base, rules, given, { stored });
  if (!("rules" in base)) return rules;
  const supposed = new Map([...tables].map(([name, { rows }]) => [name, rows]));
  return service.bases.withData(base, rules, { parameters, tables: supposed });
}

/** A file may have columns that the table does not need. In a list of rows, such a field is more likely a misspelling. */
function refuseUnknownSlots({ slots }: FactType, rows: unknown[], list: string): void {
  const names = slots.map(({ name }) => name);
  for (const [index, row] of rows.entries()) {
    const slot = isRecord(row) ? Object.keys(row).find((field) => !names.includes(field)) : undefined;
    if (slot !== undefined)
      throw new RowError(list, index, `the table has no such slot; it has ${quoteAll(names)}`, { slot });
  }
}
