/** Converts rule files of every format to `.rules` text. Line N of that text corresponds to line N of the file. */
import { CompileError, type Diagnostic, PonensError } from "../../core/errors.ts";
import { DEFAULT_LIMITS, type Limits } from "../../core/limits.ts";
import type { Source } from "../../language/syntax/sources.ts";
import { quote } from "../input-error.ts";
import { unifyLineEnds } from "../text/decode.ts";
import { listHornRules } from "./horn-rules.ts";
import { Listing } from "./listing.ts";
import { listRsesRules } from "./rses-rules.ts";
import { RULE_FORMATS, type RuleFormat, tellRuleFormat } from "./rule-format.ts";
import { listTableRules } from "./table-rules.ts";

export { RULE_FORMATS, type RuleFormat, tellRuleFormat };

export type RuleFileOptions = {
  /** By default it is detected from each file's name and content. */
  format?: RuleFormat | undefined;
  limits?: Pick<Limits, "sourceBytes"> | undefined;
};

export type RuleSources = {
  sources: Source[];
  /**
   * Maps a diagnostic in `sources` to the user's original file. Its line is already right, but its column may not be.
   */
  relocate: (diagnostic: Diagnostic) => Diagnostic;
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
  const originals: Map<string | undefined, string[]> = new Map();
  const faults: Diagnostic[] = [];

  const sources: Source[] = files.map((source: Source, index: number): Source => {
    const format: RuleFormat = formats[index] as RuleFormat;
    if (format === "rules") return source;
    const text: string = unifyLineEnds(source.text.replace(/^\uFEFF/, "")).normalize();
    const listing: Listing = new Listing({ file: source.file, prefix: prefixes[index] ?? "", sourceBytes });
    originals.set(source.file, text.split("\n"));
    try {
      refuseData(text, listing);
      if (format === "rses") listRsesRules(text, listing, files.length === 1);
      else if (format === "horn") listHornRules(text, listing);
      else listTableRules(text, listing);
      return { ...source, text: listing.finish() };
    } catch (error: unknown) {
      if (!(error instanceof CompileError)) throw error;
      faults.push(...error.diagnostics);
      return source;
    }
  });
  if (faults.length > 0) throw new CompileError(faults);

  function relocate(diagnostic: Diagnostic): Diagnostic {
    const line: string | undefined = originals.get(diagnostic.file)?.[diagnostic.line - 1];
    if (line === undefined) return diagnostic;
    return { ...diagnostic, column: Math.max(0, line.search(/\S/)) + 1, length: Math.max(1, line.trim().length) };
  }

  return { sources, relocate };
}

function prefixesOf(files: readonly Source[]): string[] {
  const stems: string[] = files.map(({ file = "" }: Source): string =>
    (file.split(/[\\/]/).at(-1) ?? "").replace(/\.\w+$/, "").replace(/[^\p{L}\p{N}]+/gu, "_"),
  );
  const distinct: boolean = !stems.includes("") && new Set(stems).size === stems.length;
  return stems.map((stem: string, index: number): string => (distinct ? `${stem}_` : `${stem || "file"}${index + 1}_`));
}

function refuseData(text: string, listing: Listing): void {
  const objects: RegExpExecArray | null = /^OBJECTS +\d+ *$/m.exec(text);
  if (!objects) return;
  const line: number = text.slice(0, objects.index).split("\n").length;
  listing.stop({ line, message: "this is an RSES table, which holds data and no rules", hint: "give it as the input" });
}
