/** The parts of the chart that uPlot draws: a series of numbers, and the time axis. Both have the same left margin. */
import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import uPlot from "uplot";
import type { Series } from "../../../client/types.ts";
import { DAY_MS } from "../../../shared/core/duration.ts";
import { rounded } from "../../parts/wording.ts";
import type { Window } from "./times.ts";

type Drawing = Pick<uPlot.Options, "height" | "axes" | "series" | "padding">;

/** The same as `--gutter` in subject.css. */
const GUTTER: number = 52;
const FONT: string = "11px system-ui, sans-serif";
const TICK_SPACE: number = 80;
/** Half of a label of the time axis. */
const LABEL_ROOM: number = 34;

/** A canvas cannot read a CSS variable, so the plot's element holds the three colours in properties of its own. */
function colour(property: "color" | "borderTopColor" | "outlineColor"): (plot: uPlot) => string {
  return ({ root }) => getComputedStyle(root.parentElement ?? root)[property];
}

const AXIS: uPlot.Axis = {
  font: FONT,
  stroke: colour("outlineColor"),
  grid: { stroke: colour("borderTopColor"), width: 1 },
  ticks: { show: false },
};

type Props = { series: Series; window: Window; height: number };

export function NumberPlot({ series, window, height }: Props): JSX.Element {
  const data = useMemo(() => pointsOf(series, window.until), [series, window.until]);
  const stroke = colour("color");
  const line: uPlot.Series =
    series.kind === "state"
      ? { stroke, width: 1.5, paths: uPlot.paths.stepped?.({ align: 1 }), points: { show: false } }
      : { stroke, paths: () => null, points: { show: true, size: 4, width: 0, fill: stroke } };
  const drawing: Drawing = {
    height,
    padding: [6, 0, 6, 0],
    series: [{}, line],
    axes: [
      { ...AXIS, size: 0, space: TICK_SPACE, values: () => [] },
      { ...AXIS, size: GUTTER, gap: 6, space: height / 5.5, values: (_, ticks) => numberLabels(ticks) },
    ],
  };
  return <Plot key={height} drawing={drawing} data={data} window={window} />;
}

export function TimeAxis({ window }: { window: Window }): JSX.Element {
  const data = useMemo(
    (): uPlot.AlignedData => [
      [window.since, window.until],
      [0, 0],
    ],
    [window],
  );
  const drawing: Drawing = {
    height: 38,
    padding: [0, 0, 0, GUTTER],
    series: [{}, { show: false }],
    axes: [{ ...AXIS, size: 37, gap: 4, space: TICK_SPACE, values: timeLabels }, { show: false }],
  };
  return <Plot drawing={drawing} data={data} window={window} />;
}

function Plot({ drawing, data, window }: { drawing: Drawing; data: uPlot.AlignedData; window: Window }): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | undefined>(undefined);
  useLayoutEffect(() => {
    const element = host.current as HTMLDivElement;
    const options = { ...drawing, ms: 1, legend: { show: false }, cursor: { show: false } } as const;
    const made = new uPlot({ ...options, width: element.clientWidth }, data, element);
    plot.current = made;
    const resizing = new ResizeObserver(() => made.setSize({ width: element.clientWidth, height: drawing.height }));
    resizing.observe(element);
    const stop = onThemeChange(() => made.redraw(true, true));
    return () => {
      resizing.disconnect();
      stop();
      made.destroy();
    };
  }, []);
  useLayoutEffect(() => {
    plot.current?.setData(data, false);
    plot.current?.setScale("x", { min: window.since, max: window.until });
  }, [data, window]);
  return <div class="plot" ref={host} aria-hidden="true" />;
}

/** The theme follows the system, or the switch, which sets a style on the root element. */
function onThemeChange(redraw: () => void): () => void {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const observer = new MutationObserver(redraw);
  system.addEventListener("change", redraw);
  observer.observe(document.documentElement, { attributeFilter: ["style"] });
  return () => {
    system.removeEventListener("change", redraw);
    observer.disconnect();
  };
}

/** A state's line goes on to where its value ends. */
function pointsOf({ kind, times, values }: Series, until: number): uPlot.AlignedData {
  const [xs, ys]: [number[], (number | null)[]] = [[], []];
  const add = (time: number, value: number | null): void => {
    xs.push(time);
    ys.push(value);
  };
  for (const [index, time] of times.entries()) {
    if (values[index] === null) add(time, ys.at(-1) ?? null);
    add(time, values[index] as number | null);
  }
  if (kind === "state") add(until, ys.at(-1) ?? null);
  return [xs, ys];
}

/** Short forms such as 1.2M, unless they would make two ticks read the same. */
function numberLabels(ticks: number[]): string[] {
  const plain = ticks.map((tick) => String(Number(tick.toPrecision(12))));
  if (plain.every((label) => label.length <= 6)) return plain;
  const short = ticks.map((tick) => {
    const notation = tick !== 0 && (Math.abs(tick) < 0.01 || Math.abs(tick) >= 1e15) ? "scientific" : "compact";
    return tick.toLocaleString("en", { notation, maximumSignificantDigits: 5 });
  });
  return new Set(short).size === ticks.length ? short : ticks.map(rounded);
}

/** The date stands under the first tick of each day. */
function timeLabels(plot: uPlot, ticks: number[], _axis: number, _space: number, step: number): string[] {
  const dateOf = (time: number): string => new Date(time).toLocaleDateString(undefined, { dateStyle: "medium" });
  const { min = 0, max = 1 } = plot.scales.x as { min?: number; max?: number };
  return ticks.map((time, index) => {
    if (((max - time) / (max - min)) * (plot.width - GUTTER) < LABEL_ROOM) return "";
    if (step >= DAY_MS) return dateOf(time);
    const clock = new Date(time).toLocaleTimeString(undefined, {
      hour: "numeric",
      minute: "2-digit",
      second: step < 60_000 ? "2-digit" : undefined,
      fractionalSecondDigits: step < 1000 ? 1 : undefined,
    });
    return index > 0 && dateOf(ticks[index - 1] as number) === dateOf(time) ? clock : `${clock}\n${dateOf(time)}`;
  });
}
