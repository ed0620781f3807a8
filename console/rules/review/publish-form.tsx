import type { JSX } from "preact";
import { counted } from "../../../shared/core/phrases.ts";
import { MAX_CASES_BYTES, MAX_NOTE_LENGTH, sizeOfFiles } from "../../../shared/service/store/version-limits.ts";
import type { CaseRun } from "../../engine/cases.ts";
import { CarefulButton } from "../../parts/careful-button.tsx";
import { TextArea } from "../../parts/form.tsx";
import { Failure } from "../../parts/states.tsx";
import type { Load } from "../../parts/use-load.ts";
import { useWorkspace } from "../../shell/workspace.ts";
import type { Activation } from "../use-activation.ts";
import { failedIn } from "./case-run.ts";

type Props = { activation: Activation; testing: Load<CaseRun | undefined>; isChecked: boolean };

/** Publishing waits for the cases, and asks twice if they do not all pass. */
export function PublishForm({ activation, testing, isChecked }: Props): JSX.Element {
  const { cases, note, setNote, mayDeploy } = useWorkspace();
  const doubt = testing.busy ? undefined : doubtOf(testing);
  const over = note.length - MAX_NOTE_LENGTH;
  const obstacle = !mayDeploy
    ? "Publishing needs a key with the scope deploy."
    : sizeOfFiles(cases) > MAX_CASES_BYTES && "A version can keep at most 1 MiB of cases. Remove some of them.";
  const disabled = Boolean(obstacle) || over > 0 || !isChecked || testing.busy || activation.busy;
  return (
    <footer class="publish-form">
      <TextArea
        label="Note for this version"
        placeholder="What changed, and why"
        rows={2}
        value={note}
        error={over > 0 ? `The note is ${counted(over, "character")} too long.` : undefined}
        onChange={setNote}
      />
      <Failure error={activation.error} />
      <div class="row">
        {(obstacle || doubt) && <span class="refusal">{obstacle || doubt}</span>}
        <span class="end">
          {doubt ? (
            <CarefulButton
              label="Publish anyway"
              question="Publish with failing cases?"
              disabled={disabled}
              onConfirm={activation.publish}
            />
          ) : (
            <button type="button" class="primary" disabled={disabled} onClick={activation.publish}>
              Publish
            </button>
          )}
        </span>
      </div>
    </footer>
  );
}

function doubtOf({ value: run, error }: Props["testing"]): string | undefined {
  if (error !== undefined || run?.errors.length) return "Some cases could not be run.";
  const failed = run === undefined ? 0 : failedIn(run).length;
  return failed === 0 ? undefined : `${counted(failed, "case")} failed.`;
}
