import { cached } from "../core/cached.ts";

/**
 * A way to read a relation or a subgoal: the slots whose values are known. There is one object for each way, so it
 * can name a hash index or a table of answers. `ground` says that every slot is known.
 */
export type Adornment<Callee> = { callee: Callee; slots: readonly number[]; ground: boolean };

export type Adorned<Callee> = {
  readonly arity: number;
  readonly whole?: Adornment<Callee>;
  adornments: Map<string, Adornment<Callee>> | undefined;
};

export function adorn<Callee extends Adorned<Callee>>(callee: Callee, slots: readonly number[]): Adornment<Callee> {
  if (callee.whole !== undefined && slots.length === callee.arity && slots.every((slot, i) => slot === i))
    return callee.whole;
  callee.adornments ??= new Map();
  return cached(callee.adornments, slots.join(), () => ({
    callee,
    slots: packed(slots),
    ground: slots.length === callee.arity,
  }));
}

/** A copy that V8 keeps as an array of small integers with no holes, so that hot loops see one kind of array. */
export function packed(numbers: Iterable<number>): number[] {
  const copy: number[] = [];
  for (const number of numbers) copy.push(number);
  return copy.slice();
}

const ranges: Map<number, readonly number[]> = new Map();

/** 0, 1 and so on. */
export function firstNumbers(count: number): readonly number[] {
  return cached(ranges, count, () => packed(Array(count).keys()));
}
