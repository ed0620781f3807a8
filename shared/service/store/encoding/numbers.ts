/**
 * Packs a column of numbers. Decimals become whole numbers, and those become differences where that makes them smaller.
 * A long column is then cut into byte planes: all the lowest bytes, then all the next, and so on. Each plane is deflated
 * apart, so a plane that hardly varies takes almost no room.
 */

/** Each of `planes` is the index of a section. */
export type NumberColumn =
  | { decimals: number; differences?: true; values: number[] }
  | { decimals: number; differences?: true; first: number; least: number; planes: number[] }
  | { doubles: number[] };

const MAX_DECIMALS: number = 6;
/** The difference of two differences of such numbers is still exact. */
const MAX_WHOLE: number = 2 ** 50;
const PLANES_FROM: number = 200;
const DOUBLE_BYTES: number = 8;

function fits(value: number, scale: number): boolean {
  const whole = Math.round(value * scale);
  return Math.abs(whole) < MAX_WHOLE && whole / scale === value;
}

/** The fewest decimals that write the number exactly, or -1 if it needs too many. */
export function decimalsOf(value: number): number {
  for (let decimals = 0, scale = 1; decimals <= MAX_DECIMALS; decimals++, scale *= 10)
    if (fits(value, scale)) return decimals;
  return -1;
}

/** Adds to `sections`. Gives `undefined` if the numbers are best written as they are. */
export function packNumbers(numbers: number[], sections: Uint8Array[]): NumberColumn | undefined {
  const decimals = numbers.reduce((most, value) => Math.max(most, decimalsOf(value)), 0);
  const scale = 10 ** decimals;
  if (!numbers.every((value) => fits(value, scale)))
    return numbers.length < PLANES_FROM ? undefined : packDoubles(numbers, sections);
  const wholes = numbers.map((value) => Math.round(value * scale));
  const steps = wholes.map((value, i) => value - (i === 0 ? 0 : (wholes[i - 1] as number)));
  const isShort = numbers.length < PLANES_FROM;
  const differences = bitsOf(steps, !isShort) < bitsOf(wholes, !isShort) || undefined;
  const values = differences ? steps : wholes;
  if (isShort) return { decimals, differences, values };
  const rest = values.slice(1);
  const least = rest.reduce((a, b) => Math.min(a, b));
  const range = rest.reduce((a, b) => Math.max(a, b)) - least;
  const planes: number[] = [];
  for (let unit = 1; unit <= range; unit *= 256) {
    const plane = new Uint8Array(rest.length);
    for (let i = 0; i < plane.length; i++) plane[i] = Math.floor(((rest[i] as number) - least) / unit) % 256;
    planes.push(sections.push(plane) - 1);
  }
  return { decimals, differences, first: values[0] as number, least, planes };
}

/** An estimate of the room that the numbers take: by their size, or by their distance from a typical one. */
function bitsOf(values: number[], byDistance: boolean): number {
  const typical = byDistance ? (values[values.length >> 1] as number) : 0;
  return values.reduce((bits, value) => bits + Math.log2(1 + Math.abs(value - typical)), 0);
}

function packDoubles(numbers: number[], sections: Uint8Array[]): NumberColumn {
  const view = new DataView(new ArrayBuffer(numbers.length * DOUBLE_BYTES));
  for (const [i, value] of numbers.entries()) view.setFloat64(i * DOUBLE_BYTES, value);
  const doubles = Array.from({ length: DOUBLE_BYTES }, (_, byte) => {
    const plane = new Uint8Array(numbers.length);
    for (let i = 0; i < plane.length; i++) plane[i] = view.getUint8(i * DOUBLE_BYTES + byte);
    return sections.push(plane) - 1;
  });
  return { doubles };
}

export function unpackNumbers(column: NumberColumn, count: number, sections: Uint8Array[]): number[] {
  const planesOf = (indexes: number[]): Uint8Array[] => indexes.map((index) => sections[index] as Uint8Array);
  if ("doubles" in column) return unpackDoubles(planesOf(column.doubles), count);
  const values = "values" in column ? column.values : joinPlanes(column, planesOf(column.planes), count);
  const scale = 10 ** column.decimals;
  let whole = 0;
  for (let i = 0; i < count; i++) {
    whole = (column.differences ? whole : 0) + (values[i] as number);
    values[i] = whole / scale;
  }
  return values;
}

function joinPlanes({ first, least }: { first: number; least: number }, planes: Uint8Array[], count: number): number[] {
  const values = [first];
  for (let i = 0; i < count - 1; i++) {
    let value = 0;
    for (let byte = planes.length - 1; byte >= 0; byte--) value = value * 256 + (planes[byte]?.[i] as number);
    values.push(value + least);
  }
  return values;
}

function unpackDoubles(planes: Uint8Array[], count: number): number[] {
  const view = new DataView(new ArrayBuffer(DOUBLE_BYTES));
  const values: number[] = [];
  for (let i = 0; i < count; i++) {
    for (let byte = 0; byte < DOUBLE_BYTES; byte++) view.setUint8(byte, planes[byte]?.[i] as number);
    values.push(view.getFloat64(0));
  }
  return values;
}
