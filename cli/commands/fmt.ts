import { readdir, realpath, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import type { Command } from "commander";
import { readFileStart } from "../../infra/file-start.ts";
import { CompileError, PonensError } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/phrases.ts";
import { formatRules } from "../../shared/editor/format.ts";
import { type InputWarning, spellAsFlag } from "../../shared/formats/options.ts";
import { pickRuleFiles } from "../../shared/formats/rules/folders.ts";
import { tellRuleFormat } from "../../shared/formats/rules/rule-format.ts";
import { decodeForRewriting } from "../../shared/formats/text/rewrite.ts";
import { isWorkbookName } from "../../shared/formats/workbook/sheet-text.ts";
import { EXIT_FAILED, reportFailure, SourceError, textsOf, UsageError, unreadable, unwritable } from "../errors.ts";
import { addCommand, type JsonFlag } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";
import { reportWarning } from "../records/input.ts";
import { isFolder, readWhole } from "../rule-files.ts";

type Flags = JsonFlag & { check?: boolean; encoding?: string };

/** With `--check`, `changed` are the files that would change. */
type Outcome = "changed" | "unchanged" | "skipped" | "failed";

const RULES_FILE: RegExp = /\.rules$/i;
const OTHER_FILE: RegExp = /\.(?:gz|horn|dmn|csv|tsv|json[cl]?)$/i;

export function register(program: Command, terminal: Terminal): void {
  addCommand(program, "fmt", "Lay out .rules files in place. Only white space changes, and comments stay.", [
    "ponens fmt plant.rules",
    "ponens fmt --check rules/",
    "ponens fmt - < plant.rules",
  ])
    .argument("<paths...>", "files, folders to search at any depth, or - for standard input and output")
    .option("--check", "write nothing; list the files that would change, and fail if there are any")
    .option("--encoding <name>", "the code page of files that are not Unicode")
    .action((paths: string[], flags: Flags) => formatPaths(paths, flags, terminal));
}

/** The rule files of every format below a folder. Links to folders are not followed, since they may form a circle. */
async function findRuleFiles(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error) => {
    throw unreadable(folder, error);
  });
  const files = entries.filter((entry) => entry.isFile() || entry.isSymbolicLink()).map(({ name }) => name);
  const { names } = pickRuleFiles(files, (name) => readFileStart(join(folder, name)));
  // A workbook by itself is as likely data as rules.
  const found = names
    .filter((name) => !isWorkbookName(name) || /\.rules\./i.test(name))
    .map((name) => join(folder, name));
  const folders = entries.filter((entry) => entry.isDirectory() && !/^(?:\.|node_modules$)/.test(entry.name));
  for (const name of folders.map((entry) => entry.name).sort())
    found.push(...(await findRuleFiles(join(folder, name))));
  return found;
}

/** A file that is reached twice, as through a link, is listed once. */
async function listPaths(paths: readonly string[]): Promise<string[]> {
  const files = new Map<string, string>();
  for (const path of paths) {
    const found = path !== "-" && (await isFolder(path)) ? await findRuleFiles(path) : [path];
    if (found.length === 0) throw new PonensError("no-rules", `there is no .rules file in or below the folder ${path}`);
    for (const file of found) {
      const real = await realpath(file).catch(() => file);
      if (!files.has(real)) files.set(real, file);
    }
  }
  return [...files.values()];
}

/** The formatted bytes, or `undefined` for a file in another format. */
function formatBytes(file: string, bytes: Uint8Array, flags: Flags, terminal: Terminal): Uint8Array | undefined {
  if (OTHER_FILE.test(file) || isWorkbookName(file)) return undefined;
  const onWarning = (warning: InputWarning): void => reportWarning(warning, flags, terminal);
  const { text, encode } = decodeForRewriting(bytes, { file, encoding: flags.encoding, spell: spellAsFlag, onWarning });
  const formatted = formatRules(text);
  if (formatted.text !== undefined) return encode(formatted.text);
  if (tellRuleFormat(text, file) !== "rules") return undefined;
  const errors = formatted.errors.map((error) => ({ ...error, file }));
  throw new SourceError(errors, textsOf([{ file, text }]));
}

async function formatFile(path: string, flags: Flags, terminal: Terminal): Promise<Outcome> {
  const { file, bytes } = await readWhole(path, terminal);
  const formatted = formatBytes(file, bytes, flags, terminal);
  if (formatted === undefined) {
    const advice = RULES_FILE.test(basename(file)) ? "its text is in another format" : "only .rules text is formatted";
    reportWarning({ code: "not-formatted", message: `${file} is left as it is: ${advice}` }, flags, terminal);
  }
  const isChanged = formatted !== undefined && Buffer.compare(formatted, bytes) !== 0;
  if (path === "-" && !flags.check) terminal.output.write(formatted ?? bytes);
  else if (isChanged && !flags.check) {
    // Writing into the file itself keeps its mode, its owner and the links to it.
    await writeFile(path, formatted).catch((error) => {
      throw unwritable(path, error);
    });
  }
  return formatted === undefined ? "skipped" : isChanged ? "changed" : "unchanged";
}

function summaryOf({ changed, unchanged, skipped, failed }: Record<Outcome, string[]>, { check }: Flags): string {
  return [
    `${counted(changed.length, "file")} ${check ? "to format" : "formatted"}`,
    `${unchanged.length} unchanged`,
    ...(skipped.length > 0 ? [`${skipped.length} in another format`] : []),
    ...(failed.length > 0 ? [`${failed.length} with errors`] : []),
  ].join(", ");
}

async function formatPaths(paths: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const isFilter = paths.includes("-") && !flags.check;
  if (isFilter && paths.length > 1) throw new UsageError("- prints the formatted text, so it must be the only path");
  const files: Record<Outcome, string[]> = { changed: [], unchanged: [], skipped: [], failed: [] };
  for (const path of await listPaths(paths)) {
    const outcome = await formatFile(path, flags, terminal).catch((error): Outcome => {
      const isAboutFile =
        error instanceof CompileError || (error instanceof PonensError && error.code.endsWith("-file"));
      if (!isAboutFile) throw error;
      reportFailure(terminal, error, flags.json === true);
      return "failed";
    });
    const name = path === "-" ? "stdin" : path;
    files[outcome].push(name);
    if (outcome === "changed" && !flags.json && !isFilter) terminal.print(name);
  }
  if (files.failed.length > 0 || (flags.check && files.changed.length > 0)) terminal.exitCode = EXIT_FAILED;
  if (isFilter) return;
  if (flags.json) terminal.printJson(files);
  else terminal.note(summaryOf(files, flags), "dim");
}
