/**
 * Infers types in rule files that declare none. An attribute has one type, so if one of its values is a word, its
 * numbers are strings too.
 */
import { convert, type Value, type ValueType } from "../../core/value.ts";
import { readTrueOrFalse } from "../text/cells.ts";

/** A value as it was written. Quotes make it text, however it looks. */
export type Literal = { attribute: string; text: string; quoted: boolean };

const QUOTED: RegExp = /^(?:"[^"]*"|'[^']*'|[“„][^“”]*[“”]|‘[^’]*’)$/;

export function literalOf(attribute: string, written: string): Literal {
  const quoted: boolean = QUOTED.test(written);
  return { attribute, text: quoted ? written.slice(1, -1) : written, quoted };
}

/** A code such as 007 is text. */
function naturalValue({ text, quoted }: Literal): Value {
  if (quoted || /^[-+]?0\d/.test(text)) return text;
  return convert(text.replace("−", "-"), "number") ?? readTrueOrFalse(text) ?? text;
}

export class LiteralTypes {
  readonly #types: Map<string, ValueType> = new Map();

  /** Every literal must be noted before any value is asked for. */
  note(literal: Literal): void {
    const type: ValueType = typeof naturalValue(literal) as ValueType;
    this.#types.set(literal.attribute, (this.#types.get(literal.attribute) ?? type) === type ? type : "string");
  }

  valueOf(literal: Literal): Value {
    return this.#types.get(literal.attribute) === "string" ? literal.text : naturalValue(literal);
  }
}
