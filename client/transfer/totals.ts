import type { FileRecord } from "./file.ts";

export type TransferTotals = { bases: number; versions: number; tables: number; subjects: number };

/** `onProgress` is called after each request. */
export type Progress = { onProgress?: (totals: TransferTotals) => void };

export function newTotals(): TransferTotals {
  return { bases: 0, versions: 0, tables: 0, subjects: 0 };
}

/** A subject that is deleted, or has had no valid event, is not counted. */
export function addToTotals(totals: TransferTotals, record: FileRecord): void {
  if (record.type === "base") totals.bases++;
  if (record.type === "version") totals.versions++;
  if (record.type === "table") totals.tables++;
  if (record.type === "subject" && record.saved !== undefined) totals.subjects++;
}
