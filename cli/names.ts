import { type Feeds, feedsOf } from "../shared/engine/input/feeds.ts";
import type { Declarations } from "../shared/language/program.ts";
import { hintFor } from "../shared/simulate/cases/names.ts";
import { UsageError } from "./errors.ts";

/** Returns a name that the user typed if it is one of `names`, and otherwise throws a usage error. */
export function knownName(what: string, name: string, names: string[]): string {
  if (names.includes(name)) return name;
  const hint: string | undefined = hintFor(name, names);
  throw new UsageError(`unknown ${what} ${JSON.stringify(name)}${hint === undefined ? "" : `; ${hint}`}`);
}

export type SupposedNames = { set?: [string, string][]; unknown?: string[] };

/** An event may have fields that the rules ignore, but an unknown name in a flag is a mistake, so it is rejected. */
export function checkSupposedNames({ set = [], unknown = [] }: SupposedNames, declarations: Declarations): void {
  const { byField, attributes }: Feeds = feedsOf(declarations);
  for (const [name] of set) {
    if (!byField.has(name) && declarations.parameters?.some((parameter) => parameter.name === name))
      throw new UsageError(`${JSON.stringify(name)} is a parameter; give it with --parameter, not --set`);
    knownName("attribute", name, [...new Set([...byField.keys(), ...attributes])]);
  }
  for (const name of unknown) knownName("input", name, [...attributes]);
}
