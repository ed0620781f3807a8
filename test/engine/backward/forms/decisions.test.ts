import { describe, expect, test } from "vitest";
import { compile } from "../../../../shared/compile.ts";
import type { Value } from "../../../../shared/core/value.ts";
import { printProof, printWhy } from "../../../../shared/engine/explain/print-proof.ts";
import { fact, found, proofOf, questionsOf } from "../asking.ts";
import { at, explaining } from "./explaining.ts";

const TIERS = `
input total: number
input member: boolean
input points: number
fact item(price: number)
decide discount:
  if total > 1000 then 0.2
  if total > 100 and member then 0.1
  if item(price = ?p) and ?p > 50 then 0.05
  if tier = "gold" then 0.02
  else 0
rule gold: if points > 10 then tier = "gold"
rule tin: if points <= 10 then tier = "tin"
rule full: if discount = 0 then full_price
`;

describe("decide", () => {
  const cheap = { set: { total: 500, member: false, points: 2 }, assert: [fact("item", { price: 3 })] };

  test("a proof shows the row, and why each row above it fails", () => {
    expect(explaining(TIERS, cheap).lines("discount = 0")).toEqual([
      "discount = 0  (by discount: else)",
      "  not total > 1000  (so discount: row 1 does not apply)",
      "    total = 500  (given)",
      "  not member  (so discount: row 2 does not apply)",
      "    member = false  (given)",
      "  not (item(price = ?p) and ?p > 50)  (so discount: row 3 does not apply)",
      "    item(price = 3)  (given)",
      '  not tier = "gold"  (so discount: row 4 does not apply)',
      '    tier = "tin"  (by rule tin)',
      "      points = 2  (given)",
    ]);
  });

  test("a row that waits for time shows since when, and the clock", () => {
    const rules = "decide level:\n if hot for 1h then 2\n else 1";
    expect(
      explaining(rules, { at: at("08:00"), set: { hot: true } }, at("08:10"))
        .lines("level = 1")
        .slice(1),
    ).toEqual([
      "  not (hot for 1h)  (so level: row 1 does not apply)",
      "    hot  (given)",
      `    hot  (since ${at("08:00")})`,
      `    now() = time("${at("08:10")}")  (the subject's clock)`,
    ]);
  });

  test("a proof that is read late shows values that the goal never read as they were", () => {
    const rules = `decide d:\n if tier = "gold" then 1\n else 0
      rule gold: if vip then tier = "gold"
      rule tin: if points < 5 then tier = "tin"`;
    const { subject } = explaining(rules, { set: { vip: false, points: 2 } });
    const answer = subject.ask("d = 0");
    subject.apply({ set: { vip: true, points: 3 } });
    expect(printProof(proofOf(answer))).toContain("points = 2  (given)");
  });

  test("a host function that fails while a proof is written costs only detail", () => {
    const rules = `decide d:\n if tier = "gold" then 1\n else 0
      rule gold: if vip then tier = "gold"
      rule tin: if rank(points) then tier = "tin"`;
    const rank = () => {
      throw new Error("down");
    };
    const subject = compile(rules, { functions: { rank } }).createSubject("s");
    expect(printProof(proofOf(subject.ask("d = 0", { set: { vip: false, points: 1 } })))).toBe(
      'd = 0  (by d: else)\n  not tier = "gold"  (so d: row 1 does not apply)',
    );
  });

  test("why-not names the earlier row that holds, or what the value's own row lacks", () => {
    const { lines, ask } = explaining(TIERS, cheap);
    const set = { total: 2000, member: true };
    expect(lines("discount = 0.1", { set })).toEqual([
      "discount = 0.1  fails: seen discount = 0.2",
      "  discount: row 2 meets 2 of 2 conditions, but discount: row 1 holds first",
      "    not total > 1000  fails: seen total = 2000",
    ]);
    expect(ask("discount = 0", { set }).whyNot?.failed[0]?.rules).toMatchObject([
      { rule: "discount: else", form: "row", precededBy: "discount: row 1" },
    ]);
    expect(lines("discount = 0.1").slice(1)).toEqual([
      "  discount: row 2 meets 1 of 2 conditions",
      "    member  fails: seen member = false",
    ]);
  });

  test("a goal that rests on a later row asks for the inputs of the rows above, in their order", () => {
    const answer = explaining(TIERS).ask("full_price");
    expect(answer.status).toBe("proved");
    expect(questionsOf(answer)).toEqual(["total", "member", "points"]);
    expect(answer.questions.every(({ overrules }) => overrules)).toBe(true);
    expect(answer.questions.map(printWhy)[0]?.split("\n")).toEqual([
      "discount: row 1 needs total > 1000 to conclude discount = 0.2",
      "discount: else needs not total > 1000 to conclude discount = 0",
      "rule full needs discount = 0 to conclude full_price",
    ]);
  });

  test("the rows above come first also for a goal that is not proved, and the rows below are never asked about", () => {
    const { ask } = explaining(TIERS);
    expect(questionsOf(ask("discount = 0.02"))).toEqual(["total", "member", "points"]);
    expect(questionsOf(ask("discount = ?d", { set: { total: 500, member: true } }))).toEqual([]);
    expect(questionsOf(ask("full_price", { unknown: ["total"] }))).toEqual(["points"]);
  });

  test("a consultation ends as if every input had been given", () => {
    const subject = compile(TIERS).createSubject("s");
    for (const total of [5, 500, 5000])
      for (const member of [true, false])
        for (const points of [1, 20])
          for (const goal of ["discount = ?d", "full_price", "discount = 0.02", "discount < 0.15"]) {
            const set: Record<string, Value> = { total, member, points };
            const consulted = subject.ask(goal, { supply: ({ attribute }) => set[attribute] });
            const given = subject.ask(goal, { set });
            expect([consulted.status, found(consulted)]).toEqual([given.status, found(given)]);
          }
  });

  test("a long table is explained in full", () => {
    const rows = Array.from({ length: 600 }, (_, row) => `if code = ${row} and open then "r${row}"`);
    const subject = compile(`decide route:\n${rows.join("\n")}\nelse "none"`).createSubject("s");
    const set = { code: 599, open: true };
    const { steps } = proofOf(subject.ask("route = ?r", { set }));
    expect(steps.filter(({ kind }) => kind === "skipped")).toHaveLength(599);
    const { whyNot } = subject.ask('route = "none"', { set });
    expect(whyNot).not.toHaveProperty("truncated");
    expect(whyNot?.failed[0]?.rules).toMatchObject([{ precededBy: "route: row 600" }]);
    expect(questionsOf(subject.ask("route = ?r"))).toEqual(["code", "open"]);
  });

  test("only written rules are counted, or come near", () => {
    const { subject, ask } = explaining(TIERS, cheap);
    expect(ask("discount = ?d").stats.rulesExamined).toBe(6);
    expect(subject.nearMatches(0)).toEqual([
      { rule: "discount: row 2", coverage: 0.5, failed: ["member"] },
      { rule: "discount: row 3", coverage: 0.5, failed: ["?p > 50"] },
    ]);
  });
});

describe("default", () => {
  const LOCK = `
    input failures: number default 0
    input limit: number default 3 ask "How many?"
    rule lock: if failures >= limit then locked
    rule fine: if not failures > 0 then fine`;

  test("it is shown as the default, and as no rule", () => {
    const { lines } = explaining(LOCK, { set: { failures: 1 } }, { set: { failures: null } });
    expect(lines("fine").slice(1)).toEqual(["  not failures > 0  (because)", "    failures = 0  (default)"]);
    expect(lines("failures = 2")).toEqual(["failures = 2  fails: seen failures = 0 (default)"]);
    expect(lines("failures = 0", { set: { failures: 2 } })).toEqual(["failures = 0  fails: seen failures = 2"]);
  });

  test("it is asked for only if it has a question", () => {
    const { ask } = explaining(LOCK);
    expect(ask("failures > 0")).toMatchObject({ status: "refuted", questions: [] });
    expect(ask("locked")).toMatchObject({
      status: "unknown",
      questions: [{ attribute: "limit", why: [{ rule: "lock" }] }],
    });
    expect(ask("limit = 3")).toMatchObject({ status: "proved", questions: [{ attribute: "limit", overrules: true }] });
    expect(ask("limit = 3", { unknown: ["limit"] })).toMatchObject({ status: "proved", questions: [] });
    expect(ask("limit = 3", { supply: () => 5 }).status).toBe("refuted");
  });

  test("a trace marks it", () => {
    const steps: unknown[] = [];
    compile(LOCK)
      .createSubject("s")
      .apply({ set: {} }, { trace: (step) => steps.push(step) });
    expect(steps).toContainEqual({ kind: "add", fact: { attribute: "failures", value: 0 }, default: true });
  });
});
