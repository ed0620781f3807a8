import { expect, test } from "vitest";
import { compile, printProof } from "../../../shared/index.ts";
import { describeFact } from "../../../shared/simulate/describe.ts";

const FREEZER = `
input celsius: number
input door: boolean
rule too_warm: if celsius > -10 then alarm
rule left_open: if door then alarm
rule escalate: if alarm then urgent
rule call: if alarm then emit page()
output alarm, urgent`;

const stepOf = (subject, goal: string, text = goal) =>
  subject.ask(goal).answers[0].proof.steps.find((step) => step.text === text);

test.each([
  ["the later rule held first", [{ door: true }, { celsius: 0 }]],
  ["the earlier rule held first", [{ celsius: 0 }, { door: true }]],
  ["both came with one event", [{ door: true, celsius: 0 }]],
  ["both came with one event, the other way round", [{ celsius: 0, door: true }]],
])("when two rules conclude one fact, its proof is by the rule that its change named: %s", (_, sets) => {
  const rules = compile(FREEZER);
  const subject = rules.createSubject("f1");
  const { rule } = sets.flatMap((set) => subject.apply({ set })[0].added).find((fact) => fact.attribute === "alarm");
  for (const each of [subject, rules.restoreSubject(subject.save())]) {
    for (const goal of ["alarm", "urgent"]) {
      expect(stepOf(each, goal, "alarm")).toMatchObject({ rule });
      expect(stepOf(each, goal, "alarm")).not.toHaveProperty("reportedBy");
    }
  }
});

test("once the rule that was named has stopped holding, the proof names both", () => {
  const subject = compile(FREEZER).createSubject("f1");
  for (const set of [{ door: true }, { celsius: 0 }]) subject.apply({ set });
  const [earlier] = subject.ask("alarm").answers;
  subject.apply({ set: { door: false } });
  expect(printProof(earlier.proof)).toBe("alarm  (by rule left_open)\n  door  (given)");
  expect(printProof(subject.ask("alarm").answers[0].proof)).toBe(
    "alarm  (by rule too_warm; first reported by rule left_open)\n  celsius = 0  (given)",
  );
  expect(printProof(subject.ask("alarm", { set: { celsius: 5 } }).answers[0].proof)).not.toContain("left_open");
});

test("every output's proof credits its rule, whether rules conclude it, set it or recurse, or an event gives it too", () => {
  const rules = compile(`
    input a: boolean  input b: boolean  input c: boolean
    fact edge(from: number, to: number)
    rule far: if path(?x, ?y) and path(?y, ?z) then path(from = ?x, to = ?z)
    rule near: if edge(?x, ?y) then path(from = ?x, to = ?y)
    fact path(from: number, to: number)
    rule by_a priority 5: if a then on
    rule by_b: if b or path(1, 3) then on
    rule by_up: if up then on
    rule by_on: if on and c then up
    rule up_by_b: if b and not a then up
    rule forced: if c and a then set lit = true
    rule lit: if b then lit
    output on, up, lit, path`);
  let seed = 7;
  const random = (count: number) => {
    seed = (seed * 48271) % 2147483647;
    return seed % count;
  };
  const seen = new Set();
  for (let round = 0; round < 20; round++) {
    const subject = rules.createSubject("s");
    for (let step = 0; step < 12; step++) {
      const edge = { fact: "edge", slots: { from: 1 + random(3), to: 1 + random(3) } };
      const set = { [["a", "b", "c"][random(3)]]: random(2) === 0 };
      subject.apply([{ set }, { set }, { assert: [edge] }, { retract: [edge] }][random(4)]);
      for (const output of subject.outputs()) {
        const { steps, roots } = subject.ask(describeFact(output)).answers[0].proof;
        expect(steps[roots[0]].reportedBy ?? steps[roots[0]].rule).toBe(output.rule);
        for (const [index, { premises }] of steps.entries()) expect(Math.max(-1, ...premises)).toBeLessThan(index);
        seen.add("reportedBy" in steps[roots[0]]);
      }
    }
  }
  expect(seen.size).toBe(2);
});
