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
  /** A subject's new outputs go behind those that wait. */
  "waiting-first": [
    {
      file: "shared/service/destinations/deliver/first-attempt.ts",
      from: 'await readEnd(worker.table, id, subject, "last");',
      to: "undefined;",
    },
  ],
  /** A waiting item notes which of its outputs have been delivered. */
  "stored-progress": [
    {
      file: "shared/service/destinations/deliver/subject.ts",
      from: "await updateWaiting(table, waiting, remaining, tries);",
      to: "await updateWaiting(table, waiting, waiting.remaining, tries);",
    },
  ],
  /** An output that the retry worker finds refused is kept. */
  "kept-refusals": [
    {
      file: "shared/service/destinations/deliver/subject.ts",
      from: "await attempts.giveUp([{ output, error, tries: before + 1, position: waiting.position + done }]);",
      to: "",
    },
  ],
  /** A run that begins is no longer noted as queued. */
  "begun-runs": [{ file: "shared/service/destinations/deliver/batch.ts", from: "{ nextRun: null }", to: "{}" }],
  /** No run is queued while an earlier one is on its way. */
  "merged-runs": [
    {
      file: "shared/service/destinations/schedule.ts",
      from: "nextRun !== undefined && nextRun <= due &&",
      to: "false &&",
    },
  ],
  /** A run that leaves nothing waiting queues no other. */
  "last-run": [
    {
      file: "shared/service/destinations/deliver/retry.ts",
      from: "if (next < Infinity) await scheduleRun(worker, id, next);",
      to: "await scheduleRun(worker, id, Math.min(next, worker.now() + 300_000));",
    },
  ],
  /** A finished message group does not wait for a receiver that hangs in its batch. */
  "early-acknowledgement": [
    {
      file: "shared/service/destinations/deliver/batch.ts",
      from: "if (!isOver) await acknowledge(",
      to: "if (false) await acknowledge(",
    },
  ],
  /** A short pause does not replace a longer one. */
  "longest-pause": [
    {
      file: "shared/service/store/destinations/state.ts",
      from: "pausedUntil < :pausedUntil`",
      to: "pausedUntil <> :pausedUntil`",
    },
  ],
  /** An output's day is not counted from an older output of its batch. */
  "whole-day": [
    { file: "shared/service/destinations/deliver/first-attempt.ts", from: "since: sent.last", to: "since: sent.first" },
  ],
  /** What is written just after a destination's purge is deleted later. */
  "second-purge": [
    { file: "shared/service/destinations/deliver/batch.ts", from: "if (isFirst && !isOfStack(id))", to: "if (false)" },
  ],
  /** An event that comes over HTTP finds a new filter in every container. */
  "filter-activation": [
    {
      file: "shared/service/store/pointers.ts",
      from: 'destinationsOf = :generation ADD activation :one"',
      to: 'destinationsOf = :generation, unused = :one"',
    },
  ],
};
