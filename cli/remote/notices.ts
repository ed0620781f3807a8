import type { Command } from "commander";
import { describeSubject } from "../../shared/simulate/describe.ts";
import { addCommand, type JsonFlag } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";
import { addressOf, labelOf, openBase } from "./connect.ts";
import { addServiceFlags, type ServiceFlags } from "./flags.ts";
import { printTable } from "./table.ts";

type Flags = JsonFlag & ServiceFlags;

export function register(program: Command, terminal: Terminal): void {
  const description = "Count the last day's events that had a doubtful time, or of which some part had no effect.";
  const command = addCommand(program, "notices", description, ["ponens notices --base plant"]);
  addServiceFlags(command.action((flags: Flags) => list(flags, terminal)));
}

async function list(flags: Flags, terminal: Terminal): Promise<void> {
  const base = await openBase(flags, terminal);
  const { notices } = await base.notices();
  if (flags.json) return terminal.printJson({ ...addressOf(base), notices });
  if (notices.length === 0) return terminal.print(`${labelOf(base)} has had no notices in the last day.`);
  const rows = notices.map(({ code, count, last }) => [
    code,
    count.toLocaleString("en-US"),
    last.at,
    describeSubject(last.subject),
    last.message,
  ]);
  printTable(terminal, ["code", "count", "last", "subject", "message"], rows);
}
