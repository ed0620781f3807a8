import { type Diagnostic, PonensError } from "../core/errors.ts";
import { unicodeEscape } from "../core/print-value.ts";

/** Data that cannot be read, or that could be read in two ways. */
export class InputError extends PonensError {
  override readonly name: string = "InputError";
  readonly file: string | undefined;
  readonly line: number;
  /** The message without the file and line. */
  readonly problem: string;

  constructor(
    file: string | undefined,
    line: number,
    problem: string,
    code: "bad-input" | "ambiguous-input" | "bad-export" | "limit-exceeded" = "bad-input",
  ) {
    super(code, `${describePlace(file, line)}${problem}`);
    this.file = file;
    this.line = line;
    this.problem = problem;
  }

  /** Returns the same error as a diagnostic, for a file of rules. */
  toDiagnostic(): Diagnostic {
    const { code, problem, file, line } = this;
    return { severity: "error", code, message: problem, ...(file === undefined ? {} : { file }), line, column: 1 };
  }
}

/** A cell that cannot be read. The caller that knows its line and column turns this into an `InputError`. */
export class CellError extends Error {
  /** Set if the cell is ambiguous, and a later row may show how to read it. */
  readonly ambiguity: Ambiguity | undefined;

  constructor(problem: string, ambiguity?: Ambiguity) {
    super(problem);
    this.ambiguity = ambiguity;
  }
}

export type Ambiguity = {
  isSettled: () => boolean;
  /** Chooses the usual interpretation, and returns a warning that says so. Absent if there is no usual one. */
  assume?: () => string;
};

export function describePlace(file: string | undefined, line: number | undefined): string {
  if (file === undefined) return line === undefined ? "" : `line ${line}: `;
  return line === undefined ? `${file}: ` : `${file}:${line}: `;
}

const QUOTED_LENGTH: number = 60;

/** Quotes a user's text for a message. It is shortened, and control characters are escaped. */
export function quote(text: string): string {
  const short: string = text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text;
  return JSON.stringify(short).replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, unicodeEscape);
}

export function quoteList(names: readonly string[], most: number = 12): string {
  const shown: string = names.slice(0, most).map(quote).join(", ");
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}
