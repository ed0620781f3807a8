/** A run of the cases in words, and as problems in their files. */
import type { Diagnostic } from "../../../shared/core/errors.ts";
import { counted } from "../../../shared/core/phrases.ts";
import type { CaseResult } from "../../../shared/simulate/cases/case.ts";
import type { CaseRun } from "../../engine/cases.ts";

export function failedIn({ results }: CaseRun): CaseResult[] {
  return results.filter(({ failures }) => failures.length > 0);
}

export function problemsOf(run: CaseRun | undefined): Diagnostic[] {
  return run === undefined ? [] : [...run.errors, ...run.results.flatMap(failuresOf)];
}

export function failuresOf({ file, failures }: CaseResult): Diagnostic[] {
  return failures.map(({ line, column, message }) => ({
    severity: "error",
    code: "case-failed",
    message,
    file,
    line,
    column,
  }));
}

export function describeRun(run: CaseRun): string {
  const failed = failedIn(run).length;
  const unread = run.errors.length > 0 ? `${counted(run.errors.length, "error")} in the cases; ` : "";
  return `${unread}${run.results.length - failed} passed, ${failed} failed`;
}
