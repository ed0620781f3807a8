import type { JSX } from "preact";
import { inWorker } from "../../engine/in-worker.ts";
import type { OpenedFile, OpenedSamples } from "../../engine/open-files.ts";
import { FileButton } from "../../parts/file-button.tsx";
import { Failure, Notice } from "../../parts/states.tsx";
import { useTask } from "../../parts/use-task.ts";
import { useWorkspace } from "../../shell/workspace.ts";

/** Fills the field of sample events from a file, or from one sheet of a workbook. */
export function OpenSamples(): JSX.Element {
  const { draft, setSamples } = useWorkspace();
  const { run, busy, result, error } = useTask<OpenedSamples & { opened: OpenedFile[] }>();
  const open = (chosen: Promise<OpenedFile[]> | OpenedFile[], sheet?: string): void =>
    run(async () => {
      const opened = await chosen;
      const samples = await inWorker("openSamples", opened[0] as OpenedFile, draft, sheet);
      if (samples.text !== undefined) setSamples(samples.text);
      return { ...samples, opened };
    });
  return (
    <div class="stack">
      <div class="row">
        <FileButton label="Open a file" busy={busy} onOpen={open} />
        {result && result.sheets.length > 1 && (
          <select
            aria-label="Sheet"
            value={result.sheet ?? ""}
            onChange={({ currentTarget }) => open(result.opened, currentTarget.value)}
          >
            <option value="" disabled>
              Choose a sheet
            </option>
            {result.sheets.map((name) => (
              <option key={name} value={name}>
                {name}
              </option>
            ))}
          </select>
        )}
      </div>
      <Failure error={error} />
      {result?.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
    </div>
  );
}
