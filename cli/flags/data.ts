/** The flags that give the rules their parameters and tables. */
import type { Command } from "commander";
import { assignments } from "./flags.ts";

export type DataFlags = { parameter?: [string, string][]; table?: [string, string][] };

export function addDataFlags(command: Command): Command {
  return command
    .option("--parameter <name=value>", "give a parameter of the rules this value", assignments)
    .option("--table <name=file>", "give a table of the rules the rows of this file", assignments);
}
