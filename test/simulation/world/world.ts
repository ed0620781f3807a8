/** What every part of one run shares. */
import { createHash } from "node:crypto";
import { Dice } from "../../properties/harness/dice.ts";
import { Scheduler } from "./scheduler.ts";
import { Trace } from "./trace.ts";

export type World = {
  scheduler: Scheduler;
  trace: Trace;
  /** Each part has dice of its own, so that one more call in the product does not change what the devices send. */
  diceFor: (part: string) => Dice;
};

export const SECOND: number = 1000;
export const MINUTE: number = 60 * SECOND;
export const DAY: number = 24 * 60 * MINUTE;

const START: number = Date.UTC(2026, 2, 1);

export function createWorld(seed: number, keepsTrace: boolean): World {
  const scheduler = new Scheduler(START);
  return {
    scheduler,
    trace: new Trace(scheduler.now, keepsTrace),
    diceFor: (part) => new Dice(createHash("sha1").update(`${seed} ${part}`).digest().readUInt32BE()),
  };
}

/** A whole number from `least` to `most`. */
export function between(dice: Dice, least: number, most: number): number {
  return least + dice.below(most - least + 1);
}
