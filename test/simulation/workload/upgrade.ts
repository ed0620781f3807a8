/** The deploy of this release over one that stored subjects in format 1. */
import type { Feature } from "../features.ts";
import type { Deployment } from "../world/deployment.ts";
import { between, MINUTE, SECOND, type World } from "../world/world.ts";
import { type Budget, whenSpent } from "./budget.ts";

/** The share of old containers at each stage. */
const STAGES: number[] = [90, 50, 20];

/** Gives the time at which the last old container stopped taking messages. */
export async function upgrade(
  { scheduler, trace, diceFor }: World,
  { rollout, wire }: Deployment,
  features: ReadonlySet<Feature>,
  budget: Budget,
): Promise<number> {
  const dice = diceFor("upgrade");
  await whenSpent(scheduler, budget, between(dice, 3, 25));
  trace.count("upgrades");
  for (const percent of STAGES) {
    trace.note("upgrade", `leaves ${percent}% of the batches to old containers`);
    rollout.oldPercent = percent;
    if (features.has("faults")) wire.faultPercent = dice.pick([1, 3, 10]);
    await scheduler.sleep(between(dice, 10 * SECOND, 2 * MINUTE));
  }
  trace.note("upgrade", "is done");
  rollout.oldPercent = 0;
  wire.faultPercent = 0;
  return scheduler.now();
}
