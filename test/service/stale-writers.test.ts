/** What a container with an old copy of a subject may write, once the subject or its base is being deleted. */
import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { deleteSubject } from "../../shared/service/submit.ts";
import { continuePurge } from "../../shared/service/timers/jobs.ts";
import { failing, MINUTE, passOn, type Rig, startRig } from "./rig.ts";

const RULES = `
input n: number
input note: string
output high
rule high: if n > 100 then high
`;

const keysOf = async (rig: Rig, prefix: string) =>
  (await rig.items("subject")).map(({ sk }) => sk?.S ?? "").filter((sk) => sk.startsWith(prefix));

test("a subject that is deleted and made again in one commit keeps the events of that commit", async () => {
  const rig = await startRig(RULES);
  await rig.apply("m1", { set: { n: 1 } });
  await deleteSubject(rig.service, await rig.active(), "m1");
  await rig.apply("m1", { set: { note: randomBytes(3000).toString("hex") } });
  expect(await keysOf(rig, "past#")).toEqual([expect.stringContaining("#traffic#")]);
});

test("a container whose copy has a closed log does not bring back the past of a deleted subject", async () => {
  const rig = await startRig(RULES);
  const stale = rig.container;
  for (let n = 0; !(await rig.items("subject")).some(({ last }) => last); n++) await rig.apply("m1", { set: { n } });
  rig.container = rig.newContainer();
  await deleteSubject(rig.service, await rig.active(), "m1");
  await rig.settle();

  rig.container = stale;
  await rig.apply("m1", { set: { n: -1 } });
  expect(await rig.facts("m1")).toEqual(["n=-1"]);
  expect(await keysOf(rig, "past#")).toEqual([]);
});

test("a purge that was interrupted deletes the index entries of a commit that came before its next pass", async () => {
  const rig = await startRig(RULES);
  for (const n of [1, 2, 3]) await rig.apply("m1", { set: { n } });
  const [active, purger] = [await rig.active(), rig.newContainer()];
  purger.around = failing(({ input }) => JSON.stringify(input.RequestItems ?? {}).includes('"head"'));
  await expect(continuePurge(purger.service, active, MINUTE)).rejects.toThrow("injected");

  await rig.apply("m1", { set: { n: 200 } });
  expect(await rig.items("holds")).toHaveLength(1);
  purger.around = passOn;
  await continuePurge(purger.service, active, MINUTE);
  expect(await rig.items("holds", "subject")).toEqual([]);
});
