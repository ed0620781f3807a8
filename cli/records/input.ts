/** Streams the records of `--input`. */

import { createReadStream } from "node:fs";
import { type Diagnostic, describeDiagnostic, PonensError } from "../../shared/core/errors.ts";
import type { Notice } from "../../shared/engine/types.ts";
import { type ReadEvent, readEvents } from "../../shared/formats/events.ts";
import type { InputError } from "../../shared/formats/input-error.ts";
import {
  type InputWarning,
  READ_OPTIONS,
  type ReadOptions,
  type ReadSettings,
  spellAsFlag,
} from "../../shared/formats/options.ts";
import type { Declarations, Program } from "../../shared/language/program.ts";
import { describeError, EXIT_FAILED, UsageError, unreadable } from "../errors.ts";
import type { JsonFlag } from "../flags/flags.ts";
import type { InputFlags } from "../flags/input.ts";
import type { Terminal } from "../output/terminal.ts";
import { sortByTime } from "./sort.ts";

/**
 * `alone` means that the record names no subject, and so gets one of its own. `notice` says that its time was replaced.
 */
export type GoodRecord = ReadEvent & { subject: string; alone: boolean; notice?: Notice };
/** Where a record is in the input. `element` is its place in a batch. */
export type Place = { line: number; element?: string };
/** The error's message has no place in it: `reportBadRecord` adds that. */
export type BadRecord = Place & { error: PonensError };

/** Bad records are passed on only when a good one is read, so this bounds the memory for a file with no good record. */
const MAX_REASONS_HELD: number = 10_000;

/**
 * A record with no subject uses its own number, from 1, as its subject. With `--time`, all such records share subject
 * 1, and otherwise with `--id`, each uses its id, so that a repeat meets the first. Pass the whole program if there is
 * one, so that the reader knows which strings the rules test for. With `printsNotices`, a reader's warning is left out
 * if the engine gives a notice about the same thing.
 */
export function readInput(
  flags: InputFlags & JsonFlag,
  declarations: Declarations | Program,
  terminal: Terminal,
  printsNotices: boolean = false,
): AsyncGenerator<GoodRecord | BadRecord> {
  const records = readInFileOrder(flags, declarations, terminal, printsNotices);
  if (!flags.sort) return records;
  const message = "--sort has no effect, because no record has a time; name its field with --time FIELD";
  return sortByTime<GoodRecord>(records, () => reportWarning({ code: "nothing-to-sort", message }, flags, terminal));
}

async function* readInFileOrder(
  flags: InputFlags & JsonFlag,
  declarations: Declarations | Program,
  terminal: Terminal,
  printsNotices: boolean,
): AsyncGenerator<GoodRecord | BadRecord> {
  const { input = "-", subject, time, id, each, expect, sort } = flags;
  const another: PonensError = new PonensError("bad-input", "another bad record, of a long run of them");
  const bad: BadRecord[] = [];
  const onBadRecord = ({ line, code, problem }: InputError): void => {
    bad.push({ line, error: bad.length < MAX_REASONS_HELD ? new PonensError(code, problem) : another });
  };
  const options: ReadOptions = readerOptions(input, flags, terminal);
  const records: AsyncGenerator<ReadEvent> = readEvents(readBytes(input, terminal), declarations, {
    ...options,
    subject,
    time,
    id,
    each,
    expect,
    sort,
    onBadRecord,
    onWarning: (warning) => {
      if (!printsNotices || warning.code !== "time-in-seconds") options.onWarning?.(warning);
    },
  });

  let count: number = 0;
  try {
    for await (const record of records) {
      if (bad.length > 0) {
        const earlier: number = bad.findIndex(({ line }: BadRecord): boolean => line >= record.line);
        count += earlier === -1 ? bad.length : earlier;
        yield* bad.splice(0, earlier === -1 ? bad.length : earlier);
      }
      count += 1;
      const { line, element, event, expected } = record;
      const name = record.subject ?? (time !== undefined ? "1" : id === undefined ? undefined : event.id);
      yield { line, element, subject: name ?? String(count), alone: name === undefined, event, expected };
    }
  } catch (error) {
    yield* bad;
    throw error;
  }
  yield* bad;
  if (count + bad.length > 0) return;
  reportWarning({ code: "no-records", message: `${nameOf(input)} holds no records` }, flags, terminal);
}

/** Reports a bad record with its line, and sets a failing exit code. The command still processes the other records. */
export function reportBadRecord(
  { line, element, error }: BadRecord,
  flags: InputFlags & JsonFlag,
  terminal: Terminal,
): void {
  const file: string = nameOf(flags.input ?? "-");
  terminal.exitCode = EXIT_FAILED;
  if (flags.json) terminal.note(JSON.stringify({ error: { ...describeError(error), file, line, element } }));
  else terminal.note(`${file}:${line}: error: ${element === undefined ? "" : `${element}: `}${error.message}`, "red");
}

export function reportWarning(warning: InputWarning, { json }: JsonFlag, terminal: Terminal): void {
  if (json) terminal.note(JSON.stringify({ warning }));
  else terminal.note(`warning: ${warning.message}`, "yellow");
}

/** Reports a warning about a rule file in one line, as those about data are. */
export function reportDiagnostic(warning: Diagnostic, flags: JsonFlag, terminal: Terminal): void {
  reportWarning({ code: warning.code, line: warning.line, message: describeDiagnostic(warning) }, flags, terminal);
}

export function readerOptions(path: string, flags: ReadSettings & JsonFlag, terminal: Terminal): ReadOptions {
  return {
    ...Object.fromEntries(READ_OPTIONS.map(({ name }) => [name, flags[name]])),
    file: nameOf(path),
    spell: spellAsFlag,
    onWarning: (warning: InputWarning): void => reportWarning(warning, flags, terminal),
  };
}

export async function* readBytes(path: string, terminal: Terminal): AsyncGenerator<Uint8Array> {
  try {
    yield* path === "-" ? terminal.stdin : createReadStream(path);
  } catch (error) {
    throw unreadable(nameOf(path), error);
  }
}

/**
 * Throws if standard input is needed twice. Each of `uses` is a path, or `-` for anything that reads standard input.
 */
export function shareStandardInput(...uses: (string | undefined)[]): void {
  if (uses.filter((use: string | undefined): boolean => use === "-").length < 2) return;
  throw new UsageError("standard input can carry only one of the rules, the records and your replies; use a file");
}

export function nameOf(path: string): string {
  return path === "-" ? "stdin" : path;
}
