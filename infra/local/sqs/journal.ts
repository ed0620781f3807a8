import { closeSync, existsSync, fsyncSync, openSync, readFileSync, renameSync, writeSync } from "node:fs";
import { PonensError } from "../../../shared/core/errors.ts";
import type { Attributes, SqsMessage } from "./fauxqs.ts";

/** One line of the journal. Replaying every line in order gives the queues as they were. */
export type Entry =
  | { op: "create"; queue: string; attributes: Attributes }
  | { op: "drop"; queue: string }
  | { op: "purge"; queue: string }
  | { op: "send"; queue: string; message: SqsMessage }
  | { op: "receive"; queue: string; ids: string[]; at: number }
  | { op: "delete"; queue: string; id: string }
  | { op: "move"; queue: string; id: string; to: string }
  | { op: "deduplicate"; queue: string; key: string; at: number };

const FORMAT: number = 1;
const NEWLINE: number = 0x0a;
const SMALLEST_COMPACTED_BYTES: number = 4 * 1024 * 1024;
const WRITE_CHARACTERS: number = 1024 * 1024;

/** A last line with no line break was truncated by a crash. It was never acknowledged to a client, so it is ignored. */
export function* readJournal(path: string): Generator<Entry> {
  if (!existsSync(path)) return;
  const bytes: Buffer = readFileSync(path);
  let start: number = 0;
  for (let line = 1, end: number = bytes.indexOf(NEWLINE); end >= 0; line++) {
    const record: Record<string, unknown> = parseLine(bytes.toString("utf8", start, end), `${path}:${line}`);
    if (line > 1) yield record as Entry;
    else if (record.format !== FORMAT) {
      const formats: string = `format ${JSON.stringify(record.format)}, and this release reads format ${FORMAT}`;
      throw new PonensError("unknown-format", `${path} has ${formats}; upgrade Ponens or use another data folder`);
    }
    start = end + 1;
    end = bytes.indexOf(NEWLINE, start);
  }
}

function parseLine(text: string, place: string): Record<string, unknown> {
  try {
    const record: Record<string, unknown> = JSON.parse(text);
    if ("format" in record || (typeof record.op === "string" && typeof record.queue === "string")) return record;
  } catch {
    // Reported below, as a line of the wrong shape is.
  }
  throw new PonensError("damaged-journal", `${place} is damaged; delete that line to go on without its message`);
}

/**
 * An append-only file, rewritten from `snapshot` whenever it has doubled in size. Writes are synchronous, so an entry
 * reaches the operating system before any client is answered. It survives a crash of the process, but not a power
 * failure.
 */
export class Journal {
  readonly #path: string;
  readonly #snapshot: () => Iterable<Entry>;
  #file: number | undefined;
  #size: number = 0;
  #compactAt: number = 0;

  constructor(path: string, snapshot: () => Iterable<Entry>) {
    this.#path = path;
    this.#snapshot = snapshot;
    this.#compact();
  }

  /** Call it before making the change, so that a failed write changes nothing. */
  append(entry: Entry): void {
    if (this.#file === undefined) throw new Error("the queue journal is closed");
    if (this.#size >= this.#compactAt) this.#compact();
    this.#size = writeAt(this.#file, this.#size, `${JSON.stringify(entry)}\n`);
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #compact(): void {
    const draft: string = `${this.#path}.new`;
    const file: number = openSync(draft, "w", 0o600);
    let size: number = 0;
    try {
      let text: string = `${JSON.stringify({ format: FORMAT })}\n`;
      for (const entry of this.#snapshot()) {
        text += `${JSON.stringify(entry)}\n`;
        if (text.length < WRITE_CHARACTERS) continue;
        size = writeAt(file, size, text);
        text = "";
      }
      size = writeAt(file, size, text);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    this.close();
    try {
      renameSync(draft, this.#path);
      this.#size = size;
      this.#compactAt = Math.max(SMALLEST_COMPACTED_BYTES, 2 * size);
    } finally {
      this.#file = openSync(this.#path, "r+");
    }
  }
}

/**
 * Writes at a position instead of appending, to overwrite any partial line left by a write that failed on a full disk.
 */
function writeAt(file: number, position: number, text: string): number {
  const bytes: Buffer = Buffer.from(text);
  for (let done = 0; done < bytes.length; ) {
    done += writeSync(file, bytes, done, bytes.length - done, position + done);
  }
  return position + bytes.length;
}
