/** Compiles rule text, in any supported format, into a rule base. */

import { type Artifact, summarize } from "./compiler/artifact.ts";
import { type Profiled, profileRules } from "./compiler/partition/literals.ts";
import { type PartitionOptions, resolvePartitionOptions } from "./compiler/partition/options.ts";
import { partitionRules } from "./compiler/partition/strategies.ts";
import { CompileError, type Diagnostic, PonensError } from "./core/errors.ts";
import { type Limits, resolveLimits } from "./core/limits.ts";
import { oneOf } from "./core/options.ts";
import type { BaseTypes } from "./engine/base-types.ts";
import type { DataOptions } from "./engine/data/shared-data.ts";
import { GOAL_SUPPORT } from "./engine/goals.ts";
import { createRuleBase, type LoadOptions, loadRuleBase, type RuleBase } from "./engine/rule-base.ts";
import { decodeRuleFile } from "./formats/rules/decode.ts";
import { mergeWarnings, toRulesSources } from "./formats/rules/rule-files.ts";
import { RULE_OPTIONS, type RuleOptions, ruleOptionsOf } from "./formats/rules/rule-format.ts";
import { checkProgram, type Source } from "./language/check.ts";
import { warningsOf } from "./language/lint/warnings.ts";
import type { Program } from "./language/program.ts";

/** One file as text or as bytes, which may be a workbook or gzipped; or several files that make one rule base. */
export type RuleSource = string | Uint8Array | readonly (Source | RuleBytes)[];

export type RuleBytes = { file?: string; bytes: Uint8Array };

type RunOptions<Types extends BaseTypes = BaseTypes> = Omit<LoadOptions, "goals"> & DataOptions<Types>;

export type CompileOptions<Types extends BaseTypes = BaseTypes> = RunOptions<Types> &
  RuleOptions & {
    /** The name of a single file, for diagnostics. */
    file?: string;
    /** The sheet of a workbook, or several with `/` between them. By default, every sheet that holds a table. */
    sheet?: string;
    partition?: PartitionOptions;
    /** Called with each warning that `check` would give. */
    onWarning?: (warning: Diagnostic) => void;
    /** Called only with the warnings about how a file was read, such as a row that was left out. They cost no search. */
    onReadWarning?: (warning: Diagnostic) => void;
  };

const RUN_OPTIONS: readonly (keyof RunOptions)[] = ["functions", "limits", "approximate", "parameters", "tables"];
const OPTIONS: readonly (keyof CompileOptions)[] = [
  ...RULE_OPTIONS,
  "file",
  "sheet",
  "partition",
  ...RUN_OPTIONS,
  "onWarning",
  "onReadWarning",
];

function filesOf(
  source: RuleSource,
  { file, sheet }: CompileOptions,
  { sourceBytes }: Limits,
  onDiagnostic: (warning: Diagnostic) => void,
): readonly Source[] {
  if (typeof source === "string") return [{ file, text: source }];
  const files = source instanceof Uint8Array ? [{ file, bytes: source }] : source;
  if (Array.isArray(files) && files.every((one) => typeof one?.text === "string" || one?.bytes instanceof Uint8Array))
    return files.flatMap((one) =>
      typeof one.text === "string"
        ? one
        : decodeRuleFile(one.bytes, { file: one.file, sheet, sourceBytes, onDiagnostic }),
    );
  throw new PonensError(
    "bad-option",
    "rules are given as text, as bytes, or as a list of {file, text} or {file, bytes}",
  );
}

function checkOptions(options: CompileOptions): void {
  for (const name of Object.keys(options)) oneOf("option", name, OPTIONS);
  for (const [name, host] of Object.entries(options.functions ?? {})) {
    if (typeof host !== "function") throw new PonensError("bad-option", `functions.${name} must be a function`);
  }
  resolvePartitionOptions(options.partition);
}

/** Converts the files to `.rules` text and checks it. Diagnostics point into the user's original files. */
export function readRules(
  source: RuleSource,
  options: CompileOptions,
): { program: Program; findWarnings: () => Diagnostic[] } {
  checkOptions(options);
  const limits: Limits = resolveLimits(options.limits);
  const guesses: Diagnostic[] = [];
  const files = filesOf(source, options, limits, (warning) => guesses.push(warning));
  const converted = toRulesSources(files, { ...ruleOptionsOf(options), limits });
  // They come first, because a cell that was read as text may be the cause of an error below.
  for (const warning of [...guesses, ...converted.warnings]) options.onReadWarning?.(warning);
  const checked = checkProgram(converted.sources, { hostFunctions: Object.keys(options.functions ?? {}), limits });
  return {
    program: checked.program,
    findWarnings: () => [...guesses, ...mergeWarnings(converted, warningsOf(checked))],
  };
}

/** Returns only the program, so that the tokens and marks are freed before the rules are partitioned. */
function readAndWarn(source: RuleSource, options: CompileOptions): Program {
  const { program, findWarnings } = readRules(source, options);
  const { onWarning } = options;
  if (onWarning !== undefined) for (const warning of findWarnings()) onWarning(warning);
  return program;
}

/** Reads, checks and partitions rules. Throws a `CompileError` with every error. `ponens types` writes `Types`. */
export function compile<Types extends BaseTypes = BaseTypes>(
  source: RuleSource,
  chosen?: CompileOptions<Types> | null,
): RuleBase<Types> {
  const options = (chosen ?? {}) as CompileOptions;
  const program: Program = readAndWarn(source, options);
  const profiled: Profiled = profileRules(program);
  const { functions, limits, approximate, partition, parameters, tables } = options;
  return createRuleBase(summarize(program, profiled, partitionRules(profiled, partition)), {
    functions,
    limits,
    approximate,
    parameters,
    tables,
    goals: GOAL_SUPPORT,
  }) as RuleBase<Types>;
}

/** Loads a rule base from the result of its `artifact()`, with no parsing or partitioning. */
export function load<Types extends BaseTypes = BaseTypes>(
  artifact: Artifact,
  options?: RunOptions<Types> | null,
): RuleBase<Types> {
  if (typeof artifact?.format !== "number") {
    throw new PonensError("bad-option", "load takes what artifact() gave, parsed if it was stored as JSON");
  }
  for (const name of Object.keys(options ?? {})) oneOf("option", name, RUN_OPTIONS);
  return loadRuleBase(artifact, { ...(options as RunOptions), goals: GOAL_SUPPORT }) as RuleBase<Types>;
}

/** Every error or, if there is none, every warning. */
export function check(source: RuleSource, options?: CompileOptions | null): Diagnostic[] {
  try {
    return readRules(source, options ?? {}).findWarnings();
  } catch (error) {
    if (error instanceof CompileError) return error.diagnostics;
    throw error;
  }
}
