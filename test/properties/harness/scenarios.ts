/** Runs a property over random programs and streams, and counts what they exercised. */
import fc from "fast-check";
import { expect } from "vitest";
import { CompileError } from "../../../shared/core/errors.ts";
import { readProgram } from "../../../shared/language/check.ts";
import type { Program } from "../../../shared/language/program.ts";
import { writeProgram } from "../generators/programs.ts";
import { type Step, writeStream } from "../generators/streams.ts";
import type { Features } from "../generators/vocabulary.ts";
import { Dice, seeds } from "./dice.ts";

/** `dice` are for whatever else the property wants to choose. */
export type Scenario = { source: string; program: Program; steps: Step[]; dice: Dice };
export type Count = (what: string, times?: number | boolean) => void;

/** `floors` give, for each thing that the property counts, the least that an average scenario must show. */
export type Search = { features: Features; runs: number; floors: Record<string, number> };

const SEED = Number(process.env.PONENS_PROPERTY_SEED ?? 1);
const RUNS = Number(process.env.PONENS_PROPERTY_RUNS ?? 0);

/** `PONENS_PROPERTY_RUNS` raises the number of runs, and `PONENS_PROPERTY_SEED` picks other ones. */
export const settings = (runs: number) => ({ seed: SEED, numRuns: Math.max(RUNS, runs), includeErrorInReport: true });

function compiles(source: string): Program | undefined {
  try {
    return readProgram([{ text: source }]);
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}

export function forScenarios(search: Search, property: (scenario: Scenario, count: Count) => void): void {
  const { features, floors } = search;
  const { numRuns } = settings(search.runs);
  const counts: Record<string, number> = {};
  const count: Count = (what, times = 1) => {
    counts[what] = (counts[what] ?? 0) + Number(times);
  };
  const lists = (maxLength: number) => fc.array(seeds, { minLength: 1, maxLength, size: "max" });
  const scenarios = fc.tuple(lists(12), lists(20), seeds, seeds).map(([rules, steps, head, spare]) => {
    const source = writeProgram(features, head, rules);
    const program = compiles(source);
    const scenario = program && {
      source,
      program,
      steps: writeStream(features, program, steps),
      dice: new Dice(spare),
    };
    const describe = () => ["", source, ...(scenario?.steps ?? []).map((step) => JSON.stringify(step)), ""].join("\n");
    return { scenario, [fc.toStringMethod]: describe };
  });
  const outcome = fc.check(
    fc.property(fc.noBias(scenarios), ({ scenario }) => {
      if (scenario === undefined) return;
      count("compiled");
      property(scenario, count);
    }),
    settings(search.runs),
  );
  if (outcome.failed) {
    // The error itself is thrown, so that its difference is shown.
    const error = outcome.errorInstance as Error;
    error.message += `\nseed ${SEED}, run ${outcome.numRuns}:${fc.stringify(outcome.counterexample?.[0])}`;
    throw error;
  }
  if (RUNS > 0) console.log(expect.getState().currentTestName, `${numRuns} runs`, JSON.stringify(counts));
  for (const [what, floor] of Object.entries({ compiled: 0.85, ...floors })) {
    expect((counts[what] ?? 0) / numRuns, `${what}, for each scenario`).toBeGreaterThanOrEqual(floor);
  }
}
