/** The flags that say how rules are read and compiled. */
import { type Command, Option } from "commander";
import { PARTITION_STRATEGIES, type PartitionOptions } from "../../shared/compiler/partition/options.ts";
import { DEFAULT_LIMITS, type Limits, resolveLimits } from "../../shared/core/limits.ts";
import { RULE_FORMATS, type RuleOptions } from "../../shared/formats/rules/rule-format.ts";
import { HIT_POLICIES } from "../../shared/formats/rules/tables/hit-policy.ts";
import { assignments, fraction } from "./flags.ts";
import { addRulesSheetFlag, type SheetFlags } from "./sheet.ts";

export type RuleFlags = RuleOptions & SheetFlags & { encoding?: string };
export type PartitionFlags = { strategy?: string; threshold?: number; criterion?: string };
export type LimitFlags = { limit?: [string, string][] };

export const RULES_HELP: string = "rule files, or a folder of them";

export function addRuleFlags(command: Command): Command {
  command.addOption(
    new Option("--format <format>", "the rules' format, if name and content mislead").choices(RULE_FORMATS),
  );
  command.option("--hit-policy <policy>", `for decision tables that name none: ${HIT_POLICIES.join(", ")}`);
  return addEncodingFlag(addRulesSheetFlag(command));
}

/** The rules and the input share this flag, so it is added only once. */
export function addEncodingFlag(command: Command): Command {
  if (command.options.some((option: Option): boolean => option.long === "--encoding")) return command;
  return command.option("--encoding <name>", "the encoding of files that are not Unicode, such as windows-1252");
}

export function addPartitionFlags(command: Command): Command {
  return command
    .option("--strategy <name>", `how rules are grouped: ${PARTITION_STRATEGIES.join(", ")}`)
    .option("--threshold <similarity>", "the least similarity within a group, from 0 to 1", fraction)
    .option("--criterion <criterion>", "what rules are compared by, such as premises or conclusions");
}

export function partitionOf({ strategy, threshold, criterion }: PartitionFlags): PartitionOptions | undefined {
  return (strategy ?? threshold ?? criterion) === undefined ? undefined : { strategy, threshold, criterion };
}

export function addLimitFlags(command: Command): Command {
  return command.option("--limit <name=number>", `set a limit: ${Object.keys(DEFAULT_LIMITS).join(", ")}`, assignments);
}

export function limitsOf({ limit = [] }: LimitFlags): Limits {
  return resolveLimits(
    Object.fromEntries(
      limit.map(([name, text]: [string, string]): [string, number] => [name, Number(text.replaceAll("_", ""))]),
    ),
  );
}
