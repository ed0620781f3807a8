import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { PonensError } from "../../shared/core/errors.ts";
import type { Subject } from "../../shared/engine/subject.ts";
import type { Change } from "../../shared/engine/types.ts";
import { moved, shown } from "../engine/helpers.ts";
import type { Step } from "./generators/streams.ts";
import { EVERY_FORM, type Features } from "./generators/vocabulary.ts";
import { SUBJECT, summarise, take } from "./harness/agreement.ts";
import { forScenarios } from "./harness/scenarios.ts";

/** These fire last, so that the event has done most of its work by the time that it fails. */
const TRAPS = `
  fact spin(n: number)
  fact grow(n: number)
  fact trip(n: number)
  rule spinning priority -9: if spin(?n) as ?s then modify ?s (n = ?n + 1) and emit spun(?n)
  rule growing: if grow(?n) then grow(?n + 1)
  rule tripping priority -9: if trip(?n) then emit tripped(v = fail(?n))
`;

const options = {
  limits: { firings: 150, facts: 120 },
  functions: {
    fail: () => {
      throw new Error("out of order");
    },
  },
};

function attempt(subject: Subject, step: Step): Change[] | PonensError {
  try {
    return take(subject, step);
  } catch (error) {
    if (error instanceof PonensError) return error;
    throw error;
  }
}

/** A test of the clock may ask for a wake-up that changes nothing, and a subject that is built again need not. */
const stateOf = (subject: Subject, testsClock?: boolean) => ({
  facts: shown(subject.facts()),
  outputs: shown(subject.outputs()),
  clock: subject.clock,
  nextDeadline: testsClock ? undefined : subject.nextDeadline(),
  conflictSet: subject.conflictSet(),
});

const MIXES: [string, Features][] = [
  ["the core", { actions: true, time: true, remote: true }],
  ["every form", { ...EVERY_FORM, remote: true }],
];

test.each(MIXES)(
  "a rejected event leaves the subject as it was, and the stream goes on without it, with %s",
  (_, features) => {
    const floors = { "bad-event": 0.3, "limit-exceeded": 0.8, "function-failed": 0.3, "changes after a rejection": 3 };
    forScenarios({ features, runs: 30, floors }, ({ source, steps, dice }, count) => {
      const base = compile(source + TRAPS, options);
      const troubled = base.createSubject(SUBJECT);
      const spared = base.createSubject(SUBJECT);
      let rejections = 0;
      for (const step of steps) {
        // Another step's event, so that whatever a failed attempt leaves behind is not simply done again.
        const model = dice.pick(steps);
        if (dice.chance(40) && "event" in model) {
          const trap = dice.pick(["spin", "grow", "trip", "undeclared"]);
          const assert = [...(model.event.assert ?? []), { fact: trap, slots: { n: 0 } }];
          const bad = { ...model, event: { ...model.event, assert } };
          // A `halt` can end the run before it reaches the trap.
          const copy = moved(troubled, base);
          if (attempt(copy, bad) instanceof PonensError) {
            const error = attempt(troubled, bad);
            expect(error).toBeInstanceOf(PonensError);
            count((error as PonensError).code);
            rejections += 1;
            expect(stateOf(troubled, features.calendar)).toEqual(stateOf(spared, features.calendar));
          }
        }
        const [actual, expected] = [troubled, spared].map((subject) => {
          const outcome = attempt(subject, step);
          return {
            ...stateOf(subject, features.calendar),
            changes: outcome instanceof PonensError ? outcome.code : outcome.map(summarise),
          };
        });
        expect(actual).toEqual(expected);
        count("changes after a rejection", rejections > 0 && Array.isArray(expected.changes));
      }
    });
  },
);
