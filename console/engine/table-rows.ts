/** Reads rows for a table as the service will, so that the page can show them before anything is changed. */
import type { Value } from "../../shared/core/value.ts";
import { unpackBytes } from "../../shared/formats/archives/unpack.ts";
import { type ReadSettings, spellAsFlag } from "../../shared/formats/options.ts";
import { readTableRows } from "../../shared/formats/table-rows.ts";
import { MAX_FILE_BYTES } from "../../shared/service/shared-data/parts.ts";
import { compiled, type Rules } from "./compiled.ts";
import type { OpenedFile } from "./open-files.ts";
import { parseFileFlags } from "./reading-flags.ts";

type Row = Record<string, Value>;

/** `rows` are the first few. `settings` are the options with which the service reads the file in the same way. */
export type TablePreview = { rowCount: number; rows: Row[]; warnings: string[]; settings: ReadSettings };

const SHOWN_ROWS: number = 5;

export async function previewTable(
  rules: Rules,
  name: string,
  { file, bytes }: OpenedFile,
  flags: string,
): Promise<TablePreview> {
  const warnings: string[] = [];
  const settings = parseFileFlags(flags);
  const content = unpackBytes(bytes, MAX_FILE_BYTES, "tableFileBytes");
  const table = await readTableRows("text" in content ? content.text : content.workbook, compiled(rules), name, {
    ...settings,
    file,
    spell: spellAsFlag,
    onWarning: ({ message }) => void warnings.push(message),
  });
  const rows: Row[] = [];
  for (const row of table) if (rows.push(row) === SHOWN_ROWS) break;
  return { rowCount: table.size, rows, warnings, settings };
}

/** The row with its values converted to the types of their slots. */
export function convertRow(rules: Rules, name: string, row: Row): Row {
  const [converted] = compiled(rules)
    .createTable(name, [])
    .changed({ add: [row] });
  return converted as Row;
}
