import { isScalar, type Node } from "yaml";
import { parseDuration } from "../../core/duration.ts";
import { parseExactly, showJson } from "../../core/json.ts";
import { type Feeds, feedsOf } from "../../engine/input/feeds.ts";
import type { Program, Slot } from "../../language/program.ts";
import { BadCase, type CaseDocument, type Entry, unknownName } from "./document.ts";

/**
 * Reads the `set` of a step. A real event may have fields that no rule reads, but in a case they are errors, to catch
 * typos.
 */
export function readSet(node: Node, yaml: CaseDocument, program: Program): Record<string, unknown> {
  const { byField, starts, readsAnyField }: Feeds = feedsOf(program);
  const entries: Entry[] = yaml.entries(node, "names and values, such as { rpm: 1300 }");
  return Object.fromEntries(
    entries.map(({ name, key, value }: Entry): [string, unknown] => {
      if (!byField.has(name) && !starts.has(name) && !readsAnyField)
        yaml.read(key, () => refuseName(name, [...byField.keys(), ...starts.keys()], program));
      return [name, readValue(value, yaml, byField.get(name))];
    }),
  );
}

export function readValue(node: Node, yaml: CaseDocument, feed: Pick<Slot, "type" | "time"> | undefined): unknown {
  if (!isScalar(node) || node.value === null) return yaml.json(node);
  // A string input is read as written, because YAML would turn the code 007 into 7 and the version 1.10 into 1.1.
  if (feed?.type === "string") return yaml.text(node, "text");
  const mayBeDuration = feed?.type === "number" && !feed.time && node.type === "PLAIN";
  return (mayBeDuration ? parseDuration(yaml.text(node, "a number")) : undefined) ?? yaml.json(node);
}

/** Gives the text of a file that a cases file names. Throws a `PonensError` if it cannot be read. */
export type ReadFile = (name: string) => string;

/** A payload is pasted in as its source sends it, or named as a JSON file, so it may have any fields. */
export function readPayload(node: Node, yaml: CaseDocument, readFile: ReadFile): Record<string, unknown> {
  const expected = "a record, such as { order: { total: 12 } }, or the name of a .json file";
  if (!isScalar(node))
    return Object.fromEntries(yaml.entries(node, expected).map(({ name, value }) => [name, yaml.json(value)]));
  const name = yaml.text(node, expected);
  if (!/\.json$/i.test(name)) throw new BadCase(`expected ${expected}`);
  return parseRecord(readFile(name), name);
}

function parseRecord(text: string, name: string): Record<string, unknown> {
  let record: Record<string, unknown>;
  try {
    record = parseExactly(text);
  } catch (error) {
    throw new BadCase(`${name} is not JSON: ${(error as Error).message}`);
  }
  if (typeof record === "object" && record !== null && !Array.isArray(record)) return record;
  throw new BadCase(`${name} must hold one record, not ${showJson(record)}`, "give each record a step of its own");
}

function refuseName(name: string, fields: string[], { parameters = [] }: Program): never {
  if (parameters.some((parameter) => parameter.name === name))
    throw new BadCase(
      `${JSON.stringify(name)} is a parameter, so no event sets it`,
      `write parameters: { ${name}: … }`,
    );
  throw unknownName("input", name, fields);
}
