/**
 * Measures results. The engine limits the number of facts and firings but not their size, and each could hold a long
 * string.
 */

/**
 * The length of a value's JSON, ignoring escapes. It builds no text, because that could exceed the maximum string
 * length.
 */
export function jsonLength(value: unknown): number {
  if (typeof value === "string") return value.length + 2;
  if (typeof value !== "object" || value === null) return String(value).length;
  let length: number = 1;
  if (Array.isArray(value)) {
    for (const item of value) length += jsonLength(item) + 1;
  } else {
    for (const [key, field] of Object.entries(value)) {
      if (field !== undefined) length += key.length + jsonLength(field) + 4;
    }
  }
  return Math.max(2, length);
}
