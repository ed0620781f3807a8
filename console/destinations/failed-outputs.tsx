import type { JSX } from "preact";
import type { DestinationInfo, Failures } from "../../client/destinations.ts";
import type { Output } from "../../client/types.ts";
import { counted } from "../../shared/core/phrases.ts";
import { subjectOfOutput } from "../../shared/service/queue/output-subject.ts";
import { Effects } from "../parts/effects.tsx";
import { SubjectLink } from "../parts/links.tsx";
import { More } from "../parts/long-list.tsx";
import { Panel } from "../parts/panel.tsx";
import { NeedsScopes, Time } from "../parts/settings/page.tsx";
import { Empty, Loaded } from "../parts/states.tsx";
import { useArrowKeys } from "../parts/use-arrow-keys.ts";
import { usePages } from "../parts/use-pages.ts";
import { useWorkspace } from "../shell/workspace.ts";

/** The outputs that a destination has given up, newest first. */
export function FailedOutputs({ destination }: { destination: DestinationInfo }): JSX.Element {
  const { hasScope } = useWorkspace();
  return (
    <Panel title="Failed outputs">
      {destination.failed === 0 ? (
        <Empty title="No failed outputs">
          An output that the receiver refuses, or does not take within a day, is kept here for 30 days.
        </Empty>
      ) : hasScope("read") ? (
        <List destination={destination} />
      ) : (
        <NeedsScopes doing="Reading the failed outputs" scopes={["read"]} />
      )}
    </Panel>
  );
}

function List({ destination: { name, failed, lastError } }: { destination: DestinationInfo }): JSX.Element {
  const { base } = useWorkspace();
  const pages = usePages((page) => base.destinations.failures(name, page), [base, failed, lastError?.at], {
    first: 20,
    sizeOf: ({ failures }) => failures.length,
  });
  const arrowKeys = useArrowKeys();
  return (
    <Loaded load={pages}>
      {(loaded) => (
        <>
          <ul class="entries" ref={arrowKeys}>
            {loaded
              .flatMap(({ failures }) => failures)
              .map((failure) => (
                <Entry key={(failure.output as Output).id} {...failure} />
              ))}
          </ul>
          <More onMore={pages.more}>Show more</More>
        </>
      )}
    </Loaded>
  );
}

function Entry({ at, tries, error, output: given }: Failures["failures"][number]): JSX.Element {
  const output = given as Output;
  const subject = subjectOfOutput(output);
  return (
    <li>
      <div class="row">
        {subject && <SubjectLink subject={subject} />}
        <small class="end">
          <Time iso={at} />, after {counted(tries, "attempt")}
        </small>
      </div>
      {output.type === "change" ? <Effects change={output.change} /> : <p>Rejected: {output.error.message}</p>}
      <p class="refusal">{error.message}</p>
      <details>
        <summary>The output as JSON</summary>
        <code class="statement">{JSON.stringify(output, null, 2)}</code>
      </details>
    </li>
  );
}
