import type { Command } from "commander";
import { pages } from "../../client/http.ts";
import type { Overview } from "../../client/types.ts";
import { addCommand, type JsonFlag } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";
import { addressOf, labelOf, openBase } from "./connect.ts";
import { addServiceFlags, type ServiceFlags } from "./flags.ts";
import { printTable } from "./table.ts";

type Flags = JsonFlag & ServiceFlags;

export function register(program: Command, terminal: Terminal): void {
  const description = "Count the subjects in which each output holds now.";
  const command = addCommand(program, "overview", description, ["ponens overview --base plant"]);
  addServiceFlags(command.action((flags: Flags) => show(flags, terminal)));
}

async function show(flags: Flags, terminal: Terminal): Promise<void> {
  const base = await openBase(flags, terminal);
  const outputs: Overview["outputs"] = [];
  for await (const page of pages((cursor) => base.overview({ cursor }))) outputs.push(...page.outputs);
  if (flags.json) return terminal.printJson({ ...addressOf(base), outputs });
  if (outputs.length === 0) return terminal.print(`${labelOf(base)} has no outputs.`);
  const rows = outputs.map(({ name, count }) => [name, count.toLocaleString("en-US")]);
  printTable(terminal, ["output", "subjects"], rows);
}
