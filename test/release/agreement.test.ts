/** Compares this code with an earlier release. */
import { isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { loadRuleBase } from "../../shared/engine/rule-base.ts";
import * as current from "../../shared/index.ts";
import { shown } from "../engine/helpers.ts";
import type { Step } from "../properties/generators/streams.ts";
import type { Features } from "../properties/generators/vocabulary.ts";
import { describeFiring, expectAgreement, SUBJECT, summarise, take } from "../properties/harness/agreement.ts";
import { forScenarios, settings } from "../properties/harness/scenarios.ts";
import { release } from "./release.ts";

const RUNS = 300;
const options = { limits: { firings: 1000, facts: 1000 } };
const throughJson = <T>(value: T): T => JSON.parse(JSON.stringify(value));

/** Undefined at a limit, whose exact edge may move between releases. */
function outcome(subject: current.Subject, step: Step, acting: Set<string>, traced: boolean) {
  const fired: string[] = [];
  const trace = (one: current.TraceStep) => {
    if (one.kind === "fire" && acting.has(one.rule)) fired.push(describeFiring(one));
  };
  try {
    const changes = take(subject, step, traced ? trace : undefined).map(summarise);
    return { changes, fired, facts: shown(subject.facts()), clock: subject.clock };
  } catch (error) {
    if (error.code === "limit-exceeded") return undefined;
    throw error;
  }
}

const MIXES: [string, Features][] = [
  ["concluding rules", {}],
  ["action rules", { actions: true }],
  ["the whole language", { actions: true, time: true, neurules: true, remote: true }],
  ["crowds of facts", { actions: true, time: true, crowds: true }],
];

test.each(MIXES)("the release's artifacts and saved subjects open, and give its changes, with %s", (_, features) => {
  const floors = { steps: 8, "subjects of the release": 2, "changes with news": 2 };
  let corrected = 0;
  forScenarios({ features, runs: RUNS, floors }, (scenario, count) => {
    const { source, program, steps, dice } = scenario;
    const old = release.compile(source, options);
    const base = dice.chance(50)
      ? loadRuleBase(throughJson(old.artifact()), options)
      : current.compile(source, options);
    const acting = new Set(program.rules.filter(({ kind }) => kind === "act").map(({ name }) => name));
    let [expected, actual] = [old.createSubject(SUBJECT), base.createSubject(SUBJECT)];
    for (const [index, step] of steps.entries()) {
      if (step.restore) {
        const saved = expected.save();
        [expected, actual] = [old.restoreSubject(throughJson(saved)), base.restoreSubject(throughJson(saved))];
        count("subjects of the release");
      }
      const traced = dice.chance(50);
      const [theirs, ours] = [expected, actual].map((subject) => outcome(subject, step, acting, traced));
      count("streams cut short", theirs === undefined || ours === undefined);
      if (theirs === undefined || ours === undefined) return;
      if (!isDeepStrictEqual(ours, theirs)) {
        // A wrong result of the release may be corrected. The reference engine says which of the two is right.
        expectAgreement(base, { ...scenario, steps: steps.slice(0, index + 1) }, () => undefined, { restore: true });
        corrected++;
        return count("corrected results");
      }
      count("steps");
      count("changes with news", ours.changes.filter(({ added, removed }) => added.length + removed.length > 0).length);
    }
  });
  expect(corrected / settings(RUNS).numRuns, "the share of streams with a corrected result").toBeLessThan(0.02);
});
