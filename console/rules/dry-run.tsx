import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Rules } from "../engine/compiled.ts";
import { Loaded } from "../parts/states.tsx";
import { useLoad } from "../parts/use-load.ts";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";
import { DryRunResults } from "./dry-run-results.tsx";

const SUBJECTS_AT_FIRST: number = 1000;

/** A dry run reads stored subjects, so it is made when the user asks, and not at each key press. */
export function DryRunReport(): JSX.Element {
  const { draft, mayDeploy }: Workspace = useWorkspace();
  const [tried, setTried] = useState<Rules>();
  return (
    <>
      <h3>In the stored subjects</h3>
      {tried === draft ? (
        <Differences rules={draft} />
      ) : (
        <div class="row">
          <button type="button" disabled={!mayDeploy} onClick={(): void => setTried(draft)}>
            Try on stored subjects
          </button>
          <small>{mayDeploy ? "Nothing is stored or sent." : "This needs a key with the scope deploy."}</small>
        </div>
      )}
    </>
  );
}

function Differences({ rules: { files, format, hitPolicy, partition } }: { rules: Rules }): JSX.Element {
  const { base, active }: Workspace = useWorkspace();
  const [maxSubjects, setMaxSubjects] = useState(SUBJECTS_AT_FIRST);
  const load = useLoad(
    () => base.dryRunAll(files, { format, hitPolicy, strategy: partition, maxSubjects }),
    [active, maxSubjects],
  );
  const more = (): void => setMaxSubjects(maxSubjects * 4);
  return (
    <Loaded load={load}>
      {(run) => <DryRunResults run={run} busy={load.busy} onMore={run.cursor === undefined ? undefined : more} />}
    </Loaded>
  );
}
