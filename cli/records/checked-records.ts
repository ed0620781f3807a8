/** Passes records through the check for future times, without delaying a live stream for long. */
import { statSync } from "node:fs";
import type { FutureTimes, InputState } from "./future-times.ts";
import type { BadRecord, GoodRecord } from "./input.ts";

type AnyRecord = GoodRecord | BadRecord;

const PATIENCE_MS: number = 1000;
/** The first record may wait longer, because only a later record can show whether its time is wrong. */
const FIRST_PATIENCE_MS: number = 10_000;

/** For a file there is no timeout, so that the results never depend on how fast it is read. */
export async function takeChecked(
  records: AsyncGenerator<AnyRecord>,
  path: string,
  check: FutureTimes,
  take: (record: AnyRecord) => Promise<void>,
): Promise<void> {
  const isStream = !isFile(path);
  let reading: Promise<IteratorResult<AnyRecord>> | undefined;
  let pause: Promise<undefined> | undefined;
  let timer: NodeJS.Timeout | undefined;
  let failure: { error: unknown } | undefined;
  try {
    for (let input: InputState = "open"; input !== "ended"; ) {
      reading ??= records.next();
      if (isStream && check.isHolding) {
        pause ??= new Promise((resolve) => {
          // `setImmediate` lets input that arrived while the process was busy be read first.
          timer = setTimeout(setImmediate, check.hasTime ? PATIENCE_MS : FIRST_PATIENCE_MS, () => resolve(undefined));
        });
      }
      try {
        const next = await (pause === undefined ? reading : Promise.race([reading, pause]));
        input = next === undefined ? "paused" : next.done ? "ended" : "open";
        if (next !== undefined) reading = undefined;
        if (next !== undefined && !next.done) check.push(next.value);
      } catch (error) {
        // The records that were read before the error are still applied.
        failure = { error };
        input = "ended";
      }
      for (let record = check.shift(input); record !== undefined; record = check.shift(input)) {
        clearTimeout(timer);
        pause = undefined;
        await take(record);
      }
    }
  } finally {
    clearTimeout(timer);
    // This is not awaited, because it is queued behind a read that may never end.
    records.return(undefined).catch(() => {});
  }
  if (failure !== undefined) throw failure.error;
}

function isFile(path: string): boolean {
  try {
    return path !== "-" && statSync(path).isFile();
  } catch {
    // The reader will report why the path cannot be read.
    return false;
  }
}
