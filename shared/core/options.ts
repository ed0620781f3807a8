/** Errors for invalid options. */

import { closest, distance } from "fastest-levenshtein";
import { PonensError } from "./errors.ts";

/** Returns the name if it is one of the choices. Otherwise throws an error that suggests the closest one. */
export function oneOf<const Choice extends string>(what: string, name: string, choices: readonly Choice[]): Choice {
  if (choices.includes(name as Choice)) return name as Choice;
  const near: string = closest(name, choices);
  const hint: string = distance(name, near) <= 2 ? `did you mean "${near}"?` : `choose from ${choices.join(", ")}`;
  throw badOption(`unknown ${what} ${JSON.stringify(name)}; ${hint}`);
}

export function badOption(message: string): PonensError {
  return new PonensError("bad-option", message);
}
