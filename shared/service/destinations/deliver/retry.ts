/** One run of a destination's retry worker. Each run schedules the next, for as long as any output waits. */
import { backOffSeconds } from "../../batches/retries.ts";
import { mapConcurrently } from "../../store/concurrently.ts";
import { deleteOutputsItem, remainingOutputs } from "../../store/destinations/contents.ts";
import { oldestFailed } from "../../store/destinations/failed.ts";
import { changeState, changeStateIf, pause, type StateChange } from "../../store/destinations/state.ts";
import { putResent, readBacklogs, type Waiting } from "../../store/destinations/waiting.ts";
import { hasExpired } from "../../store/items.ts";
import { scheduleRun } from "../schedule.ts";
import { type Attempts, RETRY_FOR_MS } from "./attempts.ts";
import { type PassResult, runPass } from "./pass.ts";
import { giveUpOverdue, isOverdue } from "./subject.ts";

/** A pause may be caused by a few subjects whose outputs always fail, and it delays the others too. So it is short. */
const LONGEST_PAUSE_MS: number = 60_000;
/** A pass that read many items in vain is not repeated at once. */
const REST_PER_SKIPPED_MS: number = 10;
const EXPIRY_EVERY_MS: number = 3_600_000;
const MOVED_AT_ONCE: number = 16;

/** `time` is now, or the due time of the message that started the run, if that is a little later. */
export async function runRetries(attempts: Attempts, time: number): Promise<void> {
  const { worker, id, state } = attempts;
  let next = 0;
  if ((await resendFailed(attempts)) && (state.pausedUntil ?? 0) <= time) {
    const result = await runPass(attempts, time);
    await recordPass(attempts, result);
    // A pass that spans runs may have missed what was stored behind its cursor, so another follows.
    const due = result.cursor === undefined && state.cursor === undefined ? result.due : 0;
    next = Math.max(due, worker.now() + Math.min(LONGEST_PAUSE_MS, result.skipped * REST_PER_SKIPPED_MS));
  }
  await expireWaiting(attempts);
  if (next < Infinity) await scheduleRun(worker, id, next);
}

async function recordPass(attempts: Attempts, { cursor, isDown }: PassResult): Promise<void> {
  const { worker, id, state, delivered, mustLimit, pausedUntil } = attempts;
  const pauses = delivered > 0 ? 0 : (state.pauses ?? 0);
  const change: StateChange = { cursor: cursor ?? null, pauses: isDown ? pauses + 1 : pauses };
  const pauseMs = Math.min(LONGEST_PAUSE_MS, backOffSeconds(pauses + 1) * 1000);
  if (isDown) await pause(worker.table, id, Math.max(pausedUntil, worker.now() + pauseMs));
  else if (delivered > 0 && !mustLimit) change.limited = null;
  await changeState(worker.table, id, change);
}

/** Moves the failed outputs that a user has asked for back to the waiting ones. Returns false if time ran out. */
async function resendFailed(attempts: Attempts): Promise<boolean> {
  const { worker, id, state } = attempts;
  const { table, now } = worker;
  const { resendUpTo } = state;
  if (resendUpTo === undefined) return true;
  while (attempts.hasTime) {
    const page = await oldestFailed(table, id, resendUpTo);
    if (page.length === 0) {
      await changeStateIf(table, id, { resendUpTo: null }, { resendUpTo });
      return true;
    }
    await mapConcurrently(page, MOVED_AT_ONCE, async ({ item, position }) => {
      const [output] = hasExpired(item, now()) ? [] : await remainingOutputs(table, item);
      if (output !== undefined) await putResent(table, id, output, { position, since: now() });
      await deleteOutputsItem(table, item);
    });
  }
  return false;
}

/** While a destination is down, a pass reaches only a few subjects. This gives up the old outputs of all the others. */
async function expireWaiting(attempts: Attempts): Promise<void> {
  const { worker, id, state, delivered } = attempts;
  const { failingSince = Infinity, expiry = { due: 0 }, lastError } = state;
  const now = worker.now();
  if (delivered > 0 || lastError === undefined || now - failingSince < RETRY_FOR_MS || now < expiry.due) return;
  const { at: _, ...error } = lastError;
  // A search sees one page of each subject, so it is repeated while some page was overdue to its end.
  for (let after = expiry.after, isCut = true; isCut; after = undefined) {
    isCut = false;
    for await (const { subject, items, hasMore } of readBacklogs(worker.table, id, after)) {
      await giveUpOverdue(attempts, items, error);
      if (!attempts.hasTime) return void (await changeState(worker.table, id, { expiry: { due: 0, after } }));
      isCut ||= hasMore && isOverdue(items.at(-1) as Waiting, now);
      after = subject;
    }
  }
  await changeState(worker.table, id, { expiry: { due: now + EXPIRY_EVERY_MS } });
}
