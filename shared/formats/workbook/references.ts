/** References to cells, such as `B7`. Rows count from 1, as they are shown, and columns from 0. */
import { quote } from "../input-error.ts";

export const MAX_ROWS: number = 1_048_576;
export const MAX_COLUMNS: number = 16_384;

export type CellPlace = { row: number; column: number };

/** Returns `undefined` for what is no cell of a sheet. */
export function readReference(reference: string): CellPlace | undefined {
  let [at, column] = [0, 0];
  for (let code = reference.charCodeAt(0) | 32; code >= 97 && code <= 122; code = reference.charCodeAt(++at) | 32)
    column = column * 26 + code - 96;
  const row = Number(reference.slice(at));
  return column >= 1 && column <= MAX_COLUMNS && isRowNumber(row) ? { row, column: column - 1 } : undefined;
}

export function isRowNumber(row: number): boolean {
  return Number.isInteger(row) && row >= 1 && row <= MAX_ROWS;
}

export function columnLetters(column: number): string {
  return (column < 26 ? "" : columnLetters(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));
}

export function cellName({ row, column }: CellPlace): string {
  return `${columnLetters(column)}${row}`;
}

export function describeCell(sheet: string, row: number, column: number): string {
  return `sheet ${quote(sheet)}, cell ${cellName({ row, column })}`;
}
