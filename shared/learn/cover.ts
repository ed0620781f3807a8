/** Covers the rows of one value with neurules, splitting the rows by closeness where one neurule is not enough. */
import { type Column, isKnown } from "./columns.ts";
import { fires, isolate, type Separator, separate } from "./separate.ts";

type Distance = (left: number, right: number) => number;

/** No separator fires for a negative row. `onCovered` is called with the number of positive rows handled so far. */
export function cover(
  columns: Column[],
  positives: number[],
  negatives: number[],
  onCovered: (count: number) => void,
): Separator[] {
  const distance: Distance = distanceOver(columns, [...positives, ...negatives]);
  const learnable: number[] = positives.filter((row: number): boolean => isDistinct(columns, row, negatives));
  const uncovered: Set<number> = new Set(learnable);
  const coverage: Map<Separator, number[]> = new Map();
  const pending: number[][] = [learnable];
  for (let next: number[] | undefined = pending.pop(); next !== undefined; next = pending.pop()) {
    const rows: number[] = next.filter((row: number): boolean => uncovered.has(row));
    if (rows.length === 0) continue;
    const separator: Separator | undefined =
      separate(columns, rows, negatives) ??
      (rows.length === 1 ? isolate(columns, rows[0] as number, negatives) : undefined);
    if (separator === undefined) {
      pending.push(...splitByCloseness(rows, distance));
      continue;
    }
    const covered: number[] = learnable.filter((row: number): boolean => fires(separator, row));
    coverage.set(separator, covered);
    for (const row of covered) uncovered.delete(row);
    onCovered(positives.length - uncovered.size);
  }
  return withoutRedundant(coverage);
}

/**
 * Whether a neurule can fire for this row and for no negative. A neurule that fires for a row also fires however its
 * missing cells are filled, so the row must differ from each negative in a known cell. Identical rows were already
 * handled as conflicts.
 */
export function isDistinct(columns: Column[], row: number, negatives: number[]): boolean {
  const known: Column[] = columns.filter((column: Column): boolean => isKnown(column, row));
  if (known.length === columns.length) return true;
  return !negatives.some((other: number): boolean =>
    known.every(({ cells }: Column): boolean => cells[row] === cells[other]),
  );
}

/** Two rows that are far apart are the pivots, and each row goes with the closer one. The larger part comes last. */
function splitByCloseness(rows: number[], distance: Distance): number[][] {
  const farthestFrom = (pivot: number): number =>
    rows
      .filter((row: number): boolean => row !== pivot)
      .reduce((best: number, row: number): number => (distance(pivot, row) > distance(pivot, best) ? row : best));
  const first: number = farthestFrom(rows[0] as number);
  const second: number = farthestFrom(first);
  const withFirst = (row: number): boolean => row !== second && distance(row, first) <= distance(row, second);
  return [rows.filter(withFirst), rows.filter((row: number): boolean => !withFirst(row))].sort(
    (left: number[], right: number[]): number => left.length - right.length,
  );
}

/**
 * Each column adds at most 1 to the distance: 1 for a different value or, for numbers, their difference as a share of
 * the range.
 */
function distanceOver(columns: Column[], rows: number[]): Distance {
  const ranges: number[] = columns.map(({ numeric, cells }: Column): number => {
    const known: number[] = numeric
      ? rows.map((row: number): number => cells[row] as number).filter(Number.isFinite)
      : [];
    const sorted: Float64Array = Float64Array.from(known).sort();
    return (sorted.at(-1) ?? 0) - (sorted[0] ?? 0);
  });
  return (left: number, right: number): number =>
    columns.reduce((sum: number, { cells }: Column, at: number): number => {
      if (Object.is(cells[left], cells[right])) return sum;
      const share: number = Math.abs((cells[left] as number) - (cells[right] as number)) / (ranges[at] as number);
      return sum + (Number.isNaN(share) ? 1 : Math.min(share, 1));
    }, 0);
}

/** Drops each separator whose rows the others cover. The widest of the rest comes first. */
function withoutRedundant(coverage: Map<Separator, number[]>): Separator[] {
  const times: Map<number, number> = new Map();
  const count = (rows: number[], change: number): void => {
    for (const row of rows) times.set(row, (times.get(row) ?? 0) + change);
  };
  for (const rows of coverage.values()) count(rows, 1);
  const kept: Separator[] = [];
  for (const [separator, rows] of [...coverage].sort(
    (left: [Separator, number[]], right: [Separator, number[]]): number => left[1].length - right[1].length,
  )) {
    if (rows.some((row: number): boolean => times.get(row) === 1)) kept.push(separator);
    else count(rows, -1);
  }
  return kept.reverse();
}
