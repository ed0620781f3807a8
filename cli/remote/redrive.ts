import { type Command, Option } from "commander";
import type { Client, TenantClient } from "../../client/http.ts";
import type { Redriven } from "../../client/types.ts";
import { counted } from "../../shared/core/phrases.ts";
import { describeSubject } from "../../shared/simulate/describe.ts";
import { addCommand, type JsonFlag, wholeNumber } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";
import { namedBase, openService, openTenant } from "./connect.ts";
import { addServiceFlags, type ServiceFlags } from "./flags.ts";
import { printTable } from "./table.ts";

type Flags = JsonFlag & ServiceFlags & { all?: boolean; limit?: number; dryRun?: boolean };

const MAX_LETTERS: number = 1000;

export function register(program: Command, terminal: Terminal): void {
  const command: Command = addCommand(program, "redrive", "Send dead letters and undelivered messages back.", [
    "ponens redrive --base plant --dry-run",
    "ponens redrive --all",
  ])
    .addOption(new Option("--all", "every tenant's letters; it needs the admin key").conflicts(["tenant", "base"]))
    .option("--limit <count>", `take no more than this (default: ${MAX_LETTERS})`, wholeNumber(1, MAX_LETTERS))
    .option("--dry-run", "only list the letters, with the reason for each")
    .action((flags: Flags): Promise<void> => redrive(flags, terminal));
  addServiceFlags(command, "only this rule base's letters (default: PONENS_BASE, or all of the tenant's)");
}

/** Redrives only once. A letter that is rejected again returns to the queue, so a loop might never end. */
async function redrive(flags: Flags, terminal: Terminal): Promise<void> {
  const { all, limit, dryRun, json }: Flags = flags;
  const base: string | undefined = all ? undefined : namedBase(flags, terminal);
  const owner: Client | TenantClient = all ? openService(flags, terminal) : await openTenant(flags, terminal);
  const result: Redriven = await owner.redrive({ base, limit, dryRun });
  if (json) return terminal.printJson(result);
  if (result.letters.length > 0) printLetters(result, terminal);
  terminal.print(summarise(result, dryRun === true));
}

function printLetters({ letters }: Redriven, terminal: Terminal): void {
  const rows: string[][] = letters.map(({ tenant = "?", base = "?", subject, reason }): string[] => [
    `${tenant}/${base}`,
    subject === undefined ? "?" : describeSubject(subject),
    reason,
  ]);
  printTable(terminal, ["base", "subject", "reason"], rows);
}

function summarise({ letters, skipped, more }: Redriven, dryRun: boolean): string {
  return [
    `${counted(letters.length - skipped, "dead letter")} ${dryRun ? "would be sent" : "sent"} back`,
    ...(skipped > 0 ? [`${counted(skipped, "unreadable one")} left in the dead-letter queue`] : []),
    ...(more ? [dryRun ? "there are more" : "there are more, so run this again"] : []),
  ].join("; ");
}
