/** The options for reading a file, described once for both the command line and the events route. */
import { PonensError } from "../core/errors.ts";
import { describePlace, type InputError, quote } from "./input-error.ts";

export type ReadOptionName =
  | "inputFormat"
  | "sheet"
  | "encoding"
  | "delimiter"
  | "headerLine"
  | "columns"
  | "missing"
  | "decimal"
  | "dateOrder"
  | "zone"
  | "timeUnit";

/** Each is text, just as a flag or a query parameter gives it. The readers check them. */
export type ReadSettings = { [Name in Exclude<ReadOptionName, "missing">]?: string } & { missing?: string | string[] };

export type ReadOption = {
  name: ReadOptionName;
  placeholder: string;
  description: string;
  choices?: string[];
  /** It may be given several times. */
  repeats?: true;
};

export const READ_OPTIONS: readonly ReadOption[] = [
  {
    name: "inputFormat",
    placeholder: "format",
    description: "the format of the input, where its content does not tell",
    choices: ["csv", "tsv", "json", "jsonl", "rses", "arff"],
  },
  { name: "sheet", placeholder: "name", description: "the sheet to read, of a workbook that has several" },
  {
    name: "encoding",
    placeholder: "name",
    description: "the code page of text that is not Unicode, such as windows-1252",
  },
  { name: "delimiter", placeholder: "character", description: "what separates cells: one character, tab or space" },
  { name: "headerLine", placeholder: "number", description: "the line that holds the column names" },
  {
    name: "columns",
    placeholder: "names",
    description: "the column names of a table that has no header, such as a,b,c",
  },
  {
    name: "missing",
    placeholder: "word",
    description: "a word or a number that stands for no value, such as -9999; may be given several times",
    repeats: true,
  },
  { name: "decimal", placeholder: "mark", description: "the decimal mark in numbers", choices: ["point", "comma"] },
  {
    name: "dateOrder",
    placeholder: "order",
    description: "the order of day, month and year in dates such as 03/04/2024",
    choices: ["dmy", "mdy", "ymd"],
  },
  {
    name: "zone",
    placeholder: "zone",
    description: "the zone of times that name none, such as Europe/Warsaw or +02:00 (default: UTC)",
  },
  {
    name: "timeUnit",
    placeholder: "unit",
    description: "what a time written as a number counts: since 1970, or a spreadsheet's days",
    choices: ["s", "ms", "us", "ns", "excel"],
  },
];

/** Writes an option with a value as the user would type it, for messages. */
export type Spell = (
  option: ReadOptionName | "subject" | "time" | "id" | "each" | "expect" | "sort",
  value: string,
) => string;

export type InputWarning = { code: string; message: string; line?: number };

export type Progress = { bytes: number; rows: number };

export type ReadOptions = ReadSettings & {
  /** Names the input in messages. */
  file?: string;
  /** The table of shared data that is being read. A workbook's sheet of this name is the default. */
  tableName?: string;
  spell?: Spell;
  onWarning?: (warning: InputWarning) => void;
  /** Called after each 64 KiB at most. */
  onProgress?: (progress: Progress) => void;
  /**
   * If this is set, a record with a bad value is reported and skipped. An error in the file's structure still throws.
   */
  onBadRecord?: (error: InputError) => void;
};

/** `dateOrder` as `date-order`. */
export function kebabCase(option: string): string {
  return option.replace(/[A-Z]/g, (letter: string): string => `-${letter.toLowerCase()}`);
}

export const spellAsFlag: Spell = (option: string, value: string): string => {
  if (option === "sort") return "--sort";
  // A shell would take the brackets of a path for a pattern of file names.
  return `--${kebabCase(option)} ${option === "each" ? `'${value.replaceAll("'", "'\\''")}'` : value}`;
};

export const spellAsParameter: Spell = (option: string, value: string): string => `?${option}=${value}`;

/** `--decimal point or --decimal comma`, in the caller's spelling. */
export function spellOption(options: ReadOptions, option: Parameters<Spell>[0], ...values: string[]): string {
  return values.map((value: string): string => options.spell?.(option, value) ?? `${option}: "${value}"`).join(" or ");
}

export function badOption(options: ReadOptions, option: ReadOptionName, ...examples: string[]): PonensError {
  const given: string = quote(String(options[option]));
  return new PonensError(
    "bad-option",
    `${given} is not a valid ${option === "columns" ? "list of columns" : kebabCase(option).replace("-", " ")}; try ${spellOption(options, option, ...examples)}`,
  );
}

const ALIASES: ReadonlyMap<string, string> = new Map([
  ["decimal .", "point"],
  ["decimal dot", "point"],
  ["decimal ,", "comma"],
  ["delimiter tab", "\t"],
  ["delimiter \\t", "\t"],
  ["delimiter space", " "],
  ["delimiter comma", ","],
  ["delimiter semicolon", ";"],
  ["delimiter pipe", "|"],
  ["inputFormat ndjson", "jsonl"],
]);

/** Rejects invalid settings, and normalizes the spelling of the others. */
export function resolveOptions<Options extends ReadOptions>(given: Options): Options {
  const settings: ReadSettings = {};
  for (const { name, choices } of READ_OPTIONS) {
    if (given[name] === undefined) continue;
    if (name === "missing") {
      settings.missing = [given.missing].flat().map((word) => String(word).trim().normalize());
      continue;
    }
    const text: string = String(given[name]);
    const value: string = ALIASES.get(`${name} ${text.toLowerCase()}`) ?? (choices ? text.toLowerCase() : text);
    if (choices && !choices.includes(value)) throw badOption(given, name, ...choices);
    settings[name] = value;
  }
  if (!/^[^"\r\n]$/.test(settings.delimiter ?? ",")) throw badOption(given, "delimiter", "semicolon", "tab");
  if (!/^[1-9]\d{0,3}$/.test(settings.headerLine ?? "1")) throw badOption(given, "headerLine", "3");
  if (/^[\s,"]*$|[\r\n]/.test(settings.columns ?? "a")) throw badOption(given, "columns", "time,temp");
  if (settings.inputFormat === "tsv") settings.delimiter ??= "\t";
  return { ...given, ...settings };
}

export function warn(options: ReadOptions, code: string, problem: string, line?: number): void {
  const place: string = describePlace(options.file, line);
  options.onWarning?.({ code, message: `${place}${problem}`, ...(line === undefined ? {} : { line }) });
}
