/** Refusals of a caller's options. */

import { closest, distance } from "fastest-levenshtein";
import { PonensError } from "./errors.ts";

/** Gives the name back if it is a choice, and otherwise says what was probably meant. */
export function oneOf<const Choice extends string>(what: string, name: string, choices: readonly Choice[]): Choice {
  if (choices.includes(name as Choice)) return name as Choice;
  const near: string = closest(name, choices);
  const hint: string = distance(name, near) <= 2 ? `did you mean "${near}"?` : `choose from ${choices.join(", ")}`;
  throw badOption(`unknown ${what} ${JSON.stringify(name)}; ${hint}`);
}

export function badOption(message: string): PonensError {
  return new PonensError("bad-option", message);
}
