import type { JSX } from "preact";
import { TextArea } from "../parts/form.tsx";
import { More } from "../parts/long-list.tsx";
import { ReadingField } from "../parts/reading-field.tsx";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";
import { OpenSamples } from "./files/open-samples.tsx";
import { SampleRoles } from "./sample-roles.tsx";

export function SampleField({ example, rows }: { example: string | undefined; rows: number }): JSX.Element {
  const { samples = "", setSamples, reading = "", setReading }: Workspace = useWorkspace();
  return (
    <div class="stack">
      <TextArea label="Sample events" rows={rows} value={samples} onChange={setSamples} placeholder={example} />
      {samples === "" && (
        <More onMore={example ? (): void => setSamples(`${example}\n`) : undefined}>Start from this example</More>
      )}
      {samples !== "" && <SampleRoles />}
      {samples !== "" && <ReadingField value={reading} onChange={setReading} />}
      <OpenSamples />
    </div>
  );
}
