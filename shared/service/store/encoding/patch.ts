/** The difference between two JSON values. A field whose value is `undefined` counts as absent. */

import { copyOf, isRecord, setField } from "../../../core/json.ts";
import { jsonLength } from "./size.ts";

/** `[]` deletes a field, and `[value]` replaces whatever was there. A text loses its start and gains an end. */
export type Patch = [] | [value: unknown] | ["text", drop: number, append: string] | ListPatch | RecordPatch;
export type RecordPatch = { [field: string]: Patch };
/** The edits are in order, and their indexes are those of the old list. */
export type ListPatch = ["list", Edit[]];
export type Edit = [at: number, remove: number, insert: unknown[]] | [at: number, patch: Patch];

/** The search for an item may read the whole list this many times. After that, it looks only `NEAR` items ahead. */
const SCANS: number = 8;
const NEAR: number = 16;
/** A new item is compared with this many of the items that it replaces, to find the one that it is an edit of. */
const CANDIDATES: number = 4;
const TEXT_ANCHOR: number = 16;

function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  if (Array.isArray(a) || Array.isArray(b)) {
    if (!Array.isArray(a) || !Array.isArray(b) || a.length !== b.length) return false;
    for (let i = 0; i < a.length; i++) if (!isSame(a[i], b[i])) return false;
    return true;
  }
  const [left, right] = [a as Record<string, unknown>, b as Record<string, unknown>];
  let fields = 0;
  for (const name in left) {
    const value = left[name];
    if (value === undefined) continue;
    if (!isSame(value, right[name]) || (typeof value === "object" && !Object.hasOwn(right, name))) return false;
    fields++;
  }
  for (const name in right) if (right[name] !== undefined) fields--;
  return fields === 0;
}

function fieldOf(record: Record<string, unknown>, name: string): unknown {
  return Object.hasOwn(record, name) ? record[name] : undefined;
}

/** Gives `undefined` if the two are the same. */
export function diff(before: unknown, after: unknown): Patch | undefined {
  if (before === after) return undefined;
  if (after === undefined) return [];
  if (typeof before === "string" && typeof after === "string") return diffText(before, after);
  if (Array.isArray(before) && Array.isArray(after)) return diffLists(before, after);
  return isRecord(before) && isRecord(after) ? diffRecords(before, after) : [after];
}

export function diffRecords(before: Record<string, unknown>, after: Record<string, unknown>): RecordPatch | undefined {
  let patch: RecordPatch | undefined;
  for (const name of new Set([...Object.keys(before), ...Object.keys(after)])) {
    const change = diff(fieldOf(before, name), fieldOf(after, name));
    if (change === undefined) continue;
    patch ??= {};
    setField(patch, name, change);
  }
  return patch;
}

function diffText(before: string, after: string): Patch {
  const drop = after.length < TEXT_ANCHOR ? -1 : before.indexOf(after.slice(0, TEXT_ANCHOR));
  return drop >= 0 && after.startsWith(before.slice(drop))
    ? ["text", drop, after.slice(before.length - drop)]
    : [after];
}

/**
 * Takes linear time. The patch is short if the items that stay keep their order, as a subject's facts do. It is right
 * in any case.
 */
export function diffLists(before: readonly unknown[], after: readonly unknown[]): ListPatch | undefined {
  const edits: Edit[] = [];
  let comparisons = SCANS * before.length;
  let next = 0;
  let firstNew = 0;
  for (let index = 0; index < after.length && next < before.length; index++) {
    const end = comparisons > 0 ? before.length : Math.min(before.length, next + NEAR);
    let found = next;
    while (found < end && !isSame(before[found], after[index])) found++;
    comparisons -= found - next;
    if (found === end) continue;
    if (found > next || index > firstNew) replaceRun(edits, before, [next, found], after.slice(firstNew, index));
    next = found + 1;
    firstNew = index + 1;
  }
  replaceRun(edits, before, [next, before.length], after.slice(firstNew));
  return edits.length === 0 ? undefined : ["list", edits];
}

/** Adds the edits that replace a run of old items. An item that resembles one of them is written as its patch. */
function replaceRun(edits: Edit[], before: readonly unknown[], [from, to]: [number, number], items: unknown[]): void {
  let next = from;
  let inserted: unknown[] = [];
  const replaceUpTo = (end: number): void => {
    if (end > next || inserted.length > 0) edits.push([next, end - next, inserted]);
    inserted = [];
  };
  for (const item of items) {
    const edit = next < to ? shortestEdit(before, next, Math.min(to, next + CANDIDATES), item) : undefined;
    if (edit === undefined) {
      inserted.push(item);
      continue;
    }
    replaceUpTo(edit[0]);
    edits.push(edit);
    next = edit[0] + 1;
  }
  replaceUpTo(to);
}

function shortestEdit(before: readonly unknown[], from: number, to: number, item: unknown): Edit | undefined {
  if (typeof item !== "object") return undefined;
  let shortest: Edit | undefined;
  let length = jsonLength(item);
  for (let at = from; at < to; at++) {
    const patch = diff(before[at], item) ?? [item];
    const own = jsonLength(patch);
    if (own < length) [shortest, length] = [[at, patch], own];
  }
  return shortest;
}

/** Changes `value` in place where it can, and gives the result, which shares nothing with the patch. */
export function applyPatch<Json>(value: Json, patch: Patch | undefined): Json {
  if (patch === undefined) return value;
  if (!Array.isArray(patch)) patchRecord(value as Record<string, unknown>, patch);
  else if (patch.length === 2) return patchList(value as unknown[], patch[1]) as Json;
  else return (patch.length === 3 ? (value as string).slice(patch[1]) + patch[2] : copyOf(patch[0])) as Json;
  return value;
}

function patchRecord(record: Record<string, unknown>, patch: RecordPatch): void {
  for (const name in patch) {
    const value = applyPatch(fieldOf(record, name), patch[name]);
    if (value === undefined) delete record[name];
    else setField(record, name, value);
  }
}

/** A splice moves the rest of the list, and takes its items as arguments. So a large patch builds a new list. */
const MAX_SPLICED: number = 64;

function patchList(list: unknown[], edits: Edit[]): unknown[] {
  for (const edit of edits) if (edit.length === 2) list[edit[0]] = applyPatch(list[edit[0]], edit[1]);
  const splices = edits.filter((edit) => edit.length === 3);
  if (splices.reduce((sum, [, , items]) => sum + 1 + items.length, 0) <= MAX_SPLICED) {
    for (const [at, remove, items] of splices.reverse()) list.splice(at, remove, ...copyOf(items));
    return list;
  }
  const result: unknown[] = [];
  let next = 0;
  for (const [at, remove, items] of splices) {
    while (next < at) result.push(list[next++]);
    for (const item of items) result.push(copyOf(item));
    next += remove;
  }
  return result.concat(list.slice(next));
}

/** Gives the function from an item's old index to its new one, or to -1 if the patch removes it. */
export function indexAfter([, edits]: ListPatch): (index: number) => number {
  let shift = 0;
  const runs = edits.flatMap((edit) => {
    if (edit.length === 2) return [];
    shift += edit[2].length - edit[1];
    return [{ from: edit[0], to: edit[0] + edit[1], shift }];
  });
  return (index) => {
    let low = 0;
    for (let high = runs.length; low < high; ) {
      const middle = (low + high) >> 1;
      if ((runs[middle]?.from ?? 0) <= index) low = middle + 1;
      else high = middle;
    }
    const run = low === 0 ? undefined : runs[low - 1];
    return run === undefined ? index : index < run.to ? -1 : index + run.shift;
  };
}
