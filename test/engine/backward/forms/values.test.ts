import { describe, expect, test } from "vitest";
import { fact, found, questionsOf } from "../asking.ts";
import { at, explaining } from "./explaining.ts";

describe("times", () => {
  const berlin = (time: string, day = "03-02") => `2026-${day}T${time}:00.000+01:00`;
  const office = () =>
    explaining(
      `zone "Europe/Berlin"
       input due: time
       input paid_at: time
       fact order(id: string, placed: time)
       fact old(id: string)
       event knock(n: number) expires 1h
       rule late: if paid_at - due > 3d then late
       rule overdue: if now() >= due + 30d then overdue
       rule closed: if not during("Mon-Fri 08:00-18:00") then closed
       rule old: if order(id = ?i, placed = ?t) and now() - ?t >= 2h then old(?i)`,
      {
        at: at("08:00"),
        set: { due: "2026-02-20" },
        assert: [fact("order", { id: "a", placed: at("07:00") }), fact("knock", { n: 1 })],
      },
    );

  test("a proof shows the clock and times in the base's zone", () => {
    const { lines } = office();
    expect(lines("overdue", { set: { due: "2026-01-01" } }).slice(1)).toEqual([
      `  due = time("${berlin("00:00", "01-01")}")  (supposed)`,
      `  now() = time("${berlin("09:00")}")  (the subject's clock)`,
    ]);
    expect(lines("?t = max(?p over order(placed = ?p))")[0]).toContain(`(comes to time("${berlin("08:00")}"))`);
    expect(lines("knock()")).toEqual([`knock(n = 1, time = time("${berlin("09:00")}"))  (given)`]);
  });

  test("why-not shows times and durations as such", () => {
    const { lines } = office();
    expect(lines("late", { set: { paid_at: "2026-02-21" } })[2]).toContain(
      `paid_at - due > 3d  fails: paid_at - due is 1d; seen paid_at = time("${berlin("00:00", "02-21")}")`,
    );
    expect(lines('old("a")')[2]).toContain(`now() - time("${berlin("08:00")}") >= 2h  fails`);
  });

  test.each([
    ["overdue", berlin("00:00", "03-22")],
    ["closed", berlin("18:00")],
    ['old("a")', berlin("10:00")],
  ])("%s holds from the very time that why-not gives", (goal, holdsAt) => {
    const { ask, subject } = office();
    expect(ask(goal).whyNot?.failed[0]?.rules[0]?.failed).toMatchObject([{ clock: berlin("09:00"), holdsAt }]);
    subject.advance(Date.parse(holdsAt) - 1);
    expect(subject.ask(goal).status).toBe("refuted");
    subject.advance(holdsAt);
    expect(subject.ask(goal).status).toBe("proved");
  });

  test("a time that has passed for good has no time to hold", () => {
    expect(office().ask("now() < due").whyNot?.failed[0]).not.toHaveProperty("holdsAt");
  });

  test("a callback may reply with a date", () => {
    const { ask } = office();
    expect(ask("late", { supply: () => "2026-03-01" }).asked).toEqual([
      { attribute: "paid_at", answer: Date.parse(berlin("00:00", "03-01")) },
    ]);
    expect(() => ask("late", { supply: () => "soon" })).toThrow('"soon" is not a time');
  });
});

describe("several values", () => {
  const TAGS = 'input tags in ["vip", "new", "old"]\nrule both: if "vip" in tags and "new" in tags then both';

  test("an input that is tested for members, or counted, may get more than one", () => {
    const { ask } = explaining(TAGS);
    for (const goal of ["both", "count(tags) = 2"])
      expect(ask(goal)).toMatchObject({ status: "unknown", questions: [{ attribute: "tags" }] });
    expect(ask("both", { confirm: () => true }).status).toBe("proved");
  });

  test("why-not lists them once", () => {
    expect(explaining(TAGS, { set: { tags: ["vip", "old"] } }).lines("count(tags) > 2")).toEqual([
      'count(tags) > 2  fails: count(tags) is 2; seen tags = "vip", tags = "old"',
    ]);
  });
});

describe("coalesce", () => {
  const LIMIT = "rule limit: then limit = coalesce(own * 2, usual, 1)";

  test("a proof shows the arguments up to the one that gave the value", () => {
    const { lines } = explaining(LIMIT, { set: { usual: 5 } });
    expect(lines("limit = 5").slice(1)).toEqual([
      "  not known(own)  (nothing shows otherwise)",
      "  usual = 5  (given)",
    ]);
    expect(lines("limit = 6", { set: { own: 3 } }).slice(1)).toEqual(["  own = 3  (supposed)"]);
  });

  test("an argument is asked for only while those before it have no value", () => {
    const { ask } = explaining(LIMIT);
    expect(questionsOf(ask("limit > 9"))).toEqual(["own", "usual"]);
    expect(ask("limit > 9", { set: { own: 3 } })).toMatchObject({ status: "refuted", questions: [] });
    expect(found(ask("limit = ?n", { supply: ({ attribute }) => (attribute === "usual" ? 7 : undefined) }))).toEqual([
      "7",
    ]);
  });
});

test("facts from an array are shown without the slots that they lack, and add up in decimal", () => {
  const { lines, ask } = explaining(
    `arithmetic decimal
     fact item(price: number, note: string optional) from "items[*]"
     rule total: then total = sum(?p over item(price = ?p)) + 4.99
     rule dear: if item(price > 5) then set dear = true`,
    { payload: { items: [{ price: 9.05 }] } },
  );
  expect(lines("dear")[1]).toBe("  item(price = 9.05, index = 0)  (given)");
  expect(lines("item(note = ?n)")).toEqual(["item(note = ?n)  fails: seen item(price = 9.05, index = 0)"]);
  expect(ask("total = 14.04").status).toBe("proved");
  expect(found(ask("total = ?t", { assert: [fact("item", { price: 0.1 })] }))).toEqual(["14.14"]);
});
