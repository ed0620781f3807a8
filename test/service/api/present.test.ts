import { expect, test } from "vitest";
import { PATIENCE, useService } from "./service.ts";

const service = useService();

test("a subject and a goal are read at the present, although no wake-up has passed the silent deadlines", async () => {
  const { base } = await service.newBase(`
    event knock(n: number)
    output loud
    rule knocks: if ?n = count(knock() within 1s) then knocks = ?n
    rule loud: if knocks > 5 then loud`);
  await base.send([{ subject: "door", assert: [{ fact: "knock", slots: { n: 1 } }] }], { wait: true });
  const facts = async () => (await base.subject("door")).facts;
  await expect.poll(facts, PATIENCE).toEqual([{ attribute: "knocks", value: 0 }]);
  expect(await base.ask({ subject: "door", goal: "knocks = 0 and not knock()" })).toMatchObject({ status: "proved" });
});
