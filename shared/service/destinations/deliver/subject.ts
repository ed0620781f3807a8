/** Works through one subject's waiting outputs, in order. */
import type { Output } from "../../queue/messages.ts";
import { deleteOutputsItem, remainingOutputs } from "../../store/destinations/contents.ts";
import type { DestinationState } from "../../store/destinations/state.ts";
import { type Tries, UNTRIED, updateWaiting, type Waiting } from "../../store/destinations/waiting.ts";
import type { Attempt, DeliveryError } from "../destination.ts";
import { type Attempts, RETRY_FOR_MS } from "./attempts.ts";

/** The pass that the subject is part of. It hears of each attempt, and may stop between two. */
export type Pass = { readonly mayGoOn: boolean; note: (attempt: Attempt) => void };

export function dueTime({ triedAt, due }: Tries, { resetAt = 0 }: DestinationState): number {
  return triedAt <= resetAt ? 0 : due;
}

export function isOverdue({ since }: Waiting, now: number): boolean {
  return now - since >= RETRY_FOR_MS;
}

/** Returns when the subject is due again, or `undefined` if none of these items is left. */
export async function sendWaiting(attempts: Attempts, items: Waiting[], pass: Pass): Promise<number | undefined> {
  const { table, now } = attempts.worker;
  for (const [index, waiting] of items.entries()) {
    const outputs = await remainingOutputs(table, waiting.item);
    for (const [done, output] of outputs.entries()) {
      const remaining = outputs.length - done;
      if (!pass.mayGoOn) {
        if (done > 0) await updateWaiting(table, waiting, remaining, UNTRIED);
        return 0;
      }
      const before = done === 0 ? waiting.tries : 0;
      const attempt = await attempts.send(output);
      pass.note(attempt);
      if (attempt.outcome === "delivered") continue;
      const { error } = attempt;
      if (attempt.outcome === "failed") {
        await attempts.giveUp([{ output, error, tries: before + 1, position: waiting.position + done }]);
        continue;
      }
      const tries = attempts.afterFailure(before);
      if (!isOverdue(waiting, now())) {
        await updateWaiting(table, waiting, remaining, tries);
        return tries.due;
      }
      const rest = { ...waiting, ...tries, position: waiting.position + done };
      await giveUpItem(attempts, rest, outputs.slice(done), error);
      await giveUpOverdue(attempts, items.slice(index + 1), error);
      return 0;
    }
    await deleteOutputsItem(table, waiting.item);
  }
  return undefined;
}

/** Gives up those of a subject's items that have waited for too long, with no further attempt. */
export async function giveUpOverdue(attempts: Attempts, items: Waiting[], error: DeliveryError): Promise<void> {
  const { table, now } = attempts.worker;
  for (const waiting of items.filter((each) => isOverdue(each, now()))) {
    if (!attempts.hasTime) return;
    await giveUpItem(attempts, waiting, await remainingOutputs(table, waiting.item), error);
  }
}

async function giveUpItem(
  attempts: Attempts,
  waiting: Waiting,
  outputs: Output[],
  error: DeliveryError,
): Promise<void> {
  const { position, tries } = waiting;
  await attempts.giveUp(
    outputs.map((output, index) => ({ output, error, tries: index === 0 ? tries : 0, position: position + index })),
  );
  await deleteOutputsItem(attempts.worker.table, waiting.item);
}
