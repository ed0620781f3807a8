import type { Command } from "commander";
import type { Quality } from "../../shared/compiler/partition/quality.ts";
import { describePartition, type GroupReport, type PartitionReport } from "../../shared/compiler/partition/report.ts";
import { counted } from "../../shared/core/phrases.ts";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import { addCommand, type JsonFlag, wholeNumber } from "../flags/flags.ts";
import { addLimitFlags, addPartitionFlags, addRuleFlags, RULES_HELP } from "../flags/rules.ts";
import { addSheetFlag } from "../flags/sheet.ts";
import type { Terminal } from "../output/terminal.ts";
import { type CompileFlags, loadRules } from "../rules.ts";

type Flags = JsonFlag & CompileFlags & { from?: number; groups?: number; all?: boolean };

const GROUPS_SHOWN: number = 50;
const ITEMS_SHOWN: number = 20;

export function register(program: Command, terminal: Terminal): void {
  const description: string = "Show the groups of rules, their profiles, and their cohesion and separation.";
  const command: Command = addCommand(program, "partition", description, [
    "ponens partition plant.rules",
    "ponens partition plant.rules --strategy mahc --threshold 0.25",
  ])
    .argument("<rules...>", RULES_HELP)
    .option("--from <group>", "the first group to list", wholeNumber(0))
    .option(
      "--groups <count>",
      `how many groups to list (default: ${GROUPS_SHOWN}, or all with --json)`,
      wholeNumber(1),
    )
    .option("--all", "list every group, rule and premise")
    .action((paths: string[], flags: Flags): Promise<void> => showPartition(paths, flags, terminal));
  addLimitFlags(addPartitionFlags(addSheetFlag(addRuleFlags(command))));
}

async function showPartition(paths: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const base: RuleBase = await loadRules(paths, flags, terminal);
  const limit: number = flags.groups ?? (flags.all || flags.json ? Number.POSITIVE_INFINITY : GROUPS_SHOWN);
  const report: PartitionReport = describePartition(base.program, base.partition, { from: flags.from, limit });
  if (flags.json) return terminal.printJson(report);

  const { strategy, threshold, ruleCount, groupCount, depth, next }: PartitionReport = report;
  const size: string = `${counted(ruleCount, "rule")} in ${counted(groupCount, "group")}, ${counted(depth, "level")} deep`;
  terminal.print(
    `${strategy}${threshold === undefined ? "" : ` at ${threshold}`}: ${size}; ${quality(report)}`,
    "bold",
  );
  for (const group of report.groups) {
    printGroup(group, flags.all ? Number.POSITIVE_INFINITY : ITEMS_SHOWN, terminal);
    await terminal.drain();
  }
  if (next !== undefined) terminal.print(`\n${counted(groupCount - next, "more group")}: add --from ${next} or --all`);
}

function printGroup(group: GroupReport, most: number, terminal: Terminal): void {
  const within: string = group.parent === null ? "" : ` in ${group.parent}`;
  terminal.print(`\ngroup ${group.id}${within}: ${counted(group.size, "rule")}; ${quality(group)}`, "bold");
  const rows: [string, (string | number)[]][] = [
    ["groups", group.children],
    ["rules", group.rules],
    ["lower", group.lower],
    ["boundary", group.boundary],
    ["upper", group.upper],
  ];
  for (const [label, items] of rows) {
    const more: string = items.length > most ? ` and ${items.length - most} more` : "";
    if (items.length > 0) terminal.print(`  ${label.padEnd(9)}${items.slice(0, most).join(", ")}${more}`);
  }
}

function quality({ cohesion, separation }: Quality): string {
  return `cohesion ${cohesion.toFixed(2)}${separation === null ? "" : `, separation ${separation.toFixed(2)}`}`;
}
