import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { TableInfo } from "../../client/types.ts";
import { counted } from "../../shared/core/phrases.ts";
import { inWorker } from "../engine/in-worker.ts";
import type { OpenedFile } from "../engine/open-files.ts";
import { Field } from "../parts/form.tsx";
import { Dialog } from "../parts/settings/dialog.tsx";
import { Warnings } from "../parts/settings/page.tsx";
import { Loaded } from "../parts/states.tsx";
import { useLoad } from "../parts/use-load.ts";
import { useTask } from "../parts/use-task.ts";
import { useActive, useWorkspace } from "../shell/workspace.ts";
import type { Outcome } from "./changed.tsx";
import { RowGrid } from "./row-grid.tsx";

type Props = { table: TableInfo; files: Promise<OpenedFile[]>; onDone(outcome: Outcome): void; onCancel(): void };

const TYPING_PAUSE_MS: number = 300;

/** Shows how a file is read, and replaces the table's rows only once the user agrees. */
export function ReplaceRows({ table, files, onDone, onCancel }: Props): JSX.Element {
  const { base } = useWorkspace();
  const { rules } = useActive();
  const [flags, setFlags] = useState("");
  const preview = useLoad(
    async () => {
      const opened = (await files)[0] as OpenedFile;
      return { ...opened, ...(await inWorker("previewTable", rules, table.name, opened, flags)) };
    },
    [files, rules, flags],
    { delayMs: flags === "" ? 0 : TYPING_PAUSE_MS },
  );
  const { run, busy, error } = useTask<void>();
  const ready = preview.busy ? undefined : preview.value;
  const replace = async (): Promise<void> => {
    if (ready === undefined) return;
    const { settings, bytes: content, file } = ready;
    const { rowCount, unchanged } = await base.replaceTable(table.name, { ...settings, content, file });
    onDone({ unchanged, message: `The table now has ${counted(rowCount, "row")}.` });
  };
  return (
    <Dialog
      title={`Replace the rows of ${table.name}`}
      action={table.rowCount === 0 ? "Load the rows" : `Replace ${counted(table.rowCount, "row")}`}
      danger={table.rowCount > 0}
      busy={busy}
      disabled={ready === undefined}
      error={error}
      onSubmit={() => run(replace)}
      onCancel={onCancel}
    >
      <Loaded load={{ ...preview, reload: undefined }}>
        {({ file, rowCount, rows, warnings }) => (
          <>
            <p>
              <bdi>{file}</bdi> has <strong>{counted(rowCount, "row")}</strong>.
              {table.rowCount > 0 && " All that the table has now is deleted. This cannot be undone."}
            </p>
            <Warnings of={warnings} />
            {rows.length > 0 && <RowGrid label="The file's first rows" table={table} rows={rows} />}
          </>
        )}
      </Loaded>
      <Field
        label="Reading options"
        hint="Only if the file is not read as it should be."
        placeholder="--decimal comma --sheet Prices"
        value={flags}
        onChange={setFlags}
      />
    </Dialog>
  );
}
