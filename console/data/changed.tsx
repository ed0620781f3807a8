import type { JSX } from "preact";
import { Failure, Notice } from "../parts/states.tsx";
import { useTask } from "../parts/use-task.ts";
import { useWorkspace } from "../shell/workspace.ts";

/** What a change of the data did, in a sentence. */
export type Outcome = { message: string; unchanged?: boolean };

/** Tells of a change, and offers to apply it to idle subjects. */
export function Changed({ outcome }: { outcome: Outcome }): JSX.Element {
  const { base } = useWorkspace();
  const { run, busy, result, error } = useTask<Outcome>();
  if (outcome.unchanged) return <Notice tone="good">Nothing changed: the data was like that already.</Notice>;
  const move = async (): Promise<Outcome> => {
    await base.reevaluate();
    return outcome;
  };
  return (
    <>
      <Notice tone="good">
        <span>{outcome.message}</span>
        {result === outcome ? (
          <span>It is being applied to every subject.</span>
        ) : (
          <>
            <span>Each subject gets the change at its next event.</span>
            <button type="button" disabled={busy} onClick={() => run(move)}>
              Apply it to all now
            </button>
          </>
        )}
      </Notice>
      <Failure error={error} />
    </>
  );
}
