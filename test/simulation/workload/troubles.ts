/** Spells of trouble for the whole service: storms of faults, and a backlog on each queue. They may overlap. */
import type { Feature } from "../features.ts";
import { type Deployment, isRetryJob } from "../world/deployment.ts";
import { between, MINUTE, SECOND, type World } from "../world/world.ts";
import type { Budget } from "./budget.ts";

const WATCH_MS: number = 5 * SECOND;
/** A message that has been on its queue for this long is being held up. */
const PROMPT_MS: number = 3 * SECOND;

export async function makeTrouble(
  { scheduler, trace, diceFor }: World,
  { wire, sources }: Deployment,
  features: ReadonlySet<Feature>,
  budget: Budget,
): Promise<void> {
  const repeat = async (feature: Feature, start: (ms: number) => void, stop?: () => void): Promise<void> => {
    const dice = diceFor(feature);
    while (features.has(feature)) {
      await scheduler.sleep(between(dice, 0, 40 * MINUTE));
      if (budget.events <= 0) return;
      if (budget.isPaused) continue;
      const ms = between(dice, 10 * SECOND, dice.pick([1, 5, 16]) * MINUTE);
      trace.count(`troubles: ${feature}`);
      trace.note("trouble", `${feature} for ${Math.round(ms / SECOND)} s`);
      start(ms);
      await scheduler.sleep(ms);
      stop?.();
    }
  };
  const storms = diceFor("storms");
  const setFaults = (percent: number): void => {
    wire.faultPercent = percent;
  };
  const deliveryStorms = diceFor("delivery storms");
  const setDeliveryFaults = (percent: number): void => {
    wire.deliveryFaultPercent = percent;
  };
  await Promise.all([
    repeat(
      "faults",
      () => setFaults(storms.pick([1, 3, 10])),
      () => setFaults(0),
    ),
    repeat("facts-backlog", (ms) => sources.facts.stall(ms)),
    repeat("intake-backlog", (ms) => sources.intake.stall(ms)),
    repeat("timers-backlog", (ms) => sources.timers.stall(ms)),
    repeat(
      "delivery-faults",
      () => setDeliveryFaults(deliveryStorms.pick([3, 10, 20])),
      () => setDeliveryFaults(0),
    ),
    repeat("deliveries-backlog", (ms) => {
      sources.deliveries.stall(ms);
      wire.noteFault(ms);
    }),
  ]);
}

/** Gives a list that goes on growing: the times at which calls were failing, or a message was held up. */
export function watchForTrouble({ scheduler }: World, { wire, queues }: Deployment): number[] {
  const times: number[] = [];
  const look = (): void => {
    const now = scheduler.now();
    // No trouble with a destination excuses a late output.
    const waiting = [queues.facts, queues.intake, queues.timers]
      .flatMap(({ messages }) => [...messages])
      .filter((message) => !isRetryJob(message));
    const isHeldUp = waiting.some(({ sentAt, delaySeconds = 0 }) => now - sentAt - delaySeconds * SECOND > PROMPT_MS);
    if (isHeldUp || wire.faultPercent > 0) times.push(now);
    scheduler.after(WATCH_MS, look);
  };
  look();
  return times;
}
