/**
 * Declarations as short texts, since every saved subject carries some. The form is stored, so it must never change.
 *
 *     level:n<tank.level~60000      an attribute: its type's initial, its `from`, and `expires` in milliseconds
 *     order(id:n*,total:n)          a fact; `*` marks the slots of its key
 *     reading[celsius:n]            an event, without its time
 *     item<lines(due:t?,index:n#)   a fact from an array; `t` is a time, `?` marks an optional slot and `#` the index
 */

import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import type { ValueType } from "../../core/value.ts";
import type { Slot } from "../../language/program.ts";
import { type Declared, declare } from "./declarations.ts";

/** A subject notes no more than this of its version's declarations, in characters. */
export const MAX_NOTED: number = 2048;
/** Events seldom set an attribute that rules derive, and a base may have thousands, so those get less room. */
const MAX_NOTED_DERIVED: number = 128;

const TYPES: Record<string, ValueType> = { n: "number", s: "string", b: "boolean", t: "number" };
const PUNCTUATION: RegExp = /[%:<*~,()[\]]/g;
const SLOT: RegExp = /^([^:<*]*)(?::([nsbt])?([?#])?)?(?:<([^*]*))?(\*)?$/;
const DECLARATION: RegExp = /^([^([~]*)(?:([([])([^)\]]*)[)\]])?(?:~([\d.e+]+))?$/;

function encode(name: string): string {
  return name.replace(PUNCTUATION, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
}

function decode(text: string): string {
  return text.replace(/%([\da-f]{2})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

function writeSlot({ name, type, from, time, optional, index }: Slot): string {
  const marks = (time ? "t" : (type?.[0] ?? "")) + (index ? "#" : optional ? "?" : "");
  return encode(name) + (marks && `:${marks}`) + (from === undefined ? "" : `<${encode(from)}`);
}

function readSlot(text: string): Slot {
  const [, name = "", type, mark, from] = SLOT.exec(text) ?? [];
  return {
    name: decode(name),
    ...(type === undefined ? {} : { type: TYPES[type] }),
    ...(from === undefined ? {} : { from: decode(from) }),
    ...(type === "t" && { time: true }),
    ...(mark !== undefined && { optional: true }),
    ...(mark === "#" && { index: true }),
  };
}

export function writeDeclared(declared: Declared): string {
  const expires = declared.expires === undefined ? "" : `~${declared.expires}`;
  if ("attribute" in declared) return writeSlot({ ...declared, name: declared.attribute }) + expires;
  const slots = declared.slots.map((slot) => writeSlot(slot) + (declared.key?.includes(slot.name) ? "*" : ""));
  return (
    writeSlot({ name: declared.fact, from: declared.from }) +
    (declared.event ? `[${slots.slice(0, -1)}]` : `(${slots})`) +
    expires
  );
}

export function isWrittenDeclared(text: unknown): boolean {
  return typeof text === "string" && DECLARATION.test(text);
}

export function readDeclared(text: string): Declared {
  const [, head = "", bracket, body, expires] = DECLARATION.exec(text) ?? [];
  const lasts = expires === undefined ? {} : { expires: Number(expires) };
  const { name, ...source } = readSlot(head);
  if (bracket === undefined) return { attribute: name, ...source, ...lasts };
  const parts = body ? body.split(",") : [];
  const slots = parts.map(readSlot);
  if (bracket === "[")
    return { fact: name, slots: [...slots, { name: "time", type: "number" }], event: true, ...source, ...lasts };
  const key = parts.filter((part) => part.endsWith("*")).map((part) => readSlot(part).name);
  return { fact: name, slots, ...(key.length === 0 ? {} : { key }), ...source, ...lasts };
}

/** The types of fact, the inputs and then the other attributes, as many as a subject notes, by their texts. */
export function declarationsToNote({ declared: own }: Schema): Map<string, Relation> {
  const noted = new Map<string, Relation>();
  const attributes = own.filter(({ attribute }) => attribute);
  const note = (wanted: readonly Relation[], room: number): void => {
    let length = 0;
    for (const relation of wanted) {
      const text = writeDeclared(declare(relation));
      if (length + text.length > room) continue;
      length += text.length;
      noted.set(text, relation);
    }
  };
  note([...own.filter(({ attribute }) => !attribute), ...attributes.filter(({ input }) => input)], MAX_NOTED);
  note(
    attributes.filter(({ input }) => !input),
    MAX_NOTED_DERIVED,
  );
  return noted;
}
