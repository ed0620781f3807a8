import { expect, test } from "vitest";
import { deleteBase } from "../../../shared/service/api/publish.ts";
import { addToCount, indexWritesOf, spendingOf, triesOf } from "../../../shared/service/store/counters.ts";
import { put, writeItems } from "../../../shared/service/store/items.ts";
import { baseProgress, intakeProgress, writeProgress } from "../../../shared/service/store/messages/progress.ts";
import { holdItem, holdKey } from "../../../shared/service/store/subjects/holds.ts";
import { createKey, findKey } from "../../../shared/service/store/tenancy/keys.ts";
import { countRequest, registerTenant, writeQuotas } from "../../../shared/service/store/tenancy/tenants.ts";
import { continueTenantDeletion, deleteTenant } from "../../../shared/service/tenants/delete.ts";
import { briefs, failing, MINUTE, passOn, type Rig, startRig } from "../rig.ts";

const RULES = `
input heat: number
fact warm(name: string)
output hot, stuck
rule hot: if heat > 80 then hot
rule stuck: if hot for 1h then stuck
rule tell: if hot then warm(name = subject()) at "site"`;

/** Stores items of every kind for the tenant, and returns its key. */
async function fill(rig: Rig, tenant: string) {
  const { table } = rig.service;
  const now = Date.now();
  await rig.publish(RULES, { tenant, base: "old" });
  await deleteBase(rig.service, { tenant, base: "old" });
  await rig.publish(RULES.replace("80", "70"), { tenant });
  const active = await rig.publish(RULES, { tenant });
  await rig.send("m1", { set: { heat: 90 }, ticket: "t1" }, { tenant });
  await rig.send("m2", { set: { heat: 90 } }, { tenant });
  await rig.send("m2", { command: { type: "delete" } }, { tenant });
  await rig.apply("m3", { set: { unknown: 1 } }, { tenant });
  await writeQuotas(table, tenant, { bases: 7 });
  await countRequest(table, tenant, Math.floor(now / 1000), 10, 3);
  for (const counter of [spendingOf(tenant, "pool"), indexWritesOf(active, 1)]) {
    await addToCount(table, counter, { amount: 1, now });
  }
  await writeProgress(table, baseProgress(active), { oldest: now, behind: false, until: now });
  await writeItems(table, [put(holdItem(holdKey({ ...active, subject: "stale" }, "life", ["hot", "x", 1])))]);
  return (await createKey(table, { tenant, scopes: ["read"], createdAt: now })).key;
}

test.each([
  ["acme", ["acme-2", "acm"]],
  ["base", ["plant"]],
  ["intake", ["base"]],
])("deleting %s leaves the table as it was with only %j", async (tenant, others) => {
  const rig = await startRig();
  for (const other of others) await fill(rig, other);
  await writeProgress(rig.service.table, intakeProgress(tenant), { oldest: 1, behind: false, until: Date.now() });
  await addToCount(rig.service.table, triesOf("message"), { amount: 1, now: Date.now() });
  const before = await rig.items("");
  const key = await fill(rig, tenant);
  const kinds = new Set((await rig.items("")).map(({ pk }) => pk.S?.split("#")[0]));
  expect([...kinds]).toEqual(expect.arrayContaining(["subject", "holds", "notices", "reply", "versions", "rate"]));

  expect(await deleteTenant(rig.service, tenant)).toBe("deleting");
  expect(await findKey(rig.service.table, key)).toBeUndefined();
  expect(await rig.settle()).toEqual([]);
  expect(await rig.items("")).toEqual(before);
  expect(await deleteTenant(rig.service, tenant)).toBe("unknown");
  expect(await briefs(rig.sweepAfter(61 * MINUTE))).toEqual(others.map(() => "m1 +stuck=true"));
});

test("a deletion that fails at any call is finished by the next try", async () => {
  const rig = await startRig();
  await fill(rig, "acme");
  await deleteTenant(rig.service, "acme");
  let failures = 0;
  while ((await rig.items("tenants")).length > 0) {
    let calls = 0;
    rig.container.around = failing(() => calls++ === failures);
    await continueTenantDeletion(rig.container.service, "acme", MINUTE).catch(() => failures++);
  }
  expect(failures).toBeGreaterThan(10);
  expect(await rig.items("")).toEqual([]);
});

test("a job that runs out of time goes on in the next message, and meanwhile nothing can be added", async () => {
  const rig = await startRig();
  await fill(rig, "acme");
  await deleteTenant(rig.service, "acme");
  await rig.drain(rig.emulators.timersQueueUrl);
  await continueTenantDeletion(rig.service, "acme", 0);
  expect(await rig.active()).toBeUndefined();
  const refusal = { code: "conflict", message: expect.stringContaining("is being deleted") };
  await expect(rig.publish(RULES)).rejects.toMatchObject(refusal);
  await expect(registerTenant(rig.service.table, "acme")).rejects.toMatchObject(refusal);
  await expect(writeQuotas(rig.service.table, "acme", {})).rejects.toMatchObject(refusal);
  await rig.settle();
  expect(await rig.items("")).toEqual([]);
});

test("what a container writes before it learns of the deletion is deleted later", async () => {
  const rig = await startRig();
  await fill(rig, "acme");
  await deleteTenant(rig.service, "acme");
  await rig.settle();
  await rig.apply("late", { set: { heat: 90 } });
  expect(await rig.items("subject")).not.toEqual([]);
  await rig.after(3 * MINUTE);
  expect(await rig.items("")).toEqual([]);
});

test("a slow worker, or a repeated message, leaves a new tenant of the same name alone", async () => {
  const rig = await startRig();
  await fill(rig, "acme");
  await deleteTenant(rig.service, "acme");
  let created: Promise<unknown> | undefined;
  rig.container.around = async (call) => {
    if (call.name === "Scan") {
      created ??= continueTenantDeletion(rig.service, "acme", MINUTE).then(() => rig.publish(RULES));
      await created;
    }
    return call.send();
  };
  await continueTenantDeletion(rig.container.service, "acme", MINUTE);
  rig.container.around = passOn;
  await rig.after(3 * MINUTE);
  expect(await briefs(rig.apply("m1", { set: { heat: 90 } }))).toEqual(["m1 +hot=true"]);
});
