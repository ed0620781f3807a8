import type { JSX } from "preact";
import { CarefulButton } from "../parts/careful-button.tsx";
import { useWorkspace } from "../shell/workspace.ts";

export function Toolbar({ faulty, onReview }: { faulty: boolean; onReview(): void }): JSX.Element {
  const { active, edited, discard, mayDeploy } = useWorkspace();
  const unpublished = edited || active === undefined;
  return (
    <header>
      <h2>{active === undefined ? "A new rule base" : `Version ${active.version}`}</h2>
      <span class={`badge ${unpublished ? "warning" : "good"}`}>
        {active === undefined ? "not published" : edited ? "edited" : "active"}
      </span>
      <div class="row end">
        {!mayDeploy && <small>Publishing needs a key with the scope deploy</small>}
        {edited && <CarefulButton label="Discard" question="Lose your edits?" onConfirm={discard} />}
        <button type="button" class="primary" disabled={!mayDeploy || !unpublished || faulty} onClick={onReview}>
          Review and publish
        </button>
      </div>
    </header>
  );
}
