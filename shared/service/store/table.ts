/** The one DynamoDB table: its keys, its indexes, and where each kind of item lives. */
import { createHash } from "node:crypto";
import type { AttributeValue, DynamoDBClient } from "@aws-sdk/client-dynamodb";

export type DynamoTable = { client: DynamoDBClient; name: string };
export type Item = Record<string, AttributeValue>;
export type Key = { pk: string; sk: string };

/** `generation` is new each time a base is created, so a base that reuses a deleted base's name starts empty. */
export type BaseId = { tenant: string; base: string; generation: string };
/** `sharded` is copied from the base's pointer. */
export type IndexedBase = BaseId & { sharded?: boolean };
/** `hash` stands in for the name of a deleted subject that is imported, because its export has no name. */
export type SubjectId = BaseId & { subject: string; hash?: string };

export type KeyAttribute = { name: string; type: "S" | "N" };
/** An index projects its keys and the attributes in `include`. */
export type Index = { name: string; partitionKey: KeyAttribute; sortKey: KeyAttribute; include: string[] };

export const PARTITION_KEY: KeyAttribute = { name: "pk", type: "S" };
export const SORT_KEY: KeyAttribute = { name: "sk", type: "S" };
/** In epoch seconds. DynamoDB deletes days late, so readers check it too. */
export const TTL_ATTRIBUTE: string = "ttl";

/** Lists items by name, such as a base's subjects. Its keys rarely change, so it is rarely written. */
export const LIST_INDEX: Index = {
  name: "list",
  partitionKey: { name: "list", type: "S" },
  sortKey: { name: "name", type: "S" },
  include: [],
};

/** Only the subjects that wait for a deadline, by the time of their wake-up. */
export const DUE_INDEX: Index = {
  name: "due",
  partitionKey: { name: "shard", type: "N" },
  sortKey: { name: "due", type: "N" },
  include: ["name", "queued"],
};

export const INDEXES: readonly Index[] = [LIST_INDEX, DUE_INDEX];
export const DUE_SHARDS: number = 16;

/** Joins strings into a key, with escapes so that different lists never give the same key. */
export function joinKey(...parts: string[]): string {
  // With the "u" flag the range matches only lone surrogates, which UTF-8 would turn into one and the same character.
  return parts.map((part: string): string => part.replace(/[%#\ud800-\udfff]/gu, escapeCharacter)).join("#");
}

function splitKey(key: string): string[] {
  return key.split("#").map((part: string): string => part.replace(/%[0-9a-f]{4}/g, unescapeCharacter));
}

function escapeCharacter(character: string): string {
  return `%${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

function unescapeCharacter(escaped: string): string {
  return String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
}

/** A number that sorts as text in the order of its value. */
export function sortable(number: number): string {
  return String(number).padStart(12, "0");
}

/** Epoch milliseconds that sort as text in the order of time. */
export function sortableTime(time: number): string {
  return String(Math.max(0, Math.floor(time))).padStart(15, "0");
}

/** The first `length` characters (six bits each) of a text's SHA-256. */
export function digest(text: string, length: number = 22): string {
  return createHash("sha256").update(text).digest("base64url").slice(0, length);
}

export function keyItem({ pk, sk }: Key): Item {
  return { pk: { S: pk }, sk: { S: sk } };
}

export function keyOf(item: Item): Key {
  return { pk: item.pk?.S ?? "", sk: item.sk?.S ?? "" };
}

/** The subject's name is hashed, so that the items left after a deletion do not reveal it. */
export function subjectPartition(id: SubjectId): string {
  return partitionOfHash(id, hashOfSubject(id));
}

export function hashOfSubject({ subject, hash }: SubjectId): string {
  return hash ?? digest(subject);
}

export function partitionOfHash({ tenant, base, generation }: BaseId, hash: string): string {
  return joinKey("subject", tenant, base, generation, hash);
}

export function baseOfPartition(partition: string): BaseId {
  const [, tenant = "", base = "", generation = ""]: string[] = splitKey(partition);
  return { tenant, base, generation };
}

/** Sort keys within a subject's partition. */
export const HEAD: string = "head";
export const STATUS: string = "status";
export const LOG_PREFIX: string = "log#";
export const PAST_PREFIX: string = "past#";
export const CHUNK_PREFIX: string = "chunk#";
export const HISTORY_PREFIX: string = "history#";

/**
 * A key in `LIST_INDEX`. "live" lists a base's subjects. "gone" lists the head items whose subject was deleted or never
 * had a valid event.
 */
export function subjectList({ tenant, base, generation }: BaseId, kind: "live" | "gone"): string {
  return joinKey(kind, tenant, base, generation);
}

/** The partition that lists the subjects in which an output of this name holds. */
export function holdsPartition({ tenant, base, generation }: BaseId, name: string): string {
  return joinKey("holds", tenant, base, generation, digest(name, 11));
}

/** The partition for the replies to one waiting request. */
export function replyPartition(tenant: string, ticket: string): string {
  return joinKey("reply", tenant, ticket);
}
