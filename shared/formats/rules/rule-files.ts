/** Converts rule files of every format to `.rules` text. */
import { CompileError, type Diagnostic, PonensError } from "../../core/errors.ts";
import { groupBy } from "../../core/group-by.ts";
import { DEFAULT_LIMITS, type Limits } from "../../core/limits.ts";
import type { GeneratedSource, Source } from "../../language/syntax/sources.ts";
import { quote } from "../input-error.ts";
import { unifyLineEnds } from "../text/decode.ts";
import { listSheetRules } from "../workbook/sheet-rules.ts";
import { sheetOfFile, withoutSheet } from "../workbook/sheet-text.ts";
import { listDmnRules } from "./dmn/read.ts";
import { listHornRules } from "./horn-rules.ts";
import { listJsonRules } from "./json-rules/read.ts";
import { Listing } from "./listing.ts";
import { listRsesRules } from "./rses-rules.ts";
import { RULE_FORMATS, type RuleFormat, type RuleOptions, ruleOptionsOf, tellRuleFormat } from "./rule-format.ts";
import { hitPolicyOf } from "./tables/hit-policy.ts";
import { listTableRules } from "./tables/read.ts";

export { RULE_FORMATS, type RuleFormat, tellRuleFormat };

export type RuleFileOptions = RuleOptions & { limits?: Pick<Limits, "sourceBytes"> | undefined };

/** Diagnostics in `sources`, and the lines of their rules, point into the original files. */
export type RuleSources = { sources: GeneratedSource[]; warnings: Diagnostic[]; listings: Listing[] };

/** For the formats whose files are read one by one. */
const READERS: Record<Exclude<RuleFormat, "rules" | "json-rules-engine">, (text: string, listing: Listing) => void> = {
  rses: (text, listing) => listRsesRules(text, listing, listing.options.alone),
  horn: listHornRules,
  dmn: listDmnRules,
  table: (text, listing) =>
    (sheetOfFile(listing.options.file) === undefined ? listTableRules : listSheetRules)(text, listing),
};

/**
 * Converts the files of one rule base to `.rules` text. If several need converting, their rule names get the file's
 * name as a prefix, because each file numbers its rules from r1. Throws CompileError, with the bad lines of every file.
 */
export function toRulesSources(files: readonly Source[], options: RuleFileOptions = {}): RuleSources {
  const { format: chosen, limits: { sourceBytes } = DEFAULT_LIMITS }: RuleFileOptions = options;
  if (chosen !== undefined && !RULE_FORMATS.includes(chosen)) {
    throw new PonensError(
      "bad-option",
      `unknown format ${quote(String(chosen))}; the formats are ${RULE_FORMATS.join(", ")}`,
    );
  }
  const formats: RuleFormat[] = files.map(
    ({ file, text }: Source): RuleFormat =>
      // Text that is already over the size limit is not converted. The language's own check rejects it.
      text.length > sourceBytes ? "rules" : (chosen ?? tellRuleFormat(text, file)),
  );
  const several: boolean = formats.filter((format: RuleFormat): boolean => format !== "rules").length > 1;
  const prefixes: string[] = several ? prefixesOf(files) : [];
  const siblings = files.filter((_, index) => formats[index] === "rules");
  const hitPolicy = hitPolicyOf(options.hitPolicy);
  const shared = { ...ruleOptionsOf(options), hitPolicy, alone: files.length === 1, siblings, sourceBytes };
  const listings: Listing[] = [];
  const warnings: Diagnostic[] = [];
  const faults: Diagnostic[] = [];

  const attempt = <Result>(work: () => Result): Result | undefined => {
    try {
      return work();
    } catch (error: unknown) {
      if (!(error instanceof CompileError)) throw error;
      faults.push(...error.diagnostics);
      return undefined;
    }
  };
  const opened = files.map(({ file, text }, index) => {
    const format = formats[index] as RuleFormat;
    if (format === "rules") return undefined;
    const listing = new Listing({ ...shared, file, prefix: prefixes[index] ?? "" });
    return { format, listing, text: unifyLineEnds(text.replace(/^\uFEFF/, "")).normalize() };
  });
  const joint = opened.flatMap((one) => (one?.format === "json-rules-engine" ? [one] : []));
  if (joint.length > 0) attempt(() => listJsonRules(joint));
  const hasJointStopped = faults.length > 0;

  const sources = files.map((source, index): GeneratedSource => {
    const one = opened[index];
    if (one === undefined || (one.format === "json-rules-engine" && hasJointStopped)) return source;
    const { format, text, listing } = one;
    const convert = (): GeneratedSource => {
      refuseData(text, listing);
      if (format !== "json-rules-engine") READERS[format](text, listing);
      warnings.push(...listing.warnings);
      listings.push(listing);
      return { ...source, text: listing.finish(), originOf: originsIn(text, listing) };
    };
    return attempt(convert) ?? source;
  });
  if (faults.length > 0) throw new CompileError(faults);
  if (hitPolicy !== undefined && !formats.includes("table")) {
    const message = `the hit policy ${hitPolicy} has no effect: it is for decision tables in CSV files and workbooks`;
    warnings.push({
      severity: "warning",
      code: "unused-hit-policy",
      message,
      file: files[0]?.file,
      line: 1,
      column: 1,
    });
  }
  return { sources, warnings, listings };
}

/** The readers' warnings together with the language's, in the order of the files and their lines. */
export function mergeWarnings({ sources, warnings, listings }: RuleSources, found: Diagnostic[]): Diagnostic[] {
  if (listings.length + warnings.length === 0) return found;
  const others = listings.reduce((left, listing) => listing.review(left), found);
  const order = new Map(sources.map(({ file }, index) => [file, index]));
  const rank = ({ code, file }: Diagnostic): number =>
    code === "too-many-warnings" ? sources.length : (order.get(file) ?? 0);
  return [...warnings, ...others].sort((a, b) => rank(a) - rank(b) || a.line - b.line);
}

function originsIn(text: string, listing: Listing): NonNullable<GeneratedSource["originOf"]> {
  const lines = text.split("\n");
  return (generated) => {
    const { line, column, length } = listing.originOf(generated);
    const original = lines[line - 1] ?? "";
    const start = column ?? Math.max(0, original.search(/\S/)) + 1;
    return { line, column: start, length: length ?? Math.max(1, original.trimEnd().length - start + 1) };
  };
}

/** A sheet is known by its own name only where its workbook has other tables. */
function prefixesOf(files: readonly Source[]): string[] {
  const byWorkbook = groupBy(files, ({ file = "" }) => withoutSheet(file));
  const stems: string[] = files.map(({ file = "" }) => {
    const sheet = (byWorkbook.get(withoutSheet(file))?.length ?? 0) > 1 ? sheetOfFile(file) : undefined;
    const name = sheet ?? (withoutSheet(file).split(/[\\/]/).at(-1) ?? "").replace(/\.\w+(?:\.gz)?$/i, "");
    return name.replace(/[^\p{L}\p{N}]+/gu, "_");
  });
  const distinct: boolean = !stems.includes("") && new Set(stems).size === stems.length;
  return stems.map((stem: string, index: number): string => (distinct ? `${stem}_` : `${stem || "file"}${index + 1}_`));
}

function refuseData(text: string, listing: Listing): void {
  const objects: RegExpExecArray | null = /^OBJECTS +\d+ *$/m.exec(text);
  if (!objects) return;
  const line: number = text.slice(0, objects.index).split("\n").length;
  listing.stop({ line, message: "this is an RSES table, which holds data and no rules", hint: "give it as the input" });
}
