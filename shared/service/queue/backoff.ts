import { setTimeout as sleep } from "node:timers/promises";

/** How many times the unfinished part of a batch call is tried before the error is thrown. */
export const BATCH_ATTEMPTS: number = 6;

/** Waits before retry number `attempt` (from 1), with full jitter so that racing workers drift apart. */
export async function backOff(attempt: number): Promise<void> {
  await sleep(Math.random() * Math.min(1000, 10 * 2 ** attempt));
}
