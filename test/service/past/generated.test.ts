/** The past of generated rules and streams, with every form of the language. */
import { expect, test } from "vitest";
import { createService } from "../../../shared/service/service.ts";
import { readSubject } from "../../../shared/service/subjects.ts";
import { CALENDAR_START, EVERY_FORM } from "../../properties/generators/vocabulary.ts";
import { forScenarios, type Scenario } from "../../properties/harness/scenarios.ts";
import { MINUTE, START, withPast } from "./past.ts";

const scenarios: Scenario[] = [];
forScenarios({ features: EVERY_FORM, runs: 3, floors: {} }, (scenario) => void scenarios.push(scenario));

const bindingsOf = ({ status, answers }) => [status, answers.map(({ bindings }) => JSON.stringify(bindings)).sort()];

test.each(scenarios)(
  "scenario %#: goals answer as they did then, and unchanged rules report the same",
  async (scenario) => {
    const { source, program, steps, dice } = scenario;
    const { base, stack, send, connect, name } = await withPast(source, {
      PONENS_LIMITS: JSON.stringify({ firings: 300 }),
    });
    const service = createService("test", stack.options);
    const id = { ...(await service.bases.current(name)), subject: "m1" };
    const goals = program.attributes.filter((each) => !each.internal).map((each) => `${each.name} = ?value`);
    const asked = [];
    const times = [];
    let pack = [];
    for (const [index, step] of steps.entries()) {
      const at = ("event" in step ? step.event.at : step.advance) - CALENDAR_START + START + MINUTE;
      times.push(at);
      if ("event" in step) pack.push({ ...step.event, at });
      if (index < steps.length - 1 && dice.chance(50)) continue;
      await stack.advanceTo(Math.max(...times));
      await send(pack);
      pack = [];
      await stack.advanceTo(stack.now + dice.pick([0, 400, 2500]));
      const stored = await readSubject(service, id);
      // The present answer stops short of a deadline whose wake-up is on its way.
      if (stored === undefined || stored.clock >= (stored.metadata.deadline ?? Infinity)) continue;
      const goal = dice.pick(goals);
      const { events } = await base.events("m1");
      asked.push({
        goal,
        at: Math.max(stored.clock, stored.saved.clock),
        count: events.length,
        answer: await base.ask({ goal, subject: "m1" }),
      });
    }
    await stack.advanceTo(stack.now + 20_000);
    if ((await readSubject(service, id)) === undefined) return;
    const { events } = await base.events("m1");
    for (const { goal, at, count, answer } of asked) {
      if (events.slice(count).some((event) => Date.parse(event.at) <= at)) continue;
      expect(
        bindingsOf(await base.ask({ goal, subject: "m1", at })),
        `${goal} at ${at} in\n${source}\n${JSON.stringify(events)}`,
      ).toEqual(bindingsOf(answer));
    }
    for (const since of [undefined, dice.pick(times), dice.pick(times) + 1]) {
      const { differences, caveats } = await (since ? base : connect({ tickMs: 2000 })).backtestAll(source, { since });
      expect([differences, caveats], `since ${since} in\n${source}\n${JSON.stringify(events)}`).toEqual([[], {}]);
    }
  },
);
