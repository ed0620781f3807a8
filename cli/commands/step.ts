import type { Command } from "commander";
import { PonensError } from "../../shared/core/errors.ts";
import { formatTime } from "../../shared/core/time.ts";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import { type Moment, Stepper } from "../../shared/simulate/stepper.ts";
import { EXIT_FAILED, reportFailure, UsageError } from "../errors.ts";
import { addTrustFlag } from "../flags/clock.ts";
import { addDataFlags } from "../flags/data.ts";
import { addCommand, type JsonFlag, repeated } from "../flags/flags.ts";
import { addInputFlags, type InputFlags } from "../flags/input.ts";
import { addLimitFlags, addPartitionFlags, addRuleFlags, RULES_HELP } from "../flags/rules.ts";
import { Dialogue } from "../goals/dialogue.ts";
import type { Terminal } from "../output/terminal.ts";
import { eachRecord } from "../records/feed.ts";
import { type GoodRecord, shareStandardInput } from "../records/input.ts";
import { NoticeLog } from "../records/notice-log.ts";
import { type CompileFlags, loadRulesWithData } from "../rules.ts";
import { tableFiles } from "../shared-data.ts";
import { addBreakpoint, obey, STEP_HELP, type Stepping, showMoment } from "./step-commands.ts";

type Flags = JsonFlag & CompileFlags & InputFlags & { break?: string[]; trustTimes?: boolean };

export function register(program: Command, terminal: Terminal): void {
  const description: string = "Fire rules one at a time. Commands come from the keyboard or from a pipe.";
  const command: Command = addCommand(program, "step", description, [
    "ponens step examples/monkey-and-bananas --input examples/monkey-and-bananas/room.json",
    "printf 'continue\\nfacts\\n' | ponens step plant.rules --input readings.csv --break page",
  ]).argument("<rules...>", RULES_HELP);
  addInputFlags(command)
    .option("--break <rule>", "start with a breakpoint on this rule", repeated)
    .addHelpText("after", `\nCommands:\n${STEP_HELP}`)
    .action((paths: string[], flags: Flags): Promise<void> => step(paths, flags, terminal));
  addLimitFlags(addPartitionFlags(addRuleFlags(addTrustFlag(addDataFlags(command)))));
}

async function readAll(base: RuleBase, flags: Flags, terminal: Terminal): Promise<GoodRecord[]> {
  const records: GoodRecord[] = [];
  const clocks = new Map<string, number>();
  const notices = new NoticeLog(flags, terminal);
  const take = (record: GoodRecord): void => {
    const { subject, event, line, notice } = record;
    records.push(record);
    if (typeof event.at !== "number") return;
    clocks.set(subject, Math.max(event.at, clocks.get(subject) ?? event.at));
    if (notice === undefined) return;
    notices.add({
      code: notice.code,
      count: 1,
      last: { subject, at: formatTime(event.at), message: notice.message, line },
    });
  };
  await eachRecord(base, flags, terminal, (subject) => clocks.get(subject) ?? null, take);
  notices.finish();
  return records;
}

async function step(paths: string[], flags: Flags, terminal: Terminal): Promise<void> {
  shareStandardInput(...paths, ...tableFiles(flags), flags.input, "-");
  const base: RuleBase = await loadRulesWithData(paths, flags, terminal);
  const records = await readAll(base, flags, terminal);
  const stepping: Stepping = { base, stepper: new Stepper(base, records), json: flags.json === true, terminal };
  for (const rule of flags.break ?? []) addBreakpoint(rule, stepping);

  const atKeyboard: boolean = terminal.stdin.isTTY === true;
  if (atKeyboard) terminal.note(`Enter fires one rule; "help" lists the commands.`, "dim");
  showMoment(stepping);
  const user: Dialogue = new Dialogue(terminal);
  try {
    for (;;) {
      const { end }: Moment = stepping.stepper.moment;
      if (end !== undefined && "error" in end) terminal.exitCode ||= EXIT_FAILED;
      const line: string | undefined = await user.ask(flags.json && !atKeyboard ? undefined : "step> ");
      if (line === undefined || ["q", "quit", "exit"].includes(line)) return;
      try {
        obey(line, stepping);
      } catch (error) {
        if (!(error instanceof PonensError || error instanceof UsageError)) throw error;
        const code: number = reportFailure(terminal, error, stepping.json);
        // A mistake at the keyboard can be corrected at the next prompt, so only a script's mistake sets the exit code.
        if (!atKeyboard) terminal.exitCode = code;
      }
      await terminal.drain();
    }
  } finally {
    user.close();
  }
}
