/** Finds the cases files that go with rules. */
import { existsSync } from "node:fs";
import { dirname, format, isAbsolute, join, parse } from "node:path";
import { CASES_FILE } from "../shared/simulate/cases/case.ts";
import { filesNamedIn } from "../shared/simulate/cases/files.ts";
import type { JsonFlag } from "./flags/flags.ts";
import type { Terminal } from "./output/terminal.ts";
import { isFolder, listFiles, readTextFile, type TextFile, withOneExtension } from "./rule-files.ts";

/** The files and folders that are `named`, or else the cases files beside the rules. */
export async function findCaseFiles(named: string[], rulePaths: string[]): Promise<string[]> {
  const found: string[] = [];
  for (const path of named.length > 0 ? named : rulePaths) {
    if (path !== "-" && (await isFolder(path))) found.push(...(await listFiles(path, CASES_FILE)));
    else found.push(...(named.length > 0 ? [path] : casesBeside(path).filter(existsSync)));
  }
  return [...new Set(found)];
}

function casesBeside(path: string): string[] {
  const { dir, name } = parse(withOneExtension(path));
  return [".cases.yaml", ".cases.yml"].map((ext) => format({ dir, name, ext }));
}

/** The path of a file that the cases file at `path` names. */
export function pathBeside(path: string, name: string): string {
  return isAbsolute(name) ? name : join(dirname(path), name);
}

/** The cases files beside the rules, followed by the files that they name. */
export async function readCasesBeside(rulePaths: string[], flags: JsonFlag, terminal: Terminal): Promise<TextFile[]> {
  const files: TextFile[] = [];
  for (const path of await findCaseFiles([], rulePaths)) files.push(await readTextFile(path, flags, terminal));
  const named = files.flatMap(({ file, text }) => filesNamedIn(text).map((name) => pathBeside(file, name)));
  for (const path of new Set(named)) files.push(await readTextFile(path, flags, terminal));
  return files;
}
