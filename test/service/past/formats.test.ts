import { expect, test } from "vitest";
import { createService } from "../../../shared/service/service.ts";
import { findActivation } from "../../../shared/service/store/activations.ts";
import { put, writeItems } from "../../../shared/service/store/items.ts";
import { subjectPartition } from "../../../shared/service/store/table.ts";
import { readFixture } from "../../store/fixture.ts";
import { DAY, HOUR, MINUTE, START, withPast } from "./past.ts";

const fixture = (name: string) => readFixture(new URL(`../fixtures/${name}.json`, import.meta.url));

test("a past activation of format 1 is found by its time", async () => {
  const { base, items } = fixture("activation-format-1");
  const { table } = createService("test", (await withPast()).stack.options);
  await writeItems(table, items.map(put));
  const current = { ...base, version: 3, activation: 4, activatedAt: START + HOUR };
  expect(await findActivation(table, current, START)).toEqual({
    version: 2,
    data: 1,
    activation: 3,
    activatedAt: START,
  });
  expect(await findActivation(table, current, START - 1)).toBeUndefined();
});

test("the past of a subject of format 1 is only its present, and then starts with its move", async () => {
  const { rules, now, items } = fixture("stream-format-1");
  const { base, stack, live } = await withPast(rules);
  const { table, bases } = createService("test", stack.options);
  const { generation } = await bases.current({ tenant: "acme", base: "plant" });
  const pk = subjectPartition({ tenant: "acme", base: "plant", generation, subject: "office" });
  const own = items.filter((item) => item.pk.S.endsWith(pk.slice(pk.lastIndexOf("#"))));
  await writeItems(
    table,
    own.map((item) => put({ ...item, pk: { S: pk } })),
  );
  stack.jumpTo(now);
  const ask = (at: string | number) => base.ask({ goal: "heat = ?heat", subject: "office", at });
  expect((await ask("now")).answers).toEqual((await base.ask({ goal: "heat = ?heat", subject: "office" })).answers);
  expect((await base.events("office")).events).toEqual([]);
  await live(
    [1, 2].map((heat) => ({ at: now + heat * MINUTE, set: { heat } })),
    "office",
  );
  const { problem } = await ask(now - DAY).catch((error) => error);
  expect(problem.code).toBe("time-not-kept");
  expect((await ask(problem.earliest)).asOf.at).toBe(problem.earliest);
  expect((await ask(now + MINUTE)).answers[0].bindings).toEqual({ heat: 1 });
  expect(await base.backtestAll(rules, { since: "1d" })).toMatchObject({
    differences: [],
    caveats: { shorterPast: { count: 1 } },
  });
});
