import type { JSX } from "preact";
import type { ProofStep } from "../../shared/engine/backward/types.ts";
import { printValue } from "../../shared/language/print/term.ts";
import { RuleLink, SubjectLink } from "../parts/links.tsx";
import { localTime } from "../parts/wording.ts";

/** Why one step holds, in a few words. */
export function Grounds({ step }: { step: ProofStep }): JSX.Element {
  if (!("rule" in step))
    return <span class={`badge ${step.kind === "supposed" ? "warning" : ""}`}>{wordsFor(step)}</span>;
  return (
    <>
      <small>
        {BY[step.kind]} <RuleLink rule={step.rule} />
        {step.kind === "remote" && (
          <>
            {" in "}
            <SubjectLink subject={step.subject} />
          </>
        )}
      </small>
      {step.description && <q>{step.description}</q>}
    </>
  );
}

const BY = { rule: "by", remote: "by", made: "made by", neurule: "by neurule", blocked: "blocked neurule" } as const;

function wordsFor(step: Exclude<ProofStep, { rule: string }>): string {
  switch (step.kind) {
    case "earlier":
      return "held when the rule fired";
    case "absent":
      return step.premises.length === 0 ? "nothing shows otherwise" : "ruled out";
    case "aggregate":
      return step.value === null ? "has no value" : `comes to ${printValue(step.value)}`;
    case "lasting":
      return `since ${localTime(step.since)}`;
    default:
      return step.kind;
  }
}
