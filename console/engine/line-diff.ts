/** The lines that differ between two texts, with a few lines around them. */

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
  const isSame = (x: number, y: number): boolean => before[xs[x] as number] === after[ys[y] as number];
  const pairs = shortestEdit(xs.length, ys.length, isSame) ?? commonEnds(xs.length, ys.length, isSame);
  return pairs.map(([x, y]) => [xs[x] as number, ys[y] as number]);
}

type Same = (x: number, y: number) => boolean;

/** A path through both lists that has come to `x` in the first. It matched the items from `from` on. */
type Path = { from: number; x: number; diagonal: number; previous: Path | undefined };

/** Myers's algorithm: for each number of edits, the path that gets furthest on each diagonal `x - y`. */
function shortestEdit(width: number, height: number, isSame: Same): Pair[] | undefined {
  const furthest = new Map<number, Path>();
  for (let edits = 0; edits <= MAX_EDITS; edits++) {
    for (let diagonal = -edits; diagonal <= edits; diagonal += 2) {
      const [removing, adding] = [furthest.get(diagonal - 1), furthest.get(diagonal + 1)];
      const removes = removing !== undefined && (adding === undefined || removing.x >= adding.x);
      const from = removes ? removing.x + 1 : (adding?.x ?? 0);
      let x = from;
      while (x < width && x - diagonal < height && isSame(x, x - diagonal)) x++;
      const path = { from, x, diagonal, previous: removes ? removing : adding };
      if (x >= width && x - diagonal >= height) return pairsOf(path);
      furthest.set(diagonal, path);
    }
  }
  return undefined;
}

function pairsOf(last: Path): Pair[] {
  const pairs: Pair[] = [];
  for (let path: Path | undefined = last; path !== undefined; path = path.previous)
    for (let x = path.x - 1; x >= path.from; x--) pairs.push([x, x - path.diagonal]);
  return pairs.reverse();
}

function commonEnds(width: number, height: number, isSame: Same): Pair[] {
  const shorter = Math.min(width, height);
  const [start, end]: [Pair[], Pair[]] = [[], []];
  for (let at = 0; at < shorter && isSame(at, at); at++) start.push([at, at]);
  for (let at = 1; at <= shorter - start.length && isSame(width - at, height - at); at++)
    end.push([width - at, height - at]);
  return [...start, ...end.reverse()];
}
