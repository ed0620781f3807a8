/** Sends a subject's new outputs at once if it can, and otherwise stores them for the retry worker. */
import type { Output } from "../../queue/messages.ts";
import { remainingOutputs } from "../../store/destinations/contents.ts";
import {
  appendWaiting,
  isResent,
  nextPosition,
  readEnd,
  subjectHash,
  type Tries,
  UNTRIED,
  type Waiting,
} from "../../store/destinations/waiting.ts";
import { scheduleRun } from "../schedule.ts";
import type { Attempts } from "./attempts.ts";
import { dueTime } from "./subject.ts";

/** When the first and the last of a batch's messages for one subject were sent. */
export type SentTimes = { first: number; last: number };

/** When it returns, each output is delivered, waiting or failed. */
export async function takeOutputs(attempts: Attempts, outputs: Output[], sent: SentTimes): Promise<void> {
  const { worker, id, state } = attempts;
  const subject = subjectHash(outputs[0] as Output);
  const last = await readEnd(worker.table, id, subject, "last");
  const position = nextPosition(last, worker.now());
  const { done, tries } =
    last === undefined
      ? await sendWhileHealthy(attempts, outputs, position)
      : { done: await countStored(attempts, outputs, last, sent), tries: UNTRIED };
  if (last === undefined && done === outputs.length) return;
  await appendWaiting(worker.table, id, outputs.slice(done), {
    position: position + done,
    since: sent.last,
    first: tries,
  });
  // Behind earlier outputs, these are due when the first of those is. A run follows a pause in any case.
  const isPaused = (state.pausedUntil ?? 0) > worker.now();
  const first = last === undefined || isPaused ? tries : await readEnd(worker.table, id, subject, "first");
  if (first !== undefined) await scheduleRun(worker, id, dueTime(first, state));
}

/** Returns how many are done with, and the attempts at the next one. */
async function sendWhileHealthy(
  attempts: Attempts,
  outputs: Output[],
  position: number,
): Promise<{ done: number; tries: Tries }> {
  const { limited = false, pausedUntil = 0 } = attempts.state;
  const isHeld = limited || pausedUntil > attempts.worker.now();
  for (const [done, output] of outputs.entries()) {
    if (isHeld || attempts.mustLimit || !attempts.hasTime) return { done, tries: UNTRIED };
    const attempt = await attempts.send(output);
    if (attempt.outcome === "retry") return { done, tries: attempts.afterFailure(0) };
    if (attempt.outcome === "failed") {
      await attempts.giveUp([{ output, error: attempt.error, tries: 1, position: position + done }]);
    }
  }
  return { done: outputs.length, tries: UNTRIED };
}

/**
 * A message that comes again may have been stored already, in whole or in part. An item from an earlier message shows
 * nothing of the kind: its output may have been published twice, with new ones in between.
 */
async function countStored({ worker }: Attempts, outputs: Output[], last: Waiting, sent: SentTimes): Promise<number> {
  if (isResent(last) || last.since < sent.first) return 0;
  const lastId = (await remainingOutputs(worker.table, last.item)).at(-1)?.id;
  return outputs.findIndex(({ id }) => id === lastId) + 1;
}
