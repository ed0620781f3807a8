import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { PARTITION_STRATEGIES } from "../../shared/compiler/partition/options.ts";
import { loadRuleBase } from "../../shared/engine/rule-base.ts";
import { LimitError, type Subject } from "../../shared/index.ts";
import { shown } from "../engine/helpers.ts";
import type { Step } from "./generators/streams.ts";
import { EVERY_FORM, type Features } from "./generators/vocabulary.ts";
import { expectAgreement, SUBJECT, take } from "./harness/agreement.ts";
import { forScenarios } from "./harness/scenarios.ts";

test("conclusions and their changes agree with the reference, through asserts, retracts and restores", () => {
  const floors = {
    added: 3,
    removed: 1.5,
    restores: 2,
    "runs with recursion": 0.4,
    "runs above the first stratum": 0.3,
  };
  forScenarios({ features: {}, runs: 100, floors }, (scenario, count) => {
    expectAgreement(compile(scenario.source), scenario, count, { restore: true });
  });
});

test("neurules among other rules agree with the reference", () => {
  const floors = { added: 3, removed: 1.5, "runs with a neurule": 0.6 };
  forScenarios({ features: { neurules: true }, runs: 50, floors }, (scenario, count) => {
    expectAgreement(compile(scenario.source), scenario, count, { restore: true });
  });
});

test("what is concluded at other subjects, and supported by them, agrees with the reference", () => {
  forScenarios({ features: { remote: true }, runs: 40, floors: { added: 3, sent: 1 } }, (scenario, count) => {
    expectAgreement(compile(scenario.source), scenario, count, { restore: true });
  });
});

const throughJson = <T>(value: T): T => JSON.parse(JSON.stringify(value));

/** Now and then a random program counts upward for ever. Every strategy must then refuse the same step. */
function factsAfter(subject: Subject, step: Step): string[] {
  try {
    take(subject, step);
    return shown(subject.facts());
  } catch (error) {
    if (error instanceof LimitError) return ["refused"];
    throw error;
  }
}

const MIXES: [string, Features][] = [
  ["rules and neurules", { neurules: true, time: true }],
  ["every form", EVERY_FORM],
];

test.each(MIXES)(
  "every partition strategy gives the same facts, also from a stored rule base, with %s",
  (_, features) => {
    const partitions = PARTITION_STRATEGIES.map((name) => (name === "selection" ? "selection:if a = 1" : name));
    forScenarios(
      { features, runs: 12, floors: { facts: 20, "different groupings": 2 } },
      ({ source, steps }, count) => {
        const bases = partitions.map((partition) =>
          loadRuleBase(
            throughJson(compile(`${source}\nrule selected: if a = 1 then chosen`, { partition }).artifact()),
            {
              limits: { facts: 2000, firings: 5000 },
            },
          ),
        );
        count("different groupings", new Set(bases.map(({ partition }) => partition.groups.length)).size);
        const subjects = bases.map((base) => base.createSubject(SUBJECT));
        for (const step of steps) {
          const [first, ...others] = subjects.map((subject) => factsAfter(subject, step));
          for (const [index, facts] of others.entries()) expect(facts, partitions[index + 1]).toEqual(first);
          count("facts", first.length);
        }
      },
    );
  },
);
