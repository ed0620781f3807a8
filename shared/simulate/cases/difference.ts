const MAX_LINES: number = 30;
/**
 * The longest-common-subsequence table is quadratic, so long lists are aligned only this far past their first
 * difference.
 */
const MAX_ALIGNED: number = 500;

/**
 * How two lists differ, in the manner of a diff: `-` before what was expected and did not come, `+` before what came
 * instead. Empty when they agree.
 */
export function listDifference<Expected, Actual>(
  expected: Expected[],
  actual: Actual[],
  show: { expected: (item: Expected) => string; actual: (item: Actual) => string },
  agree: (expected: Expected, actual: Actual) => boolean,
): string[] {
  let same: number = 0;
  const shorter: number = Math.min(expected.length, actual.length);
  while (same < shorter && agree(expected[same] as Expected, actual[same] as Actual)) same += 1;
  if (same === expected.length && same === actual.length) return [];

  const start: number = Math.max(0, same - 3);
  const wanted: Expected[] = expected.slice(start, start + MAX_ALIGNED);
  const got: Actual[] = actual.slice(start, start + MAX_ALIGNED);
  const agreeAt = (row: number, column: number): boolean =>
    row < wanted.length && column < got.length && agree(wanted[row] as Expected, got[column] as Actual);

  const width: number = got.length + 1;
  const lengths: Uint16Array = new Uint16Array((wanted.length + 1) * width);
  const common = (row: number, column: number): number => lengths[row * width + column] ?? 0;
  for (let row = wanted.length - 1; row >= 0; row -= 1) {
    for (let column = got.length - 1; column >= 0; column -= 1) {
      lengths[row * width + column] = agreeAt(row, column)
        ? common(row + 1, column + 1) + 1
        : Math.max(common(row + 1, column), common(row, column + 1));
    }
  }

  const lines: string[] = start > 0 ? [`  (${start} as expected)`] : [];
  for (let row = 0, column: number = 0; row < wanted.length || column < got.length; ) {
    if (lines.length === MAX_LINES) return [...lines, "  ..."];
    if (agreeAt(row, column)) {
      lines.push(`  ${show.actual(got[column++] as Actual)}`);
      row += 1;
    } else if (column === got.length || (row < wanted.length && common(row + 1, column) >= common(row, column + 1))) {
      lines.push(`- ${show.expected(wanted[row++] as Expected)}`);
    } else {
      lines.push(`+ ${show.actual(got[column++] as Actual)}`);
    }
  }
  return lines;
}

export function textDifference(expected: string[], actual: string[]): string[] {
  return listDifference(expected, actual, { expected: String, actual: String }, Object.is);
}
