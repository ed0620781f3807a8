/** Finds and reads what `RULES` names. */
import { type Dirent, readFileSync, type Stats } from "node:fs";
import { readdir, readFile, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { PonensError } from "../shared/core/errors.ts";
import { spellAsFlag } from "../shared/formats/options.ts";
import { decodeText } from "../shared/formats/text/decode.ts";
import { unreadable } from "./errors.ts";
import type { Terminal } from "./output/terminal.ts";

export type TextFile = { file: string; text: string };

/** A decision table is read only when named, since a CSV file beside the rules is as likely to be their input. */
const RULE_FILE: RegExp = /\.(?:rules|rul|horn)$/i;

/** The decoded text of each rule file, in the order given. `-` is standard input. */
export async function readRuleFiles(paths: string[], terminal: Terminal, encoding?: string): Promise<TextFile[]> {
  const files: Map<string, string> = new Map();
  for (const path of paths) {
    const found: string[] = path !== "-" && (await isFolder(path)) ? await listFiles(path, RULE_FILE) : [path];
    if (found.length === 0) throw new PonensError("no-rules", `the folder ${path} has no .rules, .rul or .horn file`);
    for (const file of found) files.set(resolve(file), file);
  }
  const texts: TextFile[] = [];
  for (const file of files.values()) texts.push(await readTextFile(file, terminal, encoding));
  return texts;
}

export async function readTextFile(path: string, terminal: Terminal, encoding?: string): Promise<TextFile> {
  const file: string = path === "-" ? "stdin" : path;
  const bytes: Uint8Array = await (path === "-" ? buffer(terminal.stdin) : readFile(path)).catch(
    (error: unknown): never => {
      throw unreadable(file, error);
    },
  );
  return { file, text: decodeText(bytes, { encoding, file, spell: spellAsFlag }) };
}

export function readTextFileSync(file: string): string {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw unreadable(file, error);
  }
  return decodeText(bytes, { file, spell: spellAsFlag });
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
