import type { Command } from "commander";
import type { BaseClient } from "../../client/http.ts";
import { PonensError } from "../../shared/core/errors.ts";
import { addCommand, type JsonFlag } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";
import { addressOf, labelOf, openBase } from "./connect.ts";
import { addServiceFlags, type ServiceFlags } from "./flags.ts";

type Flags = JsonFlag & ServiceFlags;

export function register(program: Command, terminal: Terminal): void {
  const description = "Move every subject to the active version and data now, and not at its next event.";
  const command = addCommand(program, "reevaluate", description, ["ponens reevaluate --base plant"]);
  addServiceFlags(command.action((flags: Flags) => reevaluate(flags, terminal)));
}

async function reevaluate(flags: Flags, terminal: Terminal): Promise<void> {
  const base = await openBase(flags, terminal);
  const started = await base.reevaluate();
  if (flags.json) terminal.printJson({ ...addressOf(base), ...started, reevaluating: true });
  else terminal.print(`The subjects of ${labelOf(base)} are being moved to version ${started.version}.`);
}

/** The command for this base, with whichever of `--url` and `--tenant` the user had to give. */
export function reevaluateCommand({ name }: BaseClient, { url, tenant }: ServiceFlags): string {
  return `\`ponens reevaluate${url ? ` --url ${url}` : ""}${tenant ? ` --tenant ${tenant}` : ""} --base ${name}\``;
}

/** After a change of version or of shared data, tells the user that stored subjects have not moved yet. */
export async function noteUnmoved(
  base: BaseClient,
  to: number | "data",
  flags: Flags,
  terminal: Terminal,
): Promise<void> {
  if (flags.json || !(await mayHaveSubjects(base))) return;
  terminal.note(
    `Stored subjects have yet to move to ${to === "data" ? "the new data" : `version ${to}`}: each moves at its next event or deadline. ` +
      `To move them now, run ${reevaluateCommand(base, flags)}.`,
  );
}

/** A key that may deploy need not be allowed to list subjects. */
async function mayHaveSubjects(base: BaseClient): Promise<boolean> {
  try {
    return (await base.listSubjects({ limit: 1 })).subjects.length > 0;
  } catch (error) {
    if (error instanceof PonensError) return true;
    throw error;
  }
}
