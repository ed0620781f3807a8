/** Weka's ARFF: `@relation`, an `@attribute` line for each column, then `@data` and rows. The last is the decision. */

import { DateTime } from "luxon";
import type { ValueType } from "../../core/value.ts";
import { InputError, quote, quoteList } from "../input-error.ts";
import { type ReadOptions, warn } from "../options.ts";
import { isFence, type LineParser, type Row } from "../rows.ts";
import { readTrueOrFalse } from "../text/cells.ts";

/** `isMark` is set for a brace, a comma or `?` outside quotes. */
type Token = { text: string; isMark: boolean };

type Attribute = {
  name: string;
  type: ValueType;
  /** What a sparse row means by leaving it out. */
  zero: string;
  values?: ReadonlySet<string>;
  /** A date's pattern, where it has its own. */
  pattern?: string;
};

const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };
const BARE: RegExp = /[^\s,{}%]+/y;

export class ArffParser implements LineParser {
  readonly #options: ReadOptions;
  readonly #attributes: Attribute[] = [];
  #isInData: boolean = false;
  #hasWarnedOfWeights: boolean = false;
  #line: number = 1;

  constructor(options: ReadOptions) {
    this.#options = options;
  }

  take(text: string, line: number): Row[] {
    this.#line = line;
    if (isFence(text) || (!this.#isInData && /^\s*@relation\b/i.test(text))) return [];
    const tokens = this.#split(text.normalize());
    if (tokens.length === 0) return [];
    if (this.#isInData) return [{ kind: "cells", line, cells: this.#readRow(tokens) }];
    const keyword = tokens[0]?.text.toLowerCase();
    if (keyword === "@data") return [this.#startData()];
    if (keyword !== "@attribute") this.#fail(`expected "@attribute" or "@data", not ${quote(text.trim())}`);
    this.#attributes.push(this.#readAttribute(tokens));
    return [];
  }

  end(): Row[] {
    if (!this.#isInData) this.#fail('the file ends before its "@data" line');
    return [];
  }

  #split(text: string): Token[] {
    const tokens: Token[] = [];
    for (let at = 0; at < text.length && text[at] !== "%"; ) {
      const character = text.charAt(at);
      if (character === "'" || character === '"') {
        let end = at + 1;
        while (end < text.length && text[end] !== character) end += text[end] === "\\" ? 2 : 1;
        if (end >= text.length) this.#fail("a quote opens on this line and is never closed");
        const inside = text.slice(at + 1, end).replace(/\\(.)/g, (_, next: string) => ESCAPES[next] ?? next);
        tokens.push({ text: inside, isMark: false });
        at = end + 1;
        continue;
      }
      BARE.lastIndex = at;
      const word = BARE.exec(text)?.[0] ?? character;
      if (word.trim() !== "") tokens.push({ text: word, isMark: /^[,{}?]$/.test(word) });
      at += word.length;
    }
    return tokens;
  }

  #readAttribute([, named, typed, ...rest]: Token[]): Attribute {
    if (named === undefined || named.isMark || typed === undefined) this.#fail('"@attribute" needs a name and a type');
    const name = named.text;
    if (isMark(typed, "{")) {
      if (!isMark(rest.pop(), "}")) this.#fail(`the values of ${quote(name)} have no closing brace`);
      const values = rest.filter((token) => !token.isMark).map(({ text }) => text);
      const isBoolean = values.length > 0 && values.every((value) => readTrueOrFalse(value) !== undefined);
      return { name, type: isBoolean ? "boolean" : "string", zero: values[0] ?? "", values: new Set(values) };
    }
    const type = typed.text.toLowerCase();
    if (/^(?:numeric|real|integer)\b/.test(type)) return { name, type: "number", zero: "0" };
    if (type === "string") return { name, type: "string", zero: "" };
    if (type === "date") return { name, type: "string", zero: "1970-01-01T00:00:00Z", pattern: rest[0]?.text };
    if (type === "relational")
      this.#fail(`${quote(name)} is a relational attribute, which holds a table in each row; flatten it`);
    this.#fail(
      `the type of ${quote(name)} must be numeric, string, date or {a list}, not ${quote(typed.text)}; put quotes around a name with spaces`,
    );
  }

  #startData(): Row {
    const columns = this.#attributes.map(({ name }) => name);
    const decision = columns.at(-1);
    if (decision === undefined) this.#fail('there is no "@attribute" before "@data"');
    this.#isInData = true;
    const types = this.#attributes.map(({ type }) => type);
    return { kind: "header", format: "arff", line: this.#line, columns, decision, types };
  }

  #readRow(all: Token[]): string[] {
    const tokens = this.#withoutWeight(all);
    const isSparse = isMark(tokens[0], "{");
    if (isSparse && !isMark(tokens.at(-1), "}")) this.#fail("this sparse row has no closing brace");
    const values = (isSparse ? tokens.slice(1, -1) : tokens).filter((token) => !isMark(token, ","));
    if (isSparse) return this.#readSparse(values);
    const { length } = this.#attributes;
    if (values.length !== length) {
      const advice = "write ? for a value that is not known, and put quotes around one with spaces";
      this.#fail(`this row has ${values.length} values for ${length} attributes; ${advice}`);
    }
    return this.#attributes.map((attribute, at) => this.#readValue(attribute, values[at] as Token));
  }

  /** `{1 X, 3 Y}` gives the values at those indexes, counted from 0. */
  #readSparse(tokens: Token[]): string[] {
    const cells = this.#attributes.map(({ zero }) => zero);
    const seen = new Set<Attribute>();
    for (let at = 0; at < tokens.length; at += 2) {
      const [{ text: index }, value] = [tokens[at] as Token, tokens[at + 1]];
      const attribute = /^\d+$/.test(index) ? this.#attributes[Number(index)] : undefined;
      if (attribute === undefined || value === undefined)
        this.#fail(`expected an index from 0 to ${cells.length - 1} and then a value, at ${quote(index)}`);
      if (seen.has(attribute)) this.#fail(`this sparse row has the index ${index} twice`);
      seen.add(attribute);
      cells[Number(index)] = this.#readValue(attribute, value);
    }
    return cells;
  }

  /** A row may end with its weight, as in `a, b, {5}`. */
  #withoutWeight(tokens: Token[]): Token[] {
    if (tokens.length < 4 || !isMark(tokens.at(-3), "{") || !isMark(tokens.at(-1), "}")) return tokens;
    if (!this.#hasWarnedOfWeights)
      warn(this.#options, "row-weights", "rows have weights, which are not used", this.#line);
    this.#hasWarnedOfWeights = true;
    return tokens.slice(0, isMark(tokens.at(-4), ",") ? -4 : -3);
  }

  #readValue({ name, values, pattern }: Attribute, token: Token): string {
    const { text } = token;
    if (isMark(token, "?")) return "";
    if (token.isMark) this.#fail(`${quote(text)} is out of place; put quotes around a value that has it`);
    if (values && !values.has(text) && ![this.#options.missing].flat().includes(text))
      this.#fail(`${quote(text)} is not among the values of ${quote(name)}: ${quoteList([...values])}`);
    if (pattern === undefined) return text;
    return (
      isoTime(text, pattern) ??
      this.#fail(`${quote(text)} is not a date in the pattern of ${quote(name)}, ${quote(pattern)}`)
    );
  }

  #fail(problem: string): never {
    throw new InputError(this.#options.file, this.#line, problem);
  }
}

function isMark(token: Token | undefined, mark: string): boolean {
  return token?.isMark === true && token.text === mark;
}

/** The pattern is Java's. Luxon has the same letters, except for offsets, and is stricter about their number. */
function isoTime(text: string, pattern: string): string | undefined {
  let hasOffset = false;
  const format = pattern.replace(/'[^']*'|([A-Za-z])\1*/g, (field) => {
    if (/^(?:MM|dd|HH|hh|mm|ss)$/.test(field) && /[^A-Za-z]/.test(pattern.replace(/'T'/, ""))) return field.charAt(0);
    if (!/^[XZ]/.test(field)) return /^E{1,2}$/.test(field) ? "EEE" : field;
    hasOffset = true;
    return /[+-]\d{4}$/.test(text) ? "ZZZ" : "ZZ";
  });
  const written = hasOffset ? text.replace(/Z$/, "+00:00") : text;
  try {
    const time = DateTime.fromFormat(written, format, { zone: "utc", locale: "en-US" });
    // Without a year, Luxon would take today's date.
    if (!/y/.test(pattern)) return time.isValid ? text : undefined;
    return time.toISO({ includeOffset: hasOffset, suppressMilliseconds: true }) ?? undefined;
  } catch {
    // Luxon throws for a pattern whose fields conflict.
    return undefined;
  }
}
