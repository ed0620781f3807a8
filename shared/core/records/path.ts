/** Parses paths into records: the part of JSONPath (RFC 9535) that needs no filter. */

import { interned } from "../interned.ts";

/** `[*]` or `.*`: each element of an array, or each value of an object. */
export const EACH: unique symbol = Symbol("each");

/** A field's name, or an index, which counts from the end if it is negative. */
export type Step = string | number | typeof EACH;

export type Path = {
  text: string;
  /** It starts with `$`, so it reads the record even from a slot of an element. */
  absolute: boolean;
  steps: readonly Step[];
  /**
   * The ways to read the text as plain names, which come before `steps`: as one name, such as `Speed [rpm]`, and as
   * names between dots, such as `motor.Speed [rpm]`.
   */
  literals: readonly (readonly string[])[];
  /** The fields of a record at which it may start, in the order in which they are tried. */
  fields: readonly string[];
  /** Whether it may lead to several values. */
  many: boolean;
  /** Why the text is no JSONPath. It can then only be plain names. */
  problem?: PathProblem;
};

/** `offset` counts characters of the text from 0. */
export type PathProblem = { message: string; offset: number };

const NAME: RegExp = /[^.[\]]+/y;
const BRACKET: RegExp = /\[\s*(?:(\*)|(-?\d+)|"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)')\s*\]/y;
const WORD: RegExp = /^[\p{L}\p{N}_-]+$/u;
const START: RegExp = /^[$@](?=$|[.[])/;

/** Never throws: any text may be the name of a column. */
export function parsePath(text: string): Path {
  const parsed = parseSteps(text);
  const names = text.split(".").map(interned);
  const steps = Array.isArray(parsed) ? parsed : names;
  const differs = (literal: readonly string[]): boolean =>
    literal.length !== steps.length || literal.some((name, i) => name !== steps[i]);
  const literals = (names.length > 1 ? [[interned(text)], names] : [names]).filter(differs);
  const starts = [...literals, steps].map(([first]) => first);
  return {
    text,
    absolute: Array.isArray(parsed) && START.test(text) && text.startsWith("$"),
    steps,
    literals,
    fields: [...new Set(starts.filter((first) => typeof first === "string"))],
    many: steps.includes(EACH),
    ...(Array.isArray(parsed) ? {} : { problem: parsed }),
  };
}

/** The path to the field of exactly this name. */
export function fieldPath(name: string): Path {
  const steps = [interned(name)];
  return { text: name, absolute: false, steps, literals: [], fields: steps, many: false };
}

/** A path to a value in a record. The record itself is no value, so a lone `$` or `@` is a field's name. */
export function parseValuePath(text: string): Path {
  const path = parsePath(text);
  return path.steps.length === 0 ? fieldPath(text) : path;
}

/** Whether it may start at any field of a record, as `$` and `$.*` do. */
export function readsWholeRecord({ steps }: Path): boolean {
  return typeof steps[0] !== "string";
}

/** The text that `parsePath` reads as these steps. A name that is not a plain word goes in quotes. */
export function printPath(steps: readonly Step[]): string {
  const parts = steps.map((step) => {
    if (typeof step !== "string") return step === EACH ? "[*]" : `[${step}]`;
    return WORD.test(step) ? `.${step}` : `['${JSON.stringify(step).slice(1, -1).replace(/\\.|'/g, requote)}']`;
  });
  return parts.join("").replace(/^\./, "");
}

function requote(mark: string): string {
  return mark === "'" ? "\\'" : mark === '\\"' ? '"' : mark;
}

function parseSteps(text: string): Step[] | PathProblem {
  if (text === "") return { message: "it is empty", offset: 0 };
  const steps: Step[] = [];
  let offset = START.test(text) ? 1 : 0;
  while (offset < text.length) {
    const isBracket = text[offset] === "[";
    if (!isBracket && offset > 0 && text[offset++] !== ".") return strayCharacter(text, offset - 1);
    const pattern = isBracket ? BRACKET : NAME;
    pattern.lastIndex = offset;
    const match = pattern.exec(text);
    if (match === null) return isBracket ? badBracket(text, offset) : missingName(text, offset);
    const step = isBracket ? bracketStep(match) : match[0] === "*" && offset > 0 ? EACH : interned(match[0]);
    if (step === undefined) return { message: "the quoted name has an unknown escape", offset };
    steps.push(step);
    offset = pattern.lastIndex;
  }
  return steps;
}

function bracketStep([, star, index, doubleQuoted, singleQuoted = ""]: RegExpExecArray): Step | undefined {
  if (star !== undefined) return EACH;
  if (index !== undefined) return Number(index) + 0;
  const escaped = doubleQuoted ?? singleQuoted.replace(/\\.|"/g, (mark) => ({ "\\'": "'", '"': '\\"' })[mark] ?? mark);
  try {
    return interned<string>(JSON.parse(`"${escaped}"`));
  } catch {
    return undefined;
  }
}

function strayCharacter(text: string, offset: number): PathProblem {
  return { message: text[offset] === "]" ? '"]" has no "["' : 'a "." or a "[" must follow "]"', offset };
}

function missingName(text: string, offset: number): PathProblem {
  if (text[offset] === "]") return strayCharacter(text, offset);
  if (offset === 0) return { message: 'it starts with ".", so leave that out or put "$" before it', offset };
  if (text[offset] === ".") return { message: '".." is not supported, so name each step', offset: offset - 1 };
  return { message: 'a name must follow "."', offset: offset - 1 };
}

function badBracket(text: string, offset: number): PathProblem {
  const rest = text.slice(offset + 1).trimStart();
  let message = "brackets hold an index, * or a name in quotes";
  if (rest.startsWith("?")) message = "filters are not supported, so take every element with [*] and test it in a rule";
  else if (rest.startsWith("]")) message = "the brackets are empty, so write [*] for every element";
  else if (!rest.includes("]")) message = '"[" is not closed';
  else if (/^-?\d*\s*:/.test(rest)) message = "slices are not supported, so use [*] or one index";
  else if (/^[^\]]*,/.test(rest)) message = "lists are not supported, so use [*] or one index";
  return { message, offset };
}
