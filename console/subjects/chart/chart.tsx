/** A subject's readings and outputs on one time axis, with a cursor. */
import type { JSX } from "preact";
import { useId, useMemo, useRef, useState } from "preact/hooks";
import { groupBy } from "../../../shared/core/group-by.ts";
import { counted } from "../../../shared/core/phrases.ts";
import { More } from "../../parts/long-list.tsx";
import { useArrowKeys } from "../../parts/use-arrow-keys.ts";
import { readRoute } from "../../shell/route.ts";
import type { Goals } from "../goals.ts";
import { linkWithin } from "../place.ts";
import { Lane } from "./lane.tsx";
import { NumberPlot, TimeAxis } from "./plot.tsx";
import { type Row, rowsOf } from "./rows.ts";
import { percent, shareOf, showTime, type Window } from "./times.ts";
import { onCursorKey, usePointer } from "./use-cursor.ts";
import type { Charted } from "./use-timeline.ts";

type Props = Charted & { goals: Goals; goal: string | undefined; cursor: number | undefined };

/** For each kind of row. */
const ROWS_AT_FIRST: number = 8;

export function Chart({ timeline, window, goals, goal, cursor }: Props): JSX.Element {
  const rows = useMemo(() => rowsOf(timeline, goals, window), [timeline, goals, window]);
  const [most, setMost] = useState(ROWS_AT_FIRST);
  const chosen = useMemo(
    () =>
      rows.find(
        (row) =>
          row.goal !== undefined &&
          (row.goal === goal ||
            (row.kind === "emit" && `emit ${row.goal}` === goal) ||
            row.bands.some((band) => band.goal === goal)),
      ),
    [rows, goal],
  );
  const shown = useMemo(() => firstRows(rows, most, chosen), [rows, most, chosen]);
  const track = useRef<HTMLDivElement>(null);
  const { hover, selection, handlers } = usePointer(track, window);
  const arrowKeys = useArrowKeys();
  const help = useId();
  const isInView = cursor !== undefined && cursor >= window.since && cursor <= window.until;
  const time = hover ?? (isInView ? cursor : window.until);
  const at = (each: number) => ({ left: percent(shareOf(each, window)) });
  const changes = (): number[] =>
    rows
      .flatMap(({ kind, bands }) =>
        kind === "reading" ? [] : bands.flatMap(({ since, until = since }) => [since, until]),
      )
      .sort((a, b) => a - b);
  return (
    <>
      <small>Values at {showTime(time)}</small>
      <div class="timechart" {...handlers}>
        <div
          class="track"
          ref={track}
          role="slider"
          tabIndex={0}
          aria-label="Cursor"
          aria-describedby={help}
          aria-valuemin={window.since}
          aria-valuemax={window.until}
          aria-valuenow={isInView ? cursor : window.until}
          aria-valuetext={cursor === undefined ? "now" : showTime(cursor)}
          onKeyDown={(event) => onCursorKey(event, window, Date.parse(readRoute().at ?? "") || undefined, changes())}
        >
          {hover !== undefined && <span class="hover" style={at(hover)} />}
          {isInView && <span class="cursor" style={at(cursor)} />}
          {selection && (
            <span
              class="selection"
              style={{ ...at(selection.since), right: percent(1 - shareOf(selection.until, window)) }}
            />
          )}
        </div>
        <ul ref={arrowKeys}>
          {shown.map((row) => (
            <ChartRow
              key={`${row.kind} ${row.name} ${row.numbers?.kind}`}
              row={row}
              window={window}
              time={time}
              isChosen={row === chosen}
              plotHeight={plotHeightOf(shown)}
            />
          ))}
        </ul>
        <TimeAxis window={window} />
      </div>
      <More onMore={shown.length < rows.length ? () => setMost(most * 3) : undefined}>
        Show more ({counted(rows.length - shown.length, "row")} left)
      </More>
      <small id={help}>
        Click for the proof at that moment, and drag to zoom. Keys: ← → move the cursor, Page Up and Page Down go from
        change to change, + and − zoom.
      </small>
    </>
  );
}

/** Where there are too many rows of a kind, those with something to show come first. */
function firstRows(rows: Row[], most: number, chosen: Row | undefined): Row[] {
  const rank = (row: Row): number => (row === chosen ? 2 : Number(row.numbers !== undefined || row.bands.length > 0));
  const kinds = [...groupBy(rows, ({ kind }) => kind).values()];
  const kept = new Set(kinds.flatMap((all) => all.sort((a, b) => rank(b) - rank(a)).slice(0, most)));
  return rows.filter((row) => kept.has(row));
}

/** In pixels. Several plots are lower, so that the bands beneath them stay in view. */
function plotHeightOf(rows: Row[]): number {
  return Math.max(76, Math.floor(160 / Math.max(1, rows.filter(({ numbers }) => numbers).length)));
}

type RowProps = { row: Row; window: Window; time: number; isChosen: boolean; plotHeight: number };

function ChartRow({ row, window, time, isChosen, plotHeight }: RowProps): JSX.Element {
  const { kind, name, goal, numbers, bands } = row;
  // A move of the mouse changes only the row's value.
  const drawing = useMemo(
    () =>
      numbers ? (
        <NumberPlot series={numbers} window={window} height={plotHeight} />
      ) : (
        <Lane bands={bands} window={window} />
      ),
    [row, window, plotHeight],
  );
  return (
    <li class={`${kind}-row`} data-goal={goal} aria-label={name}>
      <div class="label">
        {goal === undefined ? (
          <bdi>{name}</bdi>
        ) : (
          <a href={linkWithin({ fact: goal })} aria-current={isChosen || undefined}>
            <bdi>{name}</bdi>
          </a>
        )}
        <span class="value">{row.describe(time)}</span>
      </div>
      {drawing}
    </li>
  );
}
