/** Where in a record a declaration finds its facts, and each fact its slots. */

import type { Found, PathFollower } from "../../core/records/follow.ts";
import { fieldPath, type Path, parsePath, parseValuePath } from "../../core/records/path.ts";
import type { Slot } from "../../language/program.ts";

export type FactPaths = {
  /** Leads to the elements that each give a fact. Without it, the record itself gives one. */
  array: Path | undefined;
  /** The slots that a record gives, which are all but the implicit `index` and `time`. */
  slots: { slot: Slot; path: Path }[];
  /** For an event that has its own time. Where that is missing, it takes the time of its record. */
  time: { slot: Slot; path: Path } | undefined;
};

type Declaration = { slots: readonly Slot[]; event?: boolean; from?: string | undefined };

/** Gives `undefined` for a declaration that no record feeds. */
export function factPathsOf({ slots: all, event, from }: Declaration): FactPaths | undefined {
  const slots = (event ? all.slice(0, -1) : all).filter(({ index }) => !index);
  const time = event ? all.at(-1) : undefined;
  const isFed =
    all.some((slot) => slot.from !== undefined) && slots.every((slot) => slot.from !== undefined || slot.optional);
  if (from === undefined && !isFed) return undefined;
  const parse = from === undefined ? parseValuePath : parsePath;
  return {
    array: from === undefined ? undefined : parsePath(from),
    slots: slots.map((slot) => ({ slot, path: slot.from === undefined ? fieldPath(slot.name) : parse(slot.from) })),
    time: time?.from === undefined ? undefined : { slot: time, path: parse(time.from) },
  };
}

/**
 * Gives `undefined` if the record lacks the array. A path with no `[*]` that ends at an array means its elements too,
 * unless a slot reads that array by position, as `@[0]` does.
 */
export function elementsOf(
  paths: FactPaths,
  record: object,
  place: string,
  follower: PathFollower,
): Found[] | undefined {
  const array = paths.array as Path;
  const found = follower.all(record, array, place);
  const only = array.many ? undefined : found?.[0];
  if (only === undefined) return found;
  if (only.value === "") return undefined;
  const isByPosition = paths.slots.some(({ path }) => typeof path.steps[0] === "number");
  return !isByPosition && Array.isArray(follower.open(only.value)) ? follower.members(only) : found;
}

/** The path of each slot in this element. A lone slot with no `from` takes an element that has no fields. */
export function pathsIn({ slots }: FactPaths, element: unknown, follower: PathFollower): FactPaths["slots"] {
  const only = slots.length === 1 ? slots[0] : undefined;
  if (only === undefined || only.slot.from !== undefined || typeof follower.open(element) === "object") return slots;
  return [{ slot: only.slot, path: { ...only.path, steps: [] } }];
}
