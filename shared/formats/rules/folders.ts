/** Which files of a folder hold its rules. */
import { isWorkbookName } from "../workbook/sheet-text.ts";

/** A table is left out unless its name says so, since a CSV file or a workbook beside the rules is as likely their input. */
const RULE_FILE: RegExp = /\.(?:rules|rul|horn|rules\.xls[xm])(?:\.gz)?$/i;

export const NO_RULE_FILE: string = "has no .rules, .rul, .horn or .xlsx file";

/** Workbooks are the rules of a folder that has no others. `skipped` are the workbooks that are not read. */
export function pickRuleFiles(all: readonly string[]): { names: string[]; skipped: string[] } {
  const present = new Set(all);
  // Editors keep their copies in hidden files, and Excel its locks in files named like ~$prices.xlsx.
  const visible = all
    .filter((name) => !/^(?:\.|~\$)/.test(name) && !(/\.gz$/i.test(name) && present.has(name.slice(0, -3))))
    .sort();
  const names = visible.filter((name) => RULE_FILE.test(name));
  const workbooks = visible.filter((name) => isWorkbookName(name) && !RULE_FILE.test(name));
  return names.length > 0 ? { names, skipped: workbooks } : { names: workbooks, skipped: [] };
}

export function describeSkipped(workbook: string): string {
  return `${workbook} is not read as rules, since its folder has other rule files; if it holds rules, name it, or end its name in .rules.xlsx`;
}
