/** Finds the other files that cases need. */

import { isMap, isScalar, parseDocument, visit } from "yaml";

/** The files of payloads and of tables' rows that a cases file names. It needs no rules, and passes over any errors. */
export function filesNamedIn(text: string): string[] {
  const names = new Set<string>();
  const take = (node: unknown): void => {
    if (isScalar(node) && typeof node.value === "string") names.add(node.value);
  };
  visit(parseDocument(text), {
    Pair: (_, { key, value }, path) => {
      // The first level has the names of the cases, and the second the keys of their steps.
      if (path.filter(isMap).length < 2 || !isScalar(key)) return undefined;
      if (key.value === "payload") take(value);
      if (key.value === "tables" && isMap(value)) for (const table of value.items) take(table.value);
      return visit.SKIP;
    },
  });
  return [...names];
}
