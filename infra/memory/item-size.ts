/** The size of an item, as DynamoDB counts it for its limits and its bill. */
import type { AttributeValue } from "@aws-sdk/client-dynamodb";
import type { Item } from "../../shared/service/store/table.ts";

/** A list or a map takes three bytes, and one more for each element. */
const CONTAINER_BYTES: number = 3;

export function itemBytes(item: Item | undefined): number {
  let bytes = 0;
  for (const name in item) bytes += Buffer.byteLength(name) + valueBytes(item[name] as AttributeValue);
  return bytes;
}

function valueBytes({ S, N, B, SS, NS, BS, L, M }: AttributeValue): number {
  if (S !== undefined) return Buffer.byteLength(S);
  if (N !== undefined) return numberBytes(N);
  if (B !== undefined) return B.length;
  if (SS !== undefined) return SS.reduce((sum, each) => sum + Buffer.byteLength(each), 0);
  if (NS !== undefined) return NS.reduce((sum, each) => sum + numberBytes(each), 0);
  if (BS !== undefined) return BS.reduce((sum, each) => sum + each.length, 0);
  if (L !== undefined) return L.reduce((sum, each) => sum + 1 + valueBytes(each), CONTAINER_BYTES);
  if (M !== undefined) return CONTAINER_BYTES + Object.keys(M).length + itemBytes(M);
  return 1;
}

/** A byte for every two significant digits, and one more. */
function numberBytes(text: string): number {
  const digits = text.replace(/e.*|[-+.]/gi, "").replace(/^0+|0+$/g, "");
  return Math.ceil(digits.length / 2) + 1;
}
