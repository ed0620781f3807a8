/** Prints the steps of a trace as text. */
import type { Instance, NearMatch, TraceStep } from "../../shared/engine/types.ts";
import { describeBindings, describeEmitted, describeFact } from "../../shared/simulate/describe.ts";
import { percent } from "./print.ts";

export function describeStep(step: TraceStep): string {
  switch (step.kind) {
    case "group":
      return `group ${step.group}, similarity ${step.similarity.toFixed(2)}`;
    case "fire":
      return `fire ${describeInstance(step)}`;
    case "add":
      return `  add ${describeFact(step.fact)}${step.default ? " (default)" : ""}`;
    case "remove":
      return `  remove ${describeFact(step.fact)}`;
    case "emit":
      return `  emit ${describeEmitted(step.emitted)}`;
    case "deadline":
      return `deadline ${step.at}`;
  }
}

/** The matched facts already show the variables' values, so the bindings are printed only if there are no facts. */
export function describeInstance({ rule, bindings, facts }: Instance): string {
  const matched: string = facts.length > 0 ? facts.map(describeFact).join(", ") : describeBindings(bindings);
  return matched === "" ? rule : `${rule}: ${matched}`;
}

export function describeNearMatch({ rule, coverage, failed }: NearMatch): string {
  return `${rule} nearly matched (${percent(coverage)}), but for ${failed.join(" and ")}`;
}
