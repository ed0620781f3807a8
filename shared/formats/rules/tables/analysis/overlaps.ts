/** Finds the pairs of rows that one input matches. */
import { intersect, type Spans } from "./axis.ts";
import { type Box, type Budget, type Example, exampleOf, type Space } from "./space.ts";

/** The rows are indexes, the earlier first. */
export type Overlap = { rows: [number, number]; example: Example };

/** The least and greatest index of each box on each axis, side by side, since most pairs are told apart by these alone. */
function hullsOf(boxes: readonly Box[]): Int32Array {
  return Int32Array.from(
    boxes.flatMap(({ sides }) => sides.flatMap((side) => [side[0]?.[0] ?? 0, side.at(-1)?.[1] ?? 0])),
  );
}

/** The axis on which the boxes are narrowest, so that a sweep along it meets the fewest pairs. */
function narrowestAxis({ axes, boxes }: Space): number {
  const widths = axes.map((_, at) => {
    const spans = boxes.map(({ sides }) => [sides[at]?.[0]?.[0] ?? 0, sides[at]?.at(-1)?.[1] ?? 0] as const);
    return spans.reduce((sum, [start, end]) => sum + end - start, 0) / new Set(spans.map(([start]) => start)).size;
  });
  return widths.indexOf(Math.min(...widths));
}

/** `matters` says whether two rows may not overlap. */
export function* findOverlaps(
  space: Space,
  matters: (a: number, b: number) => boolean,
  budget: Budget,
): Iterable<Overlap> {
  const { axes } = space;
  const along = Math.max(0, narrowestAxis(space));
  const startOf = ({ sides }: Box): number => sides[along]?.[0]?.[0] ?? 0;
  const boxes = space.boxes.filter(({ exact }) => exact).sort((a, b) => startOf(a) - startOf(b));
  const [hulls, width] = [hullsOf(boxes), 2 * axes.length];
  const hull = (box: number, at: number): number => hulls[box * width + at] as number;
  for (const [i, box] of boxes.entries()) {
    for (let j = i + 1; j < boxes.length && (width === 0 || hull(j, 2 * along) < hull(i, 2 * along + 1)); j++) {
      if (--budget.steps < 0) return;
      let at = 0;
      while (at < width && hull(i, at) < hull(j, at + 1) && hull(j, at) < hull(i, at + 1)) at += 2;
      const other = boxes[j] as Box;
      if (at < width || !matters(box.row, other.row)) continue;
      const sides = box.sides.map((side, axis) => {
        const otherSide = other.sides[axis] as Spans;
        budget.steps -= 4 * (side.length + otherSide.length);
        return intersect(side, otherSide);
      });
      if (sides.some((side) => side.length === 0)) continue;
      yield { rows: [Math.min(box.row, other.row), Math.max(box.row, other.row)], example: exampleOf(axes, sides) };
    }
  }
}
