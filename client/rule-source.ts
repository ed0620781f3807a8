/** Rule files as the body of a publish, a dry run or a backtest. */
import type { RuleFile } from "./types.ts";

/** One file as text or as bytes, which may be a workbook or gzipped; or several files that make one rule base. */
export type RuleSource = string | Uint8Array | readonly (RuleFile | { file?: string; bytes: Uint8Array })[];

/** A call can take only so many arguments. */
const BYTES_PER_CALL: number = 8192;

export function filesOf(source: RuleSource): { files: (RuleFile | { file?: string; base64: string })[] } {
  if (typeof source === "string") return { files: [{ text: source }] };
  if (source instanceof Uint8Array) return { files: [{ base64: toBase64(source) }] };
  return { files: source.map((one) => ("bytes" in one ? { file: one.file, base64: toBase64(one.bytes) } : one)) };
}

function toBase64(bytes: Uint8Array): string {
  let binary = "";
  for (let at = 0; at < bytes.length; at += BYTES_PER_CALL)
    binary += String.fromCharCode(...bytes.subarray(at, at + BYTES_PER_CALL));
  return btoa(binary);
}
