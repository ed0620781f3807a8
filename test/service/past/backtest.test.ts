import { describe, expect, test } from "vitest";
import { PLANT as LINE } from "../api/service.ts";
import { countsOf, DAY, HOUR, iso, MINUTE, PLANT, readings, replayed, SECOND, START, side, withPast } from "./past.ts";

const STRICTER = PLANT.replace("> 80 for 45s", "> 70 for 20s")
  .replace("> 60", "> 75")
  .replace("expires 5m", "expires 8m");
const LIMIT = (limit: number) => `input heat: number\noutput hot\nrule hot: if heat > ${limit} then hot`;

describe.each(["singly", "in packs"])("events that came %s", (how) => {
  const events = readings(160, how === "singly" ? START : Date.parse("2015-02-02T00:00:00Z"));
  const end = events.at(-1).at + HOUR;
  let made: ReturnType<typeof fill>;
  const filled = () => (made ??= fill());
  async function fill() {
    const past = await withPast();
    if (how === "singly") await past.live(events);
    else for (let start = 0; start < events.length; start += 50) await past.send(events.slice(start, start + 50));
    await past.stack.advanceTo(past.stack.now + HOUR);
    return past;
  }

  test("give the same counts under unchanged rules, from any time", async () => {
    const { base, outputs } = await filled();
    const reportedAt = outputs.slice(10, 13).map(({ change }) => Date.parse(change.at));
    for (const since of [
      undefined,
      ...reportedAt,
      ...[49, 120, 159].flatMap((n) => [events[n].at, events[n].at + 1]),
    ]) {
      const backtest = await base.backtestAll(PLANT, { since });
      const real = countsOf(outputs.map(({ change }) => change).filter(({ at }) => Date.parse(at) >= (since ?? 0)));
      expect([side(backtest, "before"), side(backtest, "after")]).toEqual([real, real]);
      expect(backtest).toMatchObject({ examined: 1, events: events.filter(({ at }) => at >= (since ?? 0)).length });
      expect([backtest.differences, backtest.caveats]).toEqual([[], {}]);
    }
  });

  test("give the counts of a replay under other rules, and nothing is stored or sent", async () => {
    const { base, stack, outputs } = await filled();
    const [items, sent] = [structuredClone(stack.table.items), outputs.length];
    const backtest = await base.backtestAll(STRICTER, { since: "7d" });
    expect(side(backtest, "after")).toEqual(countsOf(replayed(STRICTER, events, end).changes));
    expect(side(backtest, "before")).toEqual(countsOf(replayed(PLANT, events, end).changes));
    expect(backtest.differences).toMatchObject([{ subject: "m1", examples: { length: 5 } }]);
    await stack.settle();
    expect([structuredClone(stack.table.items), outputs.length]).toEqual([items, sent]);
  });

  test("give the same result when one subject takes many pages", async () => {
    const { base, connect } = await filled();
    const slow = connect({ tickMs: 700 });
    for (const rules of [PLANT, STRICTER]) {
      const pages = [];
      const since = events[3].at;
      expect(await slow.backtestAll(rules, { since, onPage: (page) => pages.push(page) })).toEqual(
        await base.backtestAll(rules, { since }),
      );
      expect(pages.filter(({ state }) => state !== undefined).length).toBeGreaterThan(5);
    }
    const { cursor, state } = await slow.backtest(PLANT);
    await expect(slow.backtest(PLANT, { cursor })).rejects.toThrow("body.state: is missing");
    await expect(slow.backtest(PLANT, { cursor, state: `${state}A` })).rejects.toThrow("is not that of this cursor");
  });
});

test("each subject is counted once, however the pages fall", async () => {
  const { base, send, connect } = await withPast();
  for (let index = 0; index < 12; index++) await send(readings(index === 5 ? 90 : 12, START - DAY), `m${index}`);
  const whole = await base.backtestAll(STRICTER);
  expect(whole).toMatchObject({ examined: 12, events: 222 });
  expect(await connect({ tickMs: 300 }).backtestAll(STRICTER)).toEqual(whole);
  const first = await base.backtest(STRICTER, { limit: 7 });
  const second = await base.backtest(STRICTER, { limit: 7, cursor: first.cursor });
  expect([...first.differences, ...second.differences, second.cursor]).toEqual([...whole.differences, undefined]);
});

test("the move to the tried rules is not counted, and a report that only comes earlier is a difference", async () => {
  const { base, live } = await withPast(LIMIT(80));
  await live([75, 75, 10, 75, 85].map((heat, index) => ({ at: START + (index + 1) * MINUTE, set: { heat } })));
  const { totals, differences } = await base.backtestAll(LIMIT(70), { since: START + 90 * SECOND });
  expect(totals).toEqual([{ name: "hot", before: 1, after: 1 }]);
  expect(differences[0].examples).toEqual([
    { at: iso(START + 4 * MINUTE), name: "hot", only: "after" },
    { at: iso(START + 5 * MINUTE), name: "hot", only: "before" },
  ]);
});

test("rejected events are replayed too, once for each id, and events that the tried rules reject are reported", async () => {
  const rules = (type: string) =>
    `input code: ${type}\nevent seen(code: ${type} from "code")\nrule r: if new seen() then emit alarm()`;
  const { base, live } = await withPast(rules("number"));
  const codes = [
    ["a", 1],
    ["b", "E2"],
    ["b", 2],
    ["c", "E3"],
    ["d", "E4"],
  ];
  await live(codes.map(([id, code], index) => ({ id, at: START + (index + 1) * MINUTE, set: { code } })));
  expect(await base.backtestAll(rules("number"))).toMatchObject({ rejected: { before: 3, after: 3 }, differences: [] });
  expect(await base.backtestAll(rules("string"))).toMatchObject({
    totals: [{ name: "alarm", before: 2, after: 4 }],
    rejected: { before: 3, after: 0 },
  });
  expect((await base.backtestAll(rules("string"), { since: "90s" })).totals).toEqual([
    { name: "alarm", before: 0, after: 2 },
  ]);
  const { differences } = await base.backtestAll(rules("boolean"));
  expect(differences[0].error).toMatchObject({ code: "bad-event", message: expect.stringContaining("code") });
});

test("an event that came after the deadline that it would have stopped is as late in the replay", async () => {
  const { base, live, send, stack } = await withPast();
  await live([{ at: START + SECOND, set: { heat: 1 } }]);
  await stack.advanceTo(START + 6 * MINUTE);
  await send([{ at: START + 4 * MINUTE, set: { heat: 2 } }]);
  expect((await base.backtestAll(PLANT)).totals).toEqual([{ name: "offline", before: 1, after: 1 }]);
  // A deadline whose wake-up has not been handled is on neither side.
  stack.jumpTo(START + HOUR);
  expect((await base.backtestAll(PLANT)).differences).toEqual([]);
});

test("the tried rules read the current data, or what is given, and other versions and data are named", async () => {
  const rules = `parameter limit: number = 80\n${LIMIT(0).replace("> 0", "> limit")}`;
  const { base, live, stack } = await withPast(rules);
  await live([85, 10, 95, 10].map((heat, index) => ({ at: START + (index + 1) * MINUTE, set: { heat } })));
  await base.setParameters({ limit: 90 });
  expect(await base.backtestAll(rules)).toMatchObject({
    totals: [{ name: "hot", before: 2, after: 1 }],
    caveats: { otherVersions: { count: 1, examples: ["m1"] } },
  });
  expect((await base.backtestAll(rules, { parameters: { limit: 99 } })).totals).toEqual([
    { name: "hot", before: 2, after: 0 },
  ]);
  await live([10, 99].map((heat, index) => ({ at: stack.now + (index + 1) * MINUTE, set: { heat } })));
  expect((await base.backtestAll(rules, { since: "30s" })).caveats).toEqual({});
});

test("a past that is shorter than asked is named, but not a subject that is younger", async () => {
  const { base, live, stack } = await withPast(PLANT, { PONENS_EVENT_DAYS: "1" });
  await live(readings(40).map((event, index) => ({ ...event, at: START + (index + 1) * HOUR })));
  await live(readings(5, stack.now), "young");
  const long = await base.backtestAll(PLANT, { since: "7d" });
  expect(long).toMatchObject({ events: 29, differences: [], caveats: { shorterPast: { count: 1, examples: ["m1"] } } });
  expect(await base.backtestAll(PLANT, { since: "1d" })).toEqual({ ...long, caveats: {} });
});

test("a subject is replayed with what others really sent it, and senders that would differ are named", async () => {
  const { base, live } = await withPast(LINE);
  const speeds = (offset: number, ...all: number[]) =>
    all.map((rpm, index) => ({ at: START + (offset + index) * MINUTE, set: { rpm, line: "north" } }));
  await live(speeds(1, 1500, 10, 2500), "press");
  await live(speeds(5, 2500, 10), "lathe");
  const same = await base.backtestAll(LINE);
  expect([same.differences, same.caveats, side(same, "after")]).toEqual([[], {}, { busy: 2, fast: 3 }]);
  const receiver = await base.backtestAll(LINE.replace(">= 1", ">= 2").replace("tell_line", "renamed"));
  expect([receiver.caveats, side(receiver, "after")]).toEqual([{}, { busy: 1, fast: 3 }]);
  expect(await base.backtestAll(LINE.replace("1000", "2000"))).toMatchObject({
    differences: [{ subject: "press", affects: ["north"] }],
    caveats: { notFollowed: { count: 1, examples: ["press"] } },
  });
});

test("rules that run away are given up after a few failures", async () => {
  const { base, send } = await withPast(LIMIT(80), { PONENS_LIMITS: JSON.stringify({ firings: 50 }) });
  await send(readings(40, START - DAY));
  const looping = `${LIMIT(80)}\nrule start: if known(heat) then set n = 0\nrule up: if ?n = n then set n = ?n + 1`;
  expect(await base.backtestAll(looping)).toMatchObject({
    events: 10,
    differences: [{ error: { code: "limit-exceeded" } }],
    caveats: { cutShort: { count: 1 } },
  });
});

test("a new input for which no kept event has a field is named", async () => {
  const { base, send } = await withPast(LIMIT(80));
  await send([{ set: { heat: 1 } }], "m1");
  await send([{ set: { heat: 1, meta: { load: 2 } } }], "m2");
  const rules = `input load: number from "meta.load"\ninput rpm: number\n${LIMIT(80)} \nrule r: if load > rpm then slow`;
  expect((await base.backtestAll(rules)).unfed).toEqual(["rpm"]);
});

test("the start of a backtest lets no machine take a transition that it did not take", async () => {
  const rules = "input go: boolean\nmachine stage starts a: from a to b if go from b to c if go";
  const { base, live } = await withPast(rules);
  await live([1, 2].map((minutes) => ({ at: START + minutes * MINUTE, set: { go: true } })));
  expect((await base.backtestAll(rules, { since: "30s" })).totals).toEqual([{ name: "stage", before: 1, after: 1 }]);
});
