import type { BaseClient } from "../../client/http.ts";
import { cellOf, findRows } from "./rows.ts";
import { asGiven } from "./values.ts";

/** Saves all of a table's rows as JSON, which keeps every value exactly and can be loaded again. */
export async function downloadRows(base: BaseClient, name: string): Promise<void> {
  const { table, rows } = await findRows(base, name, { wanted: Infinity });
  const lines = rows.map((row) => {
    const given = table.slots.flatMap(({ name, type }) => {
      const value = cellOf(row, name);
      return value === undefined ? [] : [[name, asGiven(value, type)]];
    });
    return JSON.stringify(Object.fromEntries(given));
  });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([`[\n${lines.join(",\n")}\n]\n`], { type: "application/json" }));
  link.download = `${name}.json`;
  link.click();
  URL.revokeObjectURL(link.href);
}
