import type { JSX } from "preact";
import type { Reevaluation } from "../../client/types.ts";
import { Failure, Notice } from "../parts/states.tsx";
import { type Task, useTask } from "../parts/use-task.ts";
import { linkTo } from "../shell/route.ts";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";
import type { Activation } from "./use-activation.ts";

/** With `withError` false, a failure is shown elsewhere, beside the button that caused it. */
export function ActivationNotice({
  activation: { result, error },
  withError,
}: {
  activation: Activation;
  withError: boolean;
}): JSX.Element {
  const { active, edited, overtaken }: Workspace = useWorkspace();
  return (
    <div class="notices">
      {withError && <Failure error={error} />}
      {overtaken && (
        <Notice tone="warning">
          Version {active?.version} became active after you began to edit. See the review before you publish over it.
        </Notice>
      )}
      {result && !edited && (
        <Notice tone="good">
          <span>Version {result.version} is active.</span>
          {result.first ? <a href={linkTo({ view: "subjects" })}>Send it an event</a> : <MoveSubjects />}
        </Notice>
      )}
    </div>
  );
}

function MoveSubjects(): JSX.Element {
  const { base }: Workspace = useWorkspace();
  const { run, busy, result, error }: Task<Reevaluation> = useTask();
  if (result) return <span>The subjects are being moved to it.</span>;
  return (
    <>
      <span>Each subject moves to it at its next event.</span>
      <button
        type="button"
        disabled={busy}
        onClick={(): void => run((): Promise<{ version: number; activation: number }> => base.reevaluate())}
      >
        Move them now
      </button>
      <Failure error={error} />
    </>
  );
}
