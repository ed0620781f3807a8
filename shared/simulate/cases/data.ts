/** The `parameters` and `tables` of a step. */

import { isMap, isScalar, type Node } from "yaml";
import { cached } from "../../core/cached.ts";
import type { RowInput } from "../../engine/data/row-reader.ts";
import type { Table } from "../../engine/data/table.ts";
import type { Declarations, FactType } from "../../language/program.ts";
import type { Case, CaseTable, Placed } from "./case.ts";
import { BadCase, type CaseDocument, type Entry, unknownName } from "./document.ts";
import { readValue } from "./set.ts";

/** Reads each entry whose name is declared, and reports the others. */
function readDeclared<Declared extends { name: string }, Result>(
  what: string,
  declared: readonly Declared[],
  entries: readonly Entry[],
  yaml: CaseDocument,
  read: (one: Declared, value: Node, key: Node) => Result,
): Result[] {
  return entries.flatMap(({ name, key, value }) => {
    const one = yaml.read(key, () => {
      const found = declared.find((other) => other.name === name);
      if (found !== undefined) return found;
      throw unknownName(
        what,
        name,
        declared.map((other) => other.name),
      );
    });
    const result = one && yaml.read(value, (node) => read(one, node, key));
    return result === undefined ? [] : [result];
  });
}

export function readParameters(
  node: Node,
  yaml: CaseDocument,
  { parameters = [] }: Declarations,
): Record<string, unknown> {
  const entries = yaml.entries(node, "parameters and their values, such as { limit: 85 }");
  return Object.fromEntries(
    readDeclared("parameter", parameters, entries, yaml, (one, value) => [one.name, readValue(value, yaml, one)]),
  );
}

export function readTables(node: Node, yaml: CaseDocument, { tables = [] }: Declarations): Placed<CaseTable>[] {
  const entries = yaml.entries(node, "tables and their rows, such as { blocked: [{ card: 4111 }] }");
  return readDeclared("table", tables, entries, yaml, (table, value, key) => ({
    ...yaml.place(key),
    value: isScalar(value)
      ? { name: table.name, rows: [], file: yaml.text(value, "a list of rows, or the name of a file") }
      : { name: table.name, rows: yaml.readEach(value, (row) => readRow(row, yaml, table)) },
  }));
}

function readRow(node: Node, yaml: CaseDocument, { slots }: FactType): RowInput {
  const [first] = slots;
  if (isMap(node)) {
    const entries = yaml.entries(node, "slots and their values");
    return Object.fromEntries(
      readDeclared("slot", slots, entries, yaml, (slot, value) => [slot.name, readValue(value, yaml, slot)]),
    );
  }
  if (first === undefined || slots.length > 1) throw new BadCase(`expected a row, such as { ${first?.name}: … }`);
  return { [first.name]: readValue(node, yaml, first) };
}

/** Fills in the rows of the tables that the cases of one file name a file for. Each file is read once. */
export async function readTableFiles(
  cases: readonly Case[],
  read: (table: string, file: string) => Promise<Table>,
): Promise<void> {
  const tables = new Map<string, Promise<Table>>();
  for (const { value } of cases.flatMap(({ steps }) => steps.flatMap((step) => step.tables ?? []))) {
    const { name, file } = value;
    if (file !== undefined) value.rows = await cached(tables, JSON.stringify([name, file]), () => read(name, file));
  }
}
