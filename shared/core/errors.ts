/** A problem at one place in a rule file, a goal or a table. Lines and columns count from 1. */
export type Diagnostic = {
  severity: "error" | "warning";
  /** Stable, in kebab case. */
  code: string;
  message: string;
  file?: string;
  line: number;
  column: number;
  /** How many characters to underline. */
  length?: number;
  hint?: string;
};

/** An error in the caller's input, so trying again cannot help. `code` is stable. */
export class PonensError extends Error {
  override readonly name: string = "PonensError";
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** Rules or a goal that cannot be used, with every diagnostic. */
export class CompileError extends PonensError {
  override readonly name: string = "CompileError";
  readonly diagnostics: Diagnostic[];

  constructor(diagnostics: Diagnostic[]) {
    super("bad-rules", diagnostics.map(describeDiagnostic).join("\n"));
    this.diagnostics = diagnostics;
  }
}

/** An event that is malformed or ill-typed. `field` is the place in it, such as `set.rpm`. */
export class EventError extends PonensError {
  override readonly name: string = "EventError";
  readonly field: string;

  constructor(field: string, problem: string) {
    super("bad-event", `${field}: ${problem}`);
    this.field = field;
  }
}

/** A row that a table cannot take. `row` counts from 0, and `earlier` is the row that already has its key. */
export class RowError extends PonensError {
  override readonly name: string = "RowError";
  readonly row: number;
  readonly slot: string | undefined;
  readonly earlier: number | undefined;
  /** The message without the places of the rows. */
  readonly problem: string;

  /** `list` names the rows in the message, as in `blocked[3].card`. */
  constructor(list: string, row: number, problem: string, { slot, earlier }: { slot?: string; earlier?: number } = {}) {
    const place = `${list}[${row}]${slot === undefined ? "" : `.${slot}`}`;
    super("bad-row", `${place}: ${problem}${earlier === undefined ? "" : `, in ${list}[${earlier}]`}`);
    this.row = row;
    this.slot = slot;
    this.earlier = earlier;
    this.problem = problem;
  }
}

/** A limit was exceeded. `rules` are the rules that did the most work. */
export class LimitError extends PonensError {
  override readonly name: string = "LimitError";
  readonly limit: string;
  readonly rules: string[];

  constructor(limit: string, message: string, rules: string[] = []) {
    super("limit-exceeded", message);
    this.limit = limit;
    this.rules = rules;
  }
}

/** One line: `FILE:LINE:COLUMN MESSAGE; HINT`. */
export function describeDiagnostic({ file, line, column, message, hint }: Diagnostic): string {
  return `${file === undefined ? "" : `${file}:`}${line}:${column} ${message}${hint === undefined ? "" : `; ${hint}`}`;
}
