/** The statements of a file, for an editor's list to go to. */

import { printName, printValue } from "../language/print/term.ts";
import type { Reading, Statement } from "./reading.ts";

export function outlineOf({ statements }: Reading): Statement[] {
  return statements.filter(({ word, name }) => word !== "" && name !== "");
}

export function labelOf({ word, name }: Statement): string {
  return `${word} ${word === "zone" ? printValue(name) : printName(name)}`;
}
