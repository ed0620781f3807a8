import type { JSX } from "preact";
import { formatTime } from "../../../shared/core/time.ts";
import { linkWithin } from "../place.ts";
import { percent, shareOf, showTime, type Window } from "./times.ts";

/**
 * A stretch of time on a lane, or with no `until` a moment. `until` is not part of it. With a `goal` it is a link to
 * that goal's proof, and with `isLink` alone a link to its time.
 */
export type Band = {
  since: number;
  until?: number;
  text: string;
  title: string;
  tone: string;
  goal?: string;
  isLink?: true;
};

const MAX_LEVELS: number = 4;
/** Of the bands that start and end within one such share of the width, one is drawn. */
const FINEST: number = 1 / 600;
/** About the share of the width that a letter takes. A band shows its text if it has room for the first few. */
const LETTER: number = 0.016;
const FIRST_LETTERS: number = 10;

/** Bands that overlap are put under each other. They must be in order of their start. */
export function Lane({ bands, window }: { bands: Band[]; window: Window }): JSX.Element {
  const ends: number[] = [];
  const drawn = new Set<string>();
  const placed = bands.flatMap((band) => {
    const { since, until = since } = band;
    if (until < window.since || since > window.until) return [];
    const [left, right] = [shareOf(since, window), shareOf(until, window)];
    const free = ends.findIndex((end) => end <= since);
    const level = free >= 0 ? free : Math.min(ends.length, MAX_LEVELS - 1);
    ends[level] = Math.max(until, ends[level] ?? until);
    const cell = `${level} ${Math.floor(left / FINEST)} ${Math.floor(right / FINEST)}`;
    return drawn.size === drawn.add(cell).size ? [] : [{ band, left, width: right - left, level }];
  });
  return (
    <div class="lane" style={{ "--levels": Math.max(1, ends.length) }}>
      {placed.map(({ band: { since, until, text, title, tone, goal, isLink }, left, width, level }) => {
        const look = {
          class: `${until === undefined ? "mark" : "band"} ${tone}`,
          style: { "--left": percent(left), "--width": percent(width), "--level": level },
          title,
        };
        const shown = width > LETTER * Math.min(text.length + 1, FIRST_LETTERS) && text;
        if (goal === undefined && !isLink) return <span {...look}>{shown}</span>;
        const at = formatTime(Math.max(since, window.since));
        return (
          <a
            {...look}
            href={linkWithin(goal === undefined ? { at } : { fact: goal, at })}
            aria-label={title}
            draggable={false}
            data-goal={goal}
            data-since={since}
            data-last={Math.max(since, (until ?? since) - 1)}
          >
            {shown}
          </a>
        );
      })}
    </div>
  );
}

export function describeStretch(since: number | undefined, until: number | undefined): string {
  const start = since === undefined ? "from before this range" : `from ${showTime(since)}`;
  return until === undefined ? `${start} on` : `${start} to ${showTime(until)}`;
}
