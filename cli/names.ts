import { type Feeds, feedsOf } from "../shared/formats/feeds.ts";
import type { Declarations } from "../shared/language/program.ts";
import { hintFor } from "../shared/simulate/cases/names.ts";
import { UsageError } from "./errors.ts";

/** Gives back a name that the user typed, if it is one of `names`. */
export function knownName(what: string, name: string, names: string[]): string {
  if (names.includes(name)) return name;
  const hint: string | undefined = hintFor(name, names);
  throw new UsageError(`unknown ${what} ${JSON.stringify(name)}${hint === undefined ? "" : `; ${hint}`}`);
}

export type SupposedNames = { set?: [string, string][]; unknown?: string[] };

/** An event may carry fields that the rules ignore. A flag that names one is a slip. */
export function checkSupposedNames({ set = [], unknown = [] }: SupposedNames, declarations: Declarations): void {
  const { byField, attributes }: Feeds = feedsOf(declarations);
  for (const [name] of set) knownName("attribute", name, [...byField.keys()]);
  for (const name of unknown) knownName("input", name, [...attributes]);
}
