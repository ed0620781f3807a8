import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import type { ProofStep } from "../../shared/engine/backward/types.ts";
import { describeAbsence, describeGrounds } from "../../shared/engine/explain/print-proof.ts";
import { RuleLink } from "../parts/links.tsx";
import { localTime } from "../parts/wording.ts";
import { linkTo } from "../shell/route.ts";
import { MomentContext } from "./moment.ts";

/** Why one step holds, in a few words. */
export function Grounds({ step }: { step: ProofStep }): JSX.Element {
  return (
    <>
      <OwnGrounds step={step} />
      {step.reportedBy !== undefined && (
        <small>
          {" "}
          (first reported by <RuleLink rule={step.reportedBy} />)
        </small>
      )}
    </>
  );
}

function OwnGrounds({ step }: { step: ProofStep }): JSX.Element {
  const moment = useContext(MomentContext);
  if (!("rule" in step))
    return <span class={`badge ${step.kind === "supposed" ? "warning" : ""}`}>{wordsFor(step)}</span>;
  return (
    <>
      <small>
        {step.form === "transition" && step.kind === "made" ? "by transition" : BY[step.kind]}{" "}
        <RuleLink rule={step.rule} />
        {step.kind === "skipped" && " does not apply"}
        {"at" in step && step.at !== undefined && `, at ${localTime(step.at)}`}
        {"trigger" in step && step.trigger !== undefined && `, ${step.trigger}`}
        {step.kind === "remote" && (
          <>
            {" in "}
            <a href={linkTo({ view: "subjects", subject: step.subject, at: moment?.at })}>
              <bdi>{step.subject}</bdi>
            </a>
          </>
        )}
      </small>
      {step.description && <q>{step.description}</q>}
    </>
  );
}

const BY = {
  rule: "by",
  remote: "by",
  made: "made by",
  emitted: "emitted by",
  "would-emit": "would be emitted by",
  neurule: "by neurule",
  blocked: "blocked neurule",
  skipped: "so",
} as const;

function wordsFor(step: Exclude<ProofStep, { rule: string }>): string {
  if (step.kind !== "absent") return describeGrounds(step, localTime);
  return describeAbsence(step) ?? "ruled out";
}
