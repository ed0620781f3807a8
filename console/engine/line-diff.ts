/** The lines that differ between two texts, with a few lines around them. */
import { diffArrays } from "diff";

/** `before` and `after` are the line's numbers, from 1, in the texts that have it. */
export type DiffLine = { text: string; before?: number; after?: number };

const CONTEXT_LINES: number = 2;
/** The search takes time and memory by the square of this. Beyond it, all between the first and last change differs. */
const MAX_EDITS: number = 1000;

export function diffLines(beforeText: string, afterText: string): DiffLine[] {
  const [before, after] = [linesOf(beforeText), linesOf(afterText)];
  const lines: DiffLine[] = [];
  let [x, y] = [0, 0];
  for (const [sameX, sameY] of [...commonLines(before, after), [before.length, after.length] as const]) {
    while (x < sameX) lines.push({ text: before[x++] as string, before: x });
    while (y < sameY) lines.push({ text: after[y++] as string, after: y });
    if (x < before.length) lines.push({ text: before[x++] as string, before: x, after: ++y });
  }
  const differs = (line: DiffLine): boolean => line.before === undefined || line.after === undefined;
  return lines.filter((_, at) => lines.slice(Math.max(0, at - CONTEXT_LINES), at + CONTEXT_LINES + 1).some(differs));
}

function linesOf(text: string): string[] {
  return text === "" ? [] : text.replace(/(?:\r\n?|\n)$/, "").split(/\r\n?|\n/);
}

type Pair = readonly [before: number, after: number];

/** A line that only one text has cannot be common. Leaving those out keeps the search short where many lines are new. */
function commonLines(before: string[], after: string[]): Pair[] {
  const shared = (own: string[], other: Set<string>): number[] =>
    own.flatMap((line, at) => (other.has(line) ? at : []));
  const [xs, ys] = [shared(before, new Set(after)), shared(after, new Set(before))];
  const [left, right] = [xs.map((x) => before[x] as string), ys.map((y) => after[y] as string)];
  const pairs = keptByShortestEdit(left, right) ?? commonEnds(left, right);
  return pairs.map(([x, y]) => [xs[x] as number, ys[y] as number]);
}

/** The places of the lines that a shortest edit keeps, or undefined if that edit is too long to search for. */
function keptByShortestEdit(before: string[], after: string[]): Pair[] | undefined {
  let [x, y] = [0, 0];
  return diffArrays(before, after, { maxEditLength: MAX_EDITS })?.flatMap(({ added, removed, count }) => {
    const kept = added || removed ? [] : Array.from({ length: count }, (_, at): Pair => [x + at, y + at]);
    if (!added) x += count;
    if (!removed) y += count;
    return kept;
  });
}

function commonEnds(before: string[], after: string[]): Pair[] {
  const [width, height] = [before.length, after.length];
  const shorter = Math.min(width, height);
  const [start, end]: [Pair[], Pair[]] = [[], []];
  for (let at = 0; at < shorter && before[at] === after[at]; at++) start.push([at, at]);
  for (let at = 1; at <= shorter - start.length && before.at(-at) === after.at(-at); at++)
    end.push([width - at, height - at]);
  return [...start, ...end.reverse()];
}
