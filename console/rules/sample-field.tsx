import type { JSX } from "preact";
import { TextArea } from "../parts/form.tsx";
import { More } from "../parts/long-list.tsx";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";
import { OpenSamples } from "./open-samples.tsx";

export function SampleField({ example, rows }: { example: string | undefined; rows: number }): JSX.Element {
  const { samples = "", setSamples }: Workspace = useWorkspace();
  return (
    <div>
      <TextArea label="Sample events" rows={rows} value={samples} onChange={setSamples} placeholder={example} />
      {samples === "" && (
        <More onMore={example ? (): void => setSamples(`${example}\n`) : undefined}>Start from this example</More>
      )}
      <OpenSamples />
    </div>
  );
}
