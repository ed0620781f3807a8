import type { JSX } from "preact";
import type { CaseRun } from "../../engine/cases.ts";
import type { Verdict } from "../../engine/check.ts";
import { Empty, Failure, Waiting } from "../../parts/states.tsx";
import type { Load } from "../../parts/use-load.ts";
import { useWorkspace } from "../../shell/workspace.ts";
import type { Files } from "../files/use-files.ts";
import type { Activation } from "../use-activation.ts";
import { BacktestReport } from "./backtest.tsx";
import { Cases } from "./cases.tsx";
import { Changes } from "./changes.tsx";
import { DryRunReport } from "./dry-run.tsx";
import { PublishForm } from "./publish-form.tsx";
import { Section } from "./section.tsx";

type Props = { files: Files; checking: Load<Verdict>; testing: Load<CaseRun | undefined>; activation: Activation };

/** All that is worth knowing before the draft is published, and the button that does it. */
export function Review({ files, checking, testing, activation }: Props): JSX.Element {
  const { active, edited } = useWorkspace();
  const isSound = checking.value?.sound !== undefined;
  const isChecked = isSound && !checking.busy;
  if (active !== undefined && !edited) {
    return (
      <div class="body">
        <Empty title={activation.result ? `Version ${active.version} is published` : "Nothing is edited"}>
          Edit the rules, or open an earlier version, to see what would change.
        </Empty>
        {isSound && <Cases files={files} testing={testing} />}
      </div>
    );
  }
  return (
    <>
      <div class="body review">
        <Failure error={checking.error} retry={checking.reload} />
        {checking.value === undefined && checking.error === undefined && <Waiting />}
        {checking.value !== undefined && !isSound && (
          <Empty title="The rules have errors">Mend them to see what they would change.</Empty>
        )}
        {isSound && <Changes files={files} />}
        {isSound && <Cases files={files} testing={testing} />}
        {/* Most edits pass through errors. These stay through them, or each mended error would start a dry run. */}
        <div hidden={!isSound}>
          <OnSubjects isChecked={isChecked} />
        </div>
      </div>
      <PublishForm activation={activation} testing={testing} isChecked={isChecked} />
    </>
  );
}

function OnSubjects({ isChecked }: { isChecked: boolean }): JSX.Element {
  const { active, rulesEdited, hasScope } = useWorkspace();
  const reason =
    active === undefined
      ? "A new base has no subjects or events to try the rules on."
      : !rulesEdited
        ? "Only the cases have changed, so the subjects would not."
        : !(hasScope("deploy") && hasScope("read")) && "These need a key with the scopes read and deploy.";
  if (reason) {
    return (
      <Section title="Dry run and backtest">
        <small>{reason}</small>
      </Section>
    );
  }
  return (
    <>
      <DryRunReport isChecked={isChecked} />
      <BacktestReport />
    </>
  );
}
