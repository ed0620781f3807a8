import { type Command, Option } from "commander";
import type { Limits } from "../../shared/core/limits.ts";
import { counted } from "../../shared/core/phrases.ts";
import { type RuleSources, toRulesSources } from "../../shared/formats/rules/rule-files.ts";
import { ruleOptionsOf } from "../../shared/formats/rules/rule-format.ts";
import { readProgram } from "../../shared/language/check.ts";
import { writtenRules } from "../../shared/language/internal.ts";
import { printProgram } from "../../shared/language/print/program.ts";
import type { Conclusion, Program, Rule } from "../../shared/language/program.ts";
import type { Source } from "../../shared/language/syntax/sources.ts";
import { toNeurules } from "../../shared/learn/merge.ts";
import { withSources } from "../errors.ts";
import { addCommand, type JsonFlag } from "../flags/flags.ts";
import { addLimitFlags, addRuleFlags, type LimitFlags, limitsOf, type RuleFlags } from "../flags/rules.ts";
import { addSheetFlag } from "../flags/sheet.ts";
import type { Terminal } from "../output/terminal.ts";
import { reportDiagnostic, reportWarning } from "../records/input.ts";
import { readRuleFiles, type TextFile } from "../rule-files.ts";

type Flags = JsonFlag & RuleFlags & LimitFlags & { to: "rules" | "neurules" };

export function register(program: Command, terminal: Terminal): void {
  const to: Option = new Option(
    "--to <form>",
    "neurules merges rules with one conclusion into fewer that decide the same",
  );
  const command: Command = addCommand(
    program,
    "convert",
    "Print rules of any format, such as a decision table, as .rules.",
    ["ponens convert discounts.csv > discounts.rules", "ponens convert diagnosis.rules --to neurules"],
  )
    .argument("<files...>", "rule files of any format, or a folder of them")
    .addOption(to.choices(["rules", "neurules"]).default("rules"))
    .action((paths: string[], flags: Flags): Promise<void> => convert(paths, flags, terminal));
  addLimitFlags(addSheetFlag(addRuleFlags(command)));
}

async function convert(paths: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const files: TextFile[] = await readRuleFiles(paths, flags, terminal);
  const limits: Limits = limitsOf(flags);
  const { sources, warnings }: RuleSources = withSources(
    files,
    (): RuleSources => toRulesSources(files, { ...ruleOptionsOf(flags), limits }),
  );
  const read: Program = withSources(files, (): Program => readProgram(sources, { limits }));
  for (const warning of warnings) reportDiagnostic(warning, flags, terminal);
  const written: Program = flags.to === "neurules" ? toNeurules(read) : read;
  // A single file is written as converted, which keeps its comments. Several files are printed as one base, because
  // each may start a ruleset.
  const rules: string =
    flags.to === "rules" && sources.length === 1 ? (sources[0] as Source).text : printProgram(written);
  const [before, after] = [writtenRules(read).length, writtenRules(written).length];
  if (after < before && read.rules.some(hasSupport)) {
    const message: string = "a neurule keeps only the greatest support of its rules, so a vote may come out otherwise";
    reportWarning({ code: "supports-merged", message }, flags, terminal);
  }
  if (flags.json) return terminal.printJson({ rules, ruleCount: after });

  terminal.print(rules.trim());
  if (flags.to === "neurules") {
    const neurules: number = written.rules.filter(({ kind }: Rule): boolean => kind === "neurule").length;
    const others: string = counted(after - neurules, "other rule");
    terminal.note(`${counted(before, "rule")} in; ${counted(neurules, "neurule")} and ${others} out`);
  }
}

function hasSupport(rule: Rule): boolean {
  return rule.kind === "conclude" && rule.conclusions.some(({ support }: Conclusion): boolean => support !== undefined);
}
