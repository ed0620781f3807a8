/** The worked examples of the G53KRR notes on forward chaining. */
import { describe, expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { PARTITION_STRATEGIES } from "../../shared/compiler/partition/options.ts";
import { repeat } from "../language/read.ts";

const fact = (name, ...values) => ({ fact: name, slots: Object.fromEntries(values.map((v, n) => [`arg${n + 1}`, v])) });

describe.each(PARTITION_STRATEGIES)("under %s", (partition) => {
  const subjectOf = (rules) => compile(rules, { partition }).createSubject("s");

  test("q does not follow from itself", () => {
    const subject = subjectOf("rule loop: if q then q");
    subject.apply({ set: { q: true } });
    subject.apply({ set: { q: null } });
    expect(subject.facts()).toEqual([]);
  });

  test("the ladder is climbed with one firing for each atom", () => {
    const rung = (n) => ["pp", "pq", "qp", "qq"].map(([a, b]) => `rule ${a}${b}${n}: if ${a}${n} then ${b}${n + 1}`);
    const subject = subjectOf(repeat(50, (n) => rung(n).join("\n")));
    const [change] = subject.apply({ set: { p0: true } });
    expect([change.added.length, change.stats.firings]).toEqual([100, 100]);
  });

  test("bob, a parent of chris and male, is his father", () => {
    const subject = subjectOf("rule father: if parent(?x, ?y) and male(?x) then father(?x, ?y)");
    const assert = [fact("parent", "bob", "chris"), fact("parent", "ann", "chris"), fact("male", "bob")];
    expect(subject.apply({ assert })[0].added).toEqual([{ ...fact("father", "bob", "chris"), rule: "father" }]);
  });

  test.each([
    ["conclusions", "", "runAwayNow"],
    ["actions", "make ", "runAwayNow()"],
  ])("as %s, R1 fires for the tiger, then R3, then R2 twice", (_, make, flee) => {
    const subject = subjectOf(`
      rule R1 priority 2: if animal(?x) and large(?x) and eatsMeat(?x) then ${make}dangerous(?x)
      rule R2 priority 1: if animal(?x) then ${make}breathesOxygen(?x)
      rule R3 priority 3: if dangerous(?x) then ${make}${flee}`);
    const both = ["tiger", "cat"].flatMap((x) => [fact("animal", x), fact("eatsMeat", x)]);
    const fired = [];
    const trace = (step) => step.kind === "fire" && fired.push(`${step.rule} ${step.bindings.x}`);
    subject.apply({ assert: [...both, fact("large", "tiger")] }, { trace });
    expect([...fired.slice(0, 2), ...fired.slice(2).sort()]).toEqual(["R1 tiger", "R3 tiger", "R2 cat", "R2 tiger"]);
  });
});
