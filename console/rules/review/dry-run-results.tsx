import type { JSX } from "preact";
import type { Difference, DryRun, Moment } from "../../../client/types.ts";
import { describeDuration } from "../../../shared/core/duration.ts";
import { counted } from "../../../shared/core/phrases.ts";
import type { FactsOfName } from "../../../shared/service/dry-run/schemas.ts";
import { allDifferences, describeTotal, forDisplay } from "../../../shared/service/dry-run/totals.ts";
import { describeFact } from "../../../shared/simulate/describe.ts";
import { Code } from "../../parts/code.tsx";
import { Effects } from "../../parts/effects.tsx";
import { SubjectLink } from "../../parts/links.tsx";
import { LongList, More } from "../../parts/long-list.tsx";
import { Notice } from "../../parts/states.tsx";

const SUBJECTS_SHOWN: number = 5;

/** `onMore` is set if the base has subjects that were not tried. */
export function DryRunResults({ run, busy, onMore }: { run: DryRun; busy: boolean; onMore?: () => void }): JSX.Element {
  const differences = allDifferences(run);
  return (
    <>
      {run.totals.length > 0 && (
        <section aria-label="Totals">
          <LongList class="effects" items={run.totals}>
            {(total) => <strong>{describeTotal(total)}</strong>}
          </LongList>
        </section>
      )}
      <p role="status" aria-busy={busy}>
        {differences.length.toLocaleString("en")} of {onMore && "the first "}
        {counted(run.examined, "subject")}
        {differences.length > run.examined && " and the others reached"} would change.{" "}
        <More onMore={onMore}>Try more subjects</More>
      </p>
      {run.cutShort.length > 0 && (
        <Notice tone="warning">
          In {counted(run.cutShort.length, "subject")} there were more deadlines or messages than a dry run follows.
        </Notice>
      )}
      <LongList class="entries" items={differences} first={SUBJECTS_SHOWN}>
        {(difference) => <Entry difference={difference} />}
      </LongList>
    </>
  );
}

function Examples({ heading, byName }: { heading: string; byName: FactsOfName[] }): JSX.Element {
  return (
    <>
      {byName.map(({ name, count, examples }) => (
        <p key={name}>
          <small>{heading}</small> <Code text={examples.map(describeFact).join(", ")} />
          {count > examples.length && <small> and {count - examples.length} more</small>}
        </p>
      ))}
    </>
  );
}

function Entry({ difference }: { difference: Difference }): JSX.Element {
  const { subject, affects, unnamed, transient, unmapped, expired, later, averted, untilMs } = forDisplay(difference);
  return (
    <>
      <SubjectLink subject={subject} />
      <Outcome moment={difference} />
      {transient.length > 0 && (
        <p>
          <small>May change, and change back, while subjects move:</small>{" "}
          <Code text={transient.map(describeFact).join(", ")} />
        </p>
      )}
      {affects.length > 0 && (
        <small>
          It would reach {affects.join(", ")}
          {unnamed > 0 && ` and ${unnamed} more`}.
        </small>
      )}
      <Examples heading="Kept, but not seen by these rules:" byName={unmapped} />
      <Examples heading="Expired, and lost even after a rollback:" byName={expired} />
      {later.map((moment) => (
        <div key={moment.afterMs}>
          <small>After {describeDuration(moment.afterMs)}, if no event comes:</small>
          <Outcome moment={moment} />
        </div>
      ))}
      {averted.map((moment) => (
        <div key={moment.afterMs}>
          <small>Averted. The active version would do this after {describeDuration(moment.afterMs)}:</small>
          <Outcome moment={moment} />
        </div>
      ))}
      {untilMs !== undefined && <small>Deadlines after {describeDuration(untilMs)} were not followed.</small>}
    </>
  );
}

function Outcome({ moment }: { moment: Omit<Moment, "afterMs"> }): JSX.Element {
  return (
    <>
      <Effects change={moment} />
      {moment.error && <p class="refusal">The rules would fail here: {moment.error.message}</p>}
    </>
  );
}
