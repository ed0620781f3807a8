import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { RuleFile } from "../../../client/types.ts";
import { inWorker } from "../../engine/in-worker.ts";
import type { OpenedFile } from "../../engine/open-files.ts";
import { FileButton } from "../../parts/file-button.tsx";
import { Failure, Notice } from "../../parts/states.tsx";
import { useTask } from "../../parts/use-task.ts";
import { useWorkspace } from "../../shell/workspace.ts";

/** Replaces the draft's files with those that the user chooses, and asks first if that would lose edits. */
export function OpenRules(): JSX.Element {
  const { draft, edit, edited } = useWorkspace();
  const [waiting, setWaiting] = useState<RuleFile[]>();
  const task = useTask<string[]>();
  const replace = (files: RuleFile[]): void => {
    // A format that was named for the earlier files says nothing of these.
    edit({ ...draft, files, format: undefined });
    setWaiting(undefined);
  };
  const open = (opened: Promise<OpenedFile[]>): void =>
    task.run(async () => {
      setWaiting(undefined);
      const { files, warnings } = await inWorker("openRuleFiles", await opened);
      if (edited) setWaiting(files);
      else replace(files);
      return warnings;
    });
  return (
    <>
      {waiting === undefined ? (
        <FileButton label="Open files" multiple busy={task.busy} onOpen={open} />
      ) : (
        <>
          <button type="button" onClick={() => replace(waiting)}>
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
