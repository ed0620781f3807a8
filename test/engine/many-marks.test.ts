/** Many rules that fire on one new event. */
import { expect, test, vi } from "vitest";
import { compile } from "../../shared/compile.ts";
import { RuleNetwork } from "../../shared/engine/rules/rule-network.ts";

const rules = (count: number, name: string) =>
  Array.from({ length: count }, (_, i) => `rule ${name}${i}: if new ping() and level > 0 then emit seen(n = ${i})`);
const base = (...lines: string[]) => compile(["input level: number", "event ping(id)", ...lines].join("\n"));

test("a rule does not look up every rule that has fired before it", () => {
  const subject = base(...rules(300, "r")).createSubject("s");
  const lookUp = vi.spyOn(RuleNetwork.prototype, "actionRule");
  const [change] = subject.apply({ set: { level: 1 }, assert: [{ fact: "ping", slots: { id: 1 } }] });
  const { length } = lookUp.mock.calls;
  lookUp.mockRestore();
  expect(change.emitted).toHaveLength(300);
  expect(length).toBeLessThan(1000);
});
