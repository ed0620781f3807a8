import { expect, test } from "vitest";
import { describeFact } from "../../../shared/simulate/describe.ts";
import { DAY, HOUR, iso, MINUTE, PLANT, readings, replayed, SECOND, START, withPast } from "./past.ts";

const seriesOf = ({ readings }, name: string) => readings.find((series) => series.name === name);
const pointsOf = (page, name: string, start = START) => {
  const { times, values } = seriesOf(page, name);
  return times.map((time, index) => [(time - start) / SECOND, values[index]]);
};
const valueAt = (page, name: string, time: number) => {
  const { times = [], values = [] } = seriesOf(page, name) ?? {};
  return values[times.findLastIndex((each) => each <= time)] ?? null;
};
const heldAt = ({ outputs }, time: number) =>
  outputs.filter(({ since = -Infinity, until = Infinity }) => since <= time && time < until).map(({ fact }) => fact);
const sorted = (facts) => facts.map(describeFact).sort();

test("pages come newest first, and each agrees with the library at every moment", async () => {
  const { base, live, send, archived, stack } = await withPast();
  const events = readings(160);
  await stack.advanceTo(events[49].at);
  await send(events.slice(0, 50));
  await live(events.slice(50));
  expect(archived("segment").length).toBeGreaterThan(1);
  const pages = [await base.timeline("m1", { limit: 45 })];
  while (pages[0].more) pages.unshift(await base.timeline("m1", { limit: 45, until: pages[0].since - 1 }));
  expect(pages.length).toBeGreaterThan(3);
  expect(pages[0].since).toBe(events[0].at);
  expect(pages.reduce((sum, page) => sum + page.events, 0)).toBe(160);
  for (const page of pages) {
    for (let time = page.since; time <= page.until; time += 97 * SECOND) {
      const { subject } = replayed(PLANT, events, time);
      expect(sorted(heldAt(page, time)), iso(time)).toEqual(sorted(subject.outputs()));
      const heat = subject.facts().find((fact) => fact.attribute === "heat");
      expect(valueAt(page, "heat", time), iso(time)).toBe(heat?.value ?? null);
    }
  }
  const { changes } = replayed(PLANT, events, pages.at(-1).until);
  const emits = changes.flatMap(({ at, emitted }) => emitted.map((event) => ({ at: Date.parse(at), event })));
  expect(emits.length).toBeGreaterThan(3);
  expect(pages.flatMap((page) => page.emits)).toEqual(emits);
});

test("readings are what the rules saw of payloads, late events, unset values, defaults, events and keyed facts", async () => {
  const { base, live, send } = await withPast(`
    input celsius: number from "data.t" expires 1m
    input door: boolean
    input mode: string default "auto"
    fact probe(id: string, volts: number) key id
    fact tag(name: string)
    event knock(force: number)
    rule r: if celsius > 0 and door and mode = "off" and probe(volts > 1) and tag() and knock() then odd`);
  const at = (seconds: number) => START + seconds * SECOND;
  const probe = (volts: number) => ({ fact: "probe", slots: { id: "a", volts } });
  await live([
    { at: at(10), payload: { data: { t: "-18.5" }, door: "true" } },
    { at: at(20), set: { celsius: -17, mode: "off" }, assert: [probe(3), { fact: "tag", slots: { name: "x" } }] },
    { at: at(30), set: { door: null, mode: null }, assert: [probe(4), { fact: "knock", slots: { force: 7 } }] },
  ]);
  // The first is older than the value that holds, so the rules never see it. The second takes effect late.
  await send([{ at: at(15), set: { celsius: 99 } }]);
  await send([{ at: at(25), assert: [{ fact: "tag", slots: { name: "y" } }] }]);
  await live([{ at: at(200), set: { door: false } }]);
  const page = await base.timeline("m1");
  expect(Object.fromEntries(page.readings.map(({ name }) => [name, pointsOf(page, name).join(" ")]))).toEqual({
    celsius: "10,-18.5 20,-17 80,",
    door: "10,true 30, 200,false",
    mode: "10,auto 20,off 30,auto",
    'probe("a").volts': "20,3 30,4",
    "count(tag)": "20,1 30,2",
    "knock.force": "30,7",
  });
});

test("each part of the past is read by the version of its time", async () => {
  const rules = (path: string, limit: number) =>
    `input heat: number from "${path}"\nrule over_${limit}: if heat > ${limit} then hot\nrule call: if hot then emit page()`;
  const { base, live, stack } = await withPast(rules("old", 80));
  await live([{ at: START + MINUTE, payload: { old: 70, new: 1 } }]);
  await stack.advanceTo(START + 2 * MINUTE);
  await base.publish(rules("new", 60));
  await base.reevaluate();
  await stack.settle();
  await live([{ at: START + 3 * MINUTE, payload: { old: 2, new: 50 } }]);
  await base.publish(rules("old", 40));
  await live([{ at: START + 4 * MINUTE, payload: { old: 45, new: 3 } }]);
  const page = await base.timeline("m1");
  expect(pointsOf(page, "heat").join(" ")).toBe("60,70 180,50 240,45");
  expect(page.outputs.map(({ fact, since, until }) => [fact.rule, since, until])).toEqual([
    ["over_60", START + 2 * MINUTE, START + 3 * MINUTE],
    ["over_40", START + 4 * MINUTE, undefined],
  ]);
  expect(page.emits.map(({ at }) => at)).toEqual([START + 2 * MINUTE, START + 4 * MINUTE]);
  expect(page.versions.map(({ version }) => version)).toEqual([2, 3]);
});

test("a rejection has its time and its reason, on the timeline and in the history", async () => {
  const { base, live } = await withPast();
  await live([
    { at: START + MINUTE, set: { heat: 70 } },
    { at: START + 2 * MINUTE, set: { heat: "boiling" } },
  ]);
  const reason = { code: "bad-event", message: expect.stringContaining('"boiling"') };
  expect((await base.timeline("m1", { since: "1s" })).rejections).toEqual([{ at: START + 2 * MINUTE, ...reason }]);
  const first = await base.history("m1", { rejections: true, limit: 1 });
  expect(first.history).toMatchObject([{ recordedAt: iso(START + 2 * MINUTE), error: reason }]);
  const { history } = await base.history("m1");
  expect(history).toHaveLength(1);
  expect((await base.history("m1", { rejections: true, cursor: first.cursor })).history).toEqual(history);
});

test("many readings of an old file are thinned, and keep their peak", async () => {
  const { base, send } = await withPast("input heat: number\nrule hot: if heat > 900 then hot");
  const start = Date.parse("2015-02-02T00:00:00Z");
  const heat = (index: number) => (index === 1234 ? 999 : index % 7);
  await send(Array.from({ length: 2500 }, (_, index) => ({ at: start + index * MINUTE, set: { heat: heat(index) } })));
  const page = await base.timeline("m1", { since: "7d" });
  expect(page).toMatchObject({ since: start, events: 2500, thinned: true });
  expect(seriesOf(page, "heat").times.length).toBeLessThan(2000);
  expect(pointsOf(page, "heat", start)).toContainEqual([1234 * 60, 999]);
  expect(await base.timeline("m1", { since: "1h" })).not.toHaveProperty("thinned");
  expect(await base.timeline("m1", { until: start - DAY })).toMatchObject({ events: 0, readings: [] });
});

test("a page is shorter if time runs out, and the pages still meet", async () => {
  const { base, live, connect } = await withPast();
  await live(readings(60));
  const page = await connect({ tickMs: 300 }).timeline("m1");
  expect(page.more).toBe(true);
  expect(page.events + (await base.timeline("m1", { until: page.since - 1 })).events).toBe(60);
});

test("it says where the kept past starts, and refuses what is before that", async () => {
  const { base, live } = await withPast("input heat: number\nrule hot: if heat > 80 then hot");
  await live([1, 2, 240].map((hours) => ({ at: START + hours * HOUR, set: { heat: 80 + hours } })));
  const page = await base.timeline("m1");
  expect(page).toMatchObject({
    earliest: START + 3 * DAY,
    since: START + 3 * DAY,
    outputs: [{ fact: { rule: "hot" } }],
  });
  expect(seriesOf(page, "heat").values).toEqual([82, 320]);
  await expect(base.timeline("m1", { until: START + DAY })).rejects.toMatchObject({ code: "time-not-kept" });
  await expect(base.timeline("m1", { since: "1h", until: "2h" })).rejects.toThrow("is after until");
  const without = await withPast(PLANT, { PONENS_EVENT_DAYS: "0" });
  await expect(without.base.timeline("m1")).rejects.toMatchObject({ code: "no-past" });
});
