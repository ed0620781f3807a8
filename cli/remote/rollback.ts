import { type Command, Option } from "commander";
import { type BaseClient, pages } from "../../client/http.ts";
import type { BaseInfo, VersionInfo } from "../../client/types.ts";
import { PonensError } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/phrases.ts";
import { addCommand, type JsonFlag, wholeNumber } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";
import { addressOf, labelOf, openBase } from "./connect.ts";
import { addServiceFlags, type ServiceFlags } from "./flags.ts";
import { noteUnmoved } from "./reevaluate.ts";
import { warnOfUnused } from "./shared-data.ts";
import { printTable } from "./table.ts";

type Flags = JsonFlag & ServiceFlags & { to?: number; list?: boolean; reevaluate?: boolean };

export function register(program: Command, terminal: Terminal): void {
  const command: Command = addCommand(program, "rollback", "Make an earlier version of a base the active one.", [
    "ponens rollback --base plant",
    "ponens rollback --base plant --list",
    "ponens rollback --base plant --to 3 --reevaluate",
  ])
    .option("--to <version>", "the version to activate (default: the one that the active one replaced)", wholeNumber(1))
    .option("--reevaluate", "move idle subjects to that version now, and not at their next event")
    .addOption(new Option("--list", "only list the versions").conflicts(["to", "reevaluate"]))
    .action(async (flags: Flags): Promise<void> => {
      await (flags.list ? list : rollBack)(await openBase(flags, terminal), flags, terminal);
    });
  addServiceFlags(command);
}

async function rollBack(base: BaseClient, flags: Flags, terminal: Terminal): Promise<void> {
  const { to, reevaluate, json } = flags;
  const { version: from }: BaseInfo = await base.describe();
  // With `replacing`, the request fails instead of silently undoing a version that was published in the meantime.
  const active: BaseInfo = await base.activate(to ?? (await predecessor(base, from)), { replacing: from });
  if (!json) {
    const move: string = active.version === from ? "is already at" : `went from version ${from} to`;
    terminal.print(`${labelOf(base)} ${move} version ${active.version} (${counted(active.ruleCount, "rule")})`);
  }
  warnOfUnused(active, flags, terminal);
  if (reevaluate) await base.reevaluate();
  if (json) terminal.printJson({ ...addressOf(base), ...active, from, reevaluating: reevaluate === true });
  else if (reevaluate) terminal.print("Idle subjects are being moved to it.");
  else if (active.version !== from) await noteUnmoved(base, active.version, flags, terminal);
}

async function predecessor(base: BaseClient, version: number): Promise<number> {
  for await (const each of versionsOf(base)) {
    if (each.version > version) continue;
    if (each.replaced !== undefined) return each.replaced;
    break;
  }
  throw new PonensError("unknown-version", `version ${version} of ${labelOf(base)} replaced no other; see --list`);
}

async function list(base: BaseClient, { json }: Flags, terminal: Terminal): Promise<void> {
  const versions: VersionInfo[] = [];
  for await (const version of versionsOf(base)) versions.push(version);
  if (json) return terminal.printJson({ ...addressOf(base), versions });
  const rows = versions.map(({ version, publishedAt, publishedBy, ruleCount, active, note = "" }) => [
    String(version),
    publishedAt,
    publishedBy,
    String(ruleCount),
    active ? "active" : "",
    note,
  ]);
  const heading = ["version", "published", "by", "rules", "", versions.some(({ note }) => note) ? "note" : ""];
  printTable(terminal, heading, rows);
}

async function* versionsOf(base: BaseClient): AsyncGenerator<VersionInfo> {
  for await (const { versions } of pages((cursor?: string) => base.listVersions({ cursor }))) yield* versions;
}
