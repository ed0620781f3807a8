import type { Series, Span, Timeline } from "../../../client/types.ts";
import { factKey } from "../../../shared/core/facts.ts";

/** Two pages of a timeline as one. Where they overlap, the newer is right. */
export function joinPages(older: Timeline, newer: Timeline): Timeline {
  const cut = newer.since;
  const before = <Item extends { at: number }>(items: Item[]): Item[] => items.filter(({ at }) => at < cut);
  return {
    ...older,
    until: newer.until,
    settled: newer.settled,
    events: older.events + newer.events,
    thinned: older.thinned ?? newer.thinned,
    moreReadings: Math.max(older.moreReadings ?? 0, newer.moreReadings ?? 0) || undefined,
    readings: joinReadings(older.readings, newer.readings, cut),
    outputs: joinSpans(older.outputs, newer.outputs, cut),
    emits: [...before(older.emits), ...newer.emits],
    rejections: [...before(older.rejections), ...newer.rejections],
    versions: [...before(older.versions), ...newer.versions],
  };
}

function joinReadings(older: Series[], newer: Series[], cut: number): Series[] {
  const keyOf = ({ kind, name }: Series): string => `${kind} ${name}`;
  const joined = new Map(newer.map((series) => [keyOf(series), series]));
  for (const series of older) {
    const kept = series.times.findLastIndex((time) => time < cut) + 1;
    const [times, values] = [series.times.slice(0, kept), series.values.slice(0, kept)];
    const next = joined.get(keyOf(series)) ?? { times: [], values: [] };
    const last = values.at(-1) ?? null;
    // A page starts with the values that held just before it.
    const repeats = series.kind === "state" && next.times[0] === cut && next.values[0] === last ? 1 : 0;
    if (series.kind === "state" && next.times[0] !== cut && last !== null) {
      times.push(cut);
      values.push(null);
    }
    joined.set(keyOf(series), {
      ...series,
      times: times.concat(next.times.slice(repeats)),
      values: values.concat(next.values.slice(repeats)),
    });
  }
  return [...joined.values()];
}

function joinSpans(older: Span[], newer: Span[], cut: number): Span[] {
  const goingOn = new Map(newer.filter(({ since }) => since === undefined).map((span) => [factKey(span.fact), span]));
  const begun = older
    .filter(({ since = -Infinity }) => since < cut)
    .map((span) => {
      if ((span.until ?? Infinity) < cut) return span;
      const rest = goingOn.get(factKey(span.fact));
      goingOn.delete(factKey(span.fact));
      return { ...span, until: rest === undefined ? cut : rest.until };
    });
  return [
    ...begun,
    ...Array.from(goingOn.values(), (span) => ({ ...span, since: cut })),
    ...newer.filter(({ since }) => since !== undefined),
  ];
}
