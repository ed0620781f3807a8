import { closest, distance } from "fastest-levenshtein";
import { clip, quote } from "../phrases.ts";
import { findZone } from "./zone.ts";

/** The error message for a name that is not a zone, or `undefined` if it is one. */
export function zoneProblem(name: string): string | undefined {
  if (findZone(name) !== undefined) return undefined;
  const near = nearestZone(clip(name));
  const hint =
    near === undefined
      ? 'use a name such as "Europe/Berlin" or "America/New_York", or an offset such as "+02:00"'
      : `did you mean ${quote(near)}?`;
  return `unknown zone ${quote(name)}; ${hint}`;
}

/** Compares whole names and then cities, so that "Berlin" and "US/New York" are found too. */
function nearestZone(name: string): string | undefined {
  const names = Intl.supportedValuesOf("timeZone");
  const whole = (text: string): string => text.trim().toLowerCase().replaceAll(" ", "_");
  const city = (text: string): string => whole(text.slice(text.lastIndexOf("/") + 1));
  for (const spell of [whole, city]) {
    const [wanted, spellings] = [spell(name), names.map(spell)];
    const near = closest(wanted, spellings);
    if (distance(wanted, near) <= Math.min(2, Math.floor(wanted.length / 4))) return names[spellings.indexOf(near)];
  }
  return undefined;
}
