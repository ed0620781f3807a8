/** The events of one commit and what they reported. They are kept for `eventDays`, and a restore never needs them. */

import { randomBytes } from "node:crypto";
import { readBlob, writeBlob } from "../blobs.ts";
import { packColumns, unpackColumns } from "../encoding/columns.ts";
import { jsonLength } from "../encoding/size.ts";
import type { DynamoTable, Key } from "../table.ts";

export type LoggedEvent = {
  /** As it was sent. It is absent only if it was rejected, and is nested too deeply to store. */
  event?: unknown;
  /** The time that it was given on the subject's clock. For a rejected event, its arrival. */
  time: number;
  /** The subject's clock, if that was past `time`, so that the event was late. */
  clock?: number;
  /** The sender's clock was put forward, so all the subject's times were first shifted from this time to `time`. */
  shiftedFrom?: number;
  /** It came back from the dead-letter queue. */
  redriven?: true;
  /** The subject that sent it. */
  from?: string;
  /** The code of the error. */
  rejected?: string;
};

export type Traffic = {
  events: LoggedEvent[];
  /** The name of each output that was added and of each event that was emitted, with the time of its change. */
  reported?: [time: number, name: string][];
};

/** Much traffic is stored apart. In the log it would be written twice, and read with every restore. */
export type StoredTraffic = Traffic | { blob: string; chunks: number };

const INLINE_LENGTH: number = 2500;

/** A writer that then loses its commit leaves a blob that nothing refers to, until it expires. */
export async function storeTraffic(
  table: DynamoTable,
  { pk, sk }: Key,
  traffic: Traffic,
  expires: number,
): Promise<StoredTraffic> {
  if (jsonLength(traffic) <= INLINE_LENGTH) return traffic;
  const blob = `${sk}${randomBytes(9).toString("base64url")}`;
  return { blob, chunks: await writeBlob(table, { pk, sk: blob }, packColumns(traffic), expires) };
}

/** Gives `undefined` if it has expired. */
export async function readTraffic(table: DynamoTable, pk: string, stored: StoredTraffic): Promise<Traffic | undefined> {
  if (!("blob" in stored)) return stored;
  const bytes = await readBlob(table, { pk, sk: stored.blob }, stored.chunks);
  return bytes && unpackColumns(bytes);
}
