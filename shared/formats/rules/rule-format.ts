/** Detects the format of a rule file from its name and content. */
import { STATEMENT_WORDS } from "../../language/syntax/words.ts";
import { findLayout, type Layout } from "../tables/csv-layout.ts";
import { sheetOfFile } from "../workbook/sheet-text.ts";
import { mayBeJsonRules } from "./json-rules/detect.ts";

export const RULE_FORMATS = ["rules", "rses", "horn", "table", "dmn", "json-rules-engine"] as const;

export type RuleFormat = (typeof RULE_FORMATS)[number];

/** How rule files are read. A reader finds these in its listing's `options`. */
export type RuleOptions = {
  /** By default it is detected from each file's name and content. */
  format?: RuleFormat | undefined;
  /** For decision tables that name none: a letter such as `F` or `C+`, or a name such as `first`. */
  hitPolicy?: string | undefined;
};

export const RULE_OPTIONS: readonly (keyof RuleOptions)[] = ["format", "hitPolicy"];

/** Picks the options for reading rules from among others, such as a command's flags. */
export function ruleOptionsOf(given: RuleOptions): RuleOptions {
  return Object.fromEntries(RULE_OPTIONS.map((name) => [name, given[name]]));
}

const SAMPLE_LINES: number = 100;
const MAX_LINE_LENGTH: number = 2048;

/** No other format is XML, so the DMN reader is the one to say what is wrong with any XML. */
const XML: RegExp = /^\s*<(?:\?xml\s|!--|!DOCTYPE\s|(?:[\w.-]+:)?definitions[\s>])/;
const STATEMENT: RegExp = new RegExp(`^(?:${STATEMENT_WORDS.join("|")})(?: +[^\\s,;|]|$)`);
const SHARED_DATA: RegExp = /^(?:parameter +[^\s,;|:=]+ *(?:[:=]|in *\[)|table +[^\s,;|(]+ *\()/;
/** Even with its first word misspelt, a rule must get the language's errors and not be taken for a table's row. */
const RULE: RegExp = /^(?:neu)?rule\s[^,;\t|]*:|:\s*if\s.*\sthen\s|^(?:if|then)\s[^,;\t|]*$/;
const RSES: RegExp =
  /^(?:RULE_SET\b|TABLE\s+[^\s,;]+$|(?:ATTRIBUTES|RULES)\s+\d+$|\([^,()]*=.*=>\s*\(.*(?:\]\}?\)|\)\s*\d))/i;
const HORN: RegExp =
  /^(?:[^\s:,;]+\s*:\s*)?(?:\([^()]*[,=][^()]*\)|[\p{L}\p{N}_]*)\s*(?:[∧⋀^&→⇒⟶⟹]|--?>|==?>|and\s*\()/u;
const LABELLED_PAIR: RegExp = /^[^\s:,;]+\s*:\s*\([^()]*,/;

/** The default is `.rules`, because its error messages are the most helpful. */
export function tellRuleFormat(text: string, file: string = ""): RuleFormat {
  const extension: string | undefined = /\.(\w+)(?:\.gz)?$/i.exec(file)?.[1]?.toLowerCase();
  if (extension === "csv" || extension === "tsv" || sheetOfFile(file) !== undefined) return "table";
  if (extension === "horn") return "horn";
  if (extension === "dmn" || XML.test(text)) return "dmn";
  const lines: string[] = firstLines(text);
  const [first = "", second = ""] = lines;
  if (mayBeJsonRules(text, first)) return "json-rules-engine";
  if (STATEMENT.test(first) && !(first.includes("\t") && isTable(lines))) return "rules";
  if (SHARED_DATA.test(first) && !/^ATTRIBUTES\s/i.test(second)) return "rules";
  if (RSES.test(first)) return "rses";
  if (lines.some((line: string): boolean => RULE.test(line))) return "rules";
  if (HORN.test(first) || LABELLED_PAIR.test(first)) return "horn";
  if (extension === "rul") return "rses";
  return extension !== "rules" && isTable(lines) ? "table" : "rules";
}

/** Without comments and blank lines. */
function firstLines(text: string): string[] {
  const lines: string[] = [];
  for (const [raw] of text.matchAll(/[^\r\n]+/g)) {
    const line: string = raw.slice(0, MAX_LINE_LENGTH).replace(/^[ \uFEFF]+/, "");
    if (line.trim() !== "" && !/^\s*(?:#(?![,;\t])|%|\/\/|```)/.test(line)) lines.push(line.replace(/ +$/, ""));
    if (lines.length === SAMPLE_LINES) break;
  }
  return lines;
}

function isTable(lines: readonly string[]): boolean {
  if (/^\s*[[{<]/.test(lines[0] ?? "")) return false;
  const layout: Layout | undefined = findLayout(lines, { wanted: new Set() });
  if (!layout || layout.delimiter === " ") return false;
  const width: number = layout.header.cells.length;
  return width > 1 && layout.below.some(({ cells }: { cells: string[] }): boolean => cells.length === width);
}
