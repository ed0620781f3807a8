import { type Command, Option } from "commander";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import { addClockFlags } from "../flags/clock.ts";
import { addDataFlags } from "../flags/data.ts";
import { addCommand, fraction, wholeNumber } from "../flags/flags.ts";
import { addInputFlags } from "../flags/input.ts";
import { addLimitFlags, addPartitionFlags, addRuleFlags, RULES_HELP } from "../flags/rules.ts";
import type { Terminal } from "../output/terminal.ts";
import { shareStandardInput } from "../records/input.ts";
import { Replay, type RunFlags } from "../records/replay.ts";
import { checkGoal, loadRulesWithData } from "../rules.ts";
import { tableFiles } from "../shared-data.ts";

export function register(program: Command, terminal: Terminal): void {
  const near: Option = new Option(
    "--near-matches [coverage]",
    "report rules with at least this share of conditions met",
  );
  const command: Command = addCommand(program, "run", "Chain forward over records, and print what each one changes.", [
    "ponens run plant.rules --input readings.csv --subject machine --time time",
    "ponens run heartbeat.rules --input beats.jsonl --advance 10m --json",
    "ponens run lenses.rules --input lenses.csv --expect lenses --summary",
  ]).argument("<rules...>", RULES_HELP);
  addInputFlags(command)
    .option("--expect <field>", "hold this field back, and score the rules against it")
    .option("--against <attribute>", "the attribute to score, if it is not named like that field")
    .option("--trace", "show each group that is chosen, its similarity, and each firing")
    .option("--until <goal>", "stop chaining for a record as soon as this goal holds")
    .option("--max-firings <count>", "stop chaining for a record after this many firings", wholeNumber(0))
    .option("--approximate <coverage>", "also fire rules with at least this share of conditions met", fraction)
    .addOption(near.preset("0.5").argParser(fraction))
    .option("--summary", "print only the totals and the score")
    .action((paths: string[], flags: RunFlags): Promise<void> => run(paths, flags, terminal));
  addLimitFlags(addPartitionFlags(addRuleFlags(addClockFlags(addDataFlags(command)))));
}

async function run(paths: string[], flags: RunFlags, terminal: Terminal): Promise<void> {
  shareStandardInput(...paths, ...tableFiles(flags), flags.input);
  const base: RuleBase = await loadRulesWithData(paths, flags, terminal);
  if (flags.until !== undefined) checkGoal(flags.until, base);
  await new Replay(base, flags, terminal).run();
}
