import type { JSX, RefObject } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { Answer, SubjectState } from "../../client/types.ts";
import { Panel } from "../parts/panel.tsx";
import { Empty, Loaded, Notice } from "../parts/states.tsx";
import { type Load, useLoad } from "../parts/use-load.ts";
import { ProofTree } from "../proof/proof-tree.tsx";
import { WhyNotTree } from "../proof/why-not.tsx";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";

export function FactProof({ state, fact }: { state: SubjectState; fact: string | undefined }): JSX.Element {
  return (
    <Panel title="Proof" class={fact === undefined ? "" : "asked"}>
      {fact === undefined ? (
        <Empty title="Why does it hold?">Choose any fact to see the rules and the inputs that it rests on.</Empty>
      ) : (
        <Asked state={state} fact={fact} />
      )}
    </Panel>
  );
}

/** Asks for the proof under the subject's own version, and again whenever its facts change. */
function Asked({ state: { subject, version, facts }, fact }: { state: SubjectState; fact: string }): JSX.Element {
  const { base }: Workspace = useWorkspace();
  const holding: string = useMemo((): string => JSON.stringify(facts), [facts]);
  const asking: Load<Answer> = useLoad(
    (): Promise<Answer> => base.ask({ goal: fact, subject, version, maxAnswers: 1 }),
    [version, holding],
  );
  const place: RefObject<HTMLDivElement | null> = useRef<HTMLDivElement>(null);
  useLayoutEffect((): void => place.current?.scrollIntoView({ block: "nearest" }), []);
  return (
    <div class="stack" ref={place}>
      <Loaded load={asking}>
        {({ answers: [first], whyNot }: Answer): JSX.Element =>
          first ? (
            <ProofTree proof={first.proof} subject={subject} />
          ) : (
            <>
              <Notice tone="warning">This does not hold now.</Notice>
              {whyNot && <WhyNotTree whyNot={whyNot} />}
            </>
          )
        }
      </Loaded>
    </div>
  );
}
