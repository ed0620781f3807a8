import type { Command } from "commander";
import { type BaseClient, pages } from "../../client/http.ts";
import type { Row } from "../../client/shared-data.ts";
import type { RowsChanged, TableInfo } from "../../client/types.ts";
import { compile } from "../../shared/compile.ts";
import { counted } from "../../shared/core/phrases.ts";
import { formatTime } from "../../shared/core/time.ts";
import type { ReadSettings } from "../../shared/formats/options.ts";
import { readTableRows } from "../../shared/formats/table-rows.ts";
import { printProgram } from "../../shared/language/print/program.ts";
import type { FactType } from "../../shared/language/program.ts";
import { UsageError } from "../errors.ts";
import { addCommand, assignments, wholeNumber } from "../flags/flags.ts";
import { addReaderFlags } from "../flags/input.ts";
import { knownName } from "../names.ts";
import type { Terminal } from "../output/terminal.ts";
import { readBytes, readerOptions } from "../records/input.ts";
import { addressOf, labelOf, openBase } from "./connect.ts";
import { addServiceFlags } from "./flags.ts";
import {
  type ChangeFlags,
  finishChange,
  openTableFile,
  REEVALUATE_HELP,
  refuseRepeats,
  reportFileWarning,
  withFlagAdvice,
} from "./shared-data.ts";
import { printTable } from "./table.ts";

type Flags = ChangeFlags & ReadSettings & { limit?: number };

type Request = { base: BaseClient; name: string; items: string[]; flags: Flags; terminal: Terminal };

const ACTIONS = { list, show, load, add, remove, delete: deleteRows };
const ROWS_SHOWN: number = 100;
const ROWS_PER_PAGE: number = 10_000;

export function register(program: Command, terminal: Terminal): void {
  const command = addCommand(program, "tables", "List or change the tables of a base, with no new version.", [
    "ponens tables --base payments",
    "ponens tables load blocked blocked.csv --base payments --reevaluate",
    "ponens tables add blocked card=4111 reason=stolen --base payments",
    "ponens tables remove blocked card=4111 --base payments",
    "ponens tables show blocked --base payments --json > blocked.jsonl",
  ]);
  command
    .addArgument(command.createArgument("[action]", "what to do").choices(Object.keys(ACTIONS)).default("list"))
    .argument("[table]", "the table's name")
    .argument("[rows...]", "a file, or - for standard input; for add and remove also one row, as SLOT=VALUE…")
    .option("--limit <count>", `the most rows to show (default: ${ROWS_SHOWN}, or all with --json)`, wholeNumber(1))
    .option("--reevaluate", REEVALUATE_HELP)
    .action(async (action: keyof typeof ACTIONS, name: string | undefined, items: string[], flags: Flags) => {
      checkUsage(action, name, items, flags);
      await ACTIONS[action]({ base: await openBase(flags, terminal), name: name ?? "", items, flags, terminal });
    });
  addServiceFlags(addReaderFlags(command));
}

function checkUsage(action: string, name: string | undefined, items: string[], flags: Flags): void {
  const takesRows = ["load", "add", "remove"].includes(action);
  if (action === "list" && name !== undefined) throw new UsageError("tables list takes no other argument");
  if (action !== "list" && name === undefined) throw new UsageError(`name the table: tables ${action} TABLE`);
  if (!takesRows && items.length > 0) throw new UsageError(`tables ${action} takes only the table's name`);
  if (takesRows && items.length !== 1 && (action === "load" || !isOneRow(items))) {
    const rows = action === "load" ? "one file" : "one file, or one row as SLOT=VALUE…";
    throw new UsageError(`tables ${action} takes the table's name, and then ${rows}`);
  }
  if (flags.limit !== undefined && action !== "show") throw new UsageError("--limit goes with tables show");
  if (flags.reevaluate && ["list", "show"].includes(action)) throw new UsageError("--reevaluate goes with a change");
}

function isOneRow(items: string[]): boolean {
  return items.length > 0 && items.every((item) => /^[^=/\\]+=/.test(item));
}

async function list({ base, flags, terminal }: Request): Promise<void> {
  const listed = await base.listTables();
  if (flags.json) return terminal.printJson({ ...addressOf(base), ...listed });
  if (listed.tables.length === 0) return terminal.print(`${labelOf(base)} has no tables.`);
  const rows = listed.tables.map(({ name, rowCount, slots, key, unused }) => [
    name,
    rowCount.toLocaleString("en-US"),
    slots.map((slot) => slot.name).join(", "),
    key.join(", "),
    unused ? "not in the active version" : "",
  ]);
  printTable(terminal, ["table", "rows", "slots", "key", ""], rows);
}

/** With `--json` it prints a row on each line, which `tables load` takes back. */
async function show({ base, name, flags, terminal }: Request): Promise<void> {
  let left = flags.limit ?? (flags.json ? Number.POSITIVE_INFINITY : ROWS_SHOWN);
  const cells: string[][] = [];
  let table: TableInfo | undefined;
  for await (const page of pages((cursor) => base.rows(name, { cursor, limit: Math.min(left, ROWS_PER_PAGE) }))) {
    table = page;
    for (const row of page.rows) {
      if (flags.json) terminal.printJson(row);
      else
        cells.push(page.slots.map((slot) => (Object.hasOwn(row, slot.name) ? cellOf(slot.type, row[slot.name]) : "")));
    }
    await terminal.drain();
    left -= page.rows.length;
    if (left <= 0) break;
  }
  if (flags.json || table === undefined) return;
  printTable(
    terminal,
    table.slots.map((slot) => slot.name),
    cells,
  );
  const hidden = table.rowCount - cells.length;
  if (hidden > 0) terminal.note(`and ${counted(hidden, "more row")}; raise --limit, or add --json for all`);
}

function cellOf(type: string | undefined, value: unknown): string {
  return type === "time" ? formatTime(Number(value)) : String(value);
}

async function load({ base, name, items: [path = "-"], flags, terminal }: Request): Promise<void> {
  const result = await withFlagAdvice(base.replaceTable(name, await openTableFile(path, flags, terminal)));
  if (!flags.json) {
    for (const warning of result.warnings) reportFileWarning(warning, flags, terminal);
    const rows = counted(result.rowCount, "row");
    terminal.print(
      `${name} of ${labelOf(base)} ${result.unchanged ? `already has these ${rows}` : `now has ${rows}`}`,
      "green",
    );
  }
  await finishChange(base, result, flags, terminal);
}

async function add(request: Request): Promise<void> {
  await report(
    request,
    await request.base.changeRows(request.name, { add: await readRows(request, (table) => table) }),
  );
}

async function remove(request: Request): Promise<void> {
  const keyOnly = (table: FactType): FactType => ({
    ...table,
    slots: table.slots.filter((slot) => table.key?.includes(slot.name) ?? true),
    key: undefined,
  });
  await report(request, await request.base.changeRows(request.name, { remove: await readRows(request, keyOnly) }));
}

async function deleteRows({ base, name, flags, terminal }: Request): Promise<void> {
  await base.deleteTable(name);
  if (!flags.json) terminal.print(`${name} of ${labelOf(base)} now has no rows`, "green");
  await finishChange(base, { name, deleted: true }, flags, terminal);
}

/** A file is read here, by rules that declare only the table. `shape` says which of its slots the file must have. */
async function readRows(
  { base, name, items, flags, terminal }: Request,
  shape: (table: FactType) => FactType,
): Promise<Row[]> {
  if (isOneRow(items)) {
    const slots = items.flatMap((item) => assignments(item));
    refuseRepeats("slot", slots);
    return [Object.fromEntries(slots)];
  }
  const { tables = [], zone } = await base.declarations();
  const declared = new Map(tables.map((table) => [table.name, table]));
  const table = shape(declared.get(knownName("table", name, [...declared.keys()])) as FactType);
  const rules = compile(printProgram({ ...compile("").program, tables: [table], zone }));
  const [path = "-"] = items;
  return [...(await readTableRows(readBytes(path, terminal), rules, name, readerOptions(path, flags, terminal)))];
}

async function report({ base, name, flags, terminal }: Request, result: RowsChanged): Promise<void> {
  const { added, replaced, removed, notFound, rowCount, unchanged } = result;
  const counts = Object.entries({ added, replaced, removed, "not found": notFound }).flatMap(([what, count]) =>
    count ? [`${count.toLocaleString("en-US")} ${what}`] : [],
  );
  const outcome = `${unchanged ? "still" : "now"} has ${counted(rowCount, "row")}`;
  const details = counts.length === 0 ? "" : ` (${counts.join(", ")})`;
  if (!flags.json) terminal.print(`${name} of ${labelOf(base)} ${outcome}${details}`, "green");
  await finishChange(base, result, flags, terminal);
}
