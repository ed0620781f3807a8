import { test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { expectAgreement } from "./harness/agreement.ts";
import { forScenarios } from "./harness/scenarios.ts";

const floors = { fired: 3, emitted: 1, halts: 0.1, "runs with a choice of rules": 0.3 };

test("action rules agree with the reference firing for firing", () => {
  forScenarios({ features: { actions: true }, runs: 60, floors }, (scenario, count) => {
    expectAgreement(compile(scenario.source), scenario, count, { restore: false });
  });
});

test("action rules agree firing for firing when the subject is saved and restored between events", () => {
  const features = { actions: true, neurules: true, remote: true };
  forScenarios({ features, runs: 60, floors: { fired: 2, sent: 0.5, restores: 4 } }, (scenario, count) => {
    const steps = scenario.steps.map((step) => ({ ...step, restore: true }));
    expectAgreement(compile(scenario.source), { ...scenario, steps }, count, { restore: true });
  });
});

test("conclusions and action rules agree with the reference over crowds of facts", () => {
  const features = { actions: true, time: true, crowds: true };
  forScenarios({ features, runs: 20, floors: { fired: 3, added: 3 } }, (scenario, count) => {
    expectAgreement(compile(scenario.source), scenario, count, { restore: true });
  });
});
