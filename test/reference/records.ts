/** What the declarations read from the record of an event: its `set` or its `payload`. */

import type { Value } from "../../shared/core/value.ts";
import type { Event } from "../../shared/engine/types.ts";
import type { FactType, Program, Slot } from "../../shared/language/program.ts";
import { toTime } from "./calendar.ts";
import { Beyond, type Row } from "./world.ts";

type Json = Record<string, unknown>;

const stepsOf = (path: string) =>
  [...path.matchAll(/\[(['"])(.*?)\1\]|\[(.*?)\]|([^.[]+)/g)].map((step) => step[2] ?? step[3] ?? step[4]);

function open(value: unknown): unknown {
  try {
    return typeof value === "string" ? JSON.parse(value) : value;
  } catch {
    return undefined;
  }
}

/** All that the steps lead to, or `undefined` if the value lacks them. */
function follow(value: unknown, [step, ...rest]: string[]): unknown[] | undefined {
  if (value === undefined) return undefined;
  if (step === undefined || value === null) return [value];
  const inside = open(value);
  if (typeof inside !== "object" || inside === null) return undefined;
  if (step === "*") return Object.values(inside).flatMap((element) => follow(element, rest) ?? []);
  return follow(Array.isArray(inside) ? inside.at(Number(step)) : (inside as Json)[step], rest);
}

function read(path: string, record: Json, element: unknown = record): unknown[] | undefined {
  if ((element as Json)?.[path] !== undefined) return [(element as Json)[path]];
  const steps = stepsOf(path);
  return follow(steps[0] === "$" ? record : element, ["$", "@"].includes(steps[0]) ? steps.slice(1) : steps);
}

/** The reference takes a value of the right type, a number in plain digits, and a time. */
export function clean(value: unknown, { type, time }: Pick<Slot, "type" | "time">, { zone }: Program): Value {
  const isDigits = type === "number" && /^-?\d+(\.\d+)?$/.test(`${value}`);
  const result = time ? toTime(value as Value, zone) : isDigits ? Number(value) : value;
  if (typeof result === "object" || typeof result !== (type ?? typeof value)) throw new Beyond("a value is not clean");
  return result as Value;
}

function isReadByAnother(field: string, { attributes, facts }: Program): boolean {
  const readers = [...attributes, ...facts.flatMap((fact) => (fact.from === undefined ? fact.slots : fact))];
  return readers.some(({ from }) => from !== undefined && stepsOf(from)[0] === field);
}

/** The values of each attribute that the record sets, in the order of the record's keys. */
export function attributesIn({ set, payload }: Event, program: Program): [string, Value[]][] {
  const record = payload ?? set ?? {};
  const found = program.attributes.flatMap((attribute) => {
    const { name, from = name, input } = attribute;
    if (payload && !input) return [];
    if (!input && (attribute.starts ?? attribute.decided) && isReadByAnother(name, program)) return [];
    const field = [from, stepsOf(from).find((step) => step !== "$"), set && name].find((key) => key && key in record);
    if (!field) return [];
    const given =
      attribute.from !== undefined && (field !== name || stepsOf(from)[0] === name)
        ? read(from, record)
        : [record[field]];
    const values = given?.flat().flatMap((value) => (value === null ? [] : clean(value, attribute, program)));
    return values ? [{ name, values, place: Object.keys(record).indexOf(field) }] : [];
  });
  return found.sort((a, b) => a.place - b.place).map(({ name, values }) => [name, values]);
}

/** The rows that the record gives of one type, or `undefined` if it says nothing of that type. */
export function rowsIn({ set, payload }: Event, type: FactType, program: Program): Row[] | undefined {
  const record = payload ?? set ?? {};
  const slots = type.event ? type.slots.slice(0, -1) : type.slots;
  if (type.from === undefined && !slots.some(({ from }) => from && read(from, record))) return undefined;
  const elements = type.from === undefined ? [record] : read(type.from, record);
  return elements?.flatMap((element, index) => {
    const given = slots.map((slot) => (slot.index ? index : read(slot.from ?? slot.name, record, element)?.[0]));
    if (element === null || slots.some((slot, place) => given[place] == null && !slot.optional)) return [];
    const values = slots.map((slot, place) => (given[place] == null ? undefined : clean(given[place], slot, program)));
    const time = type.event ? type.slots[slots.length] : undefined;
    const own = time?.from === undefined ? undefined : read(time.from, record, element)?.[0];
    if (own != null) values.push(clean(own, time as Slot, program));
    return [{ relation: type.name, values: values as Value[] }];
  });
}
