import type { Command } from "commander";
import { check, compile } from "../../shared/compile.ts";
import { CompileError, type Diagnostic } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/phrases.ts";
import { ruleOptionsOf } from "../../shared/formats/rules/rule-format.ts";
import { EXIT_FAILED, formatDiagnostics, textsOf } from "../errors.ts";
import { addDataFlags } from "../flags/data.ts";
import { addCommand, type JsonFlag } from "../flags/flags.ts";
import { addReaderFlags } from "../flags/input.ts";
import { addLimitFlags, addRuleFlags, type LimitFlags, limitsOf, RULES_HELP, type RuleFlags } from "../flags/rules.ts";
import type { Terminal } from "../output/terminal.ts";
import { shareStandardInput } from "../records/input.ts";
import { readRuleFiles, type TextFile } from "../rule-files.ts";
import { type SharedDataFlags, tableFiles, withSharedData } from "../shared-data.ts";

type Flags = JsonFlag & RuleFlags & LimitFlags & SharedDataFlags & { strict?: boolean };

export function register(program: Command, terminal: Terminal): void {
  const command: Command = addCommand(program, "check", "Report every error in the rules, or else every warning.", [
    "ponens check plant.rules",
    "ponens check rules/ --strict",
    "ponens check payments.rules --table blocked=blocked.csv",
  ])
    .argument("<rules...>", RULES_HELP)
    .option("--strict", "fail on warnings too")
    .action((paths: string[], flags: Flags): Promise<void> => checkRules(paths, flags, terminal));
  addReaderFlags(addLimitFlags(addRuleFlags(addDataFlags(command))));
}

async function checkRules(paths: string[], flags: Flags, terminal: Terminal): Promise<void> {
  shareStandardInput(...paths, ...tableFiles(flags));
  const options = { ...ruleOptionsOf(flags), limits: limitsOf(flags) };
  let files: TextFile[] = [];
  let diagnostics: Diagnostic[];
  try {
    const guesses: Diagnostic[] = [];
    files = await readRuleFiles(paths, flags, terminal, (warning) => guesses.push(warning));
    diagnostics = [...guesses, ...check(files, options)];
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    diagnostics = error.diagnostics;
  }
  const errors: number = diagnostics.filter(({ severity }: Diagnostic): boolean => severity === "error").length;
  if (errors === 0 && (flags.parameter ?? flags.table) !== undefined)
    await withSharedData(compile(files, options), flags, terminal);
  const warnings: number = diagnostics.length - errors;
  if (errors > 0 || (flags.strict && warnings > 0)) terminal.exitCode = EXIT_FAILED;
  if (flags.json) return terminal.printJson({ errors, warnings, diagnostics });

  for (const block of formatDiagnostics(diagnostics, textsOf(files))) terminal.print(`${block}\n`);
  const summary: string = `${counted(errors, "error")}, ${counted(warnings, "warning")}`;
  terminal.print(summary, errors > 0 ? "red" : warnings > 0 ? "yellow" : "green");
}
