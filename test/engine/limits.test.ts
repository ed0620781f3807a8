import { describe, expect, it, vi } from "vitest";
import { Budget } from "../../shared/engine/memory/budget.ts";
import { compile } from "../../shared/index.ts";
import { moved, shown, thrown } from "./helpers.ts";

const numbers = (count: number) => Array.from({ length: count }, (_, n) => ({ fact: "n", slots: { v: n } }));

describe("a runaway event", () => {
  const RUNAWAYS = {
    firings: {
      rules: `rule ping: if go and ball("a") as ?b then modify ?b (side = "b") and emit hit()
              rule pong: if go and ball("b") as ?b then modify ?b (side = "a")`,
      blamed: ["ping", "pong"],
    },
    facts: { rules: "rule up: if go and n(?v) then n(?v + 1000)", blamed: ["up"] },
    matchSteps: {
      rules: "rule cross: if go and n(?a) and n(?b) and n(?c) and n(?d) and ?a + ?b + ?c + ?d < 0 then odd",
      blamed: ["cross"],
    },
  };

  it.each(Object.entries(RUNAWAYS))(
    "that passes %s names its rules and is rolled back whole",
    (limit, { rules, blamed }) => {
      const source = `input go: boolean input mark: number fact n(v: number) fact ball(side: string)
      rule marked: if mark > 0 then seen ${rules}`;
      const subject = compile(source, { limits: { firings: 5000, facts: 2000, matchSteps: 500_000 } }).createSubject(
        "s",
      );
      subject.apply({ at: 1000, assert: [...numbers(50), { fact: "ball", slots: { side: "a" } }] });
      const before = subject.save();

      const error = thrown(() => subject.apply({ at: 2000, set: { go: true, mark: 1 } }));

      expect(error).toMatchObject({ name: "LimitError", limit });
      expect([...(error.rules as string[])].sort()).toEqual(blamed);
      expect(subject.save()).toEqual(before);
      expect(subject.apply({ set: { mark: 2 } })).toMatchObject([{ added: [{ attribute: "seen" }], emitted: [] }]);
    },
  );

  it("leaves a long history intact, across the checkpoints on the way", () => {
    const subject = compile(
      `input go: boolean event tick() fact total(n: number) fact loop(n: number)
       rule start: if not total() then make total(0) and make loop(0)
       rule add: if tick() as ?t and total(?n) as ?c then remove ?t and modify ?c (n = ?n + 1)
       rule spin: if go and loop(?n) as ?l then modify ?l (n = ?n + 1)`,
      { limits: { firings: 100 } },
    ).createSubject("s");
    for (let i = 1; i <= 1000; i++) {
      subject.apply({ assert: [{ fact: "tick", slots: {} }] });
      if (i % 97 === 0) expect(() => subject.apply({ set: { go: true } })).toThrow(/spin/);
    }
    expect(shown(subject.facts())).toEqual(["loop(n = 0)", "total(n = 1000)"]);
  });

  it("is rolled back with the deadlines that passed on its way", () => {
    const subject = compile(
      `input beat expires 1s input go: boolean fact loop(n: number)
       rule quiet: if not known(beat) then emit quiet()
       rule spin: if go and loop(?n) as ?l then modify ?l (n = ?n + 1)`,
      { limits: { firings: 100 } },
    ).createSubject("s");
    subject.apply({ at: 0, set: { beat: 1 }, assert: [{ fact: "loop", slots: { n: 0 } }] });
    expect(() => subject.apply({ at: 5000, set: { go: true } })).toThrow(/spin/);
    expect(subject.advance(5000)).toMatchObject([{ emitted: [{ name: "quiet" }] }]);
  });

  it("that a deadline starts can be skipped, and the subject goes on", () => {
    const subject = compile(
      `input beat expires 1s input mark: number fact loop(n: number) output seen
       rule marked: if mark > 0 then seen
       rule spin: if not known(beat) and loop(?n) as ?l then modify ?l (n = ?n + 1)`,
      { limits: { firings: 100 } },
    ).createSubject("s");
    subject.apply({ at: 0, set: { beat: 1 }, assert: [{ fact: "loop", slots: { n: 0 } }] });
    expect(() => subject.advance(1000)).toThrow(/spin/);
    subject.skipTo(1000);
    expect(subject.apply({ set: { mark: 1 } })).toMatchObject([{ added: [{ attribute: "seen" }] }]);
  });

  it("is rolled back when a host function fails", () => {
    const half = (n: number) => {
      if (n % 2 === 1) throw new Error("odd");
      return n / 2;
    };
    const subject = compile("rule r: if ?h = half(x) then y = ?h", { functions: { half } }).createSubject("s");
    subject.apply({ set: { x: 4 } });
    expect(() => subject.apply({ set: { x: 3 } })).toThrow('the function "half" failed: odd');
    expect(shown(subject.facts())).toEqual(["x = 4", "y = 2"]);
  });

  it("under a new version can be mended by the next event", () => {
    const head = "input go: boolean fact n(v: number)";
    const subject = compile(`${head} rule r: if go and n(?_v) then busy`).createSubject("s");
    subject.apply({ set: { go: true }, assert: numbers(1) });
    const later = moved(
      subject,
      compile(`${head} output n rule up: if go and n(?v) then n(?v + 1)`, { limits: { facts: 100 } }),
    );
    expect(() => later.apply({})).toThrow(/up/);
    expect(later.apply({ set: { go: false } })).toMatchObject([{ added: [], removed: [{ attribute: "busy" }] }]);
  });
});

describe("each limit admits its own size and refuses one more", () => {
  const nested = (depth: number): unknown => (depth === 0 ? 1 : { a: nested(depth - 1) });
  const RULES = `input text: string input steps: number fact n(v: number) fact at_step(n: number)
    rule step: if at_step(?n) as ?s and ?n < steps then modify ?s (n = ?n + 1)`;
  const start = [{ fact: "at_step", slots: { n: 0 } }];

  it.each([
    ["facts", 100_000, (size: number) => ({ assert: numbers(size) })],
    ["stringLength", 65_536, (size: number) => ({ set: { text: "x".repeat(size) } })],
    ["jsonNesting", 32, (size: number) => ({ set: { other: nested(size - 2) } })],
  ] as const)("%s", (limit, size, event) => {
    const base = compile(RULES);
    expect(base.createSubject("s").apply(event(size))).toHaveLength(1);
    expect(thrown(() => base.createSubject("s").apply(event(size + 1)))).toMatchObject({ limit });
  });

  it("firings", () => {
    const base = compile(RULES, { limits: { firings: 1000 } });
    expect(base.createSubject("s").apply({ set: { steps: 1000 }, assert: start })[0].stats.firings).toBe(1000);
    expect(thrown(() => base.createSubject("s").apply({ set: { steps: 1001 }, assert: start }))).toMatchObject({
      limit: "firings",
    });
  });

  it("matchSteps", () => {
    const rules = "fact n(v: number) rule cross: if n(?a) and n(?b) and ?a + ?b < 0 then odd";
    const within = (matchSteps: number) => compile(rules, { limits: { matchSteps } }).createSubject("s");
    const event = { assert: numbers(30) };
    // No result tells how many steps an event took, so they are added up as they are spent.
    const roomy = within(1_000_000);
    const spend = vi.spyOn(Budget.prototype, "spend");
    roomy.apply(event);
    const needed = spend.mock.calls.reduce((sum, [steps]) => sum + steps, 0);
    spend.mockRestore();

    expect(needed).toBeGreaterThanOrEqual(30 * 30);
    expect(within(needed).apply(event)).toHaveLength(1);
    expect(thrown(() => within(needed - 1).apply(event))).toMatchObject({ limit: "matchSteps" });
  });

  it("facts, counted after the old conclusions have gone", () => {
    const subject = compile("input k: number fact n(v: number) fact m(v: number) rule r: if n(?v) then m(?v + k)", {
      limits: { facts: 21 },
    }).createSubject("s");
    subject.apply({ set: { k: 0 }, assert: numbers(10) });
    expect(subject.apply({ set: { k: 100 } })[0].added).toHaveLength(10);
  });
});

it("a chain of 20,000 rules is derived and withdrawn without the call stack", () => {
  const rules = Array.from({ length: 20_000 }, (_, i) => `rule r${i}: if a${i} then a${i + 1}`).join("\n");
  const subject = compile(rules).createSubject("s");
  expect(subject.apply({ set: { a0: true } })[0].added).toHaveLength(20_000);
  expect(subject.apply({ set: { a0: null } })[0].removed).toHaveLength(20_000);
});
