/**
 * Packs any JSON value by column: the items of a list are grouped by their shape, and each field of a shape is stored
 * as a list of its own. A reading in a window then takes about three bytes.
 *
 * The bytes are deflated sections, each after its length. The last is the JSON that describes the columns, and the others
 * are byte planes of numbers.
 */

import { constants, deflateRawSync, inflateRawSync } from "node:zlib";
import { isRecord, setField } from "../../../core/json.ts";
import { deflateText } from "../blobs.ts";
import { decimalsOf, type NumberColumn, packNumbers, unpackNumbers } from "./numbers.ts";

/** A list of values, whose length the reader knows. */
type Column =
  | unknown[]
  | { all: unknown }
  | { numbers: NumberColumn }
  /** The same numbers as an earlier column, as an event's time is both a slot and the time at which it was given. */
  | { again: number }
  | { fields: [name: string, Column][] }
  | { tuples: Column[] }
  | { lengths: Column; items: Column }
  | { shapes: Column; columns: Column[] };

/** `numbers` has each column of numbers so far. */
type Packing = { sections: Uint8Array[]; numbers: number[][] };

/** A column with fewer values than this, nested ones included, is written as it is. */
const PLAIN_BELOW: number = 96;
const MAX_TUPLE: number = 8;
const LENGTH_BYTES: number = 4;

export function packColumns(value: unknown): Uint8Array {
  const packing: Packing = { sections: [], numbers: [] };
  const layout = deflateText(JSON.stringify(toColumn([value], packing)));
  const sections = [...packing.sections.map(deflatePlane), layout];
  return Buffer.concat(
    sections.flatMap((section) => {
      const length = Buffer.alloc(LENGTH_BYTES);
      length.writeUInt32BE(section.length);
      return [length, section];
    }),
  );
}

/** In noise, deflate finds short repeats that cost more than they save. */
function deflatePlane(plane: Uint8Array): Uint8Array {
  const [usual, runs] = [deflateRawSync(plane, { level: 4 }), deflateRawSync(plane, { strategy: constants.Z_RLE })];
  return usual.length < runs.length ? usual : runs;
}

export function unpackColumns<Content>(bytes: Uint8Array): Content {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const sections: Buffer[] = [];
  for (let at = 0; at < buffer.length; ) {
    const end = at + LENGTH_BYTES + buffer.readUInt32BE(at);
    sections.push(inflateRawSync(buffer.subarray(at + LENGTH_BYTES, end)));
    at = end;
  }
  const layout: Column = JSON.parse(String(sections.pop()));
  return fromColumn(layout, 1, { sections, numbers: [] })[0] as Content;
}

/** Counts down from `room` for each value, and stops at 0. */
function roomAfter(value: unknown, room: number): number {
  let left = room - 1;
  if (typeof value !== "object" || value === null) return left;
  for (const inner of Array.isArray(value) ? value : Object.values(value)) {
    if (left <= 0) break;
    left = roomAfter(inner, left);
  }
  return left;
}

function namesOf(record: Record<string, unknown>): string[] {
  return Object.keys(record).filter((name) => record[name] !== undefined);
}

/** The shape of a record has the names of the records in it, so that facts of different types go apart. */
function shapeOf(value: unknown, isNested: boolean = false): string {
  if (Array.isArray(value)) return "list";
  if (typeof value === "number" && Number.isFinite(value)) return decimalsOf(value) < 0 ? "double" : "decimal";
  if (!isRecord(value)) return typeof value === "string" ? "text" : "other";
  let shape = "{";
  for (const name in value) {
    const field = value[name];
    if (field !== undefined)
      shape += `${name.length}:${name}${!isNested && isRecord(field) ? shapeOf(field, true) : ""}`;
  }
  return `${shape}}`;
}

function toColumn(values: unknown[], packing: Packing): Column {
  const [first] = values;
  if (values.length > 1 && typeof first !== "object" && first !== undefined && values.every((one) => one === first))
    return { all: first };
  if (roomAfter(values, PLAIN_BELOW) > 0 && !(values.length > MAX_TUPLE && typeof first === "number")) return values;
  const groups = new Map<string, { index: number; values: unknown[] }>();
  const shapes = values.map((value) => {
    const shape = shapeOf(value);
    const group = groups.get(shape) ?? { index: groups.size, values: [] };
    if (group.values.push(value) === 1) groups.set(shape, group);
    return group.index;
  });
  if (groups.size === 1) return toUniformColumn(values, packing);
  return {
    shapes: toColumn(shapes, packing),
    columns: [...groups.values()].map((group) => toColumn(group.values, packing)),
  };
}

function toUniformColumn(values: unknown[], packing: Packing): Column {
  const [first] = values;
  if (Array.isArray(first)) return toListColumn(values as unknown[][], packing);
  if (typeof first === "number" && Number.isFinite(first)) return toNumberColumn(values as number[], packing);
  if (!isRecord(first)) return values;
  const field = (name: string): unknown[] => (values as Record<string, unknown>[]).map((record) => record[name]);
  return { fields: namesOf(first).map((name) => [name, toColumn(field(name), packing)]) };
}

function toListColumn(lists: unknown[][], packing: Packing): Column {
  const { length } = lists[0] as unknown[];
  if (lists.length > MAX_TUPLE && length <= MAX_TUPLE && lists.every((list) => list.length === length)) {
    const at = (index: number): unknown[] => lists.map((list) => list[index]);
    return { tuples: Array.from({ length }, (_, index) => toColumn(at(index), packing)) };
  }
  const lengths = lists.map((list) => list.length);
  return { lengths: toColumn(lengths, packing), items: toColumn(lists.flat(), packing) };
}

function toNumberColumn(values: number[], { sections, numbers }: Packing): Column {
  const isSame = (other: number[]): boolean =>
    other.length === values.length && other.every((value, i) => value === values[i]);
  const again = numbers.slice(-MAX_TUPLE).findLastIndex(isSame);
  if (again >= 0) return { again: Math.max(0, numbers.length - MAX_TUPLE) + again };
  const packed = packNumbers(values, sections);
  if (packed === undefined) return values;
  numbers.push(values);
  return { numbers: packed };
}

function fromColumn(column: Column, count: number, packing: Packing): unknown[] {
  if (Array.isArray(column)) return column;
  if ("all" in column) return new Array(count).fill(column.all);
  if ("again" in column) return packing.numbers[column.again] as number[];
  if ("numbers" in column) {
    const values = unpackNumbers(column.numbers, count, packing.sections);
    packing.numbers.push(values);
    return values;
  }
  if ("fields" in column) return fromFields(column.fields, count, packing);
  if ("tuples" in column) {
    const columns = column.tuples.map((one) => fromColumn(one, count, packing));
    return Array.from({ length: count }, (_, i) => columns.map((values) => values[i]));
  }
  if ("lengths" in column) {
    const lengths = fromColumn(column.lengths, count, packing) as number[];
    const total = lengths.reduce((sum, length) => sum + length, 0);
    const items = fromColumn(column.items, total, packing);
    let end = 0;
    return lengths.map((length) => {
      end += length;
      return items.slice(end - length, end);
    });
  }
  const shapes = fromColumn(column.shapes, count, packing) as number[];
  const counts = new Int32Array(column.columns.length);
  for (const shape of shapes) (counts[shape] as number)++;
  const columns = column.columns.map((one, shape) => fromColumn(one, counts[shape] as number, packing));
  const taken = new Int32Array(columns.length);
  return shapes.map((shape) => columns[shape]?.[(taken[shape] as number)++]);
}

/** Copies of one template share a hidden class, and have no field to add later. */
function fromFields(fields: [string, Column][], count: number, packing: Packing): unknown[] {
  const template: Record<string, unknown> = Object.fromEntries(fields.map(([name]) => [name, null]));
  const records: Record<string, unknown>[] = [];
  for (let i = 0; i < count; i++) records.push({ ...template });
  for (const [name, column] of fields) {
    const values = fromColumn(column, count, packing);
    for (let i = 0; i < count; i++) setField(records[i] as Record<string, unknown>, name, values[i]);
  }
  return records;
}
