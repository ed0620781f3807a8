import type { Command } from "commander";
import type { ParameterList } from "../../client/types.ts";
import { printValue } from "../../shared/core/print-value.ts";
import { formatTime } from "../../shared/core/time.ts";
import type { Value } from "../../shared/core/value.ts";
import { UsageError } from "../errors.ts";
import { addCommand, assignments, repeated } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";
import { addressOf, labelOf, openBase } from "./connect.ts";
import { addServiceFlags } from "./flags.ts";
import { type ChangeFlags, finishChange, parameterValues, REEVALUATE_HELP } from "./shared-data.ts";
import { printTable } from "./table.ts";

type Flags = ChangeFlags & { reset?: string[] };

export function register(program: Command, terminal: Terminal): void {
  const command = addCommand(program, "parameters", "List or set the parameters of a base, with no new version.", [
    "ponens parameters --base plant",
    "ponens parameters limit=85 patience=10m --base plant --reevaluate",
    "ponens parameters --reset limit --base plant",
  ])
    .argument("[name=value...]", "the parameters to set, all at once", assignments)
    .option("--reset <name>", "go back to the default in the rules; repeat it for several", repeated)
    .option("--reevaluate", REEVALUATE_HELP)
    .action((values: [string, string][] | undefined, flags: Flags) => run(values ?? [], flags, terminal));
  addServiceFlags(command);
}

async function run(values: [string, string][], flags: Flags, terminal: Terminal): Promise<void> {
  const { reset = [] } = flags;
  const both = values.find(([name]) => reset.includes(name));
  if (both !== undefined) throw new UsageError(`the parameter ${JSON.stringify(both[0])} is both set and reset`);
  const isChange = values.length + reset.length > 0;
  if (!isChange && flags.reevaluate) throw new UsageError("--reevaluate goes with a change, such as limit=85");
  const base = await openBase(flags, terminal);
  if (!isChange) {
    const list = await base.parameters();
    if (flags.json) return terminal.printJson({ ...addressOf(base), ...list });
    return list.parameters.length === 0 ? terminal.print(`${labelOf(base)} has no parameters.`) : print(list, terminal);
  }
  const resets = Object.fromEntries(reset.map((name) => [name, null]));
  const result = await base.setParameters({ ...parameterValues(values), ...resets });
  if (!flags.json) print(result, terminal);
  await finishChange(base, result, flags, terminal);
}

function print({ parameters }: ParameterList, terminal: Terminal): void {
  const rows = parameters.map(({ name, type, value, default: fallback, set, unused }) => {
    const show = (each: Value | undefined): string =>
      each === undefined ? "" : type === "time" ? formatTime(Number(each)) : printValue(each);
    return [name, show(value), show(fallback), unused ? "not in the active version" : set ? "set" : ""];
  });
  printTable(terminal, ["parameter", "value", "default", ""], rows);
}
