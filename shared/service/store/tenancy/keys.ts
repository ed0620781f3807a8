/** Tenants' API keys. Only a hash of each is stored. */
import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { deleteItems, put, remove, writeItems } from "../items.ts";
import { type DynamoTable, type Item, joinKey, type Key } from "../table.ts";
import {
  documentItem,
  documentOf,
  getStamped,
  type Page,
  type PageRequest,
  readPage,
  tenantPartition,
} from "./items.ts";

export type Scope = "ingest" | "read" | "deploy";

export type KeyDescription = { id: string; tenant: string; scopes: Scope[]; name?: string; createdAt: number };

type KeyDocument = { description: KeyDescription; hash: string };

const PREFIX: string = "key#";

/** `ponens_TENANT_ID_SECRET`. It names its own item, so checking it takes one consistent read and no index. */
const KEY_SHAPE: RegExp = /^ponens_([a-z0-9_-]{1,63})_([0-9a-f]{16})_[0-9a-f]{64}$/;

/** Returns the key itself. It is not stored, so it cannot be read again. */
export async function createKey(
  table: DynamoTable,
  wanted: Omit<KeyDescription, "id">,
): Promise<KeyDescription & { key: string }> {
  const description: KeyDescription = { id: randomBytes(8).toString("hex"), ...wanted };
  const key: string = `ponens_${wanted.tenant}_${description.id}_${randomBytes(32).toString("hex")}`;
  const document: KeyDocument = { description, hash: hash(key).toString("hex") };
  await writeItems(table, [put(documentItem(itemKey(wanted.tenant, description.id), document))]);
  return { ...description, key };
}

/** What a presented key may do, or `undefined` if it is not one of ours or has been revoked. */
export async function findKey(table: DynamoTable, key: string): Promise<KeyDescription | undefined> {
  const [, tenant, id]: (string | undefined)[] = KEY_SHAPE.exec(key) ?? [];
  const item: Item | undefined = tenant && id ? await getStamped(table, itemKey(tenant, id)) : undefined;
  if (item === undefined) return undefined;
  const document: KeyDocument = documentOf(item);
  return timingSafeEqual(hash(key), Buffer.from(document.hash, "hex")) ? document.description : undefined;
}

/** Compares in constant time, to prevent timing attacks. */
export function isSameKey(left: string, right: string): boolean {
  return timingSafeEqual(hash(left), hash(right));
}

export function listKeys(table: DynamoTable, tenant: string, page: PageRequest): Promise<Page<KeyDescription>> {
  return readPage(
    table,
    { pk: tenantPartition(tenant), prefix: PREFIX },
    page,
    (item: Item): KeyDescription => documentOf<KeyDocument>(item).description,
  );
}

/** Tells whether there was such a key. */
export async function revokeKey(table: DynamoTable, tenant: string, id: string): Promise<boolean> {
  if ((await getStamped(table, itemKey(tenant, id))) === undefined) return false;
  await writeItems(table, [remove(itemKey(tenant, id))]);
  return true;
}

export function revokeAllKeys(table: DynamoTable, tenant: string): Promise<void> {
  return deleteItems(table, tenantPartition(tenant), PREFIX);
}

function itemKey(tenant: string, id: string): Key {
  return { pk: tenantPartition(tenant), sk: PREFIX + joinKey(id) };
}

/** A key holds 256 random bits, so a slow password hash would add nothing. */
function hash(key: string): Buffer {
  return createHash("sha256").update(key).digest();
}
