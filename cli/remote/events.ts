import type { Command } from "commander";
import type { KeptEvent } from "../../client/types.ts";
import { describeSubject } from "../../shared/simulate/describe.ts";
import { addCommand, type JsonFlag, wholeNumber } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";
import { reportWarning } from "../records/input.ts";
import { openBase } from "./connect.ts";
import { addServiceFlags, type ServiceFlags } from "./flags.ts";

type Flags = JsonFlag & ServiceFlags & { subject: string; since?: string; until?: string; count?: number };

const PAGE_SIZE: number = 1000;

export function register(program: Command, terminal: Terminal): void {
  const description = "List what a subject was sent, oldest first. Times are on the subject's own clock.";
  const command = addCommand(program, "events", description, [
    "ponens events --base plant --subject press-7 --since 10m",
    "ponens events --base plant --subject press-7 --since 2026-03-01T10:00Z --until 2026-03-01T11:00Z --json",
  ])
    .requiredOption("--subject <name>", "the subject")
    .option("--since <time>", "start at a time, or so long ago, such as 10m (default: all that is kept)")
    .option("--until <time>", "end at a time, or so long ago")
    .option("--count <number>", "stop after this many events", wholeNumber(1));
  addServiceFlags(command.action((flags: Flags) => list(flags, terminal)));
}

async function list(flags: Flags, terminal: Terminal): Promise<void> {
  const { subject, since, until, count = Infinity, json } = flags;
  const base = await openBase(flags, terminal);
  let shown = 0;
  let cursor: string | undefined;
  do {
    const page = await base.events(subject, { since, until, cursor, limit: Math.min(PAGE_SIZE, count - shown) });
    if (page.earliest !== undefined && (since ?? cursor) !== undefined)
      reportWarning({ code: "not-kept", message: `events up to ${page.earliest} are not kept` }, flags, terminal);
    for (const event of page.events) {
      if (json) terminal.printJson({ subject, ...event });
      else terminal.print(describe(event), event.rejected && "red");
    }
    if (terminal.congested) await terminal.drain();
    shown += page.events.length;
    cursor = page.cursor;
  } while (cursor !== undefined && shown < count);
  if (shown === 0 && !json) terminal.note(`${describeSubject(subject)} has no kept events in that time.`);
}

function describe({ at, event, from, late, rejected }: KeptEvent): string {
  const marks = [
    from !== undefined && `from ${describeSubject(from)}`,
    late && "late",
    rejected && `rejected: ${rejected.code}`,
  ].filter(Boolean);
  return `${at}  ${marks.length > 0 ? `(${marks.join(", ")})  ` : ""}${JSON.stringify(event) ?? "…"}`;
}
