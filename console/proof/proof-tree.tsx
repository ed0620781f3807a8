import type { JSX } from "preact";
import type { Proof, ProofStep } from "../../shared/engine/backward/types.ts";
import { Code } from "../parts/code.tsx";
import { LongList } from "../parts/long-list.tsx";
import { Branch } from "./branch.tsx";
import { Grounds } from "./grounds.tsx";
import { RemoteProof } from "./remote-proof.tsx";
import { Weights } from "./weights.tsx";

type Props = {
  proof: Proof;
  /** The stored subject in which it holds, if there is one. */
  subject: string | undefined;
  /**
   * The budget for steps that start expanded. A shared step is drawn wherever it is used, so a whole tree can be
   * exponentially larger than its proof. A step's premises divide the remaining budget between them.
   */
  room?: number;
};

const ROOM: number = 64;
const STEP_COST: number = 3;
/** A step from another subject costs more, because expanding it makes a request. */
const REMOTE_COST: number = 6;

export function ProofTree({ proof, subject, room = ROOM }: Props): JSX.Element {
  if (proof.roots.length === 0) return <p class="muted">It holds without any fact.</p>;
  return <ProofNodes proof={proof} subject={subject} room={room} indexes={proof.roots} />;
}

function ProofNodes({ indexes, room, ...rest }: Required<Props> & { indexes: number[] }): JSX.Element {
  const branching: number = indexes.filter((index: number): boolean =>
    hasMore(rest.proof.steps[index] as ProofStep),
  ).length;
  return (
    <LongList class="tree" items={indexes}>
      {(index: number): JSX.Element => (
        <ProofNode {...rest} step={rest.proof.steps[index] as ProofStep} room={room / Math.max(1, branching)} />
      )}
    </LongList>
  );
}

function hasMore(step: ProofStep): boolean {
  return step.premises.length > 0 || step.kind === "remote" || "weighing" in step;
}

function ProofNode({ proof, subject, room, step }: Required<Props> & { step: ProofStep }): JSX.Element {
  const cost: number = step.kind === "remote" ? REMOTE_COST : STEP_COST;
  const left: number = Math.max(room - cost, 0);
  const head: JSX.Element = (
    <>
      <Code text={step.text} /> <Grounds step={step} />
    </>
  );
  return (
    <Branch label={step.text} head={head} open={room > cost}>
      {hasMore(step) && (
        <>
          {"weighing" in step && <Weights weighing={step.weighing} />}
          {step.kind === "remote" && subject !== undefined && (
            <RemoteProof step={step} at={subject}>
              {(remote) => <ProofTree proof={remote} subject={step.subject} room={left} />}
            </RemoteProof>
          )}
          <ProofNodes proof={proof} subject={subject} room={left} indexes={step.premises} />
        </>
      )}
    </Branch>
  );
}
