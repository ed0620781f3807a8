import { expect, test } from "vitest";
import { check, compile } from "../../shared/compile.ts";
import { describeDiagnostic, PonensError } from "../../shared/core/errors.ts";
import type { TraceStep } from "../../shared/engine/types.ts";
import { EVERY_FORM } from "./generators/vocabulary.ts";
import { OPTIONS } from "./harness/restores.ts";
import { forScenarios } from "./harness/scenarios.ts";

/** The other reasons for `never-fires` suppose that an event sets only inputs, and gives each one value. */
const NEVER =
  /^(?:rule )?"([^"]*)" (?:is never taken|can never fire: .*(?:cannot last|has a value|absence|never true)$)/;

test("warnings show no internal name, and a rule that is said never to fire does not", () => {
  forScenarios(
    { features: EVERY_FORM, runs: 100, floors: { warnings: 2, never: 0.05 } },
    ({ source, steps }, count) => {
      const warnings = check(source);
      count("warnings", warnings.length);
      expect(warnings.map(describeDiagnostic).join("\n")).not.toMatch(
        /\uffff|\b(?:rows|held|since|entered)\(|: default"/,
      );
      const never = warnings.flatMap(({ message }) => NEVER.exec(message)?.[1] ?? []);
      count("never", never.length);
      if (never.length === 0) return;
      const subject = compile(source, OPTIONS).createSubject("s");
      const trace = (step: TraceStep) => void (step.kind === "fire" && expect(never).not.toContain(step.rule));
      for (const step of steps) {
        try {
          if ("event" in step) subject.apply(step.event, { trace });
          else subject.advance(step.advance, { trace });
        } catch (error) {
          if (!(error instanceof PonensError)) throw error;
        }
      }
    },
  );
});
