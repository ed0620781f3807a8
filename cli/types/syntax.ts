/** Writes TypeScript types as text. Every name and string from the rules goes through `literal` or `property`. */
import type { Value } from "../../shared/core/value.ts";

/** The members of a union, each as TypeScript. */
export type Union = readonly string[];

export type Property = { name: string; type: Union; optional?: boolean | undefined };

export const ANY_VALUE: Union = ["number", "string", "boolean"];

const IDENTIFIER: RegExp = /^[A-Za-z_$][\w$]*$/;
/** Controls, line separators and marks that reverse the direction of text, which JSON leaves as they are. */
const INVISIBLE: RegExp = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
/** Every object has these, so an optional property of such a name must admit the inherited function. */
const INHERITED: ReadonlySet<string> = new Set([
  "constructor",
  "hasOwnProperty",
  "isPrototypeOf",
  "propertyIsEnumerable",
  "toLocaleString",
  "toString",
  "valueOf",
]);
const LINE_WIDTH: number = 100;
/** More constants than this are written as their type, because the compiler is slow on very large unions. */
const MAX_CONSTANTS: number = 1000;

export function literal(value: Value): string {
  return JSON.stringify(value).replace(INVISIBLE, (mark) => `\\u{${(mark.codePointAt(0) as number).toString(16)}}`);
}

/** The type that has only this JSON as its value. */
export function jsonLiteral(json: unknown): string {
  if (json === null) return "null";
  if (Array.isArray(json)) return `[${json.map(jsonLiteral).join(", ")}]`;
  if (typeof json !== "object") return literal(json as Value);
  return object(Object.entries(json).map(([name, value]) => ({ name, type: [jsonLiteral(value)] })));
}

/** Gives `number`, `string` or `boolean` for a constant, and any other type as it is. */
export function widened(member: string): string {
  if (member.startsWith('"')) return "string";
  if (/^-?\d/.test(member)) return "number";
  return member === "true" || member === "false" ? "boolean" : member;
}

/** Leaves out each member that another one covers. */
export function merged(members: Iterable<string>): Union {
  const all = new Set(members);
  if (all.has("unknown")) return ["unknown"];
  if (all.has("true") && all.has("false")) all.add("boolean");
  return [...all].filter((member) => widened(member) === member || !all.has(widened(member)));
}

/** As `merged`, for a union that grows with the number of rules. */
export function bounded(members: Iterable<string>): Union {
  const all = merged(members);
  return all.length > MAX_CONSTANTS ? merged(all.map(widened)) : all;
}

export function inline(members: Union): string {
  return merged(members).join(" | ") || "never";
}

export function listOf(members: Union): string {
  const element = inline(members);
  return /^\w+$/.test(element) ? `readonly ${element}[]` : `readonly (${element})[]`;
}

export function indent(text: string): string {
  return text.replaceAll("\n", "\n  ");
}

/** A union that does not fit on a line has a line for each member. */
export function property({ name, type, optional }: Property): string {
  const head = `${IDENTIFIER.test(name) ? name : literal(name)}${optional ? "?" : ""}:`;
  const members = merged(optional && INHERITED.has(name) ? [...type, `Object[${literal(name)}]`] : type);
  const line = `${head} ${inline(members)}`;
  if (members.length < 2 || fits(line)) return line;
  return head + indent(members.map((member) => `\n| ${indent(member)}`).join(""));
}

/** `empty` stands for an object with no properties, because `{}` would mean any value. */
export function object(properties: readonly Property[], empty: string = "Record<never, never>"): string {
  if (properties.length === 0) return empty;
  const parts = properties.map(property);
  const line = `{ ${parts.join("; ")} }`;
  return fits(line) ? line : `{${indent(parts.map((part) => `\n${part};`).join(""))}\n}`;
}

/** An object that a program writes. Unlike one that it reads, an empty one must refuse every property. */
export function givenObject(properties: readonly Property[]): string {
  return object(properties, "Record<string, never>");
}

function fits(line: string): boolean {
  return line.length <= LINE_WIDTH && !line.includes("\n");
}
