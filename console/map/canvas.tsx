import type { JSX, RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Drawing, PlacedArrow, PlacedBox } from "./layout.ts";
import { linkToNode } from "./node-link.tsx";

type Props = {
  drawing: Drawing;
  selected: string | undefined;
  /** The nodes that the trace has passed, and those of its present step. */
  passed: ReadonlySet<string>;
  current: ReadonlySet<string>;
};

/** A drawing starts scaled to fit, but not below this scale, so that it stays readable. */
const LEAST_FIT: number = 0.75;
const ZOOM_STEP: number = 1.25;

export function Canvas({ drawing, selected, passed, current }: Props): JSX.Element {
  const frame: RefObject<HTMLDivElement | null> = useRef<HTMLDivElement>(null);
  const [fit, setFit] = useState<number>(1);
  const [magnified, setMagnified] = useState<number>(1);
  const { width, height, boxes }: Drawing = drawing;
  const zoom: number = fit * magnified;
  useLayoutEffect((): (() => void) => {
    const refit = (): void => {
      const { offsetWidth, offsetHeight }: HTMLElement = frame.current as HTMLElement;
      setFit(Math.max(LEAST_FIT, Math.min(1, (offsetWidth - 2) / width, (offsetHeight - 2) / height)));
    };
    refit();
    addEventListener("resize", refit);
    return (): void => removeEventListener("resize", refit);
  }, [drawing]);
  useLayoutEffect((): void => {
    const box: PlacedBox | undefined = boxes.find(({ id }: PlacedBox): boolean => id === selected) ?? boxes[0];
    const view: HTMLElement = frame.current as HTMLElement;
    if (box === undefined) return;
    view.scrollTo((box.left + box.width / 2) * zoom - view.clientWidth / 2, box.top * zoom - view.clientHeight / 2);
  }, [drawing, selected, zoom]);

  const stateOf = (id: string): string | undefined =>
    current.has(id) ? "current" : passed.has(id) ? "passed" : undefined;
  return (
    <div class="canvas">
      <div class="frame" ref={frame}>
        <div class="drawing" style={{ width: `${width}px`, height: `${height}px`, zoom: String(zoom) }}>
          <Arrows drawing={drawing} selected={selected} />
          {boxes.map(
            (box: PlacedBox): JSX.Element => (
              <Node key={box.id} box={box} selected={box.id === selected} state={stateOf(box.id)} />
            ),
          )}
        </div>
      </div>
      <div class="row zoom">
        <button
          type="button"
          aria-label="Zoom out"
          disabled={zoom < 0.3}
          onClick={(): void => setMagnified(magnified / ZOOM_STEP)}
        >
          −
        </button>
        <button
          type="button"
          aria-label="Zoom in"
          disabled={zoom > 2}
          onClick={(): void => setMagnified(magnified * ZOOM_STEP)}
        >
          +
        </button>
      </div>
    </div>
  );
}

function Arrows({ drawing: { width, height, arrows }, selected }: Pick<Props, "drawing" | "selected">): JSX.Element {
  return (
    <svg width={width} height={height} aria-hidden="true">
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
      {arrows.map(
        ({ from, to, path, negated }: PlacedArrow): JSX.Element => (
          <path
            key={`${from} ${to}`}
            class={`arrow ${negated ? "negated" : ""} ${from === selected || to === selected ? "near" : ""}`}
            d={path}
            marker-end="url(#head)"
          />
        ),
      )}
    </svg>
  );
}

function Node({ box, selected, state }: { box: PlacedBox; selected: boolean; state: string | undefined }): JSX.Element {
  const { id, kind, label, note, hidden, left, top, width, height }: PlacedBox = box;
  return (
    <a
      class={`node ${kind}`}
      href={linkToNode(id)}
      title={label}
      aria-current={selected || undefined}
      data-trace={state}
      style={{ left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px` }}
    >
      <code>{label}</code>
      <small>{note}</small>
      {hidden > 0 && (
        <span class="hidden-count" title="Neighbours that are not drawn">
          +{hidden.toLocaleString("en")}
        </span>
      )}
    </a>
  );
}
