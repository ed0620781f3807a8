import { closest, distance } from "fastest-levenshtein";

const MAX_LISTED: number = 20;

/** What to say of a name that is none of `names`: the one that was probably meant, or the choices if they are few. */
export function hintFor(name: string, names: string[]): string | undefined {
  if (names.length === 0) return "the rules have none";
  const near: string = closest(name, names);
  if (distance(name, near) <= 2) return `did you mean ${JSON.stringify(near)}?`;
  return names.length <= MAX_LISTED ? `choose from ${names.join(", ")}` : undefined;
}
