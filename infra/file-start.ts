import { closeSync, openSync, readSync } from "node:fs";

const START_BYTES: number = 256 * 1024;

/** Enough of a file to tell what it holds. A folder, or a link that leads nowhere, has no bytes. */
export function readFileStart(path: string): Uint8Array {
  const bytes = new Uint8Array(START_BYTES);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    return bytes.subarray(0, readSync(descriptor, bytes));
  } catch (error) {
    if (!["EISDIR", "ENOENT"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
    return bytes.subarray(0, 0);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
