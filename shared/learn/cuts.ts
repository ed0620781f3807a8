/** The conditions that a learned neurule can have, and the search for the one that it most needs next. */
import { type Column, isKnown } from "./columns.ts";

/** A test of one column. It is false for a missing cell. `levels` are indexes into the column's values. */
export type Cut =
  { column: Column; operator: "in"; levels: Set<number> } | { column: Column; operator: ">=" | "<"; threshold: number };

/** The total error and total weight (`mass`) of the rows that have one value in a column. */
type Tally = { cell: number; error: number; mass: number };

/** A column's known cells among some rows: the different ones, ascending, and for each row an index into them or -1. */
export type Levels = { column: Column; cells: number[]; indexes: Int32Array };

export function holds(cut: Cut, row: number): boolean {
  const cell: number = cut.column.cells[row] as number;
  if (cut.operator === "in") return cut.levels.has(cell);
  return cut.operator === ">=" ? cell >= cut.threshold : cell < cut.threshold;
}

export function levelsOf(column: Column, rows: number[]): Levels {
  const cellOf = (row: number): number => column.cells[row] as number;
  const known: Set<number> = new Set(rows.filter((row: number): boolean => isKnown(column, row)).map(cellOf));
  const cells: number[] = [...Float64Array.from(known).sort()];
  const places: Map<number, number> = new Map(cells.map((cell: number, at: number): [number, number] => [cell, at]));
  return { column, cells, indexes: Int32Array.from(rows.map((row: number): number => places.get(cellOf(row)) ?? -1)) };
}

/** The cut that would take away the most squared error. `errors` and `masses` follow the rows of the levels. */
export function bestCut(columns: Levels[], errors: number[], masses: number[]): Cut | undefined {
  const wholeMass: number = masses.reduce((sum: number, mass: number): number => sum + mass, 0);
  let best: (() => Cut) | undefined;
  let bestGain: number = 1e-9;
  for (const { column, cells, indexes } of columns) {
    const tallies: Tally[] = cells.map((cell: number): Tally => ({ cell, error: 0, mass: 0 }));
    for (let at = 0; at < indexes.length; at++) {
      if (indexes[at] === -1) continue;
      const tally: Tally = tallies[indexes[at] as number] as Tally;
      tally.error += errors[at] as number;
      tally.mass += masses[at] as number;
    }
    // Once the values are sorted by mean error, the best set of values is always a prefix.
    const orders: Tally[][] = column.numeric
      ? [tallies, tallies.toReversed()]
      : [tallies.sort((left: Tally, right: Tally): number => right.error / right.mass - left.error / left.mass)];
    for (const order of orders) {
      let error: number = 0;
      let mass: number = 0;
      // If some cells are blank, the set of all values is a useful cut too, as in a column of check marks.
      const most: number = order.length - (column.numeric || !indexes.includes(-1) ? 1 : 0);
      for (let taken = 1; taken <= most; taken++) {
        error += (order[taken - 1] as Tally).error;
        mass += (order[taken - 1] as Tally).mass;
        const gain: number = (error * Math.abs(error) * wholeMass) / (mass * (wholeMass - mass));
        // Rounding errors must not break ties, or different machines could learn different rules.
        if (gain <= bestGain * (1 + 1e-9)) continue;
        bestGain = gain;
        best = (): Cut => cutAfter(column, order, taken);
      }
    }
  }
  return best?.();
}

/** Returns the cuts that are true of this row's known cells, and false of every different value among `others`. */
export function cutsAround(row: number, columns: Column[], others: number[]): Cut[] {
  return columns.flatMap((column: Column): Cut[] => {
    if (!isKnown(column, row)) return [];
    const cell: number = column.cells[row] as number;
    if (!column.numeric) return [{ column, operator: "in", levels: new Set([cell]) }];
    const { cells }: Levels = levelsOf(column, others);
    const below: number | undefined = cells.findLast((other: number): boolean => other < cell);
    const above: number | undefined = cells.find((other: number): boolean => other > cell);
    return [
      { column, operator: ">=", threshold: below === undefined ? cell : roundBetween(below, cell) },
      ...(above === undefined ? [] : [{ column, operator: "<" as const, threshold: roundBetween(cell, above) }]),
    ];
  });
}

function cutAfter(column: Column, order: Tally[], taken: number): Cut {
  if (!column.numeric) {
    return { column, operator: "in", levels: new Set(order.slice(0, taken).map(({ cell }: Tally): number => cell)) };
  }
  const last: number = (order[taken - 1] as Tally).cell;
  const next: number = (order[taken] as Tally).cell;
  return last < next
    ? { column, operator: "<", threshold: roundBetween(last, next) }
    : { column, operator: ">=", threshold: roundBetween(next, last) };
}

/** The number with the fewest digits that is near the middle, above `low` and not above `high`. */
function roundBetween(low: number, high: number): number {
  const middle: number = low / 2 + high / 2;
  if (Number.isInteger(low) && high === low + 1) return high;
  for (let digits = 1; digits <= 17; digits++) {
    const round: number = Number(middle.toPrecision(digits));
    if (round > low && Math.abs(round - middle) <= high / 4 - low / 4) return round;
  }
  return high;
}
