import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { counted } from "../../../shared/core/phrases.ts";
import { LongList, More } from "../../parts/long-list.tsx";
import { Panel } from "../../parts/panel.tsx";
import { Loaded, Notice } from "../../parts/states.tsx";
import { Switch } from "../../parts/switch.tsx";
import { localTime } from "../../parts/wording.ts";
import type { Unkept } from "../../proof/moment.ts";
import type { Goals } from "../goals.ts";
import { linkWithin, moveTo, shiftTo } from "../place.ts";
import { Chart } from "./chart.tsx";
import { around, DEFAULT_RANGE, RANGES, readRange, showTime } from "./times.ts";
import { zoom } from "./use-cursor.ts";
import { type Charted, useTimeline } from "./use-timeline.ts";

type Props = {
  subject: string;
  goals: Goals;
  goal: string | undefined;
  cursor: number | undefined;
  range: string | undefined;
  /** It changes when the subject does. */
  news: string;
};

export function ChartPanel({ subject, goals, goal, cursor, range, news }: Props): JSX.Element {
  const shown = range ?? DEFAULT_RANGE;
  const charting = useTimeline(subject, shown, news);
  const { value, showOlder } = charting;
  const charted = value !== undefined && "timeline" in value ? value : undefined;
  const isCurrent = charted?.range === shown;
  useRangeWithCursor(isCurrent ? charted : undefined, cursor, range === undefined);
  const hasPast = value === undefined || "timeline" in value || value.code !== "no-past";
  const tools = hasPast && (
    <div class="row end">
      <Switch label="Range" choices={RANGES} chosen={shown} onChoose={(next) => moveTo({ range: next })} />
      <button
        type="button"
        class="quiet"
        aria-label="Zoom in"
        title="Zoom in"
        onClick={() => charted && zoom(0.5, charted.window, cursor)}
      >
        +
      </button>
      <button
        type="button"
        class="quiet"
        aria-label="Zoom out"
        title="Zoom out"
        onClick={() => charted && zoom(2, charted.window, cursor)}
      >
        −
      </button>
    </div>
  );
  return (
    <Panel title="Chart" class="chart-panel" aside={tools}>
      <Loaded load={charting}>
        {(loaded) =>
          "timeline" in loaded ? (
            <div class="stack charted" aria-busy={!isCurrent}>
              <Chart {...loaded} goals={goals} goal={goal} cursor={cursor} />
              <AtCursor {...loaded} cursor={cursor} />
              <LeftOut {...loaded} showOlder={showOlder} />
            </div>
          ) : (
            <NoChart refused={loaded} goals={goals} goal={goal} />
          )
        }
      </Loaded>
    </Panel>
  );
}

/**
 * Brings the cursor into view when it is put outside the range. Until the user chooses a range, a subject that has been
 * idle for all of the default one is shown whole.
 */
function useRangeWithCursor(charted: Charted | undefined, cursor: number | undefined, isDefault: boolean): void {
  const followed = useRef(isDefault ? undefined : cursor);
  useEffect(() => {
    const range = charted && readRange(charted.range);
    if (charted === undefined || range === undefined) return;
    const { timeline, window } = charted;
    const isNew = followed.current !== cursor;
    followed.current = cursor;
    const { since, until } = "since" in range ? range : { since: window.until - range.length, until: Infinity };
    const length = "since" in range ? until - since : range.length;
    // If the chart starts after its range does, and no page is left, there is nothing earlier to show.
    const hasEarlier = timeline.more ?? timeline.since <= since;
    if (isNew && cursor !== undefined && ((cursor < since && hasEarlier) || cursor > until))
      shiftTo({ range: around(cursor, length) });
    else if (isDefault && timeline.events === 0 && (timeline.settled ?? since) < since) shiftTo({ range: "all" });
  }, [charted?.range, cursor]);
}

/** What the marks at the cursor stand for. A touch screen has no other way to show it. */
function AtCursor({ timeline: { rejections, versions }, cursor }: Charted & { cursor?: number }): JSX.Element {
  return (
    <>
      <LongList class="stack" first={3} items={rejections.filter(({ at }) => at === cursor)}>
        {({ at, code, message }) => (
          <div class="notice bad">
            An event was rejected at {showTime(at)}: {message ?? "the timeline below has the reason"} ({code})
          </div>
        )}
      </LongList>
      {versions.map(
        ({ at, version }) => at === cursor && <small key={version}>It moved to version {version} here.</small>,
      )}
    </>
  );
}

function LeftOut({ timeline, window, showOlder }: Charted & { showOlder: (() => void) | undefined }): JSX.Element {
  const { more, events, earliest, thinned, moreReadings, readings } = timeline;
  return (
    <>
      {more && timeline.since >= window.since && (
        <Notice tone="warning">
          This shows the newest {counted(events, "event")}, from {showTime(timeline.since)}.{" "}
          {showOlder ? "Older ones are left out." : "Loading older ones…"}
          <More onMore={showOlder}>Show older events</More>
        </Notice>
      )}
      {earliest !== undefined && earliest + 1 >= window.since && (
        <small>What happened before {showTime(earliest)} is not kept.</small>
      )}
      {thinned && (
        <small>Where points lie close together, some are left out, but no peak. Zoom in for all of them.</small>
      )}
      {moreReadings && <small>{counted(moreReadings, "reading")} with the fewest changes left out.</small>}
      {readings.length === 0 && <small>No input has a value in this range.</small>}
    </>
  );
}

function NoChart({ refused, goals, goal }: Pick<Props, "goals" | "goal"> & { refused: Unkept }): JSX.Element {
  const { code, earliest } = refused;
  return (
    <>
      <Notice tone="warning">
        {code === "no-past"
          ? "This service keeps no events, because its eventDays is 0, so there is no chart."
          : `This range is not kept${earliest === undefined ? "" : `: the earliest time is ${localTime(earliest)}`}.`}{" "}
        You can still ask about the present.
      </Notice>
      <LongList class="choices" items={[...goals.outputs, ...goals.emits]}>
        {(each) => (
          <a href={linkWithin({ fact: each.goal, at: undefined })} aria-current={each.goal === goal || undefined}>
            <bdi>{each.name}</bdi>
          </a>
        )}
      </LongList>
    </>
  );
}
