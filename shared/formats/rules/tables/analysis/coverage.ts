/**
 * Finds the inputs that no row matches, and the rows that are never the first to match. Both split the space along one
 * axis after another, wherever a row begins or ends.
 */
import { type Axis, intersect, type Spans } from "./axis.ts";
import { type Box, type Budget, type Example, exampleOf, type Space } from "./space.ts";

/** The boxes that reach over a stretch of an axis, in the order in which they were given. */
type Slice = { start: number; end: number; boxes: Box[] };

/** Axes beyond this many would only deepen the recursion; no budget would reach their end. */
const MAX_AXES: number = 500;

/** Whether the box accepts all there is on the axes after `at`. */
function fillsRest({ sides }: Box, axes: readonly Axis[], at: number): boolean {
  return sides.every((side, axis) => axis <= at || side === axes[axis]?.all);
}

/** A slice takes no more boxes after one that `closes` it. */
function slice(axis: Axis, at: number, boxes: readonly Box[], closes: (box: Box) => boolean, budget: Budget): Slice[] {
  const ends = new Set([0, axis.samples.length + 1]);
  for (const { sides } of boxes) for (const [start, end] of sides[at] as Spans) ends.add(start).add(end);
  const cuts = [...ends].sort((a, b) => a - b);
  const indexes = new Map(cuts.map((cut, index) => [cut, index]));
  const slices = cuts.slice(1).map((end, index): Slice => ({ start: cuts[index] as number, end, boxes: [] }));
  // Each entry leads towards the next open slice, so a ladder such as < 1, < 2, < 3 takes linear time.
  const open = cuts.map((_, index) => index);
  const nextOpen = (from: number): number => {
    let index = from;
    while (open[index] !== index) index = open[index] = open[open[index] as number] as number;
    return index;
  };
  budget.steps -= 20 * cuts.length;
  for (const box of boxes) {
    const isLast = closes(box);
    for (const [start, end] of box.sides[at] as Spans) {
      const stop = indexes.get(end) as number;
      for (let index = nextOpen(indexes.get(start) as number); index < stop; index = nextOpen(index + 1)) {
        slices[index]?.boxes.push(box);
        if (isLast) open[index] = index + 1;
        budget.steps -= 4;
      }
      budget.steps -= 4;
    }
    if (budget.steps < 0) return [];
  }
  return slices;
}

/** An example for each part of the expected values that no row covers. */
export function findGaps({ axes, boxes: all }: Space, budget: Budget): Iterable<Example> {
  function* search(boxes: readonly Box[], sides: readonly Spans[]): Iterable<Example> {
    const at = sides.length;
    const axis = axes[at];
    if (boxes.length === 0) yield exampleOf(axes, sides);
    else if (axis !== undefined && !boxes.some((box) => fillsRest(box, axes, at - 1))) {
      for (const part of slice(axis, at, boxes, (box) => fillsRest(box, axes, at), budget)) {
        if (budget.steps < 0) return;
        if (part.boxes.some((box) => fillsRest(box, axes, at))) continue;
        const side = intersect([[part.start, part.end]], axis.expected);
        budget.steps -= axis.expected.length;
        if (side.length > 0) yield* search(part.boxes, [...sides, side]);
      }
    }
  }
  if (axes.length > MAX_AXES) budget.steps = -1;
  return budget.steps < 0 || axes.some(({ expected }) => expected.length === 0) ? [] : search(all, []);
}

/** The boxes that those before them cover, alone or together. There are none if the budget runs out. */
export function findHidden({ axes, boxes: all }: Space, budget: Budget): Box[] {
  const hidden = new Set(all);
  const search = (boxes: readonly Box[], at: number): void => {
    const axis = axes[at];
    if (budget.steps < 0 || !boxes.some((box) => hidden.has(box))) return;
    if (axis !== undefined) {
      const closes = (box: Box): boolean => box.exact && fillsRest(box, axes, at);
      for (const part of slice(axis, at, boxes, closes, budget)) search(part.boxes, at + 1);
      return;
    }
    for (const box of boxes) {
      hidden.delete(box);
      if (box.exact) return;
    }
  };
  if (axes.length > MAX_AXES) budget.steps = -1;
  search(all, 0);
  return budget.steps < 0 ? [] : [...hidden];
}
