/** Sorts records by time in bounded memory: sorted runs go to a temporary file, and are then merged. */

import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PonensError } from "../../shared/core/errors.ts";

/** `event.at` has not been checked yet. */
type Dated = { line: number; element?: string; event: { at?: unknown } };
type Faulty = { line: number; element?: string; error: PonensError };

/** A record's time, and the record as JSON, which takes far less memory than its objects. */
type Entry = [at: number, json: string];

/** Where each block of a run is in the file. */
type Run = { position: number; bytes: number }[];

const RUN_LENGTH: number = 12 * 1024 * 1024;
const BLOCK_LENGTH: number = 64 * 1024;

/**
 * Records of the same time keep their order, and one with no time stays after the record before it. Bad records are
 * passed on at once. `runLength` is how much JSON is sorted in memory at a time.
 */
export async function* sortByTime<Good extends Dated>(
  records: AsyncIterable<Good | Faulty>,
  onNoTimes: () => void,
  runLength: number = RUN_LENGTH,
): AsyncGenerator<Good | Faulty> {
  const runs: Run[] = [];
  let file: RunFile | undefined;
  let entries: Entry[] = [];
  let length = 0;
  let at = -Number.MAX_VALUE;
  try {
    for await (const record of records) {
      const json = "error" in record ? undefined : toJson(record);
      if ("error" in record || json === undefined) {
        const { line, element } = record;
        yield "error" in record
          ? record
          : { line, element, error: new PonensError("bad-input", "this record is nested too deeply") };
        continue;
      }
      if (Number.isFinite(record.event.at)) at = record.event.at as number;
      entries.push([at, json]);
      length += json.length;
      if (length < runLength) continue;
      file ??= new RunFile();
      runs.push(file.write(sorted(entries)));
      [entries, length] = [[], 0];
    }
    if (at === -Number.MAX_VALUE && entries.length + runs.length > 0) onNoTimes();
    const stored = runs.map((run) => (file as RunFile).read(run));
    for (const json of merge([...stored, sorted(entries).values()])) yield JSON.parse(json);
  } finally {
    file?.close();
  }
}

/** JSON would turn 1e999 into `null`, which removes a value. As text, it is still refused where a number is wanted. */
function toJson(record: Dated): string | undefined {
  try {
    const json = JSON.stringify(record);
    if (!json.includes("null")) return json;
    return JSON.stringify(record, (_, value) =>
      typeof value === "number" && !Number.isFinite(value) ? String(value) : value,
    );
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function sorted(entries: Entry[]): Entry[] {
  return entries.sort((first, second) => first[0] - second[0]);
}

/** In a tie the earlier run goes first, which keeps the sort stable. */
function* merge(runs: Iterator<Entry, undefined>[]): Generator<string> {
  const heads = runs.map((run) => run.next().value);
  for (;;) {
    let [least, earliest] = [-1, Number.POSITIVE_INFINITY];
    for (let index = 0; index < heads.length; index++) {
      const at = heads[index]?.[0] ?? Number.POSITIVE_INFINITY;
      if (at >= earliest) continue;
      least = index;
      earliest = at;
    }
    const head = heads[least];
    if (head === undefined) return;
    yield head[1];
    heads[least] = runs[least]?.next().value;
  }
}

/** A block is lines of text: a time, then its record, and so on. */
class RunFile {
  readonly #folder: string = mkdtempSync(join(tmpdir(), "ponens-sort-"));
  readonly #file: number = openSync(join(this.#folder, "runs"), "w+", 0o600);
  #size: number = 0;

  constructor() {
    // Where an open file can be removed, nothing is left behind even if the process is killed.
    if (process.platform !== "win32") rmSync(this.#folder, { recursive: true });
  }

  write(entries: readonly Entry[]): Run {
    const run: Run = [];
    let block = "";
    for (const [index, [at, json]] of entries.entries()) {
      block += `${at}\n${json}\n`;
      if (block.length < BLOCK_LENGTH && index < entries.length - 1) continue;
      const bytes = Buffer.from(block);
      try {
        writeFileSync(this.#file, bytes);
      } catch (error) {
        const cause = (error as NodeJS.ErrnoException).code;
        throw new PonensError(
          "cannot-sort",
          `--sort cannot write to ${tmpdir()} (${cause}); set TMPDIR to a folder with more room`,
        );
      }
      run.push({ position: this.#size, bytes: bytes.length });
      this.#size += bytes.length;
      block = "";
    }
    return run;
  }

  *read(run: Run): Generator<Entry, undefined> {
    for (const { position, bytes } of run) {
      const block = Buffer.alloc(bytes);
      readSync(this.#file, block, 0, bytes, position);
      const lines = block.toString().split("\n");
      for (let index = 1; index < lines.length; index += 2) yield [Number(lines[index - 1]), lines[index] as string];
    }
  }

  close(): void {
    closeSync(this.#file);
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
