/** Gives a rule base the parameters and tables that the flags name. */
import { quote } from "../shared/core/phrases.ts";
import type { Table } from "../shared/engine/data/table.ts";
import type { RuleBase } from "../shared/engine/rule-base.ts";
import type { ReadSettings } from "../shared/formats/options.ts";
import { readTableRows } from "../shared/formats/table-rows.ts";
import { UsageError } from "./errors.ts";
import type { DataFlags } from "./flags/data.ts";
import type { JsonFlag } from "./flags/flags.ts";
import type { Terminal } from "./output/terminal.ts";
import { readBytes, readerOptions, reportWarning } from "./records/input.ts";

export type SharedDataFlags = DataFlags & JsonFlag & ReadSettings & { input?: string };

/** The flags for the layout of one file are meant for `--input`, where there is one. */
const NO_LAYOUT: ReadSettings = {
  inputFormat: undefined,
  delimiter: undefined,
  headerLine: undefined,
  columns: undefined,
};

/** The files of `--table`, which may be standard input. */
export function tableFiles({ table = [] }: DataFlags): string[] {
  return table.map(([, file]) => file);
}

export async function withSharedData(base: RuleBase, flags: SharedDataFlags, terminal: Terminal): Promise<RuleBase> {
  const { parameter = [], table = [] } = flags;
  // The declared type decides what a value is, so 0041 stays text where a string is wanted.
  const parameters = Object.fromEntries(parameter.map(([name, text]) => [name, text.replace(/^"(.*)"$/s, "$1")]));
  const withParameters = base.withData({ parameters });
  const tables = new Map<string, Table>();
  for (const [name, file] of table) {
    if (tables.has(name)) throw new UsageError(`--table gives ${quote(name)} twice; put all its rows in one file`);
    if (file === "") throw new UsageError(`name the file of rows, as in --table ${name}=rows.csv`);
    tables.set(name, await readTableFile(base, name, file, flags, terminal));
  }
  return withParameters.withData({ tables: Object.fromEntries(tables) });
}

export function readTableFile(
  base: RuleBase,
  name: string,
  file: string,
  flags: SharedDataFlags,
  terminal: Terminal,
): Promise<Table> {
  const options = readerOptions(file, flags.input === undefined ? flags : { ...flags, ...NO_LAYOUT }, terminal);
  return readTableRows(readBytes(file, terminal), base, name, options);
}

/** Rules run without these, but seldom as their author meant. */
export function warnOfMissingData(base: RuleBase, flags: DataFlags & JsonFlag, terminal: Terminal): void {
  const warn = (message: string): void => reportWarning({ code: "no-data", message }, flags, terminal);
  const { parameters = [], tables = [] } = base.declarations;
  for (const { name } of parameters)
    if (!Object.hasOwn(base.parameters, name))
      warn(`the parameter ${quote(name)} has no value; give one with --parameter ${name}=VALUE`);
  for (const { name } of tables)
    if (!flags.table?.some(([given]) => given === name))
      warn(`the table ${quote(name)} is empty; give its rows with --table ${name}=FILE`);
}
