/** Each item says which format it is in, so that a release never misreads what another has stored. */
import type { Item } from "./table.ts";

export function inFormat(format: number): Item {
  return { format: { N: String(format) } };
}

/**
 * Throws an error that counts as temporary. So if the service is rolled back to a release that cannot read an item,
 * nothing is overwritten or rejected.
 */
export function checkFormat(item: Item, format: number, what: string): void {
  if (item.format?.N === String(format)) return;
  throw new Error(`${what} is stored in format ${item.format?.N}, and this release reads format ${format}`);
}
