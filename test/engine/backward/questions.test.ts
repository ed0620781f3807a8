import { describe, expect, test } from "vitest";
import type { AskOptions } from "../../../shared/engine/backward/types.ts";
import { printWhy } from "../../../shared/engine/explain/print-proof.ts";
import { fact, found, printed, questionsOf, subjectOf } from "./asking.ts";

const press = subjectOf(`
  input rpm: number ask "What is the speed in rpm?"
  input heat: number
  input kind in ["L", "M", "H"]
  input guard: boolean
  fact limit(kind: string, rpm: number)
  rule slow: if rpm < 1380 then slow
  rule hot "Hot and slow": if heat > 80 and slow then failure = "heat"
  rule light: if kind = "L" and not guard then failure = "strain"
  rule heavy: if kind = "H" then heavy
  rule both: if heavy and kind = "L" then paradox
  rule never: if rpm > 10 and rpm < 5 then impossible
  rule fast: if limit(kind = kind, rpm = ?most) and rpm > ?most then fast`);

test.each<[string, AskOptions, string, string[]]>([
  ['failure = "heat"', {}, "unknown", ["heat", "rpm"]],
  ['failure = "heat"', { set: { heat: 90 } }, "unknown", ["rpm"]],
  ['failure = "heat"', { set: { heat: 20 } }, "refuted", []],
  ['failure = "heat"', { set: { heat: 90, rpm: 1000 } }, "proved", []],
  ['failure = "heat"', { unknown: ["rpm"] }, "unknown", []],
  ['failure = "heat"', { unknown: ["rpm"], set: { heat: 20 } }, "refuted", []],
  ['failure = "strain"', {}, "unknown", ["kind"]],
  ['failure = "rust"', {}, "refuted", []],
  ["failure = ?f", { set: { kind: "L", heat: 90 } }, "proved", ["rpm"]],
  ["not slow", {}, "proved", []],
  ['kind = "XL"', {}, "refuted", []],
  ["known(rpm)", {}, "unknown", ["rpm"]],
  ["?twice = 2 * rpm", {}, "unknown", ["rpm"]],
  ["paradox", {}, "refuted", []],
  ["paradox", { unknown: ["kind"] }, "refuted", []],
  ["impossible", {}, "refuted", []],
  ["slow and rpm > 2000", {}, "refuted", []],
  ["fast", {}, "refuted", []],
  ["fast", { assert: [fact("limit", { kind: "L", rpm: 9 })] }, "unknown", ["kind", "rpm"]],
])("%s with %j is %s, and asks for %j", (goal, options, status, questions) => {
  const answer = press.ask(goal, options);
  expect([answer.status, questionsOf(answer).sort()]).toEqual([status, questions]);
});

test("a question has its text, its values and the rules that need it", () => {
  const [rpm] = press.ask('failure = "heat"', { set: { heat: 90 } }).questions;
  expect(rpm?.text).toBe("What is the speed in rpm?");
  expect(rpm && printWhy(rpm).split("\n")).toEqual([
    "rule slow needs rpm < 1380 to conclude slow",
    'rule hot "Hot and slow" needs slow to conclude failure = "heat"',
  ]);
  expect(press.ask("heavy").questions[0]?.values).toEqual(["L", "M", "H"]);
});

test.each([3, 40])("the input that all of %i rules share is asked first", (count) => {
  const rules = Array.from({ length: count }, (_, n) => `rule r${n}: if own${n} and shared then goal`);
  const answer = subjectOf(rules.join("\n")).ask("goal");
  expect(answer.questions).toHaveLength(count + 1);
  expect(questionsOf(answer)[0]).toBe("shared");
});

describe("callbacks", () => {
  test("supply is asked only for what still matters, and its text is converted", () => {
    const replies: Record<string, string> = { heat: "90", rpm: "1000", kind: "M" };
    const answer = press.ask("failure = ?f", { supply: ({ attribute }) => replies[attribute] });
    expect(answer.asked?.map(({ attribute }) => attribute).sort()).toEqual(["heat", "kind", "rpm"]);
    expect(printed(answer)).toContain("  heat = 90  (answered)");
  });

  test('an input that was answered "unknown" is not asked again', () => {
    expect(press.ask("slow", { supply: () => undefined })).toMatchObject({
      status: "unknown",
      questions: [],
      asked: [{ attribute: "rpm" }],
    });
  });

  test("a reply outside the declared values is refused", () => {
    expect(() => press.ask("heavy", { supply: () => "XL" })).toThrow('supply(kind): "XL" is not one of "L", "M", "H"');
  });

  test("a confirmed comparison stands in the proof", () => {
    expect(printed(press.ask("slow", { confirm: () => true }))).toEqual([
      "slow  (by rule slow)",
      "  rpm < 1380  (confirmed)",
    ]);
  });

  test("a denied premise refutes the goal, and is put only once", () => {
    expect(press.ask("slow", { confirm: () => false })).toMatchObject({
      status: "refuted",
      asked: [{ attribute: "rpm", premise: "rpm < 1380", answer: false }],
    });
  });

  test("without a verdict, supply is asked for the value", () => {
    expect(press.ask("slow", { confirm: () => undefined, supply: () => 5 }).asked).toEqual([
      { attribute: "rpm", answer: 5 },
    ]);
  });

  test("confirming one value of an input rules the others out", () => {
    const colours = subjectOf(
      ["red", "green", "blue"].map((c) => `rule ${c}: if colour = "${c}" then is = "${c}"`).join("\n"),
    );
    const answer = colours.ask("is = ?c", { confirm: ({ value }) => value === "green" });
    expect(found(answer)).toEqual(["green"]);
    expect(answer.asked?.map(({ premise }) => premise)).toEqual(['colour = "red"', 'colour = "green"']);
  });

  test("a premise on an input that rules also conclude can be confirmed", () => {
    const subject = subjectOf(`input wet: boolean input rain: boolean
      rule wet: if rain then wet  rule slippery: if wet then slippery`);
    expect(subject.ask("slippery", { confirm: ({ attribute }) => attribute === "wet" }).status).toBe("proved");
    expect(subject.ask("slippery", { confirm: () => false }).status).toBe("refuted");
  });

  test("so can a value of an input that a variable takes", () => {
    const subject = subjectOf(
      "input size in [1, 2, 3] fact stock(size) rule fits: if stock(?s) and size = ?s then fits",
    );
    const assert = [fact("stock", { size: 1 }), fact("stock", { size: 3 })];
    expect(subject.ask("fits", { assert, confirm: ({ value }) => value === 3 }).status).toBe("proved");
    expect(subject.ask("fits", { assert, confirm: () => false }).status).toBe("refuted");
  });
});

describe("a neurule", () => {
  const flu = subjectOf(`input fever: boolean input cough: boolean input ache: boolean
    neurule flu bias -1: if fever weight 4 and cough weight 2 and ache weight 1 then flu = true`);

  test.each<[AskOptions, string, string, string[]]>([
    [{}, "unknown", "open", ["fever", "cough", "ache"]],
    [{ set: { fever: true } }, "proved", "fired", []],
    [{ set: { fever: false } }, "refuted", "blocked", []],
    [{ unknown: ["fever"] }, "unknown", "open", ["cough", "ache"]],
    [{ unknown: ["fever"], set: { cough: true } }, "proved", "fired", []],
    [{ unknown: ["fever"], set: { cough: false } }, "refuted", "blocked", []],
  ])("with %j is %s and %s", (options, status, state, questions) => {
    const answer = flu.ask("flu", { ...options, questionOrder: "firing-potential" });
    expect([answer.status, answer.neurules?.[0]?.state]).toEqual([status, state]);
    expect(questionsOf(answer)[0]).toBe(questions[0]);
    expect(questions).toEqual(expect.arrayContaining(questionsOf(answer)));
  });

  test("one answer settles every condition on its input", () => {
    const subject = subjectOf(`input age in ["young", "mid", "old"]
      neurule n bias 0: if age = "young" weight 1 and age = "mid" weight 1 and age = "old" weight -3 then fit = true`);
    expect(subject.ask("fit", { supply: () => "mid" })).toMatchObject({ status: "proved", asked: [{ answer: "mid" }] });
  });

  test("nothing is asked where only two values of one input together could fire it", () => {
    const subject = subjectOf(`input age in ["young", "old"]
      neurule n bias -1: if age = "young" weight 1 and age = "old" weight 1 then both = true`);
    expect(subject.ask("both")).toMatchObject({ status: "refuted", questions: [] });
  });
});
