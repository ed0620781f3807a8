import { expect, test } from "vitest";
import { QueueClient } from "../../../client/index.ts";
import type { Change } from "../../../shared/engine/types.ts";
import { PATIENCE, useService } from "./service.ts";

const service = useService();

const ORDERS = `fact order(id: number from "id", total: number from "total")\nrule big: if order(total > 9) then big`;

test("a waited send sums up its notices, also of events that changed no output, and names the last line", async () => {
  const { path } = await service.newBase(ORDERS);
  const body = "shop,id,total,note\nb,1,,\na,2,50,\na,3,,\nb,,,x\nb,4,5,\n";
  const { json } = await service.call("POST", `${path}/events?wait=true&subject=shop`, { body });
  expect(json.changes.filter((change: Change) => change.notices !== undefined)).toHaveLength(3);
  expect(json.notices).toMatchObject([
    { code: "partial-record", count: 2, last: { subject: "a", index: 2, line: 4 } },
    { code: "unfed", count: 1, last: { subject: "b", line: 5, message: expect.stringContaining('"note"') } },
  ]);
});

test("a base with no notices lists none, and a receipt with none has no such field", async () => {
  const { base, path } = await service.newBase(ORDERS);
  expect(await base.send({ subject: "a", set: { id: 1, total: 2 } }, { wait: true })).not.toHaveProperty("notices");
  expect((await service.call("GET", `${path}/notices`)).json).toEqual({ notices: [] });
});

test("notices from the queue and from HTTP are counted together, for their own base only", async () => {
  const [{ base, path }, other] = [await service.newBase(ORDERS), await service.newBase(ORDERS)];
  await new QueueClient(service.stack).send({ tenant: base.tenant, base: base.name }, { subject: "a", set: { id: 1 } });
  await base.send({ subject: "a", set: { id: 2 } });
  await expect
    .poll(async () => (await service.call("GET", `${path}/notices`)).json.notices, PATIENCE)
    .toEqual([
      {
        code: "partial-record",
        count: 2,
        last: { subject: "a", at: expect.any(String), message: expect.stringContaining('"total"') },
      },
    ]);
  expect(await other.base.notices()).toEqual({ notices: [] });

  await base.delete();
  await base.publish(ORDERS);
  expect(await base.notices()).toEqual({ notices: [] });
});
