/** The flags that name a workbook's sheet, for a command whose rules and data may both be workbooks. */
import type { Command } from "commander";
import { isWorkbookName } from "../../shared/formats/workbook/sheet-text.ts";
import type { DataFlags } from "./data.ts";

export type SheetFlags = { sheet?: string; rulesSheet?: string };

const SEVERAL: string = "put / between several (default: every sheet with a table)";

export function addRulesSheetFlag(command: Command): Command {
  return command
    .option("--rules-sheet <name>", `the sheet of a workbook of rules; ${SEVERAL}`)
    .hook("preAction", routeSheet);
}

/** For a command that reads no data, and so has no `--sheet` yet. */
export function addSheetFlag(command: Command): Command {
  return command.option("--sheet <name>", "the same as --rules-sheet");
}

/** `--sheet` is for the data, unless only the rules can be a workbook. */
function routeSheet(command: Command): void {
  const { sheet, rulesSheet, input, table = [] } = command.opts<SheetFlags & DataFlags & { input?: string }>();
  const data = [input ?? [], table.map(([, file]) => file)].flat();
  const mayBeWorkbook = (path: string): boolean => path === "-" || isWorkbookName(path);
  if (sheet === undefined || rulesSheet !== undefined || data.some(mayBeWorkbook)) return;
  // The cases of `test` name files of data too.
  if (!command.args.some(mayBeWorkbook) && (data.length > 0 || command.name() === "test")) return;
  command.setOptionValue("rulesSheet", sheet).setOptionValue("sheet", undefined);
}
