/** The values of parameters and slots as the text of a field, and back. */
import { formatTime } from "../../shared/core/time.ts";
import type { Value } from "../../shared/core/value.ts";

/** A type as the routes name it. A slot may have none, and then takes any value. */
type TypeName = string | undefined;

export function textOf(value: Value | undefined, type: TypeName): string {
  if (value === undefined) return "";
  if (type === "time" && typeof value === "number") return formatTime(value);
  return type === undefined && typeof value === "string" && fromText(value, type) !== value
    ? JSON.stringify(value)
    : String(value);
}

/**
 * The service converts text to a declared type, such as "5m" to a number. With no type, `7` is a number and `"7"` is
 * text, as in JSON.
 */
export function fromText(text: string, type: TypeName): Value {
  if (type === "string") return text;
  if (type !== undefined) return text.trim();
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === "string") return value;
    return (typeof value === "number" || typeof value === "boolean") && String(value) === text ? value : text;
  } catch {
    return text;
  }
}

/** What to send for a value that the service gave. A time goes as text, since a small count is taken for seconds. */
export function asGiven(value: Value, type: TypeName): Value {
  return type === "time" ? textOf(value, type) : value;
}

export function suggestionsFor(type: TypeName): string[] | undefined {
  return type === "boolean" ? ["true", "false"] : undefined;
}
