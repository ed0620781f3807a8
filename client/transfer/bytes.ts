/** Streams of bytes, gzip and base64, with only the APIs that browsers also have. */

export type Bytes = Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** `damaged` makes the error for bad gzip data. An error of the source is thrown as it is. */
export async function* unzipIfGzip(source: Bytes, damaged: () => Error): AsyncGenerator<Uint8Array> {
  const chunks = chunksOf(source);
  const first: Uint8Array[] = [];
  const signature: number[] = [];
  let sourceError: unknown;
  async function* all(): AsyncGenerator<Uint8Array> {
    try {
      yield* first;
      yield* chunks;
    } catch (error) {
      sourceError = error;
      throw error;
    }
  }
  try {
    while (signature.length < 2) {
      const next = await chunks.next();
      if (next.done) break;
      first.push(next.value);
      signature.push(...next.value.subarray(0, 2));
    }
    if (signature[0] !== 0x1f || signature[1] !== 0x8b) return yield* all();
    const reader = streamOf(all()).pipeThrough(new DecompressionStream("gzip")).getReader();
    const read = (): ReturnType<typeof reader.read> =>
      reader.read().catch(() => Promise.reject(sourceError ?? damaged()));
    for (let next = await read(); !next.done; next = await read()) yield next.value;
  } finally {
    void chunks.return(undefined).catch(() => {});
  }
}

export async function gzip(text: string): Promise<Uint8Array<ArrayBuffer>> {
  const zipped = new Blob([text]).stream().pipeThrough(new CompressionStream("gzip"));
  return new Uint8Array(await new Response(zipped).arrayBuffer());
}

export function gunzip(parts: Uint8Array<ArrayBuffer>[]): Promise<string> {
  return new Response(new Blob(parts).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

export function fromBase64(base64: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}

async function* chunksOf(source: Bytes): AsyncGenerator<Uint8Array> {
  yield* source instanceof Uint8Array ? [source] : source;
}

function streamOf(chunks: AsyncGenerator<Uint8Array>): ReadableStream {
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const next = await chunks.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
  });
}
