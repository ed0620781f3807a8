import type { JSX } from "preact";
import type { BaseClient } from "../../client/http.ts";
import type { BaseDeclarations, SubjectState } from "../../client/types.ts";
import { Panel } from "../parts/panel.tsx";
import { Loaded } from "../parts/states.tsx";
import { type Load, useLoad } from "../parts/use-load.ts";
import { readRoute } from "../shell/route.ts";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";
import { FactProof } from "./fact-proof.tsx";
import { Facts } from "./facts.tsx";
import { LiveBadge, POLL_MS } from "./live.tsx";
import { SubjectHeading } from "./subject-heading.tsx";
import { Timeline } from "./timeline.tsx";

type Props = { declarations: BaseDeclarations; subject: string; fact: string | undefined; sends: number };

/** `newest` is the id of the last change in its history. */
type Snapshot = { state: SubjectState; newest: string | undefined };

export function SubjectPage({ declarations, subject, fact, sends }: Props): JSX.Element {
  const { base }: Workspace = useWorkspace();
  const watching: Load<Snapshot> = useLoad((): Promise<Snapshot> => readSnapshot(base, subject), [sends], {
    everyMs: POLL_MS,
  });
  return (
    <div class="stack">
      <Loaded load={watching}>
        {({ state, newest }: Snapshot): JSX.Element => (
          <>
            <SubjectHeading state={state} declarations={declarations} />
            <div class="columns subject">
              <div class="stack">
                <Facts state={state} declarations={declarations} chosen={fact} />
                <Panel title="Timeline" aside={<LiveBadge load={watching} />}>
                  <Timeline subject={subject} newest={newest} />
                </Panel>
              </div>
              <Panel title="Proof" class={fact === undefined ? "" : "asked"}>
                <FactProof state={state} fact={fact} at={readRoute().at} />
              </Panel>
            </div>
          </>
        )}
      </Loaded>
    </div>
  );
}

async function readSnapshot(base: BaseClient, subject: string): Promise<Snapshot> {
  const [state, { history }] = await Promise.all([base.subject(subject), base.history(subject, { limit: 1 })]);
  return { state, newest: history[0]?.id };
}
