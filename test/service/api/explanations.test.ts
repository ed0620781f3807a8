import { expect, test } from "vitest";
import { printProof, printWhyNot } from "../../../shared/index.ts";
import { useService } from "./service.ts";

const service = useService();

const RULES = `
zone "Europe/Berlin"
input total: number
input bonus: number default 0
input due: time
event reading(bar: number)
decide discount:
  if total + bonus > 1000 then 0.2
  else 0
machine alarm starts normal:
  from normal to active if new reading(bar > 8)
  from active to escalated after 1h
rule overdue: if now() > due + 30d then overdue
`;

test("proofs, questions and why-not of a stored subject come over HTTP as their schema says", async () => {
  const { base, path } = await service.newBase(RULES);
  const at = new Date(Date.now() - 60_000).toISOString();
  const assert = [{ fact: "reading", slots: { bar: 9 } }];
  await base.send([{ subject: "s", at, set: { due: "2020-01-01" }, assert }], { wait: true });
  const ask = async (goal: string, set?: object) =>
    (await service.call("POST", `${path}/ask`, { body: { subject: "s", goal, set } })).json;

  const proved = await ask('discount = 0 and alarm = "active" and overdue');
  const { proof } = proved.answers[0];
  expect(printProof(proof)).toContain("not total + bonus > 1000  (so discount: row 1 does not apply)");
  expect(printProof(proof)).toContain('due = time("2020-01-01T00:00:00.000+01:00")  (given)');
  const transition = proof.steps.find(({ form }: { form?: string }) => form === "transition");
  expect(Date.parse(transition.at)).toBe(Date.parse(at));
  expect(proved.questions).toMatchObject([{ attribute: "total", overrules: true }]);

  const { whyNot } = await ask('discount = 0 and alarm = "escalated"', { total: 2000 });
  expect(printWhyNot(whyNot)).toContain("seen total = 2000, bonus = 0 (default)");
  expect(Date.parse(whyNot.failed[1].rules[0].failed[0].holdsAt)).toBe(Date.parse(at) + 3_600_000);
});
