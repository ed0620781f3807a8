import { expect, test } from "vitest";
import { at, explaining } from "./explaining.ts";

const fact = (name: string, slots = {}) => ({ fact: name, slots });

const FREEZER = `
input celsius: number
input door_open: boolean
rule warm: if celsius > -10 then warm
rule alarm: if warm for 10m then alarm
rule fault: if (warm and not door_open and celsius < 50) for 10m then fault`;

test("a freezer that has been warm for 6 of 10 minutes says since when, and when it is due", () => {
  const { ask, lines } = explaining(FREEZER, { at: at("08:00"), set: { celsius: 0 } }, at("08:06"));
  expect(ask("alarm").whyNot?.failed[0]?.rules[0]?.failed).toMatchObject([
    { condition: "warm for 10m", since: at("08:00"), clock: at("08:06"), holdsAt: at("08:10") },
  ]);
  expect(lines("warm for 10m")).toEqual([
    `warm for 10m  fails: seen warm = true; held since ${at("08:00")}; would hold in 4m, at ${at("08:10")}`,
  ]);
});

test("a timer that is not running is explained by its condition", () => {
  const { lines } = explaining(FREEZER, { at: at("08:00"), set: { celsius: -18, door_open: true } });
  expect(lines("warm for 10m")).toEqual([
    "warm for 10m  fails: warm does not hold, so no timer is running",
    "  rule warm: 0 of 1 condition met",
    "    celsius > -10  fails: seen celsius = -18",
  ]);
  expect(lines("fault").slice(2)).toEqual([
    "    (warm and not door_open and celsius < 50) for 10m  fails: its condition does not hold, so no timer is running",
    "      warm  fails",
    "        rule warm: 0 of 1 condition met",
    "          celsius > -10  fails: seen celsius = -18",
    "      not door_open  fails: seen door_open = true",
  ]);
});

test("each binding of a keyed timer has its own times", () => {
  const rules = `fact order(id: number)\nrule stuck: if order(id = ?i) for 1h then emit chase(?i)`;
  const orders = Array.from({ length: 10 }, (_, id) => ({ at: at(`08:0${id}`), assert: [fact("order", { id })] }));
  const { ask, lines } = explaining(rules, ...orders);
  expect(ask("order(id = ?i) for 1h").whyNot?.failed[0]).toMatchObject({ holdsAt: at("09:00"), moreTimers: 2 });
  expect(lines("order(id = ?i) for 1h")[2]).toBe(
    `  ?i = 1: held since ${at("08:01")}; would hold in 52m, at ${at("09:01")}`,
  );
  expect(ask("chase(i = 9)").whyNot?.failed[0]?.rules[0]?.failed).toMatchObject([{ holdsAt: at("09:09") }]);
});

test.each([
  ["not known(signal)", "08:05"],
  ["not alive", "08:05"],
  ["not known(signal) for 5m", "08:10"],
  ["not beat() within 10m", "08:12"],
  ["count(beat() within 10m) < 2", "08:10"],
  ['during("09:00-10:00") for 20m', "09:20"],
  ['during("07:00-08:15, 09:00-10:00") for 20m', "09:20"],
])("%s is due at %s", (condition, due) => {
  const rules = `input signal expires 3m\nevent beat()\nrule alive: if known(signal) then alive
    rule r: if ${condition} then due`;
  const beat = (time: string) => ({ at: at(time), set: { signal: 1 }, assert: [fact("beat")] });
  const { subject, ask } = explaining(rules, beat("08:00"));
  ask(condition);
  subject.apply(beat("08:02"));
  expect(subject.ask(condition).whyNot?.failed).toMatchObject([{ holdsAt: at(due), clock: at("08:02") }]);
});

test("the end of a silence is found among many events", () => {
  const start = Date.parse(at("08:00"));
  const assert = Array.from({ length: 2000 }, (_, i) => fact("beat", { time: start - i * 1000 }));
  const { ask } = explaining("event beat()\nrule r: if not beat() within 1h then silent", { at: start, assert });
  expect(ask("not beat() within 1h").whyNot?.failed).toMatchObject([{ holdsAt: at("09:00") }]);
});

test("a timer whose value expires first says when it would stop", () => {
  const rules = "input celsius: number expires 4m\nrule r: if celsius > 0 for 10m then alarm";
  const { lines } = explaining(rules, { at: at("08:00"), set: { celsius: 1 } });
  expect(lines("celsius > 0 for 10m")[0]).toContain(
    `at ${at("08:10")}; but with no further event its timer stops at ${at("08:04")}`,
  );
});

test.each([
  ["rule r: if open for 5m then late", "late"],
  ["rule r: if (open for 1m and open) for 5m then late", "late"],
  ["input beat: boolean expires 2m\nrule r: if not known(beat) then late", "late"],
  ["rule r cooldown 5m: if open then emit page()", "page"],
  ["rule r every 5m: if open then emit page()", "page"],
  ["machine m starts a:\n  from a to b after 5m", 'm = "b"'],
])("times in 1970 are explained if no event has had a time: %s", (rules, goal) => {
  const set = { open: true, beat: true };
  expect(explaining(rules, { set }, { set }).lines(goal).at(-1)).toBe(
    "(no event has had a time, so the clock is still at 1970; give each event its time)",
  );
  expect(explaining(rules, { at: at("08:00"), set }, at("08:01")).ask(goal).whyNot).not.toHaveProperty("noTime");
});

test("an explanation that names no time does not ask for one", () => {
  expect(explaining(FREEZER, { set: { celsius: -20 } }).ask("alarm").whyNot).not.toHaveProperty("noTime");
});

test("the event that prevents a silence is shown with its date", () => {
  const rules = "event beat()\nrule r: if not beat() within 5m then quiet";
  const { lines } = explaining(rules, { at: at("08:00"), assert: [fact("beat")] }, at("08:01"));
  expect(lines("quiet").at(-1)).toContain(`seen beat(time = time("${at("08:00")}"));`);
});
