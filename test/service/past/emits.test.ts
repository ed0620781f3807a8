import { expect, test } from "vitest";
import { printProof } from "../../../shared/index.ts";
import { HOUR, iso, MINUTE, START, withPast } from "./past.ts";

const RULES = `
input celsius: number
event door(open: boolean from "door")
rule alarm: if celsius > -10 for 10m then alarm
rule call cooldown 30m: if alarm then emit page(celsius)
rule opened: if new door(open = true) then emit opened()`;

test("a stored subject says why it emitted, or why not, now and at each past time", async () => {
  const { base, live, stack } = await withPast(RULES);
  await live([
    { at: START, set: { celsius: 0 } },
    { at: START + MINUTE, set: { celsius: 1, door: true } },
    { at: START + 20 * MINUTE, set: { celsius: 2 } },
  ]);
  await stack.advanceTo(START + HOUR);
  const ask = (goal: string, minutes?: number) =>
    base.ask({ goal, subject: "m1", at: minutes === undefined ? undefined : START + minutes * MINUTE });
  const callAt = async (minutes?: number) => (await ask("page", minutes)).whyNot?.failed[0]?.rules[0];
  const firedAt = iso(START + 10 * MINUTE);

  expect((await callAt(6))?.failed[0]?.rules[0]?.failed).toMatchObject([{ since: iso(START), holdsAt: firedAt }]);
  expect(printProof((await ask("page", 10)).answers[0].proof)).toContain(
    `page(celsius = 1)  (emitted by rule call, at ${firedAt})`,
  );
  expect(printProof((await ask("opened", 1)).answers[0].proof)).toContain("door(open = true");
  expect((await callAt(25))?.blocked).toEqual([
    { kind: "cooldown", firedAt, until: iso(START + 40 * MINUTE) },
    { kind: "fired", firedAt },
  ]);
  expect((await callAt())?.blocked).toEqual([{ kind: "fired", firedAt }]);
  await base.publish(RULES.replace("if alarm", "if alarm and celsius < 90"));
  expect((await callAt())?.blocked).toEqual([{ kind: "fired", firedAt }]);
});
