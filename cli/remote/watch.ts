import { type Command, InvalidArgumentError } from "commander";
import type { BaseClient } from "../../client/http.ts";
import type { Output } from "../../client/types.ts";
import { parseDuration } from "../../shared/core/duration.ts";
import { formatTime, parseTime } from "../../shared/core/time.ts";
import { subjectOfOutput } from "../../shared/service/queue/output-subject.ts";
import { describeSubject } from "../../shared/simulate/describe.ts";
import { addCommand, type JsonFlag, wholeNumber } from "../flags/flags.ts";
import { printChange } from "../output/print.ts";
import type { Terminal } from "../output/terminal.ts";
import { labelOf, openBase } from "./connect.ts";
import { addServiceFlags, type ServiceFlags } from "./flags.ts";

type Flags = JsonFlag & ServiceFlags & { since?: number; subject?: string; count?: number; idle?: number };

/** Far enough back to show what a `send` just before has caused. */
const DEFAULT_SINCE: string = "5m";

export function register(program: Command, terminal: Terminal): void {
  const description: string = "Follow a base's changes and rejections. Nothing is taken from the outputs queue.";
  const command: Command = addCommand(program, "watch", description, [
    "ponens watch --base plant",
    "ponens watch --base plant --since 1d --subject press-7 --idle 2s --json",
  ])
    .option("--since <time>", `start so long ago, at a time, or "now" (default: ${DEFAULT_SINCE})`, readSince)
    .option("--subject <name>", "show only this subject")
    .option("--count <number>", "stop after this many outputs", wholeNumber(1))
    .option("--idle <duration>", "stop once the base has had no output for so long, such as 10s", readDuration)
    .action((flags: Flags): Promise<void> => watch(flags, terminal));
  addServiceFlags(command);
}

function readSince(text: string): number {
  const ago: number | undefined = text === "now" ? 0 : parseDuration(text);
  try {
    return Math.max(0, ago === undefined ? parseTime(text) : Date.now() - ago);
  } catch {
    throw new InvalidArgumentError('Give a duration such as 10m, a time such as 2026-03-01T10:00:00Z, or "now".');
  }
}

function readDuration(text: string): number {
  const duration: number | undefined = parseDuration(text);
  if (duration === undefined) throw new InvalidArgumentError("Give a duration such as 10s or 2m.");
  return duration;
}

async function watch(flags: Flags, terminal: Terminal): Promise<void> {
  const { since = readSince(DEFAULT_SINCE), idle, count, json }: Flags = flags;
  const base: BaseClient = await openBase(flags, terminal);
  if (!json) terminal.note(`Watching ${labelOf(base)} from ${formatTime(since)}. Ctrl-C stops it.`, "dim");
  let shown: number = 0;
  for await (const output of base.watch({ since, idleMs: idle })) {
    if (flags.subject !== undefined && subjectOfOutput(output) !== flags.subject) continue;
    if (json) terminal.printJson(output);
    else printOutput(output, terminal);
    if (++shown === count) return;
    if (terminal.congested) await terminal.drain();
  }
}

function printOutput(output: Output, terminal: Terminal): void {
  if (output.type === "change") {
    printChange(terminal, output.change);
    return;
  }
  terminal.print(output.subject === null ? "(no subject)" : describeSubject(output.subject), "bold");
  terminal.print(`  rejected: ${output.error.message}`, "red");
}
