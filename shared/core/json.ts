/** Reads and writes objects whose fields are named by users. */

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A field of exactly this name, or else a dotted path, as in a rule's `from`. */
export function findPath(json: unknown, path: string): unknown {
  if (isRecord(json) && Object.hasOwn(json, path)) return json[path];
  let value: unknown = json;
  for (const name of path.split(".")) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, name)) return undefined;
    value = (value as Record<string, unknown>)[name];
  }
  return value;
}

/** Sets a field safely. Plain assignment would lose a field named `__proto__`. */
export function setField<T>(record: Record<string, T>, name: string, value: NoInfer<T>): void {
  if (name !== "__proto__") record[name] = value;
  else Object.defineProperty(record, name, { value, enumerable: true, writable: true, configurable: true });
}

/** A deep copy of plain JSON. Several times as quick as `structuredClone` on the small objects that a subject is made of. */
export function copyOf<T>(json: T): T {
  if (typeof json !== "object" || json === null) return json;
  if (Array.isArray(json)) return json.map(copyOf) as T;
  const copy: T = { ...json };
  for (const key in copy) if (typeof copy[key] === "object") copy[key] = copyOf(copy[key]);
  return copy;
}
