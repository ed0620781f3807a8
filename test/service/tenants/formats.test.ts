import { expect, test } from "vitest";
import { put, writeItems } from "../../../shared/service/store/items.ts";
import { continueTenantDeletion } from "../../../shared/service/tenants/delete.ts";
import { continueImport } from "../../../shared/service/transfer/job.ts";
import { readFixture } from "../../store/fixture.ts";
import { briefs, MINUTE, startRig } from "../rig.ts";
import { clientOf } from "./transfer.ts";

test("an import and a deletion that were stored half done in format 1 are finished", async () => {
  const { id, items } = readFixture(new URL("../fixtures/tenant-jobs-format-1.json", import.meta.url));
  const rig = await startRig();
  await writeItems(rig.service.table, items.map(put));
  rig.pass(2 * MINUTE);
  await continueImport(rig.service, { tenant: "copy", id }, MINUTE);
  expect(await briefs(rig.settle())).toEqual(["m1 +stuck=true"]);
  await continueTenantDeletion(rig.service, "acme", MINUTE);
  expect((await rig.items("")).filter(({ pk, sk }) => `${pk.S} ${sk.S}`.includes("acme"))).toEqual([]);
});

test("subjects that the first release stored are exported and imported", async () => {
  const fixture = readFixture(new URL("../fixtures/format-1.json", import.meta.url));
  const rig = await startRig();
  await writeItems(rig.service.table, fixture.items.map(put));
  await rig.publish(fixture.rules);
  const [acme, copy] = [clientOf(rig).tenant("acme"), clientOf(rig).tenant("copy")];
  expect(await copy.import(acme.export())).toMatchObject({ subjects: 3 });
  for (const name of ["m1", "m2", "m3"]) {
    expect(await copy.base("plant").subject(name)).toEqual(await acme.base("plant").subject(name));
  }
});
