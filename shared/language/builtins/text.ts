/** The functions of text. */

import type { Value } from "../../core/value.ts";
import { searchFor, splitText } from "../text-search.ts";
import { define, type Entry } from "./define.ts";

/** No longer string is ever built, so nested calls cannot exhaust memory before the engine checks its own limit. */
const MAX_TEXT_LENGTH: number = 16 * 1024 * 1024;

function textual(name: string, summary: string, compute: (text: string) => string): Entry {
  return define(`${name}(text)`, ["string"], "string", summary, compute);
}

function textTest(name: string, summary: string, test: (text: string, part: string) => boolean): Entry {
  return define(`${name}(text, part)`, ["string", "string"], "boolean", summary, test);
}

function join(pieces: Value[], separator: string): string | undefined {
  let length: number = separator.length * (pieces.length - 1);
  for (const piece of pieces) length += String(piece).length;
  return length > MAX_TEXT_LENGTH ? undefined : pieces.join(separator);
}

function countCharacters(text: string): number {
  let count = 0;
  for (const _ of text) count++;
  return count;
}

/** The offset in UTF-16 units that lies so many characters after `from`. */
function advance(text: string, from: number, characters: number): number {
  let offset = from;
  for (let left = characters; left > 0 && offset < text.length; left--)
    offset += (text.codePointAt(offset) as number) > 0xffff ? 2 : 1;
  return offset;
}

function substr(text: string, position: number, length: number = text.length): string | undefined {
  const [first, count] = [Math.trunc(position), countCharacters(text)];
  if (first === 0 || Math.abs(first) > count || length < 0) return undefined;
  const start = advance(text, 0, first > 0 ? first - 1 : count + first);
  return text.slice(start, advance(text, start, Math.trunc(length)));
}

export const TEXT_FUNCTIONS: readonly Entry[] = [
  define("concat(value, …)", ["any"], "string", "joins values as text", (...values: Value[]): string | undefined =>
    join(values, ""),
  ),
  define("length(text)", ["string"], "number", "length in UTF-16 units", (text: string): number => text.length),
  define("char_length(text)", ["string"], "number", "length in characters", countCharacters, { added: true }),
  define(
    "substr(text, position, length?)",
    ["string", "number", "number"],
    "string",
    "characters from a position, counted from 1; negative counts from the end",
    substr,
    { added: true },
  ),
  textual("lower", "in lower case", (text: string): string => text.toLowerCase()),
  textual("upper", "in upper case", (text: string): string => text.toUpperCase()),
  textual("trim", "without white space at either end", (text: string): string => text.trim()),
  textTest(
    "contains",
    "whether the part occurs",
    (text: string, part: string): boolean => searchFor(part)(text, 0) >= 0,
  ),
  textTest("starts_with", "whether it starts so", (text: string, part: string): boolean => text.startsWith(part)),
  textTest("ends_with", "whether it ends so", (text: string, part: string): boolean => text.endsWith(part)),
  define(
    "index_of(text, part)",
    ["string", "string"],
    "number",
    "where the part first occurs, from 0, or -1",
    (text: string, part: string): number => searchFor(part)(text, 0),
  ),
  define(
    "substring(text, start, end?)",
    ["string", "number", "number"],
    "string",
    "from start up to end, counted from 0; negative counts from the end",
    (text: string, start: number, end: number = text.length): string => text.slice(start, end),
  ),
  define(
    "replace(text, part, replacement)",
    ["string", "string", "string"],
    "string",
    "replaces every occurrence",
    (text: string, part: string, replacement: string): string | undefined =>
      part === "" ? text : join(splitText(text, part), replacement),
  ),
  define(
    "split(text, separator, index)",
    ["string", "string", "number"],
    "string",
    "one piece, counted from 0; negative counts from the end",
    (text: string, separator: string, index: number): string | undefined =>
      separator === "" ? undefined : splitText(text, separator).at(index),
  ),
];
