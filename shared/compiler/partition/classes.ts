import { groupBy } from "../../core/group-by.ts";

/** The classes of the indiscernibility relation: rules with the same key, in order of first appearance. */
export function classesBy(keys: readonly string[]): number[][] {
  return [...groupBy(keys.keys(), (rule: number): string => keys[rule] as string).values()];
}
