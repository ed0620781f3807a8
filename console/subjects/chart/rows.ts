/** The rows of a subject's chart: readings, then outputs, emitted events, rejections and versions. */
import type { Series, Span, Timeline } from "../../../client/types.ts";
import { nameOf } from "../../../shared/core/facts.ts";
import { groupBy } from "../../../shared/core/group-by.ts";
import { counted } from "../../../shared/core/phrases.ts";
import { printValue } from "../../../shared/core/print-value.ts";
import { describeEmitted, describeFact } from "../../../shared/simulate/describe.ts";
import { rounded } from "../../parts/wording.ts";
import { emitGoal, type Goals, type NamedGoal } from "../goals.ts";
import { type Band, describeStretch } from "./lane.tsx";
import { showTime, type Window } from "./times.ts";

/** A row has `numbers` or `bands`. `describe` says how it stands at a time. */
export type Row = {
  kind: "reading" | "output" | "emit" | "other";
  name: string;
  goal?: string;
  numbers?: Series;
  bands: Band[];
  describe(time: number): string;
};

const TONES: number = 4;

export function rowsOf(timeline: Timeline, goals: Goals, window: Window): Row[] {
  const readings = timeline.readings.toSorted(
    (a, b) => Number(isNumeric(b)) - Number(isNumeric(a)) || a.name.localeCompare(b.name, "en", { numeric: true }),
  );
  const spans = groupBy(timeline.outputs, ({ fact }) => nameOf(fact));
  const emits = groupBy(timeline.emits, ({ event }) => event.name);
  const inView = (bands: Band[]): number => bands.filter(({ since }) => since >= window.since).length;
  const marks = (row: Omit<Row, "describe">, noun: string): Row => ({
    ...row,
    describe: () =>
      inView(row.bands) === 0
        ? "none in this range"
        : `${timeline.thinned ? "at least " : ""}${counted(inView(row.bands), noun)}`,
  });
  const rejections = timeline.rejections.map(({ at, code, message = code }) =>
    mark(at, `Rejected at ${showTime(at)}: ${message}`, "rejection"),
  );
  const versions = timeline.versions.map(({ at, version }) =>
    mark(at, `Moved to version ${version} at ${showTime(at)}`, "move"),
  );
  return [
    ...readings.map((series) => readingRow(series, window)),
    ...including(goals.outputs, spans.keys(), (name) => ({
      name,
      goal: describeFact(spans.get(name)?.[0]?.fact as Span["fact"]),
    })).map((output) => outputRow(output, spans.get(output.name) ?? [], window)),
    ...including(goals.emits, emits.keys(), emitGoal).map(({ name, goal }) => {
      const bands = (emits.get(name) ?? []).map(({ at, event }) => ({
        ...mark(at, `${describeEmitted(event)} by ${event.rule}, at ${showTime(at)}`, "emit"),
        goal,
      }));
      return marks({ kind: "emit", name, goal, bands }, "emit");
    }),
    ...(inView(rejections) === 0 ? [] : [marks({ kind: "other", name: "Rejected", bands: rejections }, "event")]),
    ...(inView(versions) === 0 ? [] : [marks({ kind: "other", name: "Versions", bands: versions }, "move")]),
  ];
}

/** An earlier version may have had names that the active one has not. */
function including(known: NamedGoal[], names: Iterable<string>, goalOf: (name: string) => NamedGoal): NamedGoal[] {
  const listed = new Set(known.map(({ name }) => name));
  return [...known, ...[...names].filter((name) => !listed.has(name)).map(goalOf)];
}

function mark(since: number, title: string, tone: string): Band {
  return { since, text: "", title, tone, isLink: true };
}

function isNumeric({ time, values }: Series): boolean {
  return !time && values.every((value) => value === null || typeof value === "number");
}

function readingRow(series: Series, window: Window): Row {
  const { name, kind, times, values } = series;
  const show = (value: Series["values"][number] | undefined): string => {
    if (value === null || value === undefined) return "no value";
    if (typeof value !== "number") return printValue(value);
    return series.time ? showTime(value) : Math.abs(value) < 1e4 ? rounded(value) : String(Number(value.toFixed(2)));
  };
  const describe = (time: number): string => {
    const index = times.findLastIndex((each) => each <= time);
    return kind === "event" && index >= 0
      ? `${show(values[index])}, at ${showTime(times[index] as number)}`
      : show(values[index]);
  };
  if (isNumeric(series)) return { kind: "reading", name, numbers: series, bands: [], describe };
  const order = [...new Set(values)];
  const bands = values.flatMap((value, index): Band[] => {
    if (value === null) return [];
    const tone = typeof value === "boolean" ? `is-${value}` : `tone-${order.indexOf(value) % TONES}`;
    const until = kind === "event" ? undefined : (times[index + 1] ?? window.until + 1);
    const text = typeof value === "string" ? value : show(value);
    return [{ since: times[index] as number, until, text, title: `${name} = ${show(value)}`, tone }];
  });
  return { kind: "reading", name, bands, describe };
}

function outputRow({ name, goal }: NamedGoal, all: Span[], window: Window): Row {
  const spans = all.filter(({ until = Infinity }) => until >= window.since);
  const textOf = ({ fact }: Span): string => {
    if ("fact" in fact) return Object.values(fact.slots).map(printValue).join(", ") || "holds";
    return fact.value === true ? "holds" : printValue(fact.value);
  };
  const bands = spans.map((span) => {
    const { fact, since, until } = span;
    const value = textOf(span);
    return {
      since: since ?? window.since,
      until: until ?? window.until + 1,
      text: value === "holds" ? `by ${fact.rule}` : value,
      title: `${describeFact(fact)} by ${fact.rule}, ${describeStretch(since, until)}`,
      tone: "output",
      goal: describeFact(fact),
    };
  });
  const describe = (time: number): string => {
    const held = spans.filter(({ since = -Infinity, until = Infinity }) => since <= time && time < until);
    if (held.length > 0) return held.length > 2 ? counted(held.length, "fact") : held.map(textOf).join("; ");
    return spans.length === 0 ? "never in this range" : "does not hold";
  };
  return { kind: "output", name, goal, bands, describe };
}
