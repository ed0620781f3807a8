/** Which files of a folder hold its rules. */
import { isWorkbookName } from "../workbook/sheet-text.ts";
import { holdsJsonRules } from "./json-rules/detect.ts";

/** A table is left out unless its name says so, since a CSV file or a workbook beside the rules is as likely their input. */
const RULE_FILE: RegExp = /\.(?:rules|rul|horn|dmn|rules\.xls[xm])(?:\.gz)?$/i;

const JSON_FILE: RegExp = /(?:\.rules)?\.json[cl]?$/i;

export const NO_RULE_FILE: string = "has no .rules, .rul, .horn, .dmn or .xlsx file, and no JSON file of rules";

/**
 * Workbooks are the rules of a folder that has no others, and are otherwise `skipped`. Those that the caller has
 * `named`, as data or as rules, are neither. `startOf` gives the first bytes of a file.
 */
export function pickRuleFiles(
  all: readonly string[],
  startOf: (name: string) => Uint8Array,
  named: (name: string) => boolean = () => false,
): { names: string[]; skipped: string[] } {
  const present = new Set(all);
  // Editors keep their copies in hidden files, and Excel its locks in files named like ~$prices.xlsx.
  const visible = all
    .filter((name) => !/^(?:\.|~\$)/.test(name) && !(/\.gz$/i.test(name) && present.has(name.slice(0, -3))))
    .sort();
  // A JSON or DMN file is left out once it has been converted into a `.rules` file of the same name.
  const isJsonRules = (name: string): boolean =>
    JSON_FILE.test(name) && !present.has(name.replace(JSON_FILE, ".rules")) && holdsJsonRules(startOf(name));
  const isConverted = (name: string): boolean => /\.dmn$/i.test(name) && present.has(`${name.slice(0, -4)}.rules`);
  const names = visible.filter((name) => (RULE_FILE.test(name) && !isConverted(name)) || isJsonRules(name));
  const workbooks = visible.filter((name) => isWorkbookName(name) && !RULE_FILE.test(name) && !named(name));
  return names.length > 0 ? { names, skipped: workbooks } : { names: workbooks, skipped: [] };
}

export function describeSkipped(workbook: string): string {
  return `${workbook} is not read as rules, since its folder has other rule files; if it holds rules, name it, or end its name in .rules.xlsx`;
}
