/** The subjects of one rule base take turns on one engine. None may see what another has left in it. */
import { expect, test } from "vitest";
import { compile, PonensError, type Subject } from "../../shared/index.ts";
import { shown } from "../engine/helpers.ts";
import type { Step } from "./generators/streams.ts";
import { EVERY_FORM, type Features } from "./generators/vocabulary.ts";
import { SUBJECT, summarise, take } from "./harness/agreement.ts";
import { forScenarios } from "./harness/scenarios.ts";

const limits = { firings: 300, facts: 300 };

function outcome(subject: Subject, step: Step, during?: () => void) {
  try {
    return { changes: take(subject, step, during).map(summarise), facts: shown(subject.facts()) };
  } catch (error) {
    if (error instanceof PonensError) return error.code;
    throw error;
  }
}

const MIXES: [string, Features][] = [
  ["the core", { actions: true, time: true, neurules: true, remote: true, crowds: true }],
  ["every form", { ...EVERY_FORM, remote: true }],
];

test.each(MIXES)(
  "a subject behaves as it does alone while others run, stop and fail, even inside its run, with %s",
  (_, features) => {
    const floors = { "runs inside a run": 5, "stopped runs": 0.5, "refused runs": 1 };
    forScenarios({ features, runs: 30, floors }, ({ source, steps, dice }, count) => {
      const alone = compile(source, { limits }).createSubject(SUBJECT);
      const base = compile(source, { limits });
      const among = base.createSubject(SUBJECT);
      const others = ["x", "y"].map((id) => base.createSubject(id));
      const refuse = () => {
        count("refused runs");
        throw new PonensError("bad-event", "refused");
      };
      const disturb = () => {
        const step = dice.pick(steps);
        const options = dice.pick([undefined, undefined, { maxFirings: 1 }, { accept: refuse }]);
        try {
          const changes = dice.pick(others).apply("event" in step ? step.event : {}, options);
          count("stopped runs", changes.at(-1)?.stopped !== undefined);
        } catch (error) {
          if (!(error instanceof PonensError)) throw error;
        }
      };
      for (const step of steps) {
        disturb();
        let left = 3;
        const inside = () => {
          if (left-- <= 0) return;
          count("runs inside a run");
          disturb();
        };
        const traced = dice.chance(50);
        expect(outcome(among, step, traced ? inside : undefined)).toEqual(
          outcome(alone, step, traced ? () => undefined : undefined),
        );
      }
    });
  },
);
