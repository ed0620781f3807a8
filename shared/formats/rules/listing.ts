/**
 * Builds the `.rules` text for a file in another format, and keeps the place in that file of each line.
 *
 * A format with one rule to a line uses `write`, `writeRule` and `comment`, which put text on the line that it came
 * from. Other formats use the `append` methods, which add lines in any order, after all of those.
 */
import { CompileError, type Diagnostic } from "../../core/errors.ts";
import { printName, printValue } from "../../language/print/term.ts";
import { MAX_DIAGNOSTICS } from "../../language/syntax/problems.ts";
import type { Source } from "../../language/syntax/sources.ts";
import type { RuleOptions } from "./rule-format.ts";

export type ListingOptions = RuleOptions & {
  file: string | undefined;
  /** Whether this is the only file of its rule base. */
  alone: boolean;
  /** The base's files that are `.rules` already, whose declarations a reader may need. */
  siblings?: readonly Source[];
  /** A prefix for generated rule names, used when several files form one base. */
  prefix: string;
  /**
   * The limit on the generated text. A table repeats its header in every rule, so a small file can expand enormously.
   */
  sourceBytes: number;
};

/** `conditions` and `conclusions` are rule text already. */
export type ListedRule = {
  line: number;
  name: string;
  description?: string | undefined;
  conditions: Iterable<string>;
  conclusions: Iterable<string>;
};

/** A place in the original file. Without a column it is the whole line, and without a length the rest of the line. */
export type Origin = { line: number; column?: number | undefined; length?: number | undefined };

/** Rule text. Without an origin of its own, it has that of its rule. */
export type Part = string | { text: string; origin: Origin };

export type AppendedRule = {
  origin: Origin;
  name: string;
  /** The rule text between the name and the description, such as `priority 5`. */
  options?: string | undefined;
  description?: string | undefined;
  /** They are joined by `and`, so a part with an `or` needs its brackets. */
  conditions: readonly Part[];
  conclusions: readonly Part[];
};

export type Fault = Origin & Pick<Diagnostic, "message"> & Partial<Pick<Diagnostic, "hint" | "code">>;

/** Is given the language's warnings about the file. `superseded` are those of them that its own say better. */
export type Search = (found: readonly Diagnostic[]) => {
  warnings: (Fault & { code: string })[];
  superseded: Diagnostic[];
};

export const LINE_WIDTH: number = 120;

/** Characters that could end a comment early, or control the terminal that shows it. */
const UNSAFE_IN_COMMENT: RegExp = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

function asComment(text: string): string {
  return `# ${text.replace(UNSAFE_IN_COMMENT, " ").trim()}`.trimEnd();
}

export class Listing {
  readonly options: ListingOptions;
  readonly #lines: string[] = [];
  readonly #comments: Map<number, string> = new Map();
  readonly #appended: { text: string; origin: Origin }[] = [];
  readonly #faults: Diagnostic[] = [];
  readonly #warnings: Diagnostic[] = [];
  readonly #searches: Search[] = [];
  #length: number = 0;

  constructor(options: ListingOptions) {
    this.options = options;
  }

  get failed(): boolean {
    return this.#faults.length > 0;
  }

  get warnings(): readonly Diagnostic[] {
    return this.#warnings;
  }

  write(line: number, text: string): void {
    this.#count(text, { line });
    while (this.#lines.length < line) this.#lines.push("");
    this.#lines[line - 1] += this.#lines[line - 1] === "" ? text : ` ${text}`;
  }

  writeRule({ line, name, description, conditions, conclusions }: ListedRule): void {
    this.write(line, `rule ${printName(name)}${description ? ` ${printValue(description)}` : ""}:`);
    this.#writeClause(line, "if", conditions);
    this.#writeClause(line, "then", conclusions);
  }

  comment(line: number, text: string): void {
    this.#comments.set(line, asComment(text));
  }

  /** Adds one or more lines of rule text, such as a declaration or a row of a `decide`. */
  append(origin: Origin, text: string): void {
    this.#count(text, origin);
    for (const line of text.split(/\r\n?|\n/)) this.#appended.push({ text: line, origin });
  }

  /** Each line of the text becomes a line of comment. */
  appendComment(origin: Origin, text: string): void {
    for (const line of text.trim().split(/\r\n?|\n/)) this.append(origin, asComment(line));
  }

  /** Adds nothing at the start, or after another blank line. */
  appendBlank(): void {
    const last = this.#appended.at(-1);
    if (last !== undefined && last.text !== "") this.append(last.origin, "");
  }

  /** The head, `if` and `then` each start a line. A clause that is too long has a line for each part. */
  appendRule({ origin, name, options, description, conditions, conclusions }: AppendedRule): void {
    const head = ["rule", printName(name), options, description && printValue(description)];
    this.append(origin, `${head.filter(Boolean).join(" ")}:`);
    this.#appendClause(origin, "if", conditions);
    this.#appendClause(origin, "then", conclusions);
  }

  /** Records a warning, which is given with those of `check`. */
  warn(fault: Fault & { code: string }): void {
    if (this.#warnings.length < MAX_DIAGNOSTICS) this.#warnings.push(this.#diagnostic("warning", fault));
    else if (this.#warnings.length === MAX_DIAGNOSTICS) {
      const message = `there are more warnings than the ${MAX_DIAGNOSTICS} shown`;
      this.#warnings.push(this.#diagnostic("warning", { line: fault.line, code: "too-many-warnings", message }));
    }
  }

  /** Adds a search for warnings that takes time, and so runs only if warnings are asked for. */
  defer(search: Search): void {
    this.#searches.push(search);
  }

  /** Runs the deferred searches on the language's warnings for the base, and gives the warnings that then stand. */
  review(found: readonly Diagnostic[]): Diagnostic[] {
    const own = found.filter(({ file }) => file === this.options.file);
    const results = this.#searches.map((search) => search(own));
    const superseded = new Set(results.flatMap((result) => result.superseded));
    const added = results.flatMap(({ warnings }) => warnings.map((fault) => this.#diagnostic("warning", fault)));
    return [...found.filter((warning) => !superseded.has(warning)), ...added];
  }

  /** Records an error without throwing, so that one run reports every bad line. */
  report(fault: Fault): void {
    if (this.#faults.length === MAX_DIAGNOSTICS) {
      const message = `there are more errors than the ${MAX_DIAGNOSTICS} shown`;
      const more: Fault = { line: fault.line, column: fault.column, code: "too-many-errors", message };
      throw new CompileError([...this.#faults, this.#diagnostic("error", more)]);
    }
    this.#faults.push(this.#diagnostic("error", fault));
  }

  /** Records an error after which nothing more can be read, and throws. */
  stop(fault: Fault): never {
    this.report(fault);
    throw this.#error();
  }

  /** Throws CompileError if anything was reported. */
  finish(): string {
    if (this.failed) throw this.#error();
    for (const [line, comment] of this.#comments) this.write(line, comment);
    return `${[...this.#lines, ...this.#appended.map(({ text }) => text)].join("\n")}\n`;
  }

  /** Where a line of the finished text came from. */
  originOf(line: number): Origin {
    const index = Math.min(line - this.#lines.length, this.#appended.length) - 1;
    return this.#appended[index]?.origin ?? { line };
  }

  #writeClause(line: number, keyword: string, parts: Iterable<string>): void {
    let word: string = keyword;
    for (const part of parts) {
      this.write(line, `${word} ${part}`);
      word = "and";
    }
  }

  #appendClause(origin: Origin, keyword: string, given: readonly Part[]): void {
    const parts = given.map((part) => (typeof part === "string" ? { text: part, origin } : part));
    const whole = `  ${keyword} ${parts.map(({ text }) => text).join(" and ")}`;
    if (parts.length > 1 && whole.length <= LINE_WIDTH && !whole.includes("\n")) this.append(origin, whole);
    else {
      for (const [index, part] of parts.entries())
        this.append(part.origin, `${index === 0 ? `  ${keyword}` : "    and"} ${part.text}`);
    }
  }

  #count(text: string, origin: Origin): void {
    this.#length += text.length + 1;
    if (this.#length <= this.options.sourceBytes) return;
    const most = this.options.sourceBytes.toLocaleString("en-US");
    const message = `more than ${most} bytes as rule text (limit "sourceBytes")`;
    this.stop({ ...origin, code: "limit-exceeded", message });
  }

  #diagnostic(severity: Diagnostic["severity"], fault: Fault): Diagnostic {
    const { line, column = 1, code = "syntax", message, length, hint } = fault;
    const { file } = this.options;
    const place = { ...(file !== undefined && { file }), line, column };
    return { severity, code, message, ...place, ...(length && { length }), ...(hint && { hint }) };
  }

  #error(): CompileError {
    return new CompileError(this.#faults.toSorted((a: Diagnostic, b: Diagnostic): number => a.line - b.line));
  }
}
