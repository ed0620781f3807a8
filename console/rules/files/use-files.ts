import { useMemo, useRef, useState } from "preact/hooks";
import type { CaseFile } from "../../../client/types.ts";
import { tellRuleFormat } from "../../../shared/formats/rules/rule-format.ts";
import { CASES_FILE } from "../../../shared/simulate/cases/case.ts";
import type { Rules } from "../../engine/compiled.ts";
import { type Route, readRoute, redirectTo } from "../../shell/route.ts";
import { useWorkspace } from "../../shell/workspace.ts";
import type { Target } from "../editor.tsx";
import { labelled } from "./names.ts";

/**
 * `id` stays the same when the file is renamed. `index` is its place among the files of rules, or among the cases and
 * their `data`. "other" is a format of rules that is neither the language nor a table.
 */
export type DraftFile = CaseFile & { id: number; index: number; kind: "rules" | "table" | "other" | "cases" | "data" };

export type Files = {
  all: DraftFile[];
  current: DraftFile;
  /** Where the cursor is wanted in the current file. */
  target: Target | undefined;
  open(name: string | undefined, target?: Target): void;
  write(file: DraftFile, text: string): void;
  add(file: CaseFile): void;
  rename(file: DraftFile, name: string): void;
  remove(file: DraftFile): void;
};

export function holdsRules({ kind }: Pick<DraftFile, "kind">): boolean {
  return kind !== "cases" && kind !== "data";
}

/** A format that was named for a version applies to all its files, so it is dropped where their names say the same. */
export function withFiles(draft: Rules, files: Rules["files"]): Rules {
  const isNeeded = draft.files.some(({ file, text }) => tellRuleFormat(text, file) !== draft.format);
  return { ...draft, files, format: isNeeded ? draft.format : undefined };
}

/** The draft's files of rules and of cases as one list, and the one that the address names. */
export function useFiles(route: Route): Files {
  const { draft, cases, edit, active, rulesEdited } = useWorkspace();
  const [wanted, setWanted] = useState<{ name: string | undefined; target: Target }>();
  const ids = useRef({ byName: new Map<string, number>(), last: 0 }).current;
  const all = useMemo(() => {
    const count = draft.files.length;
    const files = labelled([...draft.files, ...cases]).map(({ file, text }, at): DraftFile => {
      const id = ids.byName.get(file) ?? ++ids.last;
      if (at >= count) return { file, text, id, index: at - count, kind: CASES_FILE.test(file) ? "cases" : "data" };
      const format = draft.format ?? tellRuleFormat(text, file);
      return { file, text, id, index: at, kind: format === "rules" || format === "table" ? format : "other" };
    });
    ids.byName = new Map(files.map(({ file, id }) => [file, id]));
    return files;
  }, [draft, cases]);
  const first = all[0] as DraftFile;
  const current = all.find(({ file }) => file === route.file) ?? first;

  const open = (name: string | undefined, target?: Target): void => {
    setWanted(target && { name, target });
    if (name !== current.file) redirectTo({ ...readRoute(), view: "rules", file: name });
  };
  const update = ({ index, ...file }: DraftFile, part: Partial<CaseFile>): void => {
    // The fields keep their order, since drafts are compared as JSON.
    const { file: name = draft.files[index]?.file, text = file.text } = part;
    if (holdsRules(file)) edit({ ...draft, files: draft.files.with(index, { file: name, text }) });
    else edit(draft, cases.with(index, { file: part.file ?? file.file, text }));
  };
  return {
    all,
    current,
    target: (wanted?.name ?? first.file) === current.file ? wanted?.target : undefined,
    open,
    // A file with no name is known by its content, so it keeps its editor while it becomes a table, say.
    write: (file, text) => {
      if (holdsRules(file) && draft.files[file.index]?.file === undefined)
        ids.byName.set(labelled(draft.files.with(file.index, { text }))[file.index]?.file ?? "", file.id);
      update(file, { text });
    },
    add: (file) => {
      if (CASES_FILE.test(file.file)) edit(draft, [...cases, file]);
      // The example of a new base declares its inputs, and beside it every column of a table would be an unknown one.
      else if (active === undefined && !rulesEdited && tellRuleFormat(file.text, file.file) === "table")
        edit({ files: [file] });
      else edit(withFiles(draft, [...labelled(draft.files), file]));
      open(file.file);
    },
    rename: (file, name) => {
      ids.byName.set(name, file.id);
      update(file, { file: name });
      open(name);
    },
    remove: (file) => {
      const at = all.indexOf(file);
      if (holdsRules(file)) edit({ ...draft, files: draft.files.toSpliced(file.index, 1) });
      else edit(draft, cases.toSpliced(file.index, 1));
      open((all[at - 1] ?? all[at + 1])?.file);
    },
  };
}
