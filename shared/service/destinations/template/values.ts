/** The text that a placeholder stands for in an output. */

import { type Fact, nameOf } from "../../../core/facts.ts";
import type { Emitted } from "../../../engine/types.ts";
import { describeEmitted, describeFact } from "../../../simulate/describe.ts";
import type { Output } from "../../queue/messages.ts";
import { subjectOfOutput } from "../../queue/output-subject.ts";
import type { Subscription } from "../destination.ts";
import { type Selection, select } from "../filter.ts";
import type { Placeholder } from "./syntax.ts";

export type List = keyof Selection;

export const LISTS: readonly List[] = ["added", "removed", "emitted"];

/** The placeholders that are not lists, each with the fields that may follow it. An `event` can have any field. */
export const BUILT_IN: ReadonlyMap<string, readonly string[] | "any"> = new Map<string, readonly string[] | "any">([
  ["subject", []],
  ["tenant", []],
  ["base", []],
  ["version", []],
  ["id", []],
  ["at", []],
  ["type", []],
  ["summary", []],
  ["error", ["code", "message", "field", "limit", "rules"]],
  ["event", "any"],
  ["part", ["index", "count"]],
  ["change", ["subject", "id", "at", ...LISTS, "sent", "stats", "stopped", "notices"]],
]);

export function isList(name: string): name is List {
  return LISTS.some((list) => list === name);
}

export function textOf({ path }: Placeholder, output: Output, on: Subscription["on"]): string {
  const [first, name, slot] = path;
  if (first === "summary") return summarize(output, on);
  if (first === "subject") return subjectOfOutput(output) ?? "";
  if (first === "at") return textAt(output, ["change", "at"]);
  if (first === "error" && name === undefined) return textAt(output, ["error", "message"]);
  if (BUILT_IN.has(first)) return textAt(output, path);
  if (output.type === "rejected") return "";
  const { change } = output;
  // A name that the template spells out is looked up in the whole change, whatever `on` selects.
  if (!isList(first)) return valuesNamed([...change.added, ...change.emitted], first, name);
  return name === undefined ? describeAll(select(on, change)[first]) : valuesNamed(change[first], name, slot);
}

/** For example `press-7: added overheating; removed idle`. */
function summarize(output: Output, on: Subscription["on"]): string {
  const subject = subjectOfOutput(output) ?? "";
  const start = subject === "" ? "" : `${subject}: `;
  if (output.type === "rejected") return `${start}rejected: ${output.error.message}`;
  const selected = select(on, output.change);
  const lists = LISTS.filter((list) => selected[list].length > 0);
  return start + (lists.map((list) => `${list} ${describeAll(selected[list])}`).join("; ") || "no change");
}

function describe(item: Fact | Emitted): string {
  return "fields" in item ? describeEmitted(item) : describeFact(item);
}

function describeAll(items: readonly (Fact | Emitted)[]): string {
  return items.map(describe).join(", ");
}

function valuesNamed(items: readonly (Fact | Emitted)[], name: string, slot: string | undefined): string {
  return items
    .filter((item) => ("fields" in item ? item.name : nameOf(item)) === name)
    .map((item) => {
      if ("attribute" in item) return slot === undefined || slot === "value" ? String(item.value) : "";
      return slot === undefined ? describe(item) : textAt("fields" in item ? item.fields : item.slots, [slot]);
    })
    .filter((text) => text !== "")
    .join(", ");
}

/** Follows own fields only, so `constructor` and `__proto__` are names like any other. */
function textAt(json: unknown, path: readonly string[]): string {
  let found = json;
  for (const step of path) {
    if (typeof found !== "object" || found === null || !Object.hasOwn(found, step)) return "";
    found = Reflect.get(found, step);
  }
  if (found === null || found === undefined) return "";
  return typeof found === "string" ? found : JSON.stringify(found);
}
