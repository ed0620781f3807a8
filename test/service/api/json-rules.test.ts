import { expect, test } from "vitest";
import type { Change } from "../../../shared/engine/types.ts";
import { useService } from "./service.ts";

const service = useService();

const params = { via: ["sms"], limits: { daily: null } };
const RULE = { conditions: { all: [{ fact: "tier", operator: "equal", value: 5 }] }, event: { type: "gift", params } };

test("each record gives the events of json-rules-engine, with their nested params", async () => {
  const { base, path } = await service.newBase(JSON.stringify(RULE));
  const body = [5, 5, undefined, "5", 5].map((tier) => JSON.stringify({ user: "a", tier })).join("\n");
  const { json } = await service.call("POST", `${path}/events?wait=true&subject=user`, { body });
  const gift = { name: "gift", fields: params, rule: "gift" };
  expect(json.changes.flatMap(({ emitted }: Change) => emitted)).toEqual([gift, gift, gift]);
  expect(await base.send({ subject: "a", payload: { tier: 5 } }, { wait: true })).toMatchObject({
    changes: [{ emitted: [gift] }],
  });
});

test("an ordinary input of an earlier version does not linger", async () => {
  const { base } = await service.newBase("input tier: number rule r: if tier > 9 then high");
  await base.send({ subject: "a", set: { tier: 5 } }, { wait: true });
  await base.publish(JSON.stringify(RULE));
  const { changes = [] } = await base.send(
    [{}, { tier: "5" }, { tier: 5 }].map((set) => ({ subject: "a", set })),
    { wait: true },
  );
  expect(changes.flatMap(({ emitted }) => emitted)).toHaveLength(1);
});

test("the reader's warnings are in the answer to a publish", async () => {
  const { base } = await service.newBase(JSON.stringify(RULE));
  const { warnings } = await base.publish(JSON.stringify({ ...RULE, enabled: false }));
  expect(warnings).toMatchObject([{ code: "unread-field", line: 1 }]);
});
