import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { ApiError } from "../../client/api-error.ts";
import type { BaseClient } from "../../client/http.ts";
import type { BaseDeclarations, SubjectState } from "../../client/types.ts";
import { inWorker } from "../engine/in-worker.ts";
import { Panel } from "../parts/panel.tsx";
import { Empty, Loaded } from "../parts/states.tsx";
import { useLoad } from "../parts/use-load.ts";
import type { Route } from "../shell/route.ts";
import { useActive, useWorkspace } from "../shell/workspace.ts";
import { ChartPanel } from "./chart/chart-panel.tsx";
import { FactProof } from "./fact-proof.tsx";
import { Facts } from "./facts.tsx";
import { goalFor, goalsOf } from "./goals.ts";
import { LiveBadge, POLL_MS } from "./live.tsx";
import { Question } from "./question.tsx";
import { SubjectHeading } from "./subject-heading.tsx";
import { Timeline } from "./timeline.tsx";

type Props = { declarations: BaseDeclarations; subject: string; route: Route; sends: number };

/** `newest` is the id of the last change or rejection in its history. */
type Snapshot = { state: SubjectState; newest: string | undefined };

export function SubjectPage({ declarations, subject, route: { fact, at, range }, sends }: Props): JSX.Element {
  const { base } = useWorkspace();
  const { rules } = useActive();
  const watching = useLoad(() => readSnapshot(base, subject), [sends], { everyMs: POLL_MS });
  const emitted = useLoad(() => inWorker("emittedNames", rules), [rules]).value;
  const goals = useMemo(() => goalsOf(declarations, emitted ?? []), [declarations, emitted]);
  const goal = fact === undefined ? goals.outputs[0]?.goal : goalFor(goals, fact);
  const cursor = at === undefined || Number.isNaN(Date.parse(at)) ? undefined : Date.parse(at);
  if (watching.error instanceof ApiError && watching.error.code === "unknown-subject")
    return (
      <Empty title={`There is no subject "${subject}"`}>
        A subject exists from its first event that is accepted until it is deleted.
      </Empty>
    );
  return (
    <div class="stack subject-page">
      <Loaded load={watching}>
        {({ state, newest }) => (
          <>
            <SubjectHeading state={state} declarations={declarations} />
            <Facts state={state} declarations={declarations} chosen={at === undefined ? fact : undefined} />
            <div class="moments">
              <ChartPanel
                subject={subject}
                goals={goals}
                goal={goal}
                cursor={cursor}
                range={range}
                news={`${state.clock} ${state.version} ${newest} ${sends}`}
              />
              <InView of={fact}>
                <Panel title="Proof">
                  <Question subject={subject} clock={state.clock} goals={goals} goal={goal} cursor={cursor} />
                  <FactProof state={state} fact={goal} at={at} />
                </Panel>
              </InView>
              <Panel title="Timeline" aside={<LiveBadge load={watching} />}>
                <Timeline subject={subject} newest={newest} />
              </Panel>
            </div>
          </>
        )}
      </Loaded>
    </div>
  );
}

/** On a narrow page the proof is below the chart, so it is scrolled to when another fact is chosen. */
function InView({ of, children }: { of: string | undefined; children: JSX.Element }): JSX.Element {
  const place = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (of !== undefined) place.current?.scrollIntoView({ block: "nearest" });
  }, [of]);
  return (
    <div class="asked" ref={place}>
      {children}
    </div>
  );
}

async function readSnapshot(base: BaseClient, subject: string): Promise<Snapshot> {
  const [state, { history }] = await Promise.all([
    base.subject(subject),
    base.history(subject, { limit: 1, rejections: true }),
  ]);
  return { state, newest: history[0]?.id };
}
