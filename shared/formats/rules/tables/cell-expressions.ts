/** Expressions in the cells of a table. They are parsed here, so that a cell can add nothing but a value to its rule. */
import { DEFAULT_LIMITS } from "../../../core/limits.ts";
import { BUILTINS } from "../../../language/builtins.ts";
import { printName } from "../../../language/print/term.ts";
import { Cursor } from "../../../language/syntax/cursor.ts";
import { tokenize } from "../../../language/syntax/lexer.ts";
import { parseResult } from "../../../language/syntax/parse-term.ts";
import { Problems } from "../../../language/syntax/problems.ts";
import { Sources } from "../../../language/syntax/sources.ts";
import type { Reference, Syntax } from "../../../language/syntax/syntax.ts";
import { AGGREGATIONS } from "../../../language/syntax/words.ts";
import type { Declared } from "./declared.ts";

export type CellExpression = {
  /** Rule text. */
  text: string;
  /** The attributes that it reads. */
  names: string[];
  /** Whether it is one name or one value, with no operator or call. */
  isLeaf: boolean;
  /** Whether it reads another column or a declared attribute, or calls a function that exists. */
  isFamiliar: boolean;
};

const QUOTED: string = /"(?:[^"\\]|\\.)*"|`(?:[^`\\]|\\.)*`/.source;
/** Names beyond this many need their backticks and their exact case. */
const MAX_COLUMNS: number = 256;

function partsOf(syntax: Syntax): Syntax[] {
  if (syntax.kind === "reference") return (syntax.args ?? []).flatMap(({ values }) => values);
  if (syntax.kind === "arithmetic") return [syntax.left, syntax.right];
  return syntax.kind === "negate" ? [syntax.operand] : [];
}

function flatten(syntax: Syntax): Syntax[] {
  return [syntax, ...partsOf(syntax).flatMap(flatten)];
}

export class CellExpressions {
  readonly #columns: ReadonlySet<string>;
  readonly #declared: () => Declared;
  #columnNames: RegExp | undefined;

  constructor(columns: readonly string[], declared: () => Declared) {
    this.#columns = new Set(columns);
    this.#declared = declared;
  }

  /** Gives the reason if the text is no expression. `own` is the attribute of the cell's column. */
  parse(written: string, own?: string): CellExpression | string {
    const text = this.#spellColumns(written).trim();
    if (text.replace(new RegExp(QUOTED, "g"), "").includes("#")) return 'it has a "#" outside quotes';
    const problems = new Problems(new Sources([{ text }]));
    const cursor = new Cursor(tokenize(problems, DEFAULT_LIMITS), problems, DEFAULT_LIMITS.ruleNesting);
    const syntax = cursor.attempt(() => {
      const whole = parseResult(cursor);
      if (cursor.current.kind !== "end") cursor.expected("an operator or the end of the cell");
      return whole;
    });
    if (syntax === undefined || problems.count > 0) return problems.diagnostics("error")[0]?.message ?? "it is empty";
    const references = flatten(syntax).filter((part) => part.kind === "reference");
    const isKnown = ({ name, args }: Reference): boolean =>
      args ? this.#isFunction(name) : name !== own && this.isAttribute(name);
    // In a word such as `high-risk`, one part that names a column means nothing.
    const isWord = /^[\p{L}\p{N}_/-]+$/u.test(written);
    return {
      text,
      names: references.filter(({ args }) => args === undefined).map(({ name }) => name),
      isLeaf: syntax.kind === "value" || (syntax.kind === "reference" && syntax.args === undefined),
      isFamiliar: references.some(isKnown) && (!isWord || references.every(isKnown)),
    };
  }

  isAttribute(name: string): boolean {
    return this.#columns.has(name) || this.#declared().attributes.has(name);
  }

  #isFunction(name: string): boolean {
    return BUILTINS.has(name) || AGGREGATIONS.some((one) => one === name) || this.#declared().functions.has(name);
  }

  /** A column may be named as in the header, with its spaces and in any case. Line breaks become spaces. */
  #spellColumns(text: string): string {
    const names = [...this.#columns].slice(0, MAX_COLUMNS).filter((name) => /^\p{L}/u.test(name));
    const choices = names
      .sort((a, b) => b.length - a.length)
      .map((name) => name.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&"));
    const word = String.raw`[\p{L}\p{M}\p{N}_]`;
    this.#columnNames ??= new RegExp(
      `${QUOTED}|(\\s+)|(?<!${word}|\\?)(${choices.join("|") || "(?!)"})(?!${word}|\\()`,
      "giu",
    );
    return text.replace(this.#columnNames, (match: string, space?: string, name?: string): string => {
      if (name === undefined) return space === undefined ? match : " ";
      const isSame = (column: string): boolean => column.toLowerCase() === name.toLowerCase();
      return printName(this.#columns.has(name) ? name : (names.find(isSame) ?? name));
    });
  }
}
