import type { Scheduler } from "../world/scheduler.ts";
import { TICK_MS } from "./rules.ts";

/** Shared by all the devices of a run. `events` is how many of the `total` are left. None is sent during a pause. */
export type Budget = { events: number; total: number; isPaused: boolean };

export async function whenSpent(scheduler: Scheduler, budget: Budget, percent: number): Promise<void> {
  while (budget.events > budget.total * (1 - percent / 100)) await scheduler.sleep(TICK_MS);
}
