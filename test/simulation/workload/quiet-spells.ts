/** Days in which no device reports. Items expire meanwhile, and containers keep their copies of subjects. */
import type { Deployment } from "../world/deployment.ts";
import { between, DAY, MINUTE, SECOND, type World } from "../world/world.ts";
import { type Budget, whenSpent } from "./budget.ts";
import { TICK_MS } from "./rules.ts";

const PATIENCE_MS: number = 12 * 60 * MINUTE;

export async function makeQuietSpells(
  { scheduler, trace, diceFor }: World,
  { table, isAtRest }: Deployment,
  budget: Budget,
): Promise<void> {
  const dice = diceFor("quiet spells");
  for (const percent of dice.several(1, 2, () => between(dice, 10, 90)).sort()) {
    await whenSpent(scheduler, budget, percent);
    if (budget.events <= 0) return;
    budget.isPaused = true;
    const giveUpAt = scheduler.now() + PATIENCE_MS;
    await scheduler.sleep(2 * TICK_MS);
    while (!isAtRest()) {
      if (scheduler.now() > giveUpAt) throw new Error("the service does not come to rest when its devices are quiet");
      await scheduler.sleep(7 * SECOND);
    }
    // The shortest leave a container's copies young enough to be trusted.
    const ms = TICK_MS * Math.ceil(between(dice, DAY / 8, dice.pick([0.5, 2, 5, 5]) * DAY) / TICK_MS);
    trace.count("quiet spells");
    trace.note("devices", `are quiet for ${(ms / DAY).toFixed(2)} days`);
    scheduler.skip(ms);
    table.deleteExpired();
    budget.isPaused = false;
  }
}
