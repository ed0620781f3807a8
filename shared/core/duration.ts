export const DAY_MS: number = 86_400_000;

/** Milliseconds in each unit, the largest first. */
export const DURATION_UNITS: ReadonlyMap<string, number> = new Map([
  ["d", DAY_MS],
  ["h", 3_600_000],
  ["m", 60_000],
  ["s", 1000],
  ["ms", 1],
]);

const PART: RegExp = /(\d+(?:\.\d+)?) ?(ms|s|m|h|d) */gy;

/** `90s`, or several parts such as `1h 30m`, in milliseconds. */
export function parseDuration(text: string): number | undefined {
  const parts: RegExpExecArray[] = [...text.matchAll(PART)];
  if (parts.length === 0 || parts.map(([whole]: RegExpExecArray): string => whole).join("") !== text) return undefined;
  return Math.round(
    parts.reduce(
      (sum: number, [, amount, unit]: RegExpExecArray): number =>
        sum + Number(amount) * (DURATION_UNITS.get(unit as string) ?? 0),
      0,
    ),
  );
}

/** `1h 30m`, to the second; `250ms` for less than one. */
export function describeDuration(ms: number): string {
  if (ms < 1000) return `${ms}ms`;
  const parts: string[] = [];
  let left = Math.round(ms / 1000) * 1000;
  for (const unit of ["d", "h", "m", "s"]) {
    const size = DURATION_UNITS.get(unit) ?? 1;
    if (left >= size) parts.push(`${Math.floor(left / size)}${unit}`);
    left %= size;
  }
  return parts.join(" ");
}
