import type { JSX } from "preact";
import type { Answer, Proof, ProofStep } from "../../shared/engine/backward/types.ts";
import type { Version } from "../engine/compiled.ts";
import { inWorker } from "../engine/in-worker.ts";
import { Loaded } from "../parts/states.tsx";
import { type Load, useLoad } from "../parts/use-load.ts";
import { useActive, useWorkspace, type Workspace } from "../shell/workspace.ts";

type Props = { step: Extract<ProofStep, { kind: "remote" }>; at: string; children: (proof: Proof) => JSX.Element };

/**
 * Loads the rest of a proof from the subject that concluded `step`, in that subject's current state. `children` draws
 * it.
 */
export function RemoteProof({ step: { subject, rule, fact, text }, at, children }: Props): JSX.Element {
  const { base }: Workspace = useWorkspace();
  const { version, rules }: Version = useActive();
  const asking: Load<Proof | null> = useLoad(async (): Promise<Proof | null> => {
    const goal: string | undefined = await inWorker("supportGoal", rules, rule, fact, at);
    if (goal === undefined) return null;
    const { answers }: Answer = await base.ask({ goal, subject, version, maxAnswers: 1, whyNot: false });
    return answers[0]?.proof ?? null;
  }, [subject, rule, text, version]);
  return (
    <Loaded load={asking}>
      {(proof: Proof | null): JSX.Element =>
        proof ? children(proof) : <p class="muted">Under version {version}, that subject no longer concludes this.</p>
      }
    </Loaded>
  );
}
