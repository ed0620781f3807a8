import fc from "fast-check";
import { expect, test } from "vitest";
import type { Answer } from "../../../shared/engine/backward/types.ts";
import { subjectOf } from "./asking.ts";
import { combinations, RUNS } from "./random-bases.ts";

/** A state is the condition's value in the sum, or `null` while it is open. Weights are in tenths, so sums are exact. */
const neurules = fc.record({
  bias: fc.integer({ min: -60, max: 60 }),
  conditions: fc.array(
    fc.record({
      weight: fc.integer({ min: -40, max: 40 }).filter((weight) => weight !== 0),
      state: fc.constantFrom(1, -1, 1, -1, 0, null),
    }),
    { minLength: 1, maxLength: 6 },
  ),
});
type Neurule = typeof neurules extends fc.Arbitrary<infer T> ? T : never;

function weigh({ bias, conditions }: Neurule): Answer {
  const weighted = conditions.map(({ weight }, n) => `c${n} weight ${weight / 10}`).join(" and ");
  const rules = `neurule n bias ${bias / 10}: if ${weighted} then goal = true`;
  const set = Object.fromEntries(conditions.flatMap(({ state }, n) => (state ? [[`c${n}`, state > 0]] : [])));
  const unknown = conditions.flatMap(({ state }, n) => (state === 0 ? `c${n}` : []));
  return subjectOf(rules).ask("goal or not goal", { set, unknown });
}

/** What the full sum decides, over every value of the conditions that are not `fixed`. */
function outcomes({ bias, conditions }: Neurule, fixed: (n: number) => boolean): Set<string> {
  const terms = conditions.map(({ weight, state }, n) => (fixed(n) ? [weight * (state ?? 0)] : [weight, 0, -weight]));
  return new Set(combinations(terms).map((all) => (all.reduce((a, b) => a + b, bias) >= 0 ? "fired" : "blocked")));
}

test("a neurule is decided exactly when every full sum agrees, and as they do", () => {
  fc.assert(
    fc.property(neurules, (neurule) => {
      const possible = [...outcomes(neurule, (n) => neurule.conditions[n]?.state !== null)];
      expect(weigh(neurule).neurules?.[0]?.state).toBe(possible.length === 1 ? possible[0] : "open");
    }),
    { ...RUNS, numRuns: 3 * RUNS.numRuns },
  );
});

test("an explanation decides its neurule, and would not without any one of its conditions", () => {
  const explained = new Set<string>();
  fc.assert(
    fc.property(neurules, (neurule) => {
      const answer = weigh(neurule);
      const state = answer.neurules?.[0]?.state;
      fc.pre(state !== "open");
      const step = answer.answers[0]?.proof.steps.find((each) => "explanation" in each);
      if (step === undefined) throw new Error("the proof has no explanation");
      const used = step.explanation.conditions.map((text) => Number(/\d+/.exec(text)));
      expect([...outcomes(neurule, (n) => used.includes(n))]).toEqual([state]);
      for (const spared of used) expect(outcomes(neurule, (n) => n !== spared && used.includes(n)).size).toBe(2);
      explained.add(step.kind);
    }),
    { ...RUNS, numRuns: 3 * RUNS.numRuns },
  );
  expect(explained).toEqual(new Set(["neurule", "blocked"]));
});
