import type { Item } from "../../shared/service/store/table.ts";

/** As DynamoDB counts an item of scalars: names and text in UTF-8, two digits to a byte and one more. */
export function itemBytes(item: Item): number {
  let bytes = 0;
  for (const [name, { S, N, B }] of Object.entries(item)) {
    const numberBytes = N === undefined ? 1 : Math.ceil(N.length / 2) + 1;
    bytes += Buffer.byteLength(name) + (B?.length ?? (S === undefined ? numberBytes : Buffer.byteLength(S)));
  }
  return bytes;
}
