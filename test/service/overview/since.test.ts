import { expect, test } from "vitest";
import { MINUTE, START } from "../rig.ts";
import { serveInMemory } from "./stack.ts";

const RULES = `
input heat: number
fact part(name: string)
fact worn(name: string)
output hot, level, worn
rule hot: if heat > 80 for 1m then hot
rule level: if heat > 0 then level = heat
rule worn: if part(name = ?n) then worn(name = ?n)`;

const minute = (count: number) => new Date(START + count * MINUTE).toISOString();
const parts = (from: number, length: number) =>
  Array.from({ length }, (_, n) => ({ fact: "part", slots: { name: `p${from + n}` } }));

async function start() {
  const service = await serveInMemory(START + 30 * MINUTE, "plant");
  await service.base.publish(RULES);
  const since = async (holds: string) => {
    const { subjects } = await service.base.listSubjects({ holds, details: true });
    return Object.fromEntries(subjects.map((each) => [each.subject, each.since]));
  };
  return { ...service, since };
}

test("an output holds since it was last added on the subject's clock, even if it ended and began in one commit", async () => {
  const { base, apply, since } = await start();
  const heat = (subject: string, at: number, value: number) => ({ subject, at: minute(at), set: { heat: value } });
  await apply([heat("a", 0, 90), heat("a", 5, 91), heat("b", 2, 90), heat("b", 4, 90), heat("c", 0, 20)]);
  expect(await since("hot")).toEqual({ a: minute(1), b: minute(3) });
  expect(await since("level")).toEqual({ a: minute(5), b: minute(2), c: minute(0) });
  await apply([heat("a", 6, 20), heat("a", 7, 91), heat("a", 9, 91)]);
  expect(await since("hot")).toEqual({ a: minute(8), b: minute(3) });
  expect(await since("level = 91")).toEqual({ a: minute(7) });
  const [hot, , worn] = (await base.overview({ details: true })).outputs;
  const [oldest, newest] = [
    { subject: "b", since: minute(3) },
    { subject: "a", since: minute(8) },
  ];
  expect([hot, worn]).toEqual([
    { name: "hot", count: 2, oldest, newest, undated: 0 },
    { name: "worn", count: 0, undated: 0 },
  ]);
  expect((await base.overview({ name: "hot" })).outputs).toEqual([{ name: "hot", count: 2 }]);
  expect((await base.listSubjects({ holds: "hot" })).subjects).toEqual([{ subject: "a" }, { subject: "b" }]);
});

test("a subject with several facts of a name counts from the first, however many they are", async () => {
  const { base, apply, since } = await start();
  await apply(["few", "many"].map((subject) => ({ subject, at: minute(0), assert: parts(0, 2) })));
  await apply([
    { subject: "few", at: minute(1), assert: parts(2, 3) },
    { subject: "many", at: minute(1), assert: parts(2, 30) },
  ]);
  expect(await since("worn")).toEqual({ few: minute(0), many: minute(0) });
  expect(await since('worn(name = "p3")')).toEqual({ few: minute(1), many: minute(1) });
  const [many] = (await base.listSubjects({ holds: "worn", prefix: "m", details: true })).subjects;
  expect([many?.facts?.length, many?.factCount]).toEqual([20, 32]);
});

test("a subject that has yet to move is listed with the value of its own version", async () => {
  const { base, apply } = await start();
  await apply([{ subject: "a", set: { heat: 5 } }]);
  await base.publish(RULES.replace("level = heat", "level = heat * 2"));
  expect(await base.listSubjects({ holds: "level", details: true })).toMatchObject({
    subjects: [{ facts: [{ value: 5 }] }],
    unmoved: { subject: "a" },
  });
});

test("a search by output and prefix reads only the subjects with that prefix, and fills its page", async () => {
  const { base, apply, storeCalls } = await start();
  await apply(["a", "z"].flatMap((start) => parts(0, 30).map((_, n) => ({ subject: start + n, set: { heat: 1 } }))));
  const { cursor, subjects } = await base.listSubjects({ holds: "level", prefix: "z2", limit: 10 });
  expect(subjects).toHaveLength(10);
  storeCalls.length = 0;
  expect(await base.listSubjects({ holds: "level", prefix: "z2", cursor })).toEqual({ subjects: [{ subject: "z29" }] });
  expect(storeCalls.length).toBeLessThan(8);
});

test("details without an output, and a count of what is no output, are refused", async () => {
  const { base } = await start();
  await expect(base.listSubjects({ details: true })).rejects.toThrow("query.details: needs holds");
  await expect(base.overview({ name: "heat" })).rejects.toThrow('the active version has no output "heat"');
});
