/** The JSON of an emitted field, as a rule writes it. */

import { encodeJson } from "../../core/records/json-value.ts";
import type { Value } from "../../core/value.ts";
import { printSlotName, printValue } from "./term.ts";

export function printJson(json: unknown): string {
  if (typeof json !== "object" || json === null) return printValue(json as Value);
  if (Array.isArray(json)) return `[${json.map(printJson).join(", ")}]`;
  const fields = Object.entries(json).map(([name, value]) => `${printSlotName(name)} = ${printJson(value)}`);
  return `(${fields.join(", ")})`;
}

/** `null` alone would be read as an attribute, and a name cannot be empty, so those are written as JSON text. */
export function printJsonField(json: unknown): string {
  return json == null || hasEmptyName(json) ? `${printValue(encodeJson(json))} as json` : printJson(json);
}

function hasEmptyName(json: unknown): boolean {
  return (
    typeof json === "object" && json !== null && (Object.hasOwn(json, "") || Object.values(json).some(hasEmptyName))
  );
}
