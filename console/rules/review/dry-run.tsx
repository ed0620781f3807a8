import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { DryRun } from "../../../client/types.ts";
import { counted } from "../../../shared/core/phrases.ts";
import { allDifferences, countOutcomes } from "../../../shared/service/dry-run/totals.ts";
import { Failure, Notice, Waiting } from "../../parts/states.tsx";
import { useWorkspace } from "../../shell/workspace.ts";
import { DryRunResults } from "./dry-run-results.tsx";
import { Section } from "./section.tsx";
import { useRun } from "./use-run.ts";

const SUBJECTS_AT_FIRST: number = 1000;

/** A dry run reads stored subjects, so it is made when the review opens or the user asks, and not at each key press. */
export function DryRunReport({ isChecked }: { isChecked: boolean }): JSX.Element {
  const { base, draft } = useWorkspace();
  const { files, format, hitPolicy, partition: strategy } = draft;
  const { result, error, busy, isStale, start } = useRun<DryRun>("dry run");
  const run = (maxSubjects: number): void =>
    start(
      async (report) => void report(await base.dryRunAll(files, { format, hitPolicy, strategy, maxSubjects })),
      result,
    );
  const runFirst = (): void => run(SUBJECTS_AT_FIRST);
  const hasRun = useRef(result !== undefined);
  useEffect(() => {
    if (isChecked && !hasRun.current) runFirst();
    hasRun.current ||= isChecked;
  }, [isChecked]);
  const differences = result && allDifferences(result);
  const failing = countOutcomes(differences ?? []).failing;
  const outcome =
    failing > 0
      ? `fails in ${counted(failing, "subject")}`
      : `${counted(differences?.length ?? 0, "subject")} would change`;
  return (
    <Section
      title="Dry run"
      outcome={result && `${outcome}${result.cursor === undefined ? "" : ", so far"}`}
      tone={failing > 0 ? "bad" : undefined}
    >
      <small>What would change in the stored subjects, as they are now. Nothing is stored or sent.</small>
      {isStale && (
        <Notice tone="warning">
          <span>The rules have changed since this ran.</span>
          <button type="button" onClick={runFirst}>
            Run it again
          </button>
        </Notice>
      )}
      <Failure error={error} retry={runFirst} />
      {busy && result === undefined && <Waiting />}
      {result && (
        <DryRunResults
          run={result}
          busy={busy}
          onMore={result.cursor === undefined ? undefined : () => busy || run(result.examined * 4)}
        />
      )}
    </Section>
  );
}
