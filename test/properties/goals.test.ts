import { test } from "vitest";
import { EVERY_FORM, type Features } from "./generators/vocabulary.ts";
import { expectGoalsAgree } from "./harness/goals.ts";
import { forScenarios } from "./harness/scenarios.ts";

const MIXES: [string, Features][] = [
  ["concluding rules", {}],
  ["neurules", { neurules: true }],
  ["actions, time and other subjects", { actions: true, time: true, remote: true }],
  ["every form", { ...EVERY_FORM, neurules: true, remote: true }],
];

test.each(MIXES)("a goal is proved exactly when forward chaining derives it, with %s", (_, features) => {
  const floors = { "facts proved": 8, "goals proved": 1, "goals not proved": 1 };
  forScenarios({ features, runs: 25, floors }, (scenario, count) => {
    expectGoalsAgree(scenario, count, features);
  });
});
