/** Brings a stored table into memory. Given the same table at another revision, it reads only what differs. */

import type { Table } from "../../../engine/data/table.ts";
import type { RuleBase } from "../../../engine/rule-base.ts";
import type { FactType } from "../../../language/program.ts";
import { fitRows } from "./fit.ts";
import { changedIn, type Run, type StoredTable } from "./manifest.ts";
import { readAllValues } from "./merge.ts";
import { type Entry, isRow, type Layout, sortKeys, type Values } from "./rows.ts";
import { type DataStore, lookUp, readChunks } from "./runs.ts";

export type LoadedTable = { stored: StoredTable; table: Table };

/** The rules must declare the table as it is laid out. */
export async function loadTable(
  store: DataStore,
  rules: RuleBase,
  stored: StoredTable,
  held: LoadedTable | undefined,
): Promise<Table> {
  const [first, ...later] = stored.runs;
  if (held !== undefined && differByChanges(held.stored, stored)) {
    const revision = changedIn(held.stored);
    // This gives the same table back, unless a slot has become a time or has stopped being one.
    const table = rules.createTable(stored.name, held.table);
    if (changedIn(stored) < revision) return undoChanges(store, { ...held, table }, stored);
    return applyRuns(store, table, stored.layout, runsAfter(stored, revision));
  }
  const rows: Values[] = [];
  for await (const entries of first === undefined ? [] : readChunks(store, first)) {
    for (const entry of entries) rows.push(declaredValues(stored.layout, entry as Values));
  }
  return applyRuns(store, rules.createTable(stored.name, rows), stored.layout, later);
}

/** For rules that declare the table in another way than it is laid out. Throws if the rows do not fit. */
export async function loadRefitted(
  store: DataStore,
  rules: RuleBase,
  stored: StoredTable,
  declared: FactType,
): Promise<Table> {
  const { layout, rows } = fitRows(stored, await readAllValues(store, stored), declared);
  return rules.createTable(
    stored.name,
    rows.map(({ entry }) => declaredValues(layout, entry)),
  );
}

/** Whether the later of the two is the earlier with some of its runs applied, and so was not replaced in between. */
export function differByChanges(one: StoredTable, other: StoredTable): boolean {
  const [earlier, later] = changedIn(one) <= changedIn(other) ? [one, other] : [other, one];
  return (later.runs[0]?.revision ?? Number.POSITIVE_INFINITY) <= changedIn(earlier);
}

/** A merged run may repeat changes that the table has already. That does no harm, since each sets or removes a key. */
async function applyRuns(store: DataStore, table: Table, layout: Layout, runs: Run[]): Promise<Table> {
  const changes = await Promise.all(runs.map((run) => readEntries(store, run)));
  return changes.reduce((changed, entries) => applyEntries(changed, layout, entries), table);
}

async function undoChanges(store: DataStore, held: LoadedTable, wanted: StoredTable): Promise<Table> {
  const keyOf = sortKeys(wanted.layout);
  const runs = runsAfter(held.stored, changedIn(wanted));
  const changes = (await Promise.all(runs.map((run) => readEntries(store, run)))).flat();
  const changed = new Map(changes.map((entry) => [keyOf(entry), isRow(entry) ? entry : entry.removed]));
  const former = await lookUp(store, wanted, [...changed.keys()]);
  const entries = [...changed].map(([key, removed]) => former.get(key) ?? { removed });
  return applyEntries(held.table, wanted.layout, entries);
}

function applyEntries(table: Table, layout: Layout, entries: Entry[]): Table {
  return table.changed({
    add: entries.filter(isRow).map((values) => declaredValues(layout, values)),
    remove: entries.flatMap((entry) => (isRow(entry) ? [] : [declaredValues(layout, entry.removed)])),
  });
}

async function readEntries(store: DataStore, run: Run): Promise<Entry[]> {
  const chunks: Entry[][] = [];
  for await (const entries of readChunks(store, run)) chunks.push(entries);
  return chunks.flat();
}

function runsAfter({ runs }: StoredTable, revision: number): Run[] {
  return runs.filter((run) => run.revision > revision);
}

function declaredValues({ slots, kept }: Layout, values: Values): Values {
  return kept === undefined ? values : values.slice(0, slots.length);
}
