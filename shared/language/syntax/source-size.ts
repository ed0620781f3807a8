import type { Limits } from "../../core/limits.ts";
import { counted } from "../../core/phrases.ts";
import type { Problems } from "./problems.ts";
import type { Place } from "./sources.ts";

function utf8Length(text: string): number {
  let bytes: number = text.length;
  const firstWide: number = text.search(/[\u0080-\uffff]/);
  if (firstWide < 0) return bytes;
  for (let index = firstWide; index < text.length; index++) {
    const code: number = text.charCodeAt(index);
    // A surrogate pair takes four bytes, so each half counts for two.
    if (code > 0x7f) bytes += code > 0x7ff && (code < 0xd800 || code > 0xdfff) ? 2 : 1;
  }
  return bytes;
}

/** Reports sources that are too large to read, at the start of the one that goes over, and says whether they fit. */
export function checkSourceSize(problems: Problems, { sourceBytes }: Limits): boolean {
  let left: number = sourceBytes;
  for (const [index, { text }] of problems.sources.all.entries()) {
    left -= text.length > left ? text.length : utf8Length(text);
    if (left >= 0) continue;
    const message: string = `more than ${counted(sourceBytes, "byte")} of source (limit "sourceBytes")`;
    problems.add(problems.sources.starts[index] as Place, "limit-exceeded", message);
    return false;
  }
  return true;
}
