import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import type { Proof, ProofStep } from "../../shared/engine/backward/types.ts";
import { inWorker } from "../engine/in-worker.ts";
import { Loaded } from "../parts/states.tsx";
import { useLoad } from "../parts/use-load.ts";
import { readVersion, useActive, useWorkspace } from "../shell/workspace.ts";
import { MomentContext, unkept } from "./moment.ts";

type Props = { step: Extract<ProofStep, { kind: "remote" }>; at: string; children: (proof: Proof) => JSX.Element };

/**
 * Loads the rest of a proof from the subject that concluded `step`, at the time of the proof. `children` draws it.
 */
export function RemoteProof({ step: { subject, rule, fact, text }, at, children }: Props): JSX.Element {
  const { base } = useWorkspace();
  const active = useActive();
  const moment = useContext(MomentContext);
  const version = moment?.version ?? active.version;
  const asking = useLoad(async (): Promise<Proof | string> => {
    const { rules } = version === active.version ? active : await readVersion(base, version);
    const goal = await inWorker("supportGoal", rules, rule, fact, at);
    const absent = `Under version ${version}, that subject ${moment ? "did not conclude this at that time" : "no longer concludes this"}.`;
    if (goal === undefined) return absent;
    const ask = async (time?: string) => {
      const { answers } = await base.ask({ goal, subject, version, at: time, maxAnswers: 1, whyNot: false });
      return answers[0]?.proof ?? absent;
    };
    return ask(moment?.at).catch((error) => {
      const refused = unkept(error);
      if (refused === undefined) throw error;
      // Each subject has its own clock, and that one's may not have reached this time yet.
      return refused.latest === undefined ? "That subject's events of that time are not kept." : ask(refused.latest);
    });
  }, [subject, rule, text, version, moment?.at]);
  return (
    <Loaded load={asking}>
      {(proof) => (typeof proof === "string" ? <p class="muted">{proof}</p> : children(proof))}
    </Loaded>
  );
}
