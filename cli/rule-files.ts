/** Finds and reads what `RULES` names. */
import { type Dirent, readFileSync, type Stats } from "node:fs";
import { readdir, readFile, stat } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { readFileStart } from "../infra/file-start.ts";
import { type Diagnostic, PonensError } from "../shared/core/errors.ts";
import { quote } from "../shared/formats/input-error.ts";
import { type InputWarning, type Spell, spellAsFlag } from "../shared/formats/options.ts";
import { decodePackedText, decodeRuleFile } from "../shared/formats/rules/decode.ts";
import { describeSkipped, NO_RULE_FILE, pickRuleFiles } from "../shared/formats/rules/folders.ts";
import { sheetOfFile } from "../shared/formats/workbook/sheet-text.ts";
import { unreadable } from "./errors.ts";
import type { DataFlags } from "./flags/data.ts";
import type { JsonFlag } from "./flags/flags.ts";
import { type LimitFlags, limitsOf, type RuleFlags } from "./flags/rules.ts";
import type { Terminal } from "./output/terminal.ts";
import { reportWarning } from "./records/input.ts";

export type TextFile = { file: string; text: string };

type Flags = RuleFlags & JsonFlag & LimitFlags & DataFlags & { input?: string };

/**
 * The decoded text of each rule file and of each table in a workbook, in the order given. `-` is standard input. A
 * warning about a file's encoding is printed, unless `onDiagnostic` takes it.
 */
export async function readRuleFiles(
  paths: string[],
  flags: Flags,
  terminal: Terminal,
  onDiagnostic?: (warning: Diagnostic) => void,
): Promise<TextFile[]> {
  const { encoding, rulesSheet: sheet, input, table = [] } = flags;
  const named = new Set([...paths, input ?? "-", ...table.map(([, file]) => file)].map((path) => resolve(path)));
  const files: Map<string, string> = new Map();
  for (const path of paths) {
    const { found, skipped } =
      path !== "-" && (await isFolder(path)) ? await listRuleFiles(path, named) : { found: [path], skipped: [] };
    for (const file of found) files.set(resolve(file), file);
    for (const file of skipped)
      reportWarning({ code: "workbook-skipped", message: describeSkipped(file) }, flags, terminal);
  }
  const onWarning = (warning: InputWarning): void => reportWarning(warning, flags, terminal);
  const { sourceBytes } = limitsOf(flags);
  const options = { encoding, sheet, spell: spellForRules, sourceBytes, onWarning, onDiagnostic };
  const texts: TextFile[] = [];
  for (const path of files.values()) {
    const { file, bytes } = await readWhole(path, terminal);
    for (const source of decodeRuleFile(bytes, { ...options, file })) texts.push({ file, ...source });
  }
  if (sheet !== undefined && texts.every(({ file }) => sheetOfFile(file) === undefined)) {
    const message = `the sheet ${quote(sheet)} is named, but no file of rules is a workbook`;
    reportWarning({ code: "no-sheets", message }, flags, terminal);
  }
  return texts;
}

const spellForRules: Spell = (option, value) =>
  option === "sheet" ? `--rules-sheet ${value}` : spellAsFlag(option, value);

async function listRuleFiles(
  folder: string,
  named: ReadonlySet<string>,
): Promise<{ found: string[]; skipped: string[] }> {
  const { names, skipped } = pickRuleFiles(
    (await listFiles(folder, /./)).map((path) => basename(path)),
    (name) => readFileStart(join(folder, name)),
    (name) => named.has(resolve(folder, name)),
  );
  if (names.length === 0) throw new PonensError("no-rules", `the folder ${folder} ${NO_RULE_FILE}`);
  return { found: names.map((name) => join(folder, name)), skipped: skipped.map((name) => join(folder, name)) };
}

/** `plant.rules.gz` and `prices.rules.xlsx` have the names `plant` and `prices`. */
export function withOneExtension(path: string): string {
  return path.replace(/\.gz$/i, "").replace(/\.rules(?=\.xls[xm]$)/i, "");
}

export async function readTextFile(path: string, flags: Flags, terminal: Terminal): Promise<TextFile> {
  const { file, bytes } = await readWhole(path, terminal);
  const onWarning = (warning: InputWarning): void => reportWarning(warning, flags, terminal);
  return { file, text: decodePackedText(bytes, { encoding: flags.encoding, file, spell: spellAsFlag, onWarning }) };
}

export async function readWhole(path: string, terminal: Terminal): Promise<{ file: string; bytes: Uint8Array }> {
  const file: string = path === "-" ? "stdin" : path;
  const bytes: Uint8Array = await (path === "-" ? buffer(terminal.stdin) : readFile(path)).catch(
    (error: unknown): never => {
      throw unreadable(file, error);
    },
  );
  return { file, bytes };
}

export function readTextFileSync(file: string): string {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw unreadable(file, error);
  }
  return decodePackedText(bytes, { file, spell: spellAsFlag });
}

export async function isFolder(path: string): Promise<boolean> {
  const stats: Stats = await stat(path).catch((error: unknown): never => {
    throw unreadable(path, error);
  });
  return stats.isDirectory();
}

/** The matching files directly in a folder, by name. Hidden ones are left out: editors keep their copies there. */
export async function listFiles(folder: string, pattern: RegExp): Promise<string[]> {
  const entries: Dirent[] = await readdir(folder, { withFileTypes: true }).catch((error: unknown): never => {
    throw unreadable(folder, error);
  });
  return entries
    .filter((entry: Dirent): boolean => !entry.isDirectory() && !entry.name.startsWith(".") && pattern.test(entry.name))
    .map((entry: Dirent): string => join(folder, entry.name))
    .sort();
}
