import { closest, distance } from "fastest-levenshtein";

const MAX_LISTED: number = 20;

/** Returns a hint for an unknown name: the closest of `names`, or all of them if they are few. */
export function hintFor(name: string, names: string[]): string | undefined {
  if (names.length === 0) return "the rules have none";
  const near: string = closest(name, names);
  if (distance(name, near) <= 2) return `did you mean ${JSON.stringify(near)}?`;
  return names.length <= MAX_LISTED ? `choose from ${names.join(", ")}` : undefined;
}
