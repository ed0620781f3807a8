import type { Terminal } from "../output/terminal.ts";

/** Rows in columns under a heading. A cell stays on its line, whatever it holds. */
export function printTable(terminal: Terminal, heading: string[], rows: string[][]): void {
  const lines: string[][] = [heading, ...rows].map((row: string[]): string[] =>
    row.map((cell: string): string => cell.replace(/[\t\n]/g, " ")),
  );
  const widths: number[] = heading.map((_: string, column: number): number =>
    lines.reduce((widest: number, row: string[]): number => Math.max(widest, row[column]?.length ?? 0), 0),
  );
  for (const [index, row] of lines.entries()) {
    const cells: string[] = row.map((cell: string, column: number): string => cell.padEnd(widths[column] ?? 0));
    terminal.print(cells.join("  ").trimEnd(), index === 0 ? "bold" : undefined);
  }
}
