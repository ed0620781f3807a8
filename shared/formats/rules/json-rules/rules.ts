/** Reads one rule: its name, its priority, its conditions and its event. */

import { showJson } from "../../../core/json.ts";
import { quote } from "../../../core/phrases.ts";
import { printJsonField } from "../../../language/print/json.ts";
import { printSlotName } from "../../../language/print/term.ts";
import type { ConditionReader } from "./conditions.ts";
import type { EngineOptions } from "./contents.ts";
import { isFactReference, readFact } from "./facts.ts";
import { type JsonNode, opened, refuse, warn } from "./json-nodes.ts";
import type { Outcome, Text } from "./tests.ts";

export type JsonRule = {
  node: JsonNode;
  name: string | undefined;
  description: string | undefined;
  priority: number;
  test: Outcome;
  type: string;
  fields: Text[];
};

/** Fields by which programs keep a rule from the engine, and the value that does so. */
const SWITCHES: Readonly<Record<string, boolean>> = { enabled: false, active: false, isActive: false, disabled: true };

export function readRule(node: JsonNode, reader: ConditionReader, options: EngineOptions): JsonRule | undefined {
  const get = (key: string): JsonNode | undefined => node.members?.get(key);
  for (const key of ["onSuccess", "onFailure"]) {
    const handler = get(key);
    if (handler?.value) refuse(handler, "untranslatable", `${quote(key)} is code, which cannot be translated`);
  }
  for (const [key, off] of Object.entries(SWITCHES)) {
    const message = `json-rules-engine does not read ${quote(key)}, so this rule runs`;
    if (get(key)?.value === off) warn(get(key) as JsonNode, "unread-field", message, "take the rule out of the file");
  }
  const conditions = get("conditions");
  const test = conditions ? reader.root(opened(conditions)) : refuse(node, "bad-rule", 'this rule has no "conditions"');
  const event = opened(get("event") as JsonNode);
  const type = labelOf(event.members?.get("type")?.value);
  if (type === undefined) return refuse(event, "bad-rule", 'an event needs a "type", which is text');
  if (test === undefined) return undefined;
  return {
    node,
    name: labelOf(get("name")?.value) ?? (node.key === "rule" || node.parent?.items ? undefined : labelOf(node.key)),
    description: labelOf(get("description")?.value),
    priority: readPriority(get("priority")),
    test,
    type,
    fields: readParams(event.members?.get("params"), options),
  };
}

function labelOf(json: unknown): string | undefined {
  return (typeof json === "string" && json !== "") || typeof json === "number" ? String(json) : undefined;
}

function readPriority(node: JsonNode | undefined): number {
  if (!node?.value) return 1;
  const priority = Number.parseInt(labelOf(node.value) ?? "", 10);
  if (priority > 0 && Number.isFinite(priority)) return priority;
  return refuse(node, "bad-rule", `a priority is a number from 1, not ${showJson(node.value)}`) ?? 1;
}

function readParams(node: JsonNode | undefined, options: EngineOptions): Text[] {
  if (!node?.value) return [];
  if (node.members !== undefined) return [...node.members].map(([name, param]) => readParam(name, param, options));
  if (node.items?.some(isFactReference) && options.replaceFactsInEventParams)
    refuse(node, "untranslatable", "facts in a list of params cannot be translated", "give each a name");
  else warn(node, "unnamed-params", 'the params are not an object, so they are emitted as the field "params"');
  return [[`params = ${printJsonField(node.value)}`]];
}

function readParam(name: string, node: JsonNode, { replaceFactsInEventParams: replaces }: EngineOptions): Text {
  if (name === "") refuse(node, "untranslatable", "a param's name cannot be empty");
  const start = `${printSlotName(name)} = `;
  const fact = isFactReference(node) && replaces ? readFact(node) : undefined;
  if (fact !== undefined) return [start, { ...fact, view: "json" }, " as json"];
  if (isFactReference(node) && replaces === undefined) {
    const hint = 'for the fact\'s value, write {"options": {"replaceFactsInEventParams": true}, "rules": […]}';
    warn(node, "fact-in-params", `the param ${quote(name)} names a fact, but is emitted as it is written`, hint);
  }
  return [start + printJsonField(node.value)];
}
