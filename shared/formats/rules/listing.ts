/** Builds the `.rules` text for a file in another format. Line N of the text corresponds to line N of that file. */
import { CompileError, type Diagnostic } from "../../core/errors.ts";
import { printName, printValue } from "../../language/print/term.ts";
import { MAX_DIAGNOSTICS } from "../../language/syntax/problems.ts";

export type ListingOptions = {
  file: string | undefined;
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

export type Fault = Pick<Diagnostic, "line" | "message"> &
  Partial<Pick<Diagnostic, "column" | "length" | "hint" | "code">>;

/** Characters that could end a comment early, or control the terminal that shows it. */
const UNSAFE_IN_COMMENT: RegExp = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

export class Listing {
  readonly options: ListingOptions;
  readonly #lines: string[] = [];
  readonly #comments: Map<number, string> = new Map();
  readonly #faults: Diagnostic[] = [];
  #length: number = 0;

  constructor(options: ListingOptions) {
    this.options = options;
  }

  get failed(): boolean {
    return this.#faults.length > 0;
  }

  write(line: number, text: string): void {
    this.#length += text.length + 1;
    if (this.#length > this.options.sourceBytes) {
      const most: string = this.options.sourceBytes.toLocaleString("en-US");
      this.stop({
        line,
        code: "limit-exceeded",
        message: `more than ${most} bytes as rule text (limit "sourceBytes")`,
      });
    }
    while (this.#lines.length < line) this.#lines.push("");
    this.#lines[line - 1] += this.#lines[line - 1] === "" ? text : ` ${text}`;
  }

  writeRule({ line, name, description, conditions, conclusions }: ListedRule): void {
    this.write(line, `rule ${printName(name)}${description ? ` ${printValue(description)}` : ""}:`);
    this.#writeClause(line, "if", conditions);
    this.#writeClause(line, "then", conclusions);
  }

  comment(line: number, text: string): void {
    this.#comments.set(line, `# ${text.replace(UNSAFE_IN_COMMENT, " ").trim()}`.trimEnd());
  }

  /** Records an error without throwing, so that one run reports every bad line. */
  report({ line, column = 1, code = "syntax", message, length, hint }: Fault): void {
    const { file }: ListingOptions = this.options;
    const place: Pick<Diagnostic, "file" | "line" | "column"> = { ...(file !== undefined && { file }), line, column };
    if (this.#faults.length === MAX_DIAGNOSTICS) {
      const more: string = `there are more errors than the ${MAX_DIAGNOSTICS} shown`;
      throw new CompileError([
        ...this.#faults,
        { severity: "error", code: "too-many-errors", message: more, ...place },
      ]);
    }
    this.#faults.push({ severity: "error", code, message, ...place, ...(length && { length }), ...(hint && { hint }) });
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
    return `${this.#lines.join("\n")}\n`;
  }

  #writeClause(line: number, keyword: string, parts: Iterable<string>): void {
    let word: string = keyword;
    for (const part of parts) {
      this.write(line, `${word} ${part}`);
      word = "and";
    }
  }

  #error(): CompileError {
    return new CompileError(this.#faults.toSorted((a: Diagnostic, b: Diagnostic): number => a.line - b.line));
  }
}
