/** Takes the gzip off a file, and says whether text or a workbook is inside. All of it throws ArchiveError. */
import { ArchiveError, MIB } from "./archive-error.ts";
import { Gunzipper, gzipTwice } from "./gzip.ts";
import { type Container, joinBytes, refuseCompoundFile, SIGNATURE_BYTES, tellContainer } from "./signatures.ts";

/** A workbook is held in memory as it is packed, because its table of contents is at its end. */
const MAX_WORKBOOK_BYTES: number = 100 * MIB;

type Chunks = AsyncGenerator<Uint8Array>;

export async function unpackStream(
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<{ text: Chunks } | { workbook: Uint8Array }> {
  let { container, chunks } = await peek(chain([], bytes));
  if (container === "gzip") ({ container, chunks } = await peek(gunzip(chunks), true));
  if (container === undefined) return { text: chunks };
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    checkWorkbookSize(size);
    pieces.push(new Uint8Array(chunk));
  }
  return container === "zip" ? { workbook: joinBytes(pieces) } : refuseCompoundFile(joinBytes(pieces));
}

/** `most` bounds what gzip may unpack to, and `limit` is that bound's name. */
export function unpackBytes(
  given: Uint8Array,
  most: number,
  limit: string,
): { text: Uint8Array } | { workbook: Uint8Array } {
  const bytes = tellContainer(given) === "gzip" ? gunzipAll(given, most, limit) : given;
  const container = tellContainer(bytes);
  if (container === "gzip") throw gzipTwice();
  if (container === "compound") refuseCompoundFile(bytes);
  if (container === undefined) return { text: bytes };
  checkWorkbookSize(bytes.length);
  return { workbook: bytes };
}

function gunzipAll(bytes: Uint8Array, most: number, limit: string): Uint8Array {
  const pieces: Uint8Array[] = [];
  let size = 0;
  for (const piece of gunzipWhole(bytes)) {
    size += piece.length;
    if (size > most) {
      const problem = `this file unpacks to more than ${most.toLocaleString("en-US")} bytes (limit "${limit}")`;
      throw new ArchiveError(problem, "limit-exceeded");
    }
    pieces.push(piece);
  }
  return joinBytes(pieces);
}

function* gunzipWhole(bytes: Uint8Array): Iterable<Uint8Array> {
  const gunzipper = new Gunzipper();
  yield* gunzipper.push(bytes);
  yield* gunzipper.end();
}

function checkWorkbookSize(size: number): void {
  if (size > MAX_WORKBOOK_BYTES)
    throw new ArchiveError("this workbook or archive is larger than 100 MiB; save the sheet as CSV", "limit-exceeded");
}

/** `chunks` gives all the bytes again, those that were looked at too. */
async function peek(
  source: Chunks,
  isUnpacked: boolean = false,
): Promise<{ container: Container | undefined; chunks: Chunks }> {
  let head: Uint8Array = new Uint8Array(0);
  try {
    while (head.length < SIGNATURE_BYTES) {
      const next = await source.next();
      if (next.done) break;
      head = head.length === 0 && next.value.length >= SIGNATURE_BYTES ? next.value : joinBytes([head, next.value]);
    }
    const container = tellContainer(head);
    if (container === "gzip" && isUnpacked) throw gzipTwice();
    return { container, chunks: chain([head], source, source) };
  } catch (error) {
    await source.return(undefined);
    throw error;
  }
}

/** `opened` is closed even if the reader stops before `rest` is reached. */
async function* chain(
  first: Uint8Array[],
  rest: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  opened?: Chunks,
): Chunks {
  try {
    yield* first;
    yield* rest;
  } finally {
    await opened?.return(undefined);
  }
}

async function* gunzip(chunks: Chunks): Chunks {
  const gunzipper = new Gunzipper();
  for await (const chunk of chunks) yield* gunzipper.push(chunk);
  yield* gunzipper.end();
}
