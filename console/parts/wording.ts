/** Formats a number with its sign, rounded to hide floating-point error. */
export function signed(number: number): string {
  return `${number < 0 ? "−" : "+"}${rounded(Math.abs(number))}`;
}

export function rounded(number: number): string {
  return String(Number(number.toPrecision(6)));
}

/** In the user's time zone. */
export function localTime(iso: string): string {
  return new Date(iso).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
}
