/** Moves the chart's cursor and its range, by pointer and by keyboard. */
import type { RefObject } from "preact";
import { useRef, useState } from "preact/hooks";
import { formatTime } from "../../../shared/core/time.ts";
import { moveTo, shiftTo } from "../place.ts";
import { around, SHORTEST_MS, type Window, writeRange } from "./times.ts";

export type Pointing = {
  /** The time under a mouse, and what is being dragged over. */
  hover: number | undefined;
  selection: Window | undefined;
  handlers: Record<`onPointer${"Down" | "Move" | "Up" | "Cancel" | "Leave"}`, (event: PointerEvent) => void> & {
    onClick(event: MouseEvent): void;
  };
};

const DRAG_PIXELS: number = 8;
const KEY_STEPS: number = 100;

/** `track` is an element that is as wide as the time axis. A click or a tap sets the cursor, and a drag zooms. */
export function usePointer(track: RefObject<HTMLElement | null>, window: Window): Pointing {
  const [hover, setHover] = useState<number | undefined>(undefined);
  const [selection, setSelection] = useState<Window | undefined>(undefined);
  const press = useRef<{ x: number; time: number; isDrag: boolean; isOver: boolean } | undefined>(undefined);
  const timeAt = ({ clientX }: MouseEvent): number => {
    const { left, width } = (track.current as HTMLElement).getBoundingClientRect();
    return Math.round(
      window.since + Math.max(0, Math.min(1, (clientX - left) / width)) * (window.until - window.since),
    );
  };
  const between = (a: number, b: number): Window => ({ since: Math.min(a, b), until: Math.max(a, b) });
  const isOnChart = ({ target }: Event): boolean => (target as Element).closest(".lane, .plot") !== null;
  const clear = (): void => {
    setHover(undefined);
    setSelection(undefined);
  };
  const handlers: Pointing["handlers"] = {
    onPointerDown: (event) => {
      const isStart = event.button === 0 && isOnChart(event);
      press.current = isStart ? { x: event.clientX, time: timeAt(event), isDrag: false, isOver: false } : undefined;
    },
    onPointerMove: (event) => {
      const start = press.current;
      if (event.pointerType === "mouse") setHover(isOnChart(event) ? timeAt(event) : undefined);
      if (start === undefined || start.isOver || event.buttons === 0) return;
      if (!start.isDrag && Math.abs(event.clientX - start.x) < DRAG_PIXELS) return;
      // Captured only now, because a click goes to the element that has the capture and not to the band.
      if (!start.isDrag) (event.currentTarget as Element).setPointerCapture(event.pointerId);
      start.isDrag = true;
      setSelection(between(start.time, timeAt(event)));
    },
    onPointerUp: (event) => {
      const start = press.current;
      clear();
      if (start === undefined) return;
      start.isOver = true;
      if (start.isDrag) moveTo({ range: writeRange(between(start.time, timeAt(event))) });
    },
    onPointerCancel: () => {
      press.current = undefined;
      clear();
    },
    onPointerLeave: () => setHover(undefined),
    onClick: (event) => {
      const start = press.current;
      press.current = undefined;
      // A band is also a link, which the keyboard and a click for a new tab follow as it is.
      if (start === undefined || event.detail === 0 || event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      if (start.isDrag) return;
      const { goal, since, last } =
        (event.target as Element).closest<HTMLElement>("[data-goal], [data-since]")?.dataset ?? {};
      // A band is drawn wider than a very short stretch of time is.
      const time = since === undefined ? start.time : Math.max(Number(since), Math.min(Number(last), start.time));
      moveTo({ at: formatTime(time), ...(goal !== undefined && { fact: goal }) });
      track.current?.focus({ preventScroll: true });
    },
  };
  return { hover, selection, handlers };
}

export function zoom(factor: number, window: Window, cursor: number | undefined): void {
  const length = Math.max(SHORTEST_MS, (window.until - window.since) * factor);
  const isInView = cursor !== undefined && cursor >= window.since && cursor <= window.until;
  moveTo({ range: around(isInView ? cursor : (window.since + window.until) / 2, length) });
}

/** `changes` are the times at which something was added, removed, emitted or rejected, in order. */
export function onCursorKey(event: KeyboardEvent, window: Window, cursor: number | undefined, changes: number[]): void {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const within = (time: number): number => Math.max(window.since, Math.min(window.until, time));
  const from = within(cursor ?? window.until);
  const step = Math.ceil((window.until - window.since) / KEY_STEPS / (event.shiftKey ? 10 : 1));
  const go = (time: number = from): void => shiftTo({ at: formatTime(within(time)) });
  const actions: Record<string, () => void> = {
    ArrowLeft: () => go(from - step),
    ArrowRight: () => go(from + step),
    PageUp: () => go(changes.findLast((time) => time < from)),
    PageDown: () => go(changes.find((time) => time > from)),
    Home: () => go(window.since),
    End: () => go(window.until),
    Escape: () => shiftTo({ at: undefined }),
    "+": () => zoom(0.5, window, cursor),
    "=": () => zoom(0.5, window, cursor),
    "-": () => zoom(2, window, cursor),
  };
  const action = actions[event.key];
  if (action === undefined) return;
  event.preventDefault();
  action();
}
