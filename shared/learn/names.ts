import type { Value } from "../core/value.ts";

/** Returns a function that makes names unique, by adding a number to any that is taken. */
export function namer(taken: Iterable<string>): (wanted: string) => string {
  const names: Set<string> = new Set(taken);
  const lastNumber: Map<string, number> = new Map();
  return (wanted: string): string => {
    let number: number = lastNumber.get(wanted) ?? 1;
    let name: string = wanted;
    while (names.has(name)) name = `${wanted}_${++number}`;
    lastNumber.set(wanted, number);
    names.add(name);
    return name;
  };
}

/** A name that needs no backticks, if its first part starts with a letter. */
export function joinName(...parts: Value[]): string {
  return parts
    .map((part: Value): string => String(part).slice(0, 40))
    .join("_")
    .replace(/[^\p{L}\p{M}\p{N}_]+/gu, "_");
}
