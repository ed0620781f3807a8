import type { JSX } from "preact";
import type { Answer } from "../../client/types.ts";
import { counted } from "../../shared/core/phrases.ts";
import type { Value } from "../../shared/core/value.ts";
import type { Proof } from "../../shared/engine/backward/types.ts";
import { describeBindings } from "../../shared/simulate/describe.ts";
import { Code } from "../parts/code.tsx";
import { LongList } from "../parts/long-list.tsx";
import { Panel } from "../parts/panel.tsx";
import { Branch } from "../proof/branch.tsx";
import { ProofTree } from "../proof/proof-tree.tsx";
import { WhyNotTree } from "../proof/why-not.tsx";

const TONES: Record<Answer["status"], string> = { proved: "good", refuted: "bad", unknown: "warning" };
const OPEN_ANSWERS: number = 2;

export function Answers({ answer, subject }: { answer: Answer; subject: string | undefined }): JSX.Element {
  const { status, answers, moreAnswers, whyNot, stats }: Answer = answer;
  const verdict: JSX.Element = (
    <>
      <span class={`badge ${TONES[status]}`} role="status">
        {status}
      </span>
      <small class="end">{counted(stats.rulesExamined, "rule")} examined</small>
    </>
  );
  return (
    <Panel title="Answer" aside={verdict}>
      <LongList
        class="tree"
        items={answers}
        keyOf={({ bindings }: { bindings: Record<string, Value>; proof: Proof }): string => JSON.stringify(bindings)}
      >
        {({ bindings, proof }: Answer["answers"][number], index: number): JSX.Element => {
          const text: string = describeBindings(bindings);
          const tree: JSX.Element = <ProofTree proof={proof} subject={subject} />;
          return text === "" ? (
            tree
          ) : (
            <Branch
              label={text}
              head={
                <strong>
                  <Code text={text} />
                </strong>
              }
              open={index < OPEN_ANSWERS}
            >
              {tree}
            </Branch>
          );
        }}
      </LongList>
      {moreAnswers !== undefined && <small>{counted(moreAnswers, "more answer")} left out. Narrow the goal.</small>}
      {whyNot && (
        <>
          <h3>{status === "refuted" ? "Why not" : "What it still lacks"}</h3>
          <WhyNotTree whyNot={whyNot} />
        </>
      )}
    </Panel>
  );
}
