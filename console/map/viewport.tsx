/** What every chart of the map is drawn in. */
import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Rectangle } from "./layout.ts";

type Props = { drawing: { width: number; height: number }; focus: Rectangle | undefined; children: ComponentChildren };

/** A drawing starts scaled to fit, but not below this scale, so that it stays readable. */
const LEAST_FIT: number = 0.75;
const SCROLL_BAR: number = 16;
const ZOOM_STEP: number = 1.25;

/** Scrolls and zooms a drawing, and keeps `focus` in view. */
export function Viewport({ drawing, focus, children }: Props): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const [size, setSize] = useState({ width: 0, height: 0 });
  const [magnified, setMagnified] = useState(1);
  const { width, height } = drawing;
  const [across, down] = [(size.width - SCROLL_BAR) / width, (size.height - 2) / height];
  // A drawing that must be scrolled down anyway gains nothing by being smaller than its width needs.
  const fit = Math.min(1, across, down < LEAST_FIT ? 1 : down);
  const zoom = Math.max(LEAST_FIT, fit) * magnified;
  useLayoutEffect(() => {
    const view = frame.current as HTMLElement;
    const measure = (): void => setSize({ width: view.offsetWidth, height: view.offsetHeight });
    const observer = new ResizeObserver(measure);
    measure();
    observer.observe(view, { box: "border-box" });
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => {
    const view = frame.current as HTMLElement;
    if (focus === undefined) return;
    view.scrollTo(
      (focus.left + focus.width / 2) * zoom - view.clientWidth / 2,
      focus.top * zoom - view.clientHeight / 2,
    );
  }, [focus, zoom, size.width]);
  return (
    <div class="canvas">
      <div class="frame" ref={frame}>
        <div class="drawing" style={{ width: `${width}px`, height: `${height}px`, zoom: String(zoom) }}>
          {children}
        </div>
      </div>
      <div class="row zoom">
        <button
          type="button"
          aria-label="Zoom out"
          disabled={zoom < 0.3}
          onClick={() => setMagnified(magnified / ZOOM_STEP)}
        >
          −
        </button>
        <button
          type="button"
          aria-label="Zoom in"
          disabled={zoom > 2}
          onClick={() => setMagnified(magnified * ZOOM_STEP)}
        >
          +
        </button>
      </div>
    </div>
  );
}

export function placed({ left, top, width, height }: Rectangle): Record<string, string> {
  return { left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px` };
}

/** An arrow refers to it as `url(#head)`. */
export function ArrowHead(): JSX.Element {
  return (
    <marker
      id="head"
      viewBox="0 0 8 8"
      refX="8"
      refY="4"
      markerWidth="8"
      markerHeight="8"
      markerUnits="userSpaceOnUse"
      orient="auto"
    >
      <path d="M0 1 8 4 0 7z" />
    </marker>
  );
}
