/**
 * Packs any JSON value by column: the items of a list are grouped by their shape, and each field of a shape is stored
 * as a list of its own. A reading in a window then takes about three bytes.
 *
 * The bytes are deflated sections, each after its length. The last is the JSON that describes the columns, and the others
 * are bytes: planes of numbers, and UUIDs.
 */

import { constants, deflateRawSync, inflateRawSync } from "node:zlib";
import { cached } from "../../../core/cached.ts";
import { isRecord, setField } from "../../../core/json.ts";
import { packJson, unpackJson } from "../blobs.ts";
import { DICTIONARY } from "./dictionary.ts";
import { decimalsOf, type NumberColumn, packNumbers, unpackNumbers } from "./numbers.ts";

/** A list of values, whose length the reader knows. */
type Column =
  | unknown[]
  | { all: unknown }
  | { numbers: NumberColumn }
  /** The same numbers as an earlier column, as an event's time is both a slot and the time at which it was given. */
  | { again: number }
  /** The index of a section with 16 bytes for each, as events' ids often are. */
  | { uuids: number }
  | { fields: Fields }
  /** Records that differ in their fields. A form lists indexes into `fields`, and `formOf` has each record's form. */
  | { fields: Fields; forms: number[][]; formOf: Column }
  | { tuples: Column[] }
  | { lengths: Column; items: Column }
  | { shapes: Column; columns: Column[] };

type Fields = [name: string, Column][];

/** `numbers` has each column of numbers so far. */
type Packing = { sections: Uint8Array[]; numbers: number[][] };

/** A column with fewer values than this, nested ones included, is written as it is. */
const PLAIN_BELOW: number = 96;
const MAX_TUPLE: number = 8;
/** Records are grouped by shape only if the groups have this many on average. */
const LEAST_GROUP: number = 64;
const UUID: RegExp = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
const UUID_DIGITS: RegExp = /(.{8})(.{4})(.{4})(.{4})(.{12})/g;
const LENGTH_BYTES: number = 4;

export function packColumns(value: unknown): Uint8Array {
  const packing: Packing = { sections: [], numbers: [] };
  const layout = packJson(toColumn([value], packing), DICTIONARY);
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
    sections.push(buffer.subarray(at + LENGTH_BYTES, end));
    at = end;
  }
  const layout: Column = unpackJson(sections.pop() as Buffer);
  return fromColumn(layout, 1, {
    sections: sections.map((section) => inflateRawSync(section)),
    numbers: [],
  })[0] as Content;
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

function kindOf(value: unknown): string {
  if (Array.isArray(value)) return "list";
  if (typeof value === "number" && Number.isFinite(value)) return decimalsOf(value) < 0 ? "double" : "decimal";
  return isRecord(value) ? "record" : typeof value === "string" ? "text" : "other";
}

/** The shape of a record has the names of the records in it, so that facts of different types go apart. */
function shapeOf(value: unknown, isNested: boolean = false): string {
  if (!isRecord(value)) return kindOf(value);
  let shape = "{";
  for (const name in value) {
    const field = value[name];
    if (field !== undefined)
      shape += `${name.length}:${name}${!isNested && isRecord(field) ? shapeOf(field, true) : ""}`;
  }
  return `${shape}}`;
}

/** `indexes` has the number of each value's group. */
function split<Item>(values: Item[], keyOf: (value: Item) => string): { indexes: number[]; groups: Item[][] } {
  const numbers = new Map<string, number>();
  const groups: Item[][] = [];
  const indexes = values.map((value) => {
    const index = cached(numbers, keyOf(value), () => groups.push([]) - 1);
    groups[index]?.push(value);
    return index;
  });
  return { indexes, groups };
}

function toColumn(values: unknown[], packing: Packing): Column {
  const [first] = values;
  if (values.length > 1 && typeof first !== "object" && first !== undefined && values.every((one) => one === first))
    return { all: first };
  const isShortToo = values.length <= MAX_TUPLE || typeof first === "object";
  if (isShortToo && roomAfter(values, PLAIN_BELOW) > 0) return values;
  let { indexes, groups } = split(values, shapeOf);
  if (groups.length === 1) return toUniformColumn(values, packing);
  if (values.length < groups.length * LEAST_GROUP) ({ indexes, groups } = split(values, kindOf));
  if (groups.length === 1) return toFormsColumn(values as Record<string, unknown>[], packing);
  return { shapes: toColumn(indexes, packing), columns: groups.map((group) => toColumn(group, packing)) };
}

function toUniformColumn(values: unknown[], packing: Packing): Column {
  const [first] = values;
  if (Array.isArray(first)) return toListColumn(values as unknown[][], packing);
  if (typeof first === "number" && Number.isFinite(first)) return toNumberColumn(values as number[], packing);
  if (isRecord(first)) {
    const field = (name: string): unknown[] => (values as Record<string, unknown>[]).map((record) => record[name]);
    return { fields: namesOf(first).map((name) => [name, toColumn(field(name), packing)]) };
  }
  if (typeof first !== "string" || values.length <= MAX_TUPLE || !values.every((text) => UUID.test(text as string)))
    return values;
  return { uuids: packing.sections.push(Buffer.from(values.join("").replaceAll("-", ""), "hex")) - 1 };
}

function toFormsColumn(records: Record<string, unknown>[], packing: Packing): Column {
  const columns = new Map<string, { index: number; values: unknown[] }>();
  const forms = records.map((record) =>
    namesOf(record).map((name) => {
      const { index, values } = cached(columns, name, () => ({ index: columns.size, values: [] }));
      values.push(record[name]);
      return index;
    }),
  );
  const { indexes, groups } = split(forms, String);
  // Columns are packed in the order in which they are read, because one may refer to an earlier one.
  const formOf = groups.length === 1 ? undefined : toColumn(indexes, packing);
  const fields: Fields = [...columns].map(([name, { values }]) => [name, toColumn(values, packing)]);
  return formOf === undefined ? { fields } : { fields, forms: groups.map(([form]) => form as number[]), formOf };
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
  if ("uuids" in column) {
    const digits = Buffer.from(packing.sections[column.uuids] as Uint8Array).toString("hex");
    return Array.from(digits.matchAll(UUID_DIGITS), (parts) => parts.slice(1).join("-"));
  }
  if ("forms" in column) return fromForms(column, count, packing);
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
function fromFields(fields: Fields, count: number, packing: Packing): unknown[] {
  const template: Record<string, unknown> = Object.fromEntries(fields.map(([name]) => [name, null]));
  const records: Record<string, unknown>[] = [];
  for (let i = 0; i < count; i++) records.push({ ...template });
  for (const [name, column] of fields) {
    const values = fromColumn(column, count, packing);
    for (let i = 0; i < count; i++) setField(records[i] as Record<string, unknown>, name, values[i]);
  }
  return records;
}

function fromForms(column: Extract<Column, { formOf: Column }>, count: number, packing: Packing): unknown[] {
  const forms = (fromColumn(column.formOf, count, packing) as number[]).map((form) => column.forms[form] as number[]);
  const counts = new Int32Array(column.fields.length);
  for (const form of forms) for (const field of form) (counts[field] as number)++;
  const columns = column.fields.map(([, one], field) => fromColumn(one, counts[field] as number, packing).values());
  return forms.map((form) =>
    Object.fromEntries(form.map((field) => [column.fields[field]?.[0], columns[field]?.next().value])),
  );
}
