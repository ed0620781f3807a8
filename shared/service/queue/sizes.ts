/** Serializes and measures JSON for SQS, and splits lists to fit a size. */

/** JSON without the two characters that SQS refuses and JSON.stringify lets through. */
export function toBody(value: unknown): string {
  return JSON.stringify(value).replace(/[\ufffe\uffff]/g, (character: string): string =>
    character === "\ufffe" ? "\\ufffe" : "\\uffff",
  );
}

export function jsonBytes(value: unknown): number {
  return Buffer.byteLength(toBody(value));
}

/**
 * Splits a list, in order, into runs of at most `count` items and `bytes` bytes. An oversized item gets a run of its
 * own.
 */
export function cutIntoRuns<Item>(items: Item[], size: (item: Item) => number, bytes: number, count: number): Item[][] {
  const runs: Item[][] = [];
  let used: number = 0;
  for (const item of items) {
    const itemBytes: number = size(item);
    const last: Item[] | undefined = runs.at(-1);
    if (last !== undefined && last.length < count && used + itemBytes <= bytes) {
      last.push(item);
      used += itemBytes;
    } else {
      runs.push([item]);
      used = itemBytes;
    }
  }
  return runs;
}
