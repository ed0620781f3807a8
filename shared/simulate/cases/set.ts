import { isScalar, type Node } from "yaml";
import { type Feeds, feedsOf } from "../../engine/input/feeds.ts";
import type { Program } from "../../language/program.ts";
import { type CaseDocument, type Entry, unknownName } from "./document.ts";

/**
 * Reads the `set` of a step. A real event may have fields that no rule reads, but in a case they are errors, to catch
 * typos.
 */
export function readSet(node: Node, yaml: CaseDocument, program: Program): Record<string, unknown> {
  const { byField, starts, readsWholeRecord }: Feeds = feedsOf(program);
  const entries: Entry[] = yaml.entries(node, "names and values, such as { rpm: 1300 }");
  return Object.fromEntries(
    entries.map(({ name, key, value }: Entry): [string, unknown] => {
      if (!byField.has(name) && !starts.has(name) && !readsWholeRecord)
        yaml.read(key, () => refuseName(name, [...byField.keys(), ...starts.keys()]));
      // A string input is read as written, because YAML would turn the code 007 into 7 and the version 1.10 into 1.1.
      const asWritten: boolean = byField.get(name)?.type === "string" && isScalar(value) && value.value !== null;
      return [name, asWritten ? yaml.text(value, "text") : yaml.json(value)];
    }),
  );
}

/** A payload is pasted in as its source sends it, so it may have any fields. */
export function readPayload(node: Node, yaml: CaseDocument): Record<string, unknown> {
  const entries = yaml.entries(node, "a record, such as { order: { total: 12 } }");
  return Object.fromEntries(entries.map(({ name, value }) => [name, yaml.json(value)]));
}

function refuseName(name: string, fields: string[]): never {
  throw unknownName("input", name, fields);
}
