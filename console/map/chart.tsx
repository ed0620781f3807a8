import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { inWorker } from "../engine/in-worker.ts";
import { Loaded } from "../parts/states.tsx";
import { type Load, useLoad } from "../parts/use-load.ts";
import { Canvas } from "./canvas.tsx";
import { around, centreOf, excerptOf, fitsWhole } from "./excerpt.ts";
import { type Graph, type MapNode, TOP } from "./graph.ts";
import type { Direction, Drawing } from "./layout.ts";
import type { Marks } from "./moments.ts";

type Props = { graph: Graph; selected: MapNode | undefined; marks: Marks };

/** Draws a small graph in full, and a large one only around the selected node. */
export function Chart({ graph, selected, marks }: Props): JSX.Element {
  const whole: boolean = useMemo((): boolean => fitsWhole(graph), [graph]);
  const focus: MapNode | undefined = useMemo(
    (): MapNode | undefined => (whole ? undefined : (selected ?? centreOf(graph))),
    [graph, selected],
  );
  // A whole dependency graph is deep, so it is drawn downwards. A tree or an excerpt is wide, so it is drawn to the
  // right.
  const direction: Direction = whole && !graph.has(TOP) ? "down" : "right";
  const drawing: Load<Drawing> = useLoad(
    (): Promise<Drawing> =>
      inWorker("layOut", excerptOf(focus ? around(focus, marks.passed) : [...graph.values()]), direction),
    [graph, focus],
  );
  return (
    <Loaded load={drawing}>
      {(drawn: Drawing): JSX.Element => (
        <>
          <Canvas drawing={drawn} selected={selected?.id} {...marks} />
          {!whole && (
            <footer class="muted">
              {drawn.boxes.length} of {graph.size.toLocaleString("en")} nodes are drawn. Choose one to see what is
              around it.
            </footer>
          )}
        </>
      )}
    </Loaded>
  );
}
