import { expect, test } from "vitest";
import { PATIENCE, PLANT, useService } from "./service.ts";

const service = useService();
const KEENER_PLANT = PLANT.replace("1000", "800");

async function plant(names: string[]) {
  const { base } = await service.newBase();
  const report = (some: string[]) =>
    base.send(
      some.map((subject) => ({ subject, set: { rpm: 900 } })),
      { wait: true },
    );
  await report(names);
  return { base, report, holders: () => base.listSubjects({ holds: "fast", limit: 1000 }) };
}

test("while a list by output and a goal disagree, both say that the subject has yet to move", async () => {
  const { base, holders } = await plant(["press"]);
  const ask = () => base.ask({ subject: "press", goal: "fast" });
  expect(await holders()).toEqual({ subjects: [] });

  await base.publish(KEENER_PLANT);
  expect(await ask()).toMatchObject({ status: "proved", unmoved: { version: 1, active: 2 } });
  expect(await holders()).toEqual({ subjects: [], unmoved: { subject: "press", version: 1, active: 2 } });

  await base.reevaluate();
  await expect.poll(holders, PATIENCE).toEqual({ subjects: [{ subject: "press" }] });
  expect(await ask()).not.toHaveProperty("unmoved");

  await base.activate(1);
  expect(await ask()).toMatchObject({ status: "refuted", unmoved: { version: 2, active: 1 } });
  expect((await holders()).unmoved).toEqual({ subject: "press", version: 2, active: 1 });
});

test("a subject that a publish and its rollback both passed by has nothing to move to", async () => {
  const { base, holders } = await plant(["press"]);
  await base.publish(KEENER_PLANT);
  await base.activate(1);
  expect(await holders()).toEqual({ subjects: [] });
  expect(await base.ask({ subject: "press", goal: "fast" })).not.toHaveProperty("unmoved");
});

test("each search for a subject that has yet to move goes on from where the last one stopped", async () => {
  const busy = Array.from({ length: 110 }, (_, index) => `busy-${index}`);
  const { base, report, holders } = await plant([...busy, "idle"]);
  await base.publish(KEENER_PLANT);
  await report(busy);
  await expect.poll(holders, PATIENCE).toMatchObject({ unmoved: { subject: "idle" } });
});

test("with no subject, rules that read the clock are asked at the present time", async () => {
  const { base } = await service.newBase();
  await base.publish("input due: time\nrule late: if now() > due + 30d then late");
  expect(await base.ask({ goal: "late", set: { due: "2020-01-01" } })).toMatchObject({ status: "proved" });
  expect(await base.ask({ goal: "late", set: { due: "2999-01-01" } })).toMatchObject({ status: "refuted" });
});
