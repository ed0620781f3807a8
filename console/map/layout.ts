/** Gives an excerpt's boxes and arrows their places, in pixels. */
import { Graph, layout, type Point } from "@dagrejs/dagre";
import type { Arrow, Box, Excerpt } from "./excerpt.ts";

export type Direction = "down" | "right";
export type Rectangle = { left: number; top: number; width: number; height: number };
export type PlacedBox = Box & Rectangle;
export type PlacedArrow = Arrow & { path: string };
export type Drawing = { width: number; height: number; boxes: PlacedBox[]; arrows: PlacedArrow[] };

/** `x` and `y` are its middle. */
export type Frame = Point & { width: number; height: number };

/**
 * These must match the font sizes and padding of `.node`. A longer label is truncated, and shown in full as a tooltip.
 */
const LABEL_CHARACTER: number = 7.4;
const NOTE_CHARACTER: number = 6.2;
const PADDING: number = 26;
const MAX_WIDTH: number = 250;
const HEIGHT: number = 42;
const MARGIN: number = 20;

export function layOut({ boxes, arrows }: Excerpt, direction: Direction): Drawing {
  const graph: Graph = new Graph();
  const spacing =
    direction === "down" ? { rankdir: "TB", ranksep: 32, nodesep: 20 } : { rankdir: "LR", ranksep: 72, nodesep: 12 };
  graph.setGraph({ ...spacing, marginx: MARGIN, marginy: MARGIN });
  for (const box of boxes) graph.setNode(box.id, { width: widthOf(box), height: HEIGHT });
  // Last first, since dagre puts a later edge above an earlier one.
  for (const { from, to } of arrows.toReversed()) graph.setEdge(from, to, {});
  if (boxes.length > 0) layout(graph);
  return {
    width: graph.graph().width ?? 0,
    height: graph.graph().height ?? 0,
    boxes: boxes.map((box: Box): PlacedBox => {
      const { x, y, width, height }: Frame = graph.node(box.id);
      return { ...box, left: x - width / 2, top: y - height / 2, width, height };
    }),
    arrows: arrows.map((arrow: Arrow): PlacedArrow => {
      const { points }: { points: Point[] } = graph.edge(arrow.from, arrow.to);
      return { ...arrow, path: curve(sideToSide(points, graph.node(arrow.from), graph.node(arrow.to), direction)) };
    }),
  };
}

/**
 * dagre aims an edge at a box's centre, so it can pass behind neighbouring boxes. This joins the sides that face each
 * other instead.
 */
function sideToSide(points: Point[], from: Frame, to: Frame, direction: Direction): Point[] {
  const [axis, size] = direction === "down" ? (["y", "height"] as const) : (["x", "width"] as const);
  // A back edge keeps its route, or it would overlap the forward edge of its cycle.
  if (to[axis] <= from[axis]) return points;
  const start: Point = { x: from.x, y: from.y, [axis]: from[axis] + from[size] / 2 };
  const end: Point = { x: to.x, y: to.y, [axis]: to[axis] - to[size] / 2 };
  const between: Point[] = points.slice(1, -1);
  const leave: Point = { ...start, [axis]: (between[0] ?? end)[axis] };
  const arrive: Point = { ...end, [axis]: (between.at(-1) ?? start)[axis] };
  return [start, leave, ...between.slice(1, -1), arrive, end];
}

function widthOf({ label, note }: Box): number {
  return Math.min(MAX_WIDTH, PADDING + Math.max(label.length * LABEL_CHARACTER, note.length * NOTE_CHARACTER));
}

/** From the first point to the last, bent towards each of those between. */
function curve(points: Point[]): string {
  const at = ({ x, y }: Point): string => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const bends: string[] = points.slice(1, -1).map((point: Point, index: number): string => {
    const next: Point = points[index + 2] as Point;
    const last: boolean = index === points.length - 3;
    return `Q ${at(point)} ${at(last ? next : { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 })}`;
  });
  return `M ${at(points[0] as Point)} ${bends.join(" ") || `L ${at(points.at(-1) as Point)}`}`;
}
