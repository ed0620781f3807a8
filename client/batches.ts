/** `lingerMs` is how long a batch waits to fill, so that a slow stream is passed on as it comes. */
export type BatchLimits = { count: number; size: number; lingerMs: number };

/** Cuts a stream into batches, in order. If the stream fails, what came before the failure is given first. */
export async function* inBatches<Item>(
  items: AsyncGenerator<Item>,
  sizeOf: (item: Item) => number,
  limits: BatchLimits,
): AsyncGenerator<Item[]> {
  /** A pending read that the previous batch stopped waiting for. */
  let reading: Promise<IteratorResult<Item>> | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let batch: Item[] = [];
  try {
    for (let size = 0, late: Promise<undefined> | undefined; ; ) {
      reading ??= items.next();
      const next: IteratorResult<Item> | undefined = await (late === undefined
        ? reading
        : Promise.race([reading, late]));
      if (next) {
        reading = undefined;
        if (next.done) break;
        batch.push(next.value);
        size += sizeOf(next.value);
        late ??= new Promise((resolve: (nothing?: undefined) => void): void => {
          timer = setTimeout(resolve, limits.lingerMs);
        });
        if (batch.length < limits.count && size < limits.size) continue;
      }
      clearTimeout(timer);
      const full: Item[] = batch;
      [batch, size, late] = [[], 0, undefined];
      yield full;
    }
  } catch (error) {
    if (batch.length > 0) yield batch;
    throw error;
  } finally {
    clearTimeout(timer);
    // This is not awaited, because it is queued behind a read that may never end.
    items.return(undefined).catch((): void => {});
  }
  if (batch.length > 0) yield batch;
}
