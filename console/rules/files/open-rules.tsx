import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { inWorker } from "../../engine/in-worker.ts";
import type { OpenedFile, OpenedRules } from "../../engine/open-files.ts";
import { FileButton } from "../../parts/file-button.tsx";
import { Failure, Notice } from "../../parts/states.tsx";
import { useTask } from "../../parts/use-task.ts";
import { useWorkspace } from "../../shell/workspace.ts";
import { labelled, lastPart } from "./names.ts";
import { type Files, withFiles } from "./use-files.ts";

/** With `adds`, the files join those of the draft. `onDone` is called unless there are warnings to read. */
type Props = { files: Files; adds?: boolean; onDone?(): void };

type Named = { file: string; text: string };

/** Replaces the draft's rules with the files that the user chooses, and asks first if that would lose edits. */
export function OpenRules({ files, adds, onDone }: Props): JSX.Element {
  // The draft may be edited while the files are read.
  const latest = useRef(useWorkspace());
  latest.current = useWorkspace();
  const [waiting, setWaiting] = useState<OpenedRules>();
  const task = useTask<string[]>();
  const take = (opened: OpenedRules): void => {
    const { draft, cases, edit } = latest.current;
    const added = labelled(opened.files);
    // A format that was named for the earlier files says nothing of those that replace them.
    const rules = adds
      ? withFiles(draft, merged(labelled(draft.files), added))
      : { ...draft, files: added, format: undefined };
    const next = { rules: added.length === 0 ? draft : rules, cases: merged(cases, opened.cases) };
    edit(next.rules, next.cases);
    const [first] = [...added, ...opened.cases];
    files.open([...labelled(next.rules.files), ...next.cases].find((each) => first && isSameFile(each, first))?.file);
    setWaiting(undefined);
    if (opened.warnings.length === 0) onDone?.();
  };
  const open = (chosen: Promise<OpenedFile[]>): void =>
    task.run(async () => {
      setWaiting(undefined);
      const opened = await inWorker("openRuleFiles", await chosen, latest.current.cases);
      const overwrites = [...labelled(opened.files), ...opened.cases].some((one) =>
        files.all.some((other) => isSameFile(one, other)),
      );
      if (latest.current.edited && (overwrites || (!adds && opened.files.length > 0))) setWaiting(opened);
      else take(opened);
      return opened.warnings;
    });
  return (
    <>
      {waiting === undefined ? (
        <FileButton label={adds ? "From your computer" : "Open files"} multiple busy={task.busy} onOpen={open} />
      ) : (
        <>
          <button type="button" onClick={() => take(waiting)}>
            Replace your edits
          </button>
          <button type="button" onClick={() => setWaiting(undefined)}>
            Keep them
          </button>
        </>
      )}
      <Failure error={task.error} />
      {task.result?.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
    </>
  );
}

/** A browser gives a file's name without its folders. */
function isSameFile(one: Named, other: Named): boolean {
  return lastPart(one.file) === lastPart(other.file);
}

function merged(files: Named[], opened: Named[]): Named[] {
  const places = opened.map((one) => files.findIndex((other) => isSameFile(one, other)));
  const updated = files.map(({ file, text }, at) => ({ file, text: opened[places.indexOf(at)]?.text ?? text }));
  return [...updated, ...opened.filter((_, at) => places[at] === -1)];
}
