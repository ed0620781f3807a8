/** The constant lists and objects that a rule may emit: `["sms", "mail"]` and `(level = 2, owner = null)`. */

import { setField } from "../../core/json.ts";
import { quote } from "../../core/phrases.ts";
import type { Cursor } from "./cursor.ts";
import { inside } from "./parse-term.ts";

/** As a value, `(a = 1)` can only be an object, because a comparison is not a value. */
export function atJsonConstant(cursor: Cursor, ahead: number): boolean {
  const word = (offset: number): string => cursor.peek(ahead + offset).word;
  return word(0) === "[" || (word(0) === "(" && (word(1) === ")" || word(2) === "="));
}

export function parseJsonConstant(cursor: Cursor): unknown {
  if (cursor.at("[")) return inside(cursor, () => cursor.list("]", parseJsonConstant));
  if (cursor.at("(")) return inside(cursor, parseFields);
  if (cursor.current.kind === "string") return cursor.next().text;
  if (cursor.at("true") || cursor.at("false") || cursor.at("null")) return JSON.parse(cursor.next().word);
  return cursor.number("a constant");
}

function parseFields(cursor: Cursor): Record<string, unknown> {
  const fields: Record<string, unknown> = {};
  cursor.list(")", () => {
    const { name, place } = cursor.anyName("a field's name");
    if (Object.hasOwn(fields, name)) cursor.fail("duplicate-slot", `${quote(name)} is given twice`, undefined, place);
    cursor.expect("=");
    setField(fields, name, parseJsonConstant(cursor));
  });
  return fields;
}
