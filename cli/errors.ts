/** How each kind of failure is shown, and its exit code. */
import { CompileError, type Diagnostic, PonensError } from "../shared/core/errors.ts";
import { showDiagnostic } from "../shared/language/print/diagnostic.ts";
import { OutputClosed, type Terminal } from "./output/terminal.ts";

export const EXIT_DONE: number = 0;
export const EXIT_FAILED: number = 1;
export const EXIT_USAGE: number = 2;

/** The command line itself is wrong, whatever the files hold. */
export class UsageError extends Error {
  override readonly name: string = "UsageError";
}

/** Diagnostics together with the text that they point into, by file name. */
export class SourceError extends CompileError {
  readonly texts: ReadonlyMap<string | undefined, string>;

  constructor(diagnostics: Diagnostic[], texts: ReadonlyMap<string | undefined, string>) {
    super(diagnostics);
    this.texts = texts;
  }
}

const SYSTEM_PROBLEMS: ReadonlyMap<string | undefined, string> = new Map([
  ["ENOENT", "no such file or folder"],
  ["ENOTDIR", "no such file or folder"],
  ["EISDIR", "it is a folder, not a file"],
  ["EACCES", "permission denied"],
]);

/** For a `catch` around file access: names the file and the cause in plain words. */
export function unreadable(path: string, error: unknown): PonensError {
  const { code, message } = error as NodeJS.ErrnoException;
  return new PonensError("unreadable-file", `cannot read ${path}: ${SYSTEM_PROBLEMS.get(code) ?? message}`, {
    cause: error,
  });
}

export function unwritable(path: string, error: unknown): PonensError {
  const { code, message } = error as NodeJS.ErrnoException;
  const problem = SYSTEM_PROBLEMS.get(code) ?? message;
  return new PonensError("unwritable-file", `cannot write ${path}: ${problem}`, { cause: error });
}

/** Runs `work`, so that any diagnostics it throws are shown with their source lines. */
export function withSources<Result>(sources: { file?: string; text: string }[], work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof CompileError) || error instanceof SourceError) throw error;
    throw new SourceError(error.diagnostics, textsOf(sources));
  }
}

export function textsOf(sources: { file?: string; text: string }[]): Map<string | undefined, string> {
  return new Map(
    sources.map(({ file, text }: { file?: string; text: string }): [string | undefined, string] => [file, text]),
  );
}

/** Each diagnostic as a block: its place and message, the source line with a mark under it, and the hint. */
export function formatDiagnostics(diagnostics: Diagnostic[], texts: ReadonlyMap<string | undefined, string>): string[] {
  return diagnostics.map((diagnostic: Diagnostic): string => showDiagnostic(diagnostic, texts.get(diagnostic.file)));
}

/** Tells the user what ended a command, and gives the exit code. With `--json` the error is one JSON line. */
export function reportFailure(terminal: Terminal, error: unknown, json: boolean): number {
  if (error instanceof OutputClosed) return terminal.exitCode;
  const usage: boolean = error instanceof UsageError || (error instanceof PonensError && error.code === "bad-option");
  if (json) terminal.note(JSON.stringify({ error: describeError(error) }));
  else terminal.note(explain(error));
  return usage ? EXIT_USAGE : EXIT_FAILED;
}

export function describeError(error: unknown): { code: string; message: string; diagnostics?: Diagnostic[] } {
  const message: string = error instanceof Error ? error.message : String(error);
  if (error instanceof CompileError) return { code: error.code, message, diagnostics: error.diagnostics };
  if (error instanceof PonensError) return { code: error.code, message };
  return { code: error instanceof UsageError ? "bad-usage" : "unexpected", message };
}

function explain(error: unknown): string {
  if (error instanceof CompileError) {
    return formatDiagnostics(error.diagnostics, error instanceof SourceError ? error.texts : new Map()).join("\n\n");
  }
  if (!(error instanceof Error)) return `error: ${String(error)}`;
  const expected: boolean = error instanceof PonensError || error instanceof UsageError || "syscall" in error;
  // Any other error is a bug in Ponens, and whoever reports it will need the stack.
  return `error: ${expected ? error.message : (error.stack ?? error.message)}`;
}
