/** Mends that can be taken out of the product, to show that the simulation would have found what they mend. */

/** Replaces a text that the file must have exactly once. */
export type Patch = { file: string; from: string; to: string };

export const MENDS: Record<string, Patch[]> = {
  /** A withdrawal reaches support that the receiver's version has no declaration for. */
  "withdrawals-across-versions": [
    {
      file: "shared/engine/forward/facts/support.ts",
      from: "for (const { fact, fitted } of withdraw) {",
      to: "for (const { fact, fitted } of withdraw) { if (fitted === undefined) continue;",
    },
  ],
  /** An event that is dated ahead is applied at its arrival, and a subject's clock never runs ahead. */
  "future-times": [
    { file: "shared/service/timers/dating.ts", from: "const time = given > arrival ?", to: "const time = false ?" },
    { file: "shared/service/timers/clock.ts", from: "Math.max(0, anchor[1] - anchor[0])", to: "anchor[1] - anchor[0]" },
  ],
  /** A wake-up waits for the events that are still on the intake queue. */
  "intake-watermark": [{ file: "shared/service/timers/watermarks.ts", from: "queues.push(sharedIntake);", to: ";" }],
  /** A writer with a stale copy finds its slot of the log taken. */
  "slot-condition": [
    {
      file: "shared/service/store/subjects/log.ts",
      from: "OR revision <= :revision",
      to: "OR revision <= :revision OR revision > :revision",
    },
  ],
  /** A commit that is too large for the log takes the next slot before it replaces the snapshot. */
  "closing-slot": [
    {
      file: "shared/service/store/subjects/write.ts",
      from: "if (!(await appendSlot(",
      to: "if (own !== undefined && !(await appendSlot(",
    },
  ],
  /** A deleted subject's slots stay for a day, empty, to stop writers with a stale copy. */
  "emptied-slots": [
    {
      file: "shared/service/infer/outbox/flush.ts",
      from: "await emptyLog(table, pk, revisionOf(head), now());",
      to: 'await deleteItems(table, pk, "log#");',
    },
  ],
  /** A container does not trust a copy that may be older than those slots. */
  "age-of-copies": [
    { file: "shared/service/infer/warm.ts", from: "now - warm.checkedAt < EMPTY_SLOT_MS / 2", to: "true" },
  ],
  /** A snapshot whose log is closed may have been replaced, so it is read again, consistently. */
  "second-read": [
    { file: "shared/service/store/subjects/load.ts", from: "if (!consistent && mayBeStale) continue;", to: "" },
  ],
  /** SQS counts every receive, also of messages that only wait behind slow work. */
  "receive-allowance": [
    {
      file: "shared/service/config.ts",
      from: "FACTS_MAX_RECEIVE_COUNT: number = 1000",
      to: "FACTS_MAX_RECEIVE_COUNT: number = 20",
    },
  ],
};
