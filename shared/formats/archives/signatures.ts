/** Tells compressed files, workbooks and archives from text, by their first bytes. */
import { ArchiveError } from "./archive-error.ts";

/** A `compound` file is Microsoft's older container, which holds an .xls or an encrypted workbook. */
export type Container = "gzip" | "zip" | "compound";

/** Enough to tell each container. A tar archive needs 262, but a live pipe must not wait for so many. */
export const SIGNATURE_BYTES: number = 4;

const TAR_SIGNATURE_AT: number = 257;

const CONTAINERS: readonly [string, Container][] = [
  ["\x1f\x8b", "gzip"],
  ["PK\x03\x04", "zip"],
  ["PK\x05\x06", "zip"],
  ["\xd0\xcf\x11\xe0", "compound"],
];

const NOT_READ: readonly [string, string][] = [
  ["\x28\xb5\x2f\xfd", "compressed with zstd"],
  ["\xfd7zX", "compressed with xz"],
  ["BZh91AY", "compressed with bzip2"],
  ["7z\xbc\xaf", "a 7-Zip archive"],
  ["Rar!\x1a", "a RAR archive"],
];

/** Returns `undefined` for what may be text. Throws ArchiveError for an archive that is not read. */
export function tellContainer(head: Uint8Array): Container | undefined {
  const container = CONTAINERS.find(([signature]) => hasAt(head, 0, signature))?.[1];
  if (container) return container;
  const isTar = hasAt(head, TAR_SIGNATURE_AT, "ustar") && head[TAR_SIGNATURE_AT - 1] === 0;
  const other = isTar ? "a tar archive" : NOT_READ.find(([signature]) => hasAt(head, 0, signature))?.[1];
  if (other) throw new ArchiveError(`this file is ${other}; unpack it first`);
  return undefined;
}

export function refuseCompoundFile(bytes: Uint8Array): never {
  // The names of its streams are in UTF-16, in entries of 128 bytes.
  const name = [..."EncryptedPackage"].join("\0");
  for (let at = 0; at < bytes.length; at += 128) {
    if (hasAt(bytes, at, name))
      throw new ArchiveError("this workbook is encrypted; save a copy that has no password, and read that");
  }
  throw new ArchiveError("this file is an Excel 97 workbook (.xls); save it as .xlsx or CSV");
}

function hasAt(bytes: Uint8Array, start: number, signature: string): boolean {
  for (let at = 0; at < signature.length; at++) if (bytes[start + at] !== signature.charCodeAt(at)) return false;
  return true;
}

export function joinBytes(pieces: readonly Uint8Array[]): Uint8Array {
  if (pieces.length === 1) return pieces[0] as Uint8Array;
  const whole = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}
