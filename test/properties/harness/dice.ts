import fc from "fast-check";
import { seeded } from "../../seeded.ts";

/** A failure shrinks by dropping whole rules and events: a smaller seed would make nothing simpler. */
export const seeds = fc.noShrink(fc.noBias(fc.integer()));

/** A run of choices that follows from one seed. */
export class Dice {
  readonly below: (bound: number) => number;

  constructor(seed: number) {
    this.below = seeded(seed);
  }

  chance(percent: number): boolean {
    return this.below(100) >= 100 - percent;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** Takes one of the choices, in proportion to its weight. */
  weigh<T>(...choices: [weight: number | boolean, make: () => T][]): T {
    return this.pick(choices.flatMap(([weight, make]) => Array<() => T>(Number(weight)).fill(make)))();
  }

  several<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, index) => make(index));
  }
}
