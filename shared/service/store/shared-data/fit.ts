/** Fits stored parameters and rows to the declarations of a version, or says why that cannot be done without loss. */
import { PonensError } from "../../../core/errors.ts";
import { clip, quote, quoteAll } from "../../../core/phrases.ts";
import { convert, type Value, type ValueType } from "../../../core/value.ts";
import type { FactType, Parameter } from "../../../language/program.ts";
import type { StoredTable } from "./manifest.ts";
import { byKey, columnNames, keyOfRow, type Layout, sortKeys, toRow, type Values } from "./rows.ts";

type SortedRows = { layout: Layout; rows: { key: string; entry: Values }[] };

const MAX_ROW_SHOWN: number = 200;

export function layoutOf({ slots, key }: FactType): Layout {
  return {
    slots: slots.map(({ name, type, optional }) => ({ name, type, optional })),
    key: key ?? slots.map(({ name }) => name),
  };
}

export function isLaidOutAs({ layout }: StoredTable, declared: FactType): boolean {
  return JSON.stringify({ slots: layout.slots, key: layout.key }) === JSON.stringify(layoutOf(declared));
}

export function fitParameter({ name, type, time, values }: Parameter, stored: Value): Value {
  const value = convertExactly(stored, type);
  const isTime = typeof value === "number" && !Number.isNaN(new Date(value).getTime());
  if (value !== undefined && (values?.includes(value) ?? true) && (isTime || !time)) return value;
  const needed = values === undefined ? `a ${time ? "time" : type}` : `one of ${quoteAll(values)}`;
  const problem = `the parameter ${quote(name)} is set to ${quote(stored)}, and these rules need ${needed}`;
  throw new PonensError("data-conflict", `${problem}; reset it first, or deploy with --parameter ${name}=VALUE`);
}

/** The values of slots that the declaration lacks are kept. */
export function fitRows({ name, layout: former }: StoredTable, stored: Values[], declared: FactType): SortedRows {
  const names = columnNames(former);
  const kept = names.filter((column) => !declared.slots.some((slot) => slot.name === column));
  const layout: Layout = { ...layoutOf(declared), ...(kept.length > 0 && { kept }) };
  const columns = [...layout.slots, ...kept.map((column) => ({ name: column, type: undefined, optional: true }))];
  const places = columns.map((column) => names.indexOf(column.name));
  const keyOf = sortKeys(layout);
  const refuse = (problem: string): never => {
    const remedy = `change or delete the table first, or deploy with --table ${name}=FILE`;
    throw new PonensError("data-conflict", `the table ${quote(name)} does not fit these rules: ${problem}; ${remedy}`);
  };
  const rows = stored.map((values) => {
    const entry = columns.map(({ name: slot, type, optional }, index) => {
      const value = values[places[index] as number] ?? null;
      const fitted = value === null ? (optional ? null : undefined) : convertExactly(value, type);
      if (fitted !== undefined) return fitted;
      return refuse(
        `the row ${showRow(toRow(names, values))} has no ${value === null ? "value" : type} for ${quote(slot)}`,
      );
    });
    return { key: keyOf(entry), entry };
  });
  const repeated = rows.sort(byKey).find(({ key }, index) => key === rows[index + 1]?.key);
  if (repeated !== undefined) refuse(`several rows have the key ${showRow(keyOfRow(layout, repeated.entry))}`);
  return { layout, rows };
}

function showRow(row: object): string {
  return clip(JSON.stringify(row), MAX_ROW_SHOWN);
}

/** "007" is not the number 7, because a rollback could not give the text back. */
function convertExactly(value: Value, type: ValueType | undefined): Value | undefined {
  const converted = convert(value, type);
  return converted !== undefined && convert(converted, typeof value as ValueType) === value ? converted : undefined;
}
