/** Imports a base's parameters and tables. */
import { PonensError, RowError } from "../../../core/errors.ts";
import { isRecord } from "../../../core/json.ts";
import { asValue } from "../../../core/value.ts";
import type { RuleBase } from "../../../engine/rule-base.ts";
import { quote } from "../../../formats/input-error.ts";
import { loadVersion } from "../../api/lookups.ts";
import { type DataChange, Planner } from "../../shared-data/plan.ts";
import { isLaidOutAs } from "../../store/shared-data/fit.ts";
import type { Manifest } from "../../store/shared-data/manifest.ts";
import { type Column, columnNames, type Layout, type TableRow, toValues } from "../../store/shared-data/rows.ts";
import type { RecordOf } from "../records.ts";
import type { Staging } from "./staging.ts";

/** Returns the base's manifest with this record in it. The revision stays that of the export. */
export async function stageData(
  { service, id, staged, quotas }: Staging,
  record: RecordOf<"parameters" | "table">,
): Promise<Manifest> {
  const { manifest } = staged;
  if (manifest === undefined) throw bad("the base's record has no revision, so the base has no shared data");
  const rules = await loadVersion(service, id, staged.version);
  const store = { table: service.table, base: id };
  const change = record.type === "table" ? checkTable(rules, record) : { parameters: new Map(record.values) };
  const { parameters, kept, drafts, isChange } = await new Planner(rules, change, quotas).plan(store, manifest);
  // Subjects have been checked against the data as it was, and containers keep a revision once they have read it.
  if (isChange && staged.subjects > 0) throw bad("shared data must come before the subjects");
  const tables = [...kept];
  for (const [name, { run, layout, rowCount, bytes, digest }] of drafts) {
    if (record.type === "table" && rowCount !== (record.rows?.length ?? 0))
      throw bad(`several rows of the table ${quote(name)} have the same key`);
    const written = await run.write(store, service.now());
    tables.push({ name, layout, rowCount, bytes, digest, runs: [{ ...written, revision: manifest.revision }] });
  }
  return { ...manifest, parameters, tables };
}

/** A table that the active version does not declare is kept for a rollback, and is checked against its own slots. */
function checkTable(rules: RuleBase, { name, slots, key, kept, rows = [] }: RecordOf<"table">): DataChange {
  const layout: Layout = { slots, key, ...(kept && { kept }) };
  const names = columnNames(layout);
  const slotNames = names.slice(0, slots.length);
  if (new Set(names).size < names.length || key.length === 0 || !key.every((slot) => slotNames.includes(slot)))
    throw bad(`the slots or the key of the table ${quote(name)} are not valid`);
  const columns = new Map<string, Column>(
    [...slots, ...(kept ?? []).map((slot) => ({ name: slot }))].map((each) => [each.name, each]),
  );
  const required = slots.filter(({ optional }) => !optional);
  const fits = (row: TableRow): boolean =>
    isRecord(row) &&
    required.every((slot) => Object.hasOwn(row, slot.name)) &&
    Object.entries(row).every(([slot, value]) => {
      const column = columns.get(slot);
      return column !== undefined && asValue(value) !== undefined && (column.type ?? typeof value) === typeof value;
    });
  const misfit = rows.findIndex((row) => !fits(row));
  if (misfit >= 0) throw new RowError(name, misfit, "this row does not fit the table's slots");
  const declared = rules.declarations.tables?.find((table) => table.name === name);
  if (declared !== undefined) {
    if (!isLaidOutAs({ name, layout, runs: [], rowCount: 0, bytes: 0 }, declared))
      throw bad(`the active version declares the table ${quote(name)} in another way`);
    // This checks what only the rules know, such as which slots are times.
    rules.createTable(
      name,
      rows.map((row) => toValues(slotNames, row)),
    );
  }
  return { tables: new Map([[name, { rows, layout }]]) };
}

function bad(problem: string): PonensError {
  return new PonensError("bad-export", problem);
}
