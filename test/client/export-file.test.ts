import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readExport, writeExport } from "../../client/transfer/file.ts";

const TEXT = readFileSync(new URL("../service/fixtures/export-format-1.jsonl", import.meta.url), "utf8");
const LINES = TEXT.trimEnd().split("\n");

async function read(content: string | Uint8Array, chunkBytes = 1000) {
  const bytes = Buffer.from(content);
  const chunks = Array.from({ length: Math.ceil(bytes.length / chunkBytes) }, (_, n) =>
    bytes.subarray(n * chunkBytes, (n + 1) * chunkBytes),
  );
  const records = [];
  for await (const { record } of readExport(chunks, "a.jsonl")) records.push(record);
  return records;
}

async function write(records: Awaited<ReturnType<typeof read>>) {
  const lines = [];
  for await (const line of writeExport(
    (async function* () {
      yield* records;
    })(),
  ))
    lines.push(line);
  return lines;
}

test("the records of format 1 are written again byte for byte", async () => {
  expect(await write(await read(TEXT))).toEqual(LINES);
});

test.each([
  ["a BOM and CRLF", `\ufeff${TEXT.replaceAll("\n", "\r\n")}`],
  ["UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["gzip", gzipSync(`\ufeff${TEXT}`)],
  ["no last line end", TEXT.trimEnd()],
  ["empty lines", `\n${TEXT.replaceAll("\n", "\n \n")}`],
  ["other spacing and escapes", TEXT.replaceAll('"type":', ' "type" : ').replaceAll("机", "\\u673a")],
])("a file with %s gives the same records", async (_, content) => {
  expect(await read(content)).toEqual(await read(TEXT));
  expect(await read(content, 1)).toEqual(await read(TEXT));
});

test.each([
  ["nothing", "", "1: the file is empty"],
  ["another file", "machine,rpm\npress,1500\n", "1: this is not the first line of a Ponens export"],
  [
    "a later format",
    TEXT.replace('"format":1', '"format":2'),
    "1: the export is in format 2, and this release reads format 1",
  ],
  ["no last line", LINES.slice(0, -1).join("\n"), "17: the file is cut short"],
  ["half a line", TEXT.slice(0, TEXT.indexOf('"subject":"m2"')), "13: this line is not a whole record"],
  [
    "a missing line",
    LINES.toSpliced(11, 1).join("\n"),
    "12: record 13 stands where record 12 should; a line is missing",
  ],
  [
    "a repeated line",
    LINES.toSpliced(11, 0, LINES[11] ?? "").join("\n"),
    "13: record 12 stands where record 13 should; a line is repeated",
  ],
  ["a changed value", TEXT.replace('"value":90', '"value":80'), "12: this line was changed"],
  ["two exports", TEXT + TEXT, "19: the export has already ended"],
  [
    "deep nesting",
    `${LINES[0]}\n{"type":${"[".repeat(50_000)}${"]".repeat(50_000)}}`,
    "2: this line is not a whole record",
  ],
  ["half of its gzip", gzipSync(TEXT).subarray(0, 900), "cut short"],
])("a file with %s is refused, with the line", async (_, content, message) => {
  await expect(read(content)).rejects.toMatchObject({ code: "bad-export", message: expect.stringContaining(message) });
});

test("a change to any byte of a line is found at that line", async () => {
  const from = Buffer.byteLength(`${LINES[0]}\n`);
  for (let at = from; at < from + Buffer.byteLength(LINES[1] ?? ""); at++) {
    const bytes = Buffer.from(TEXT);
    bytes[at] = (bytes[at] ?? 0) ^ (1 << (at % 8));
    await expect(read(bytes), String(at)).rejects.toMatchObject({ line: 2 });
  }
});

test.each([
  [11, 11, "13: the base has had this subject record before"],
  [8, 9, "9: these rows follow no table"],
  [1, 2, "2: this record belongs to no base"],
  [1, 3, "2: this is not the next base"],
  [3, 17, '4: the base "plant" is missing'],
])("with good sums, a copy at %d of record %d is refused", async (place, copied, message) => {
  const records = await read(TEXT);
  const lines = await write(records.toSpliced(place, 0, ...records.slice(copied, copied + 1)));
  await expect(read(lines.join("\n"))).rejects.toThrow(message);
});

test.each([
  ["text", TEXT],
  ["lines", LINES],
])("an export is read from its %s as from its bytes", async (_, source) => {
  const records = [];
  for await (const { record } of readExport(source)) records.push(record);
  expect(records).toEqual(await read(TEXT));
});
