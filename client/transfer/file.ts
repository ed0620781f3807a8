/**
 * The export file: JSON Lines, with one record on each line. A line also has its number `n`, and a `sum` over its record
 * and the sum before it. Sums are over JSON as JavaScript writes it, so spacing, escapes and line ends do not matter.
 */
import { isRecord } from "../../shared/core/json.ts";
import { InputError, quote } from "../../shared/formats/input-error.ts";
import { Decoder } from "../../shared/formats/text/decode.ts";
import { formatProblem } from "../../shared/service/transfer/format.ts";
import type { BaseRecord, ExportHeader } from "../../shared/service/transfer/records.ts";
import { type Bytes, unzipIfGzip } from "./bytes.ts";

/** An export's bytes, its text, or its lines. */
export type ExportSource = Bytes | string | Iterable<string> | AsyncIterable<string>;

export type FileRecord = ExportHeader | BaseRecord | { type: "end" };

/** `line` is the line in the file, where empty lines count too. */
export type Located = { line: number; record: FileRecord };

const SUM_BYTES: number = 8;
/** Half of the longest string that JavaScript can hold. */
const MAX_LINE_LENGTH: number = 256 * 1024 * 1024;

/** The lines have no line ends. */
export async function* writeExport(records: AsyncIterable<FileRecord>): AsyncGenerator<string> {
  let n = 0;
  let sum = "";
  for await (const record of records) {
    const json = JSON.stringify({ n: ++n, ...record });
    sum = await sumOf(sum, json);
    yield `${json.slice(0, -1)},"sum":"${sum}"}`;
  }
}

/**
 * Yields the records while they are intact and in order, and throws `InputError` at the first that is not. It does not
 * check a record's fields, which the service does. `file` names the source in errors.
 */
export async function* readExport(source: ExportSource, file?: string): AsyncGenerator<Located> {
  const order = new RecordOrder();
  let count = 0;
  let lastSum = "";
  let line = 0;
  const damage = (problem: string): InputError => new InputError(file, Math.max(1, line), problem, "bad-export");
  for await (const text of linesOf(source, file)) {
    line++;
    if (text.trim() === "") continue;
    const { n, sum, ...record } = parseLine(text) ?? {};
    if (count === 0 && record.type !== "export") throw damage("this is not the first line of a Ponens export");
    if (record.type === undefined) throw damage("this line is not a whole record; the file is cut short or damaged");
    const unreadable = count === 0 ? formatProblem(record.format) : undefined;
    if (unreadable !== undefined) throw damage(unreadable);
    if (order.hasEnded) throw damage("the export has already ended; import one export at a time");
    if (n !== ++count) throw damage(misplaced(n, count));
    lastSum = await sumOf(lastSum, JSON.stringify({ n, ...record }));
    if (sum !== lastSum) throw damage("this line was changed after the export: its checksum is wrong");
    const problem = order.take(record as FileRecord);
    if (problem !== undefined) throw damage(problem);
    yield { line, record: record as FileRecord };
  }
  if (!order.hasEnded) throw damage(count === 0 ? "the file is empty" : "the file is cut short after this line");
}

function misplaced(n: unknown, expected: number): string {
  const found = `record ${JSON.stringify(n)} stands where record ${expected} should`;
  return `${found}; ${Number(n) < expected ? "a line is repeated" : "a line is missing"}, moved or changed`;
}

function parseLine(text: string): Record<string, unknown> | undefined {
  try {
    const json: unknown = JSON.parse(text);
    // This throws for nesting that is too deep to be summed.
    JSON.stringify(json);
    return isRecord(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

async function sumOf(before: string, json: string): Promise<string> {
  const hash = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(before + json));
  return Array.from(new Uint8Array(hash, 0, SUM_BYTES), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

async function* bytesOf(source: ExportSource): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  for await (const part of typeof source === "string" || source instanceof Uint8Array ? [source] : source)
    yield typeof part === "string" ? encoder.encode(`${part}\n`) : part;
}

async function* linesOf(source: ExportSource, file: string | undefined): AsyncGenerator<string> {
  const decoder = new Decoder({ file });
  let line = 1;
  let rest = "";
  const badGzip = (): InputError => new InputError(file, line, "the gzip data is cut short or damaged", "bad-export");
  for await (const bytes of unzipIfGzip(bytesOf(source), badGzip)) {
    const [first = "", ...others] = decoder.push(bytes).split("\n");
    rest += first;
    if (rest.length > MAX_LINE_LENGTH) throw new InputError(file, line, "this line is too long", "bad-export");
    for (const next of others) {
      yield rest;
      line++;
      rest = next;
    }
  }
  rest += decoder.end();
  if (rest !== "") yield rest;
}

/** Checks that each record belongs where it stands, and that nothing is there twice. */
class RecordOrder {
  hasEnded: boolean = false;
  #bases: unknown[] | undefined = undefined;
  /** What the current base has had. */
  #seen: Set<string> | undefined = undefined;
  #last: string = "";

  take(record: FileRecord): string | undefined {
    const last = this.#last;
    this.#last = record.type;
    if (record.type === "export") {
      if (this.#bases !== undefined || !Array.isArray(record.bases)) return "this is not a valid first line";
      this.#bases = [...record.bases];
      return undefined;
    }
    if (record.type === "end") {
      this.hasEnded = true;
      return this.#bases?.length === 0 ? undefined : `the base ${quote(String(this.#bases?.[0]))} is missing`;
    }
    if (record.type === "base") {
      this.#seen = new Set();
      return record.base === this.#bases?.shift() ? undefined : "this is not the next base that the first line lists";
    }
    if (this.#seen === undefined) return "this record belongs to no base";
    if (record.type === "rows") return last === "table" || last === "rows" ? undefined : "these rows follow no table";
    const name = nameOf(record);
    if (this.#seen.has(name)) return `the base has had this ${record.type} record before`;
    this.#seen.add(name);
    return undefined;
  }
}

function nameOf(record: BaseRecord): string {
  if (record.type === "subject")
    return record.subject === undefined ? `hash ${record.hash}` : `subject ${record.subject}`;
  if (record.type === "version") return `version ${record.version}`;
  return record.type === "table" ? `table ${record.name}` : record.type;
}
