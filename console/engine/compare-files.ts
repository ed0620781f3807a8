/** How the files of two versions differ, line by line. */
import type { RuleFile } from "../../client/types.ts";
import { labelled, lastPart } from "../rules/files/names.ts";
import { type DiffLine, diffLines } from "./line-diff.ts";

/** A new file has no `before`, and one that is gone no `after`. Both are labels, and they differ if it was renamed. */
export type FileDiff = { before?: string; after?: string; lines: DiffLine[]; added: number; removed: number };

type Named = { file: string; text: string };

/** A file is the same one if it has the same name. Failing that, it is known by its text, or by being the only one left. */
const MATCHES: ((one: Named, other: Named, isLast: boolean) => boolean)[] = [
  (one, other) => one.file === other.file,
  (one, other) => lastPart(one.file) === lastPart(other.file),
  (one, other) => one.text === other.text,
  (one, other, isLast) => isLast && one.file.split(".").at(-1) === other.file.split(".").at(-1),
];

export function compareFiles(active: readonly RuleFile[], draft: readonly RuleFile[]): FileDiff[] {
  const [unmatched, files] = [labelled(active), labelled(draft)];
  const earlier = new Map<Named, Named>();
  for (const matches of MATCHES) {
    for (const file of files.filter((each) => !earlier.has(each))) {
      const at = unmatched.findIndex((old) => matches(old, file, unmatched.length === 1));
      if (at >= 0) earlier.set(file, unmatched.splice(at, 1)[0] as Named);
    }
  }
  return [...files.map((file) => diffOf(earlier.get(file), file)), ...unmatched.map((old) => diffOf(old))].filter(
    ({ before, after, lines }) => before !== after || lines.length > 0,
  );
}

function diffOf(before: Named | undefined, after?: Named): FileDiff {
  const lines = before?.text === after?.text ? [] : diffLines(before?.text ?? "", after?.text ?? "");
  const added = lines.filter((line) => line.before === undefined).length;
  const removed = lines.filter((line) => line.after === undefined).length;
  return { before: before?.file, after: after?.file, lines, added, removed };
}
