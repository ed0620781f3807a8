/** RSES tables: `TABLE name`, `ATTRIBUTES n` and their types, `OBJECTS n` and their values. The last is the decision. */
import type { ValueType } from "../../core/value.ts";
import { InputError, quote } from "../input-error.ts";
import { type ReadOptions, warn } from "../options.ts";
import { isFence, type LineParser, type Row } from "../rows.ts";
import {
  isRsesComment,
  RSES_MISSING,
  type RsesAttribute,
  readRsesAttribute,
  readRsesCount,
  unquote,
} from "./rses-syntax.ts";

const CELL: RegExp = /"[^"]*"|'[^']*'(?![^\s,])|[^\s,]+/g;

export class RsesTableParser implements LineParser {
  readonly #options: ReadOptions;
  readonly #attributes: RsesAttribute[] = [];
  #attributeCount: number | undefined;
  #objects: { count: number; line: number } | undefined;
  #rows: number = 0;
  #line: number = 1;

  constructor(options: ReadOptions) {
    this.#options = options;
  }

  take(raw: string, line: number): Row[] {
    const text: string = raw.trim();
    this.#line = line;
    if (text === "" || text.startsWith("%") || isFence(text)) return [];
    if (this.#objects) return [this.#readObject(text)];
    if (isRsesComment(text)) return [];
    if (this.#attributeCount === undefined) {
      this.#attributeCount = readRsesCount(text, "ATTRIBUTES");
      if (this.#attributeCount === undefined && !/^TABLE\b/i.test(text))
        this.#fail(`expected "ATTRIBUTES" and their number, not ${quote(text)}`);
      return [];
    }
    const count: number | undefined = readRsesCount(text, "OBJECTS");
    if (count !== undefined) return [this.#startObjects(count)];
    const attribute: RsesAttribute | undefined = readRsesAttribute(text.normalize());
    if (!attribute)
      this.#fail(`expected a name and "symbolic" or "numeric", or "OBJECTS" and their number, not ${quote(text)}`);
    this.#attributes.push(attribute);
    return [];
  }

  end(): Row[] {
    if (!this.#objects) this.#fail('the table ends before its "OBJECTS" line');
    const { count, line } = this.#objects;
    if (count !== this.#rows)
      warn(this.#options, "object-count", `OBJECTS says ${count}, but the table has ${this.#rows}`, line);
    return [];
  }

  #startObjects(count: number): Row {
    const columns: string[] = this.#attributes.map(({ name }: RsesAttribute): string => name);
    const decision: string | undefined = columns.at(-1);
    if (decision === undefined || columns.length !== this.#attributeCount) {
      this.#fail(`ATTRIBUTES says ${this.#attributeCount}, but ${columns.length} are listed`);
    }
    this.#objects = { count, line: this.#line };
    const types: ValueType[] = this.#attributes.map(({ type }: RsesAttribute): ValueType => type);
    return { kind: "header", format: "rses", line: this.#line, columns, decision, types };
  }

  #readObject(text: string): Row {
    const cells: string[] = (text.match(CELL) ?? []).map((cell: string): string =>
      RSES_MISSING.has(cell) ? "" : unquote(cell),
    );
    if (cells.length !== this.#attributes.length) {
      this.#fail(
        `this object has ${cells.length} values for ${this.#attributes.length} attributes; write MISSING for a value that is not known`,
      );
    }
    this.#rows++;
    return { kind: "cells", line: this.#line, cells };
  }

  #fail(problem: string): never {
    throw new InputError(this.#options.file, this.#line, problem);
  }
}
