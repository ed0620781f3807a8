/** Compiles the rule base that `RULES` and the flags describe. */
import { type CompileOptions, compile } from "../shared/compile.ts";
import type { Diagnostic } from "../shared/core/errors.ts";
import type { RuleBase } from "../shared/engine/rule-base.ts";
import { ruleOptionsOf } from "../shared/formats/rules/rule-format.ts";
import { readAnyGoal } from "../shared/language/event-goal.ts";
import { readGoal } from "../shared/language/goal.ts";
import { withSources } from "./errors.ts";
import type { DataFlags } from "./flags/data.ts";
import type { JsonFlag } from "./flags/flags.ts";
import { type LimitFlags, limitsOf, type PartitionFlags, partitionOf, type RuleFlags } from "./flags/rules.ts";
import type { Terminal } from "./output/terminal.ts";
import { reportDiagnostic } from "./records/input.ts";
import { readRuleFiles, type TextFile } from "./rule-files.ts";
import { type SharedDataFlags, warnOfMissingData, withSharedData } from "./shared-data.ts";

export type CompileFlags = JsonFlag & RuleFlags & PartitionFlags & LimitFlags & DataFlags & { approximate?: number };

export async function loadRules(paths: string[], flags: CompileFlags, terminal: Terminal): Promise<RuleBase> {
  const options: CompileOptions = { ...ruleOptionsOf(flags), partition: partitionOf(flags), limits: limitsOf(flags) };
  const files: TextFile[] = await readRuleFiles(paths, flags, terminal);
  const onReadWarning = (warning: Diagnostic): void => reportDiagnostic(warning, flags, terminal);
  return withSources(
    files,
    (): RuleBase => compile(files, { ...options, approximate: flags.approximate, onReadWarning }),
  );
}

/** For a command that runs the rules. */
export async function loadRulesWithData(
  paths: string[],
  flags: CompileFlags & SharedDataFlags,
  terminal: Terminal,
): Promise<RuleBase> {
  const base = await withSharedData(await loadRules(paths, flags, terminal), flags, terminal);
  warnOfMissingData(base, flags, terminal);
  return base;
}

/** Refuses a bad goal before any record is read, with the goal shown as the source line. */
export function checkGoal(goal: string, base: RuleBase): void {
  withSources([{ text: goal }], (): unknown => readGoal(goal, base.declarations, { limits: base.limits }));
}

/** The same for the goal of `ask`, which may also be an emitted event. */
export function checkAskedGoal(goal: string, base: RuleBase): void {
  withSources([{ text: goal }], () => readAnyGoal(goal, base.program, { limits: base.limits }));
}
