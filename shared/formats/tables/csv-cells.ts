/**
 * Splits lines into cells, following RFC 4180. It is tested against csv-parse, which cannot be used here because it
 * needs Node's Buffer, and decision tables are compiled in the browser too.
 */

/** `fault` is set if the quoting is invalid. The cells are then a best effort, for detecting the layout. */
export type SplitRow = { line: number; cells: string[]; quoted: boolean; length: number; fault?: string };

/** As a delimiter, it makes each line one cell. */
export const NO_DELIMITER: string = "\n";

export class CellSplitter {
  readonly #delimiter: string;
  /** A row whose last cell is still inside its quotes. */
  #open: SplitRow | undefined;

  constructor(delimiter: string) {
    this.#delimiter = delimiter;
  }

  get open(): SplitRow | undefined {
    return this.#open;
  }

  /** The row that this line completes, if it completes one. Cells are trimmed. */
  take(text: string, line: number): SplitRow | undefined {
    const row: SplitRow = this.#open ?? { line, cells: [], quoted: false, length: 0 };
    row.length += text.length + 1;
    let at: number = this.#open ? this.#readQuoted(row, text, 0, `${row.cells.pop()}\n`) : 0;
    while (at <= text.length) {
      while (text[at] === " ") at++;
      if (text[at] === '"') {
        at = this.#readQuoted(row, text, at + 1, "");
        continue;
      }
      const end: number = this.#cellEnd(text, at);
      row.cells.push(text.slice(at, end).trim());
      at = end + 1;
    }
    return this.#open ? undefined : row;
  }

  #cellEnd(text: string, from: number): number {
    const end: number = text.indexOf(this.#delimiter, from);
    return end < 0 ? text.length : end;
  }

  /** Reads a quoted cell from just after its opening quote, and returns the start of the next cell. */
  #readQuoted(row: SplitRow, text: string, start: number, earlier: string): number {
    let close: number = text.indexOf('"', start);
    while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
    const inside: string = text.slice(start, close < 0 ? text.length : close);
    const cell: string = earlier + (inside.includes('"') ? inside.replaceAll('""', '"') : inside);
    if (row.cells.length === 0) row.quoted = true;
    this.#open = close < 0 ? row : undefined;
    if (close < 0) {
      row.cells.push(cell);
      return text.length + 1;
    }
    const end: number = this.#cellEnd(text, close + 1);
    if (end === close + 1 || text.slice(close + 1, end).trim() === "") {
      row.cells.push(cell.trim());
    } else if (earlier === "" && !inside.includes(this.#delimiter) && !inside.endsWith("\\")) {
      // The quotes are part of the text, from a program that never quotes cells: "Weird Al" Yankovic.
      row.cells.push(text.slice(start - 1, end).trim());
    } else {
      row.cells.push(cell);
      row.fault =
        'a quoted cell goes on after its closing quote; close each quote, and write a quote inside a cell as ""';
    }
    return end + 1;
  }
}

export function isBlank(cells: readonly string[]): boolean {
  return cells.every((cell: string): boolean => cell === "");
}
