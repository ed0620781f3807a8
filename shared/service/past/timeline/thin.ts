/** Makes a recording small enough to send and to draw, by leaving out some of what lies close together in time. */

import { nameOf } from "../../../core/facts.ts";
import { groupBy } from "../../../core/group-by.ts";
import { jsonBytes } from "../../queue/sizes.ts";
import type { Series, Span, Timeline } from "./schemas.ts";

/** For each series, output and emitted event. It is halved until the page is small enough. */
const MAX_ITEMS: number = 2000;
const MAX_SERIES: number = 200;
const MAX_BYTES: number = 2_000_000;
/** Of each slice of a series: its lowest, highest and last value, and its first gap. */
const POINTS_PER_SLICE: number = 4;

export function thin(whole: Timeline): Timeline {
  const kept = whole.readings.toSorted((a, b) => b.times.length - a.times.length).slice(0, MAX_SERIES);
  const readings = whole.readings.filter((series) => kept.includes(series));
  const page = { ...whole, readings, moreReadings: whole.readings.length - readings.length || undefined };
  for (let most = MAX_ITEMS; ; most = Math.ceil(most / 2)) {
    const thinned = thinTo(page, most);
    if (most === 1 || jsonBytes(thinned) <= MAX_BYTES)
      return sizeOf(thinned) < sizeOf(page) ? { ...thinned, thinned: true } : thinned;
  }
}

function sizeOf({ readings, outputs, emits, rejections }: Timeline): number {
  return readings.reduce((sum, { times }) => sum + times.length, outputs.length + emits.length + rejections.length);
}

function thinTo(page: Timeline, most: number): Timeline {
  const { since, until } = page;
  const length = (span: Span): number => (span.until ?? until + 1) - (span.since ?? since - 1);
  const longest = (spans: Span[]): Span => spans.reduce((best, span) => (length(span) > length(best) ? span : best));
  return {
    ...page,
    readings: page.readings.map((series) => thinSeries(series, most)),
    outputs: thinEach(
      page.outputs,
      most,
      ({ fact }) => nameOf(fact),
      (span) => span.since ?? since,
      longest,
    ),
    emits: thinEach(
      page.emits,
      most,
      ({ event }) => event.name,
      ({ at }) => at,
      last,
    ),
    rejections: thinEach(
      page.rejections,
      most,
      ({ code }) => code,
      ({ at }) => at,
      last,
    ),
  };
}

function last<Item>(items: Item[]): Item {
  return items.at(-1) as Item;
}

/** Of each name that has too many items, keeps one from each slice of time. */
function thinEach<Item>(
  items: Item[],
  most: number,
  name: (item: Item) => string,
  time: (item: Item) => number,
  choose: (slice: Item[]) => Item,
): Item[] {
  const kept = [...groupBy(items, name).values()].flatMap((all) =>
    all.length <= most ? all : slices(all, most, time).map(choose),
  );
  return kept.sort((a, b) => time(a) - time(b));
}

function thinSeries(series: Series, most: number): Series {
  const { times, values } = series;
  if (times.length <= most) return series;
  const count = Math.ceil(most / POINTS_PER_SLICE);
  const chosen = slices([...times.keys()], count, (index) => times[index] as number).flatMap((slice) => {
    const numbers = slice.filter((index) => typeof values[index] === "number");
    numbers.sort((a, b) => (values[a] as number) - (values[b] as number));
    const gap = slice.find((index) => values[index] === null);
    // With no number to compare, the first value is kept, so that a short change still shows.
    return [numbers[0] ?? slice[0], numbers.at(-1), gap, last(slice)].filter((index) => index !== undefined);
  });
  const kept = [...new Set([0, ...chosen])].sort((a, b) => a - b);
  return {
    ...series,
    times: kept.map((index) => times[index] as number),
    values: kept.map((index) => values[index] ?? null),
  };
}

/** Divides items that are in order of time into at most `count` slices of equal length. */
function slices<Item>(items: Item[], count: number, time: (item: Item) => number): Item[][] {
  const start = time(items[0] as Item);
  const width = (time(last(items)) - start + 1) / count;
  return [...groupBy(items, (item) => Math.floor((time(item) - start) / width)).values()];
}
