type Front<Entry> = { source: AsyncIterator<Entry>; entry: Entry; order: Buffer };

/** Merges sorted sources in DynamoDB's order, which is that of UTF-8 bytes. A source is read only as far as needed. */
export async function* mergeSorted<Entry>(
  sources: AsyncIterator<Entry>[],
  sortKey: (entry: Entry) => string,
  direction: "ascending" | "descending" = "ascending",
): AsyncGenerator<Entry> {
  const sign = direction === "ascending" ? 1 : -1;
  const fronts: Front<Entry>[] = [];
  const advance = async (source: AsyncIterator<Entry>): Promise<void> => {
    const next = await source.next();
    if (!next.done) fronts.push({ source, entry: next.value, order: Buffer.from(sortKey(next.value)) });
  };
  await Promise.all(sources.map(advance));
  for (;;) {
    const first = fronts.sort((a, b) => sign * Buffer.compare(b.order, a.order)).pop();
    if (first === undefined) return;
    yield first.entry;
    await advance(first.source);
  }
}
