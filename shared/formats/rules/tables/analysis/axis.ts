/**
 * The values of one input, reduced to a sorted list of samples: each constant of its column, and one value from each
 * stretch between them. All values of a stretch pass the same cells, so a cell is a few spans of that list.
 */
import type { Value } from "../../../../core/value.ts";
import type { Bound, TableInput, ValueSet } from "../model.ts";

/** Indexes of samples, each span from `start` up to but not including `end`. They are sorted and do not touch. */
export type Spans = readonly (readonly [start: number, end: number])[];

const DAY: number = 86_400_000;

function compareValues(a: Value, b: Value): number {
  if (typeof a !== typeof b) return typeof a < typeof b ? -1 : 1;
  return a < b ? -1 : Number(a > b);
}

export function intersect(a: Spans, b: Spans): Spans {
  const both: [number, number][] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const [[start, end], [otherStart, otherEnd]] = [a[i] as Spans[number], b[j] as Spans[number]];
    if (start < otherEnd && otherStart < end) both.push([Math.max(start, otherStart), Math.min(end, otherEnd)]);
    if (end < otherEnd) i++;
    else j++;
  }
  return both;
}

function unite(spans: Spans): Spans {
  const united: [number, number][] = [];
  for (const [start, end] of spans.filter(([start, end]) => start < end).sort(([a], [b]) => a - b)) {
    const last = united.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else united.push([start, end]);
  }
  return united;
}

function nextDay(text: string): string | undefined {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : Number.NaN;
  return Number.isNaN(time) ? undefined : new Date(time + DAY).toISOString().slice(0, 10);
}

/** A value above `low` and below `high`, as plain as can be, if there is one. */
function between(low: Value, high: Value | undefined, whole: boolean): Value | undefined {
  let candidates: (Value | undefined)[] = [];
  if (typeof low === "string") candidates = [nextDay(low), `${low}0`, `${low}\0`];
  else if (typeof low === "number") {
    const middle = typeof high === "number" ? low / 2 + high / 2 : Math.abs(low) * 2;
    candidates = [Math.floor(low) + 1, ...(whole ? [] : [Number(middle.toPrecision(15)), middle])];
  }
  const limit = typeof high === typeof low ? (high as Value) : undefined;
  return candidates.find((value) => value !== undefined && value > low && (limit === undefined || value < limit));
}

function below(least: Value): Value | undefined {
  if (typeof least === "number") return [Math.ceil(least) - 1, -2 * Math.abs(least)].find((value) => value < least);
  return typeof least === "string" && least !== "" ? "" : undefined;
}

/** Whether people write `high` as the next value after `low`: 19 and 20, 9.99 and 10, or two days in a row. */
function isNext(low: Value, high: Value, hasFractions: boolean): boolean {
  if (typeof low === "string") return (nextDay(low) ?? high) === high;
  if (typeof low !== "number" || typeof high !== "number") return false;
  const nines = /\.(\d*9)$/.exec(String(low))?.[1];
  const step = nines ? 10 ** -nines.length : Number(!hasFractions);
  return Math.abs(high - low - step) < step / 1000;
}

export class Axis {
  readonly name: string;
  /** The index after the last sample stands for a missing value. */
  readonly samples: Value[] = [];
  /** What the input may be. Only an empty cell accepts the last index. */
  readonly all: Spans;
  /** The samples that the table is expected to have a row for. */
  readonly expected: Spans;
  readonly hasRanges: boolean;
  readonly #constants: Set<Value>;

  /** `cells` are those of the input's columns. With `booleans`, a column that has true is expected to have false too. */
  constructor({ name, allowed, whole = false }: TableInput, cells: readonly ValueSet[], booleans: boolean) {
    this.name = name;
    this.hasRanges = cells.some(({ ranges }) => ranges.length > 0);
    const sets = allowed ? [...cells, allowed] : cells;
    this.#constants = new Set(
      sets.flatMap(({ values, ranges }) => [...values, ...ranges.flat().map(({ value }) => value)]),
    );
    const isBoolean = this.#constants.has(true) || this.#constants.has(false);
    const sorted = [...new Set([...this.#constants, ...(isBoolean ? [false, true] : [])])].sort(compareValues);
    const hasFractions = sorted.some((value) => typeof value === "number" && !Number.isInteger(value));
    const unwritten = new Set<Value | undefined>();
    for (const [at, value] of sorted.entries()) {
      const next = sorted[at + 1];
      const after = between(value, next, whole);
      if (next !== undefined && isNext(value, next, hasFractions)) unwritten.add(after);
      const own = whole && typeof value === "number" && !Number.isInteger(value) ? undefined : value;
      const before = typeof sorted[at - 1] === typeof value ? undefined : below(value);
      for (const sample of [before, own, after]) if (sample !== undefined) this.samples.push(sample);
    }
    const { length } = this.samples;
    const possible = allowed ? this.spansOf(allowed) : [[0, length] as const];
    this.all = unite([...possible, [length, length + 1]]);

    const covered = unite(cells.flatMap((cell) => this.spansOf(cell)));
    const [first, last] = [covered[0]?.[0] ?? 0, covered.at(-1)?.[1] ?? 0];
    const isExpected = (sample: Value, at: number): boolean => {
      if (unwritten.has(sample)) return false;
      if (allowed && !allowed.negated) return true;
      if (typeof sample === "boolean" && booleans) return true;
      return this.hasRanges ? at >= first && at < last && sample !== "" : this.#constants.has(sample);
    };
    const expected = this.samples.flatMap((sample, at) => (isExpected(sample, at) ? [[at, at + 1] as const] : []));
    this.expected = intersect(unite(expected), possible);
  }

  spansOf({ negated, values, ranges }: ValueSet): Spans {
    const spans = unite([
      ...values.map((value) => [this.#find(value, false), this.#find(value, true)] as const),
      ...ranges.flatMap((bounds) =>
        bounds.map((bound) => this.#spansOfBound(bound)).reduce(intersect, [[0, this.samples.length]]),
      ),
    ]);
    if (!negated) return spans;
    const starts = [0, ...spans.map(([, end]) => end)];
    return unite(starts.map((start, at) => [start, spans[at]?.[0] ?? this.samples.length] as const));
  }

  /** A value in the spans to show to people: one that the table names, if that is near. Nothing if it must be missing. */
  example(spans: Spans): Value | undefined {
    const near = spans.slice(0, 4).flatMap(([start, end]) => this.samples.slice(start, Math.min(end, start + 3)));
    return near.find((sample) => this.#constants.has(sample)) ?? near.find((sample) => sample !== "") ?? near[0];
  }

  /** Only values of the bound's type are ordered against it. */
  #spansOfBound({ operator, value }: Bound): Spans {
    if (typeof value === "boolean") return [];
    const at = this.#find(value, operator === ">" || operator === "<=");
    if (operator.startsWith(">")) return [[at, this.#search((sample) => typeof sample > typeof value)]];
    return [[this.#search((sample) => typeof sample >= typeof value), at]];
  }

  /** The index of the first sample that is at least the value, or, with `after`, above it. */
  #find(value: Value, after: boolean): number {
    return this.#search((sample) => compareValues(sample, value) >= Number(after));
  }

  #search(isReached: (sample: Value) => boolean): number {
    let [low, high] = [0, this.samples.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (isReached(this.samples[middle] as Value)) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
