import { describe, expect, test } from "vitest";
import { DAY, HOUR, iso, MINUTE, PLANT, readings, replayed, SECOND, START, withPast } from "./past.ts";

const GOALS = ["hot", "warm", "offline", "heat = ?h and ?n = count(reading() within 3m)"];

async function expectReplay(base, events, times: number[], rules = PLANT) {
  for (const [index, at] of times.entries()) {
    const goal = GOALS[index % GOALS.length];
    const { stats: _, ...expected } = replayed(rules, events, at).subject.ask(goal);
    expect(await base.ask({ goal, subject: "m1", at }), `${goal} at ${iso(at)}`).toMatchObject({
      ...JSON.parse(JSON.stringify(expected)),
      asOf: { at: iso(at) },
    });
  }
}

/** Times just before, on and between some of the events. */
const around = (events, step: number) =>
  events.filter((_, index) => index % step === step - 1).flatMap(({ at }) => [at - 1, at, at + 6500]);

const refusal = (asked: Promise<unknown>) =>
  asked.then(
    () => undefined,
    (error) => error.problem,
  );

const LIMIT = (limit: number) => `input heat: number\noutput hot\nrule hot: if heat > ${limit} then hot`;

describe("a goal at a past time has the answer, proof and why-not of a replay", () => {
  test("for events that came singly, over many snapshots and checkpoints", async () => {
    const { base, live, stack, archived } = await withPast();
    const events = [0, 25, 50].flatMap((hours) => readings(82, START + hours * HOUR));
    await live(events);
    await stack.advanceTo(stack.now + HOUR);
    expect(archived("segment").length).toBeGreaterThan(10);
    expect(archived("checkpoint").length).toBeGreaterThan(1);
    const silences = events.filter((_, index) => index % 41 === 40).map(({ at }) => at - MINUTE);
    await expectReplay(base, events, [events[0].at, ...around(events, 20), ...silences, stack.now]);
  });

  test("for an old file that came in packs", async () => {
    const { base, send, archived } = await withPast();
    const events = readings(780, Date.parse("2015-02-02T00:00:00Z"));
    for (let start = 0; start < events.length; start += 60) await send(events.slice(start, start + 60));
    expect(archived("traffic").length).toBeGreaterThan(10);
    await expectReplay(base, events, [events[0].at, ...around(events, 120).slice(0, -1), ...around(events, 231)]);
  });
});

describe("the version and the data", () => {
  test("are those that were active, also for a subject that was idle across a deploy and a rollback", async () => {
    const { base, live, stack } = await withPast(LIMIT(80));
    const then = [];
    const pass = async () => {
      await stack.advanceTo(stack.now + 10 * MINUTE);
      then.push({ at: stack.now, answer: await base.ask({ goal: "hot", subject: "m1" }) });
      await stack.advanceTo(stack.now + 10 * MINUTE);
    };
    await live([{ at: START + SECOND, set: { heat: 85 } }]);
    await pass();
    await base.publish(LIMIT(90));
    await pass();
    await base.activate(1);
    await pass();
    await base.publish(LIMIT(95));
    await live([{ at: stack.now + MINUTE, set: { heat: 92 } }]);
    await pass();
    await base.activate(2);
    await pass();
    const answers = await Promise.all(then.map(({ at }) => base.ask({ goal: "hot", subject: "m1", at })));
    expect(answers).toMatchObject(then.map(({ answer }) => answer));
    expect(answers.map(({ status, asOf, unmoved }) => [status, asOf.version, unmoved?.version])).toEqual([
      ["proved", 1, undefined],
      ["refuted", 2, 1],
      ["proved", 1, undefined],
      ["refuted", 3, undefined],
      ["proved", 2, 3],
    ]);
    const other = await base.ask({ goal: "hot", subject: "m1", at: then[0].at, version: 3 });
    expect(other).toMatchObject({ status: "refuted", asOf: { version: 3 } });
  });

  test("inside a pack that moved the subject are those of the pack", async () => {
    const { base, send, stack } = await withPast(LIMIT(80));
    const old = START - 100 * DAY;
    await send([{ at: old, set: { heat: 85 } }]);
    await stack.advanceTo(START + MINUTE);
    await base.publish(LIMIT(90));
    await stack.advanceTo(START + 2 * MINUTE);
    await send([1, 2].map((hours) => ({ at: old + hours * HOUR, set: { heat: 75 + 10 * hours } })));
    const ask = (at: number) => base.ask({ goal: "hot", subject: "m1", at });
    expect(await ask(old + SECOND)).toMatchObject({ status: "proved", asOf: { version: 1 } });
    expect(await ask(old + HOUR)).toMatchObject({ status: "refuted", asOf: { version: 2 } });
  });

  test("are the parameters and rows of that time", async () => {
    const rules = `parameter limit: number = 80\ntable exempt(name: string)\n${LIMIT(0).replace("> 0", "> limit and not exempt(name = subject())")}`;
    const { base, live, stack } = await withPast(rules);
    await live([{ at: START + SECOND, set: { heat: 85 } }]);
    for (const change of [
      () => base.setParameters({ limit: 90 }),
      () => base.setParameters({ limit: 70 }),
      () => base.changeRows("exempt", { add: [{ name: "m1" }] }),
      () => base.changeRows("exempt", { remove: [{ name: "m1" }] }),
    ]) {
      await stack.advanceTo(stack.now + HOUR);
      await change();
    }
    const answers = [];
    for (const hours of [0, 1, 2, 3, 4])
      answers.push(await base.ask({ goal: "hot", subject: "m1", at: START + SECOND + hours * HOUR }));
    expect(answers.map(({ status, asOf }) => `${status} ${asOf.revision}`)).toEqual([
      "proved undefined",
      "refuted 1",
      "proved 2",
      "refuted 3",
      "proved 4",
    ]);
  });
});

describe("the subject's clock", () => {
  test("shows a late event from the time at which it came", async () => {
    const { base, send, stack } = await withPast("input a: number\ninput b: number\nrule r: if a > b then more");
    await stack.advanceTo(START + HOUR);
    const late = { at: START + MINUTE, set: { b: 1 } };
    await send([{ at: START, set: { a: 1 } }, { at: START + 2 * MINUTE, set: { a: 2 } }, late, { at: START + HOUR }]);
    const ask = async (at: number) => (await base.ask({ goal: "b = 1", subject: "m1", at })).status;
    expect([await ask(START + 90 * SECOND), await ask(START + 2 * MINUTE)]).toEqual(["unknown", "proved"]);
  });

  test("that was put forward skips the time between, and no deadline fires in it", async () => {
    const { base, send, stack } = await withPast();
    for (let step = 1; step <= 4; step++) {
      await stack.advanceTo(START + step * 10 * SECOND);
      await send([{ at: stack.now - HOUR, set: { heat: 90 } }]);
    }
    await stack.advanceTo(START + 50 * SECOND);
    await send([0, 1].map((ms) => ({ at: stack.now - 1 + ms, set: { heat: 90 } })));
    await stack.advanceTo(START + 2 * MINUTE);
    const ask = (goal: string, at: number) => base.ask({ goal, subject: "m1", at });
    expect(await ask("offline", START - 10 * MINUTE)).toMatchObject({
      status: "refuted",
      asOf: { at: iso(START + 50 * SECOND - HOUR) },
    });
    expect((await ask("hot", START + 50 * SECOND - 1)).status).toBe("refuted");
    expect((await ask("count(reading() within 3m) = 5", START + 50 * SECOND - 1)).status).toBe("proved");
    expect((await ask("hot", START + 55 * SECOND)).status).toBe("proved");
    expect((await base.backtestAll(PLANT)).differences).toEqual([]);
  });

  test("gives the time of a duration, and a time past it is refused", async () => {
    const { base, send, stack } = await withPast();
    const old = Date.parse("2015-02-02T00:00:00Z");
    await send([0, HOUR].map((ms) => ({ at: old + ms, set: { heat: 90 } })));
    await stack.advanceTo(START + MINUTE);
    const ask = (at: string | number) => base.ask({ goal: "hot", subject: "m1", at });
    expect((await ask("11m")).asOf.at).toBe(iso(old + 50 * MINUTE));
    expect((await ask(old + HOUR + MINUTE + SECOND)).asOf.at).toBe(iso(old + HOUR + MINUTE));
    expect(await refusal(ask(START))).toMatchObject({
      status: 422,
      code: "time-in-future",
      latest: iso(old + HOUR + MINUTE),
    });
    expect(await refusal(ask(old - 1))).toMatchObject({ code: "time-not-kept", earliest: iso(old) });
  });
});

describe("a time before the kept log is refused, with the earliest that can be asked", () => {
  const hourly = readings(100).map((event, index) => ({ ...event, at: START + (index + 1) * HOUR }));
  const earliestOf = async (base, at = START) => {
    const problem = await refusal(base.ask({ goal: "hot", subject: "m1", at }));
    expect(problem).toMatchObject({
      status: 422,
      code: "time-not-kept",
      detail: expect.stringContaining(problem.earliest),
    });
    return Date.parse(problem.earliest);
  };

  test("whether or not the old items have been deleted, and also for an idle subject", async () => {
    const { base, live, stack, archived } = await withPast(PLANT, { PONENS_EVENT_DAYS: "2" });
    await live(hourly);
    stack.jumpTo(stack.now + 20 * SECOND);
    const before = archived("segment").length;
    const edge = stack.now - 2 * DAY;
    for (const deleted of [false, true]) {
      if (deleted) stack.table.expire(stack.now);
      expect([await earliestOf(base), await earliestOf(base, edge - 1)]).toEqual([edge, edge]);
      await expectReplay(base, hourly, [edge, edge + 30 * SECOND, edge + HOUR, edge + DAY]);
    }
    expect(archived("segment").length).toBeLessThan(before);
    await stack.advanceTo(stack.now + 10 * DAY);
    expect(await earliestOf(base)).toBe(stack.now - 2 * DAY);
    await expectReplay(base, hourly, [stack.now - 2 * DAY, stack.now - DAY, stack.now - HOUR]);
  });

  test("after `eventDays` was lowered", async () => {
    const { live, stack, connect } = await withPast(LIMIT(80));
    await live(
      Array.from({ length: 450 }, (_, step) => ({ at: START + step * 15 * MINUTE, set: { heat: step % 70 } })),
    );
    const base = connect({ more: { PONENS_EVENT_DAYS: "1" } });
    expect(await earliestOf(base)).toBe(stack.now - DAY - 1);
    expect((await base.events("m1", { limit: 1000 })).events).toHaveLength(97);
  });

  test.each(["segment", "checkpoint"])("when a %s is missing", async (kind) => {
    const { base, live, stack, archived } = await withPast();
    await live(hourly);
    const { pk, sk } = archived(kind).sort((a, b) => (a.sk.S < b.sk.S ? -1 : 1))[kind === "segment" ? 1 : 0];
    stack.table.DeleteItem({ TableName: "ponens", Key: { pk, sk } });
    let refused = 0;
    for (const { at } of hourly.filter((_, index) => index % 8 === 0)) {
      const isKept = (await refusal(base.ask({ goal: "hot", subject: "m1", at }))) === undefined;
      if (!isKept) refused++;
      const time = isKept ? at : await earliestOf(base, at);
      await expectReplay(base, hourly, [time, time]);
    }
    expect(refused).toBeGreaterThan(0);
    const backtest = await base.backtestAll(PLANT);
    expect(backtest.differences).toEqual([]);
    expect(backtest.caveats).toEqual(kind === "segment" ? { shorterPast: { count: 1, examples: ["m1"] } } : {});
    expect((await base.events("m1", { limit: 1000 })).earliest !== undefined).toBe(kind === "segment");
  });

  test("after a time in which the service kept no events", async () => {
    const { base, live, stack, connect } = await withPast(PLANT, { PONENS_EVENT_DAYS: "0" });
    await live(hourly.slice(0, 30));
    for (const asked of [base.ask({ goal: "hot", subject: "m1", at: "1m" }), base.events("m1"), base.backtest(PLANT)])
      expect(await refusal(asked)).toMatchObject({ status: 409, code: "no-past" });
    const more = { PONENS_EVENT_DAYS: "7" };
    stack.infer = stack.newContainer("warm", {
      ...stack.options,
      environment: { ...stack.options.environment, ...more },
    });
    await live(hourly.slice(30, 60));
    const later = connect({ more });
    const earliest = await earliestOf(later);
    expect(earliest).toBeGreaterThan(hourly[20].at);
    expect(earliest).toBeLessThan(hourly[30].at);
    await expectReplay(later, hourly, [earliest, hourly[30].at, hourly[45].at]);
    expect((await later.events("m1")).events).toHaveLength(30);
  });
});

test("a request with no subject, or with what is not a time, says so", async () => {
  const { base, live } = await withPast();
  await live(readings(1));
  for (const [request, cause] of [
    [{ at: "1m" }, "needs a subject"],
    [{ subject: "m1", at: "yesterday" }, '"yesterday" is not a time'],
    [{ subject: "m1", at: START / 1000 }, "looks like epoch seconds"],
    [{ subject: "m1", at: "7" }, "for 7 days ago, write 7d"],
    [{ subject: "m2", at: "1m" }, "has no subject"],
  ] as const)
    await expect(base.ask({ goal: "hot", ...request })).rejects.toThrow(cause);
});
