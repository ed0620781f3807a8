import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { PonensError } from "../../shared/core/errors.ts";
import type { Subject } from "../../shared/engine/subject.ts";
import { moved } from "../engine/helpers.ts";
import type { Step } from "./generators/streams.ts";
import { EVERY_FORM } from "./generators/vocabulary.ts";
import { SUBJECT, summarise } from "./harness/agreement.ts";
import { type Count, forScenarios, type Scenario } from "./harness/scenarios.ts";

const LIMITS = { firings: 2000, facts: 2000, matchSteps: 500_000 };
const FAR = 3_600_000;

function take(subject: Subject, step: Step) {
  try {
    return "event" in step ? subject.apply(step.event) : subject.advance(step.advance);
  } catch (error) {
    if (error instanceof PonensError) return error.code;
    throw error;
  }
}

/** With fewer outputs, more conclusions change in silence. */
function withFewOutputs({ source, program, dice }: Scenario) {
  const derived = [...program.attributes, ...program.facts].filter(({ output }) => output).map(({ name }) => name);
  const kept = derived.filter(() => dice.chance(25));
  const lines = source.split("\n").filter((line) => !line.startsWith("output "));
  return derived.length === 0
    ? source
    : [...lines, `output ${(kept.length > 0 ? kept : [derived[0]]).join(", ")}`].join("\n");
}

function check(scenario: Scenario, count: Count) {
  const { steps, dice } = scenario;
  const source = withFewOutputs(scenario);
  const base = compile(source, { limits: LIMITS });
  // Only the first of the two ever looks ahead.
  let [subject, twin] = [base.createSubject(SUBJECT), base.createSubject(SUBJECT)];
  for (const [index, step] of steps.entries()) {
    const place = `step ${index} of\n${source}`;
    expect(take(subject, step), place).toEqual(take(twin, step));
    if (step.restore) [subject, twin] = [moved(subject, base), moved(twin, base)];
    twin.facts();
    const next = twin.nextDeadline();
    const time = subject.nextReport({ steps: dice.pick([20, 200, 100_000, 100_000]) });
    const saved = subject.save();
    expect(saved, place).toEqual(twin.save());
    if (next === null || saved.clock === null || time === next) continue;

    const end = (time ?? next + FAR) - 1;
    const copy = base.restoreSubject(saved);
    const changes = take(copy, { advance: end } as Step);
    if (typeof changes === "string") continue;
    expect(changes, `${place}\nup to ${end}`).toEqual([]);
    // The service relies on this: restoring a subject after its silent deadlines is the same as passing them.
    const jumped = base.restoreSubject(saved, { at: end });
    const later = (one: Subject) => {
      const result = take(one, { advance: end + 20_000 } as Step);
      return typeof result === "string"
        ? result
        : result.map(summarise).map((run) => ({ ...run, emitted: run.emitted.sort() }));
    };
    expect(later(jumped), `${place}\nrestored at ${end}`).toEqual(later(copy));
    count("silent deadlines passed over");
    count("reports found after silent deadlines", time !== null);
  }
}

test.each([
  ["conclusions", { time: true, values: true, remote: true }],
  ["actions and neurules", { time: true, actions: true, neurules: true, remote: true }],
  ["every form", EVERY_FORM],
])("with %s, nothing is reported before nextReport(), which leaves the subject as it was", (_, features) => {
  const floors = { "silent deadlines passed over": 1, "reports found after silent deadlines": 0.2 };
  forScenarios({ features, runs: 40, floors }, check);
});
