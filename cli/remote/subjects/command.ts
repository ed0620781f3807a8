import type { Command } from "commander";
import type { BaseClient } from "../../../client/http.ts";
import { describeSubject } from "../../../shared/simulate/describe.ts";
import { UsageError } from "../../errors.ts";
import { addCommand, type JsonFlag, wholeNumber } from "../../flags/flags.ts";
import type { Terminal } from "../../output/terminal.ts";
import { reportWarning } from "../../records/input.ts";
import { addressOf, labelOf, openBase } from "../connect.ts";
import { addServiceFlags, type ServiceFlags } from "../flags.ts";
import { reevaluateCommand } from "../reevaluate.ts";
import { describeUnmoved, type Listed, printHolders, printSubject } from "./print.ts";

type Flags = JsonFlag & ServiceFlags & { subject?: string; prefix?: string; holds?: string; limit?: number };

const PAGE_SIZE: number = 1000;
/** With details, each subject on a page is read. */
const HOLDERS_PAGE_SIZE: number = 200;

export function register(program: Command, terminal: Terminal): void {
  const description = "List a base's subjects, or show the facts of one.";
  const command = addCommand(program, "subjects", description, [
    "ponens subjects --base plant --prefix press-",
    `ponens subjects --base plant --holds 'failure = "heat"'`,
    "ponens subjects press-7 --base plant",
  ])
    .argument("[name]", "show this subject's outputs and facts")
    .option("--subject <name>", "the same as the argument")
    .option("--prefix <text>", "only subjects whose name starts so")
    .option("--holds <output>", "only subjects in which this output holds, each with its value and since when")
    .option("--limit <number>", "stop after this many subjects (default: all)", wholeNumber(1));
  addServiceFlags(command.action((name: string | undefined, flags: Flags) => run(name, flags, terminal)));
}

async function run(name: string | undefined, flags: Flags, terminal: Terminal): Promise<void> {
  const { subject = name, holds } = flags;
  if (name !== undefined && name !== subject) throw new UsageError("name one subject: as the argument or as --subject");
  const filter = (["prefix", "holds", "limit"] as const).find((flag) => flags[flag] !== undefined);
  if (subject !== undefined && filter !== undefined)
    throw new UsageError(`--${filter} is for a list of subjects; leave out either it or the subject's name`);
  if (holds?.trim() === "") throw new UsageError('--holds needs an output, such as overheating or failure = "heat"');
  const base = await openBase(flags, terminal);
  if (subject === undefined) return list(base, flags, terminal);
  const state = await base.subject(subject);
  if (flags.json) terminal.printJson({ ...addressOf(base), ...state });
  else printSubject(terminal, state);
}

async function list(base: BaseClient, flags: Flags, terminal: Terminal): Promise<void> {
  const { prefix, holds, limit = Infinity, json } = flags;
  const details = holds === undefined ? undefined : true;
  const holders: Listed[] = [];
  let shown = 0;
  let cursor: string | undefined;
  do {
    const size = Math.min(details ? HOLDERS_PAGE_SIZE : PAGE_SIZE, limit - shown);
    const page = await base.listSubjects({ prefix, holds, details, cursor, limit: size });
    if (page.unmoved) {
      const message = `${describeUnmoved(page.unmoved)}. To move them all, run ${reevaluateCommand(base, flags)}`;
      reportWarning({ code: "unmoved-subject", message }, flags, terminal);
    }
    for (const listed of page.subjects) {
      if (json) terminal.printJson(listed);
      else if (details) holders.push(listed);
      else terminal.print(describeSubject(listed.subject));
    }
    if (terminal.congested) await terminal.drain();
    shown += page.subjects.length;
    cursor = page.cursor;
  } while (cursor !== undefined && shown < limit);
  if (json) return;
  if (holders.length > 0) printHolders(terminal, holders);
  if (shown === 0) terminal.note(`${labelOf(base)} has no ${prefix || holds ? "such subject" : "subjects yet"}.`);
  if (cursor !== undefined) terminal.note("There may be more. Leave out --limit to list all.", "dim");
}
