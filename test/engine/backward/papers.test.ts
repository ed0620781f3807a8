import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import type { Answer } from "../../../shared/engine/backward/types.ts";
import { printProof } from "../../../shared/engine/explain/print-proof.ts";
import { NINE } from "../../partition/bases.ts";
import { ask, fact, found, printed, proofOf, questionsOf, subjectOf } from "./asking.ts";

describe("the nine rules of Nowak-Brzezińska and Simiński", () => {
  test("f = 1 follows from a = 1 through r9 and r7, and only their two groups are touched", () => {
    const answer = ask(NINE, "f = 1", { set: { a: 1 } });
    expect(printed(answer)).toEqual(["f = 1  (by rule r7)", "  d = 4  (by rule r9)", "    a = 1  (supposed)"]);
    expect(answer.stats.rulesExamined).toBe(3);
  });

  test("a goal that is among the facts needs no rule", () => {
    expect(ask(NINE, "d = 4", { set: { d: 4 } })).toMatchObject({ status: "proved", stats: { rulesExamined: 0 } });
  });

  test("a derived attribute can have two values", () => {
    expect(found(ask(NINE, "e = ?v", { set: { b: 3, d: 3 } }))).toEqual(["1", "2"]);
  });

  test("the environment confirms a premise that no rule concludes", () => {
    const answer = ask(NINE, "f = 1", { confirm: ({ text }) => text === "a = 1" });
    expect(answer.status).toBe("proved");
    expect(answer.asked).toEqual([{ attribute: "a", premise: "a = 1", answer: true }]);
  });
});

describe("the traps in the notes on forward chaining", () => {
  const DEPTH = 10_000;
  const ladder = (depth: number) => {
    const rules = ["input p0: boolean", "input q0: boolean"];
    for (let i = 1; i <= depth; i++) {
      for (const [from, to] of ["pp", "pq", "qp", "qq"]) {
        rules.push(`rule ${from}${to}${i}: if ${from}${i - 1} then ${to}${i}`);
      }
    }
    return subjectOf(rules.join("\n"));
  };
  let deep: ReturnType<typeof ladder> | undefined;
  const askDeep = (rung: number, set: Record<string, boolean>): Answer => {
    deep ??= ladder(DEPTH);
    return deep.ask(`p${rung}`, { set });
  };

  test("q from q ends, and is refuted", () => {
    expect(ask("rule loop: if q then q", "q").status).toBe("refuted");
  });

  test("a ladder 10,000 deep is refuted with one visit to each rule", () => {
    for (const rung of [100, DEPTH]) {
      expect(askDeep(rung, { p0: false, q0: false })).toMatchObject({
        status: "refuted",
        stats: { rulesExamined: 4 * rung - 2, conditionsVisited: 4 * rung - 2 },
      });
    }
  });

  test("with its foot missing, the ladder asks for it after two visits to each rule", () => {
    const answer = askDeep(DEPTH, {});
    expect(answer.status).toBe("unknown");
    expect(questionsOf(answer).sort()).toEqual(["p0", "q0"]);
    expect(answer.stats.conditionsVisited).toBeLessThanOrEqual(8 * DEPTH);
    expect(JSON.stringify(answer).length).toBeLessThan(20_000);
  });

  test("the ladder's proof has a step for each rung, and survives JSON", () => {
    const answer = askDeep(DEPTH, { p0: true });
    const json = JSON.stringify(answer);
    const proof = proofOf(JSON.parse(json));
    expect(proof).toEqual(proofOf(answer));
    expect(proof.steps).toHaveLength(DEPTH + 1);
    expect(json.length).toBeLessThan(150 * DEPTH);
    const lines = printProof(proof).split("\n");
    expect([lines[0], lines.at(-1)]).toEqual(["1. p0  (supposed)", "10001. p10000  (by rule pp10000, from 10000)"]);
  });

  test("the tiger is a reason to run, and the cat is not", () => {
    const rules = `
      fact animal(x) fact large(x) fact eatsMeat(x) fact dangerous(x) fact breathesOxygen(x)
      rule R1: if animal(?x) and large(?x) and eatsMeat(?x) then dangerous(?x)
      rule R2: if animal(?x) then breathesOxygen(?x)
      rule R3: if dangerous(?x) then runAwayNow`;
    const both = ["tiger", "cat"].flatMap((x) => [fact("animal", { x }), fact("eatsMeat", { x })]);
    const zoo = subjectOf(rules, { assert: [...both, fact("large", { x: "tiger" })] });
    expect(proofOf(zoo.ask("runAwayNow")).steps.flatMap((step) => ("rule" in step ? step.rule : []))).toEqual([
      "R1",
      "R3",
    ]);
    expect(found(zoo.ask("breathesOxygen(?x)"))).toEqual(["cat", "tiger"]);
    expect(zoo.ask('dangerous("cat")').status).toBe("refuted");
  });
});

describe("the sarcophagus of Hatzilygeroudis and Prentzas", () => {
  const rules = readFileSync(new URL("../../cases/sarcophagus.rules", import.meta.url), "utf8");
  const GOAL = "Treatment = ?t";
  const afterDenying = (...denied: string[]) =>
    ask(rules, GOAL, {
      set: { HairLoss: true, ...Object.fromEntries(denied.map((name) => [name, false])) },
      questionOrder: "firing-potential",
    });
  const standing = ({ neurules = [] }: Answer) =>
    Object.fromEntries(
      neurules.map(({ rule, state, knownSum, remainingSum, potential }) => [
        rule,
        `${state} ${knownSum}/${remainingSum} = ${potential?.toFixed(2)}`,
      ]),
    );
  const consult = () =>
    ask(rules, GOAL, { set: { HairLoss: true }, questionOrder: "firing-potential", supply: () => false });

  test("hair loss blocks DR4 and DR6 at once", () => {
    expect(standing(afterDenying())).toMatchObject({
      DR1: "open 3.2/4.4 = 0.73",
      DR2: "open 3.2/6.4 = 0.50",
      DR4: "blocked -7.6/6.4 = 1.19",
      DR5: "open 0.4/1.8 = 0.22",
      DR6: "blocked -3.2/1.8 = 1.78",
    });
  });

  test("each answer gives the paper's sums", () => {
    expect(standing(afterDenying("SwollenFeet")).DR1).toBe("open -0.4/0.8 = 0.50");
    expect(standing(afterDenying("SwollenFeet", "RedEars"))).toMatchObject({
      DR1: "fired 0.4/0 = undefined",
      DR3: "open 2.4/7.2 = 0.33",
    });
    expect(standing(afterDenying("SwollenFeet", "RedEars", "PlacibinAllergy"))).toMatchObject({
      DR3: "fired 7.8/1.8 = 4.33",
      DR5: "fired 2.2/0 = undefined",
    });
  });

  test("three questions lead to both treatments, with a callback or one request at a time", () => {
    const order = ["SwollenFeet", "RedEars", "PlacibinAllergy"];
    const answer = consult();
    expect(answer.asked?.map(({ attribute }) => attribute)).toEqual(order);
    expect(found(answer)).toEqual(["Placibin", "Posiboost"]);
    expect([0, 1, 2, 3].map((count) => questionsOf(afterDenying(...order.slice(0, count)))[0])).toEqual([
      ...order,
      undefined,
    ]);
  });

  test("the proofs hold the four explanation rules", () => {
    const explanations = consult()
      .answers.flatMap(({ proof }) => proof.steps)
      .flatMap((step) => ("explanation" in step ? step.explanation : []))
      .map(({ conditions, conclusion }) => `if ${conditions.join(" and ")} then ${conclusion}`);
    expect(new Set(explanations)).toEqual(
      new Set([
        'if HairLoss then not Treatment = "Biramibio"',
        'if HairLoss and not RedEars then Disease = "Supercilliosis"',
        'if not PlacibinAllergy and Disease = "Supercilliosis" then Treatment = "Placibin"',
        'if not Treatment = "Biramibio" and Treatment = "Placibin" then Treatment = "Posiboost"',
      ]),
    );
  });
});
