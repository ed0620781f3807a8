/** Timing and printing for the benchmarks. */

export function median(values: number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Median milliseconds of `samples` runs, after `warmUps` that are not counted. */
export async function time(work: () => unknown, samples = 9, warmUps = 3): Promise<number> {
  const times: number[] = [];
  for (let i = 0; i < warmUps + samples; i++) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return median(times.slice(warmUps));
}

export function figure(value: number): string {
  return Number(value.toPrecision(3)).toLocaleString("en-US", { maximumFractionDigits: 4 });
}

export function printTime(name: string, value: number, unit: string, remark = ""): void {
  console.log(`  ${name.padEnd(38)}${figure(value).padStart(10)} ${unit.padEnd(14)}${remark}`.trimEnd());
}

export function verdict(met: boolean): string {
  return met ? "met" : "MISSED";
}

/** How many times as fast `ours` is. */
export function speedUp(theirs: number, ours: number, target?: number): string {
  const ratio = theirs / ours;
  return `${figure(ratio)}× Ponens's time${target === undefined ? "" : ` (target: at least ${figure(target)}×, ${verdict(ratio >= target)})`}`;
}

export function growth(large: number, small: number, most: number): string {
  return `${figure(large / small)}× (target: at most ${most}×, ${verdict(large / small <= most)})`;
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** Prints a row of a table: a name, and cells aligned to the right. */
export function printRow(name: string, cells: string[]): void {
  console.log(`  ${name.padEnd(16)}${cells.map((cell) => cell.padStart(13)).join("")}`.trimEnd());
}
