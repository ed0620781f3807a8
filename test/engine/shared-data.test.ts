import { describe, expect, test } from "vitest";
import { compile, load, printProof, printWhyNot, type RuleBase, type Subject } from "../../shared/index.ts";

const RULES = `
parameter limit: number = 80
table blocked(card: string, reason: string optional) key card
input celsius: number
event payment(card: string)
rule hot: if celsius > limit then hot
rule page: if hot then emit page(limit)
rule refuse: if new payment(card = ?c) and blocked(card = ?c) then emit refused(?c)
`;

const pay = (card: string) => ({ assert: [{ fact: "payment", slots: { card } }] });
const emitted = (subject: Subject, event: object) =>
  subject.apply(event).flatMap((change) => change.emitted.map(({ fields }) => fields));
const moved = (subject: Subject, rules: RuleBase) => rules.restoreSubject(JSON.parse(JSON.stringify(subject.save())));

describe("parameters and tables", () => {
  test("rules read them, and a subject holds neither", () => {
    const rules = compile(RULES, { parameters: { limit: 85 }, tables: { blocked: [{ card: "4111" }] } });
    const subject = rules.createSubject("a");
    expect(emitted(subject, { set: { celsius: 84 } })).toEqual([]);
    expect(emitted(subject, { set: { celsius: 86 } })).toEqual([{ limit: 85 }]);
    expect(emitted(subject, pay("4111"))).toEqual([{ c: "4111" }]);
    expect(emitted(subject, pay("4222"))).toEqual([]);
    expect(subject.facts()).toEqual([
      { attribute: "celsius", value: 86 },
      { attribute: "hot", value: true },
    ]);
    expect(subject.factCount).toBe(2);
    expect(JSON.stringify([subject.save().facts, subject.save().declared])).not.toMatch(/limit|blocked/);
  });

  test("an artifact has the declarations and none of the data", () => {
    const artifact = compile(RULES, { tables: { blocked: [{ card: "4111" }] } }).artifact();
    expect(artifact.format).toBe(2);
    expect(artifact.declarations.parameters).toEqual([{ name: "limit", type: "number", default: 80 }]);
    expect(JSON.stringify(artifact)).not.toContain("4111");
    const rules = load(JSON.parse(JSON.stringify(artifact)), { tables: { blocked: [{ card: "7" }] } });
    expect(emitted(rules.createSubject("a"), pay("7"))).toEqual([{ c: "7" }]);
    expect(Object.keys(compile("rule r: if a then b").declarations)).toEqual([
      "attributes",
      "facts",
      "functions",
      "rulesets",
    ]);
  });

  test("under other data, the next change reports the difference, and nothing fires twice", () => {
    const rules = compile(RULES);
    const subject = rules.createSubject("a");
    subject.apply({ set: { celsius: 90 } });
    expect(emitted(moved(subject, rules.withData({ parameters: { limit: 85 } })), {})).toEqual([]);
    const cooled = moved(subject, rules.withData({ parameters: { limit: 95 } }));
    expect(cooled.apply({})[0]?.removed).toEqual([{ attribute: "hot", value: true }]);
    expect(emitted(moved(cooled, rules), {})).toEqual([{ limit: 80 }]);
  });

  test("proofs and why-not say what is a parameter and what is a row", () => {
    const rules = compile(
      `${RULES} input card: string
      rule risky: if hot and blocked(card = card) then risky
      rule fine: if not blocked(card = card) then fine`,
      { tables: { blocked: [{ card: "1", reason: "stolen" }] } },
    );
    const ask = (goal: string, card: string, celsius = 90) =>
      rules.createSubject("a").ask(goal, { set: { celsius, card } });
    expect(printProof(ask("risky", "1").answers[0].proof)).toMatchInlineSnapshot(`
      "risky  (by rule risky)
        hot  (by rule hot)
          celsius = 90  (supposed)
          limit = 80  (parameter)
        card = "1"  (supposed)
        blocked(card = "1", reason = "stolen")  (a row of the table)"
    `);
    expect(printProof(ask("fine", "2").answers[0].proof)).toMatchInlineSnapshot(`
      "fine  (by rule fine)
        not blocked(card = card)  (the table has no such row)
          card = "2"  (supposed)"
    `);
    expect(printWhyNot(ask("risky", "2", 70).whyNot)).toMatchInlineSnapshot(`
      "risky  fails
        rule risky: 0 of 2 conditions met
          hot  fails
            rule hot: 0 of 1 condition met
              celsius > limit  fails: seen celsius = 70, limit = 80 (parameter)
          blocked(card = card)  fails: the table has 1 row, and no such row; seen card = "2""
    `);
    expect(printWhyNot(ask("fine", "1").whyNot)).toMatchInlineSnapshot(`
      "fine  fails
        rule fine: 0 of 1 condition met
          not blocked(card = card)  fails: seen blocked(card = "1", reason = "stolen") (table), card = "1""
    `);
  });
});
