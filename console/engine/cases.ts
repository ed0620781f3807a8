/** Runs the draft's cases as `ponens test` does. The files that they name come from the draft, and not from a disk. */
import type { CaseFile } from "../../client/types.ts";
import { CompileError, type Diagnostic, PonensError } from "../../shared/core/errors.ts";
import { quote } from "../../shared/core/phrases.ts";
import { readTableRows } from "../../shared/formats/table-rows.ts";
import { CASES_FILE, type Case, type CaseReport } from "../../shared/simulate/cases/case.ts";
import { readTableFiles } from "../../shared/simulate/cases/data.ts";
import { readCases } from "../../shared/simulate/cases/read.ts";
import { runCases } from "../../shared/simulate/cases/run.ts";
import { lastPart } from "../rules/files/names.ts";
import { compiled, type Rules } from "./compiled.ts";

/** `errors` are those of the files that could not be read. None of their cases has run. */
export type CaseRun = CaseReport & { errors: Diagnostic[]; ruleCount: number };

export async function runCaseFiles(rules: Rules, files: readonly CaseFile[]): Promise<CaseRun> {
  const base = compiled(rules);
  const errors: Diagnostic[] = [];
  let cases: Case[] = [];
  for (const { file, text } of files.filter((each) => CASES_FILE.test(each.file))) {
    const textOf = (name: string): string => findBeside(files, file, name).text;
    try {
      const own = readCases({ file, text }, base.program, textOf);
      await readTableFiles(own, (table, name) =>
        readTableRows(new TextEncoder().encode(textOf(name)), base, table, { file: name }),
      );
      cases = cases.concat(own);
    } catch (error) {
      if (!(error instanceof PonensError)) throw error;
      const whole: Diagnostic = {
        severity: "error",
        code: error.code,
        message: error.message,
        file,
        line: 1,
        column: 1,
      };
      errors.push(...(error instanceof CompileError ? error.diagnostics : [whole]));
    }
  }
  return { ...runCases(base, cases), errors, ruleCount: base.ruleCount };
}

/** A deploy keeps a file under its path, but a browser knows only the name of a file that the user opens. */
function findBeside(files: readonly CaseFile[], casesFile: string, name: string): CaseFile {
  const pathOf = (path: string, from: string = "/"): string => {
    const encoded = (text: string): string => text.split(/[\\/]/).map(encodeURIComponent).join("/");
    return new URL(encoded(path), new URL(encoded(from), "file:///")).pathname;
  };
  const found =
    files.find(({ file }) => pathOf(file) === pathOf(name, casesFile)) ??
    files.find(({ file }) => lastPart(file) === lastPart(name));
  if (found !== undefined) return found;
  throw new PonensError("unreadable", `there is no file ${quote(name)} here; add it with "Add a file"`);
}
