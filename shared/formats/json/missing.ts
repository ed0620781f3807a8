/** Leaves the values that the `missing` option names out of a JSON record. */

import { isRecord, setField } from "../../core/json.ts";
import type { MissingTest } from "../text/missing.ts";

type Fields = Record<string, unknown>;

/** The engine refuses a record that is nested deeper than this, with a better message than a full stack would give. */
const MAX_DEPTH: number = 200;

/** `isKnown` says that the rules test the field of this name for this text, which then stays. */
export function withoutMissing(
  record: Fields,
  isMissing: MissingTest,
  isKnown: (name: string, text: string) => boolean = () => false,
): Fields {
  function clean(value: unknown, name: string, depth: number): unknown {
    if (typeof value === "string") return isMissing(value.trim()) && !isKnown(name, value) ? undefined : value;
    if (typeof value === "number") return isMissing(value) ? undefined : value;
    if (depth > MAX_DEPTH) return value;
    if (Array.isArray(value)) return value.map((member) => clean(member, name, depth + 1) ?? null);
    if (!isRecord(value)) return value;
    const fields: Fields = {};
    for (const [key, inner] of Object.entries(value)) {
      const kept = clean(inner, key, depth + 1);
      if (kept !== undefined) setField(fields, key, kept);
    }
    return fields;
  }
  return clean(record, "", 0) as Fields;
}
