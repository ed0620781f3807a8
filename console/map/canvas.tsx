import type { JSX } from "preact";
import type { Drawing, PlacedArrow, PlacedBox } from "./layout.ts";
import { linkToNode } from "./node-link.tsx";
import { ArrowHead, placed, Viewport } from "./viewport.tsx";

type Props = {
  drawing: Drawing;
  selected: string | undefined;
  /** The nodes that the trace has passed, and those of its present step. */
  passed: ReadonlySet<string>;
  current: ReadonlySet<string>;
};

export function Canvas({ drawing, selected, passed, current }: Props): JSX.Element {
  const { boxes } = drawing;
  const stateOf = (id: string): string | undefined =>
    current.has(id) ? "current" : passed.has(id) ? "passed" : undefined;
  return (
    <Viewport drawing={drawing} focus={boxes.find(({ id }) => id === selected) ?? boxes[0]}>
      <Arrows drawing={drawing} selected={selected} />
      {boxes.map((box) => (
        <Node key={box.id} box={box} selected={box.id === selected} state={stateOf(box.id)} />
      ))}
    </Viewport>
  );
}

function Arrows({ drawing: { width, height, arrows }, selected }: Pick<Props, "drawing" | "selected">): JSX.Element {
  return (
    <svg width={width} height={height} aria-hidden="true">
      <ArrowHead />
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
  const { id, kind, label, note, hidden } = box;
  return (
    <a
      class={`node ${kind}`}
      href={linkToNode(id)}
      title={label}
      aria-current={selected || undefined}
      data-trace={state}
      style={placed(box)}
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
