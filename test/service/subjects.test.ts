import { describe, expect, test } from "vitest";
import { activateVersion, deleteBase } from "../../shared/service/api/publish.ts";
import { readHistory } from "../../shared/service/history.ts";
import { listHolders, type Wanted } from "../../shared/service/holders.ts";
import { readFeed } from "../../shared/service/overview/feed.ts";
import { listSubjects, readSubject } from "../../shared/service/subjects.ts";
import { deleteSubject, submitEvents } from "../../shared/service/submit.ts";
import { reevaluateSubjects } from "../../shared/service/timers/jobs.ts";
import { COUNTER, NOTES, note, PLANT, tick } from "./bases.ts";
import { brief, briefs, changes, DAY, MINUTE, type Rig, SECOND, START, startRig } from "./rig.ts";

async function history(rig: Rig, subject: string, page = {}) {
  return readHistory(rig.service, { ...(await rig.active()), subject }, page);
}

async function holders(rig: Rig, wanted: Wanted, limit = 100) {
  const active = await rig.active();
  const all: string[] = [];
  let cursor: string | undefined;
  do {
    const page = await listHolders(rig.container.service, active, active.rules, wanted, { limit, cursor });
    all.push(...page.subjects);
    cursor = page.cursor;
  } while (cursor !== undefined);
  return all.sort();
}

async function reevaluate(rig: Rig) {
  await reevaluateSubjects(rig.service, await rig.active());
  return briefs(rig.settle());
}

async function erase(rig: Rig, subject: string) {
  await deleteSubject(rig.service, await rig.active(), subject);
  return briefs(rig.settle());
}

describe("history", () => {
  test("has each change with its reason and version, newest first", async () => {
    const rules = PLANT.replace("heat: number", "heat: number expires 1m");
    const rig = await startRig(rules);
    await rig.apply("m1", { id: "e1", set: { line: "l1", heat: 90 } });
    await rig.after(MINUTE);
    await rig.apply("m1", { set: { heat: 70 } });
    await rig.publish(rules.replace("> 80", "> 60"));
    await reevaluate(rig);
    expect((await history(rig, "m1")).entries).toMatchObject([
      { version: 2, reason: { cause: "version", rules: ["hot"] } },
      { version: 1, reason: { cause: "deadline" }, change: { removed: [{ attribute: "hot" }] } },
      {
        version: 1,
        recordedAt: "2026-03-01T10:00:00.000Z",
        reason: { cause: "event", event: { id: "e1", set: { heat: 90 } }, rules: ["hot"] },
      },
    ]);
    expect((await history(rig, "l1")).entries[0]?.reason).toMatchObject({ cause: "subject", from: "m1" });
  });

  test("pages through and across commits, with the outputs' own ids", async () => {
    const rig = await startRig(COUNTER);
    const message = { events: [tick(100), tick(100), tick(100)] };
    const outputs = [...(await rig.apply("m1", message)), ...(await rig.apply("m1", message))];
    const first = await history(rig, "m1", { limit: 4 });
    const second = await history(rig, "m1", { limit: 4, cursor: first.cursor });
    expect([...first.entries, ...second.entries].map(({ id }) => id)).toEqual(outputs.map(({ id }) => id).reverse());
    expect(second.cursor).toBeUndefined();
    await expect(history(rig, "m1", { cursor: "made-up" })).rejects.toMatchObject({ code: "bad-cursor" });
  });

  test("is kept for the time that is set, and not at all for 0 days", async () => {
    const rig = await startRig(COUNTER, {}, { PONENS_HISTORY_DAYS: "2" });
    await rig.apply("m1", tick(100));
    rig.pass(2 * DAY - SECOND);
    expect((await history(rig, "m1")).entries).toHaveLength(1);
    rig.pass(SECOND);
    expect((await history(rig, "m1")).entries).toEqual([]);
    rig.container = rig.newContainer({ environment: { ...rig.options.environment, PONENS_HISTORY_DAYS: "0" } });
    expect(await rig.apply("m1", tick(100))).toHaveLength(1);
    expect((await rig.items("subject")).filter((item) => item.records !== undefined)).toHaveLength(1);
  });

  test("feeds a watcher all of a base's outputs, once each", async () => {
    const rig = await startRig(COUNTER);
    const active = await rig.active();
    for (const subject of ["a", "b", "c"]) {
      await rig.apply(subject, subject === "b" ? { set: { total: "?" } } : tick(100));
      rig.pass(2 * SECOND);
    }
    const first = await readFeed(rig.service, active, { since: START, limit: 2 });
    const second = await readFeed(rig.service, active, { cursor: first.cursor });
    expect(first.outputs.map(brief)).toEqual(["a !counted(100)", "b rejected bad-event"]);
    expect(second.outputs.map(brief)).toEqual(["c !counted(100)"]);
    expect((await readFeed(rig.service, active, { cursor: second.cursor })).outputs).toEqual([]);
  });
});

describe("the holders of an output fact", () => {
  test("are found by key, reading only the subjects that hold it", async () => {
    const rig = await startRig(PLANT);
    for (let n = 0; n < 12; n++) await rig.send(`m ${n}`, { set: { heat: n < 3 ? 90 : 20 } });
    await rig.settle();
    await rig.apply("m 1", { set: { heat: 20 } });
    rig.takeCalls();
    expect(await holders(rig, { attribute: "hot", value: true })).toEqual(["m 0", "m 2"]);
    expect(rig.takeCalls()).toEqual(["Query", "Query", "GetItem", "Query", "GetItem", "Query"]);
    expect(await holders(rig, { attribute: "hot" }, 1)).toEqual(["m 0", "m 2"]);
    expect(await holders(rig, { attribute: "hot", value: false })).toEqual([]);
    expect(await rig.items("holds")).toHaveLength(2);
  });

  test("are found by all slots or some, also where a subject holds very many", async () => {
    const rig = await startRig(`
      fact part(n: number, kind: string)
      fact worn(n: number, kind: string)
      rule worn: if part(n = ?n, kind = ?k) then worn(n = ?n, kind = ?k)`);
    const parts = (count: number, kind: string) => ({
      assert: Array.from({ length: count }, (_, n) => ({ fact: "part", slots: { n, kind } })),
    });
    await rig.send("few", parts(3, "belt"));
    await rig.send("many", parts(40, "belt"));
    await rig.apply("other", parts(40, "gear"));
    const worn = (slots: Record<string, string | number>) => holders(rig, { fact: "worn", slots }, 1);
    expect(await worn({ kind: "belt", n: 2 })).toEqual(["few", "many"]);
    expect(await worn({ n: 30, kind: "belt" })).toEqual(["many"]);
    expect(await worn({ kind: "belt" })).toEqual(["few", "many"]);
    expect(await worn({})).toEqual(["few", "many", "other"]);
  });

  test("do not include a subject whose old entry a slow worker wrote again", async () => {
    const rig = await startRig(PLANT);
    await rig.apply("m1", { set: { heat: 90 } });
    const slow = rig.container.calls.find(({ name }) => name === "BatchWriteItem");
    await rig.apply("m1", { set: { heat: 20 } });
    await slow?.send();
    expect(await rig.items("holds")).toHaveLength(1);
    expect(await holders(rig, { attribute: "hot" })).toEqual([]);
  });
});

describe("a new version", () => {
  const ALERT = `
    input heat: number
    fact ticket(heat: number)
    output hot, warm
    rule hot: if heat > 80 then hot
    rule warm: if heat > 200 then warm
    rule page: if heat > 50 then emit page() and make ticket(heat = heat)`;
  const SECOND_VERSION = ALERT.replace("> 80", "> 95").replace("> 200", "> 60");

  test("keeps what was given and made, reports the difference, and fires nothing again", async () => {
    const rig = await startRig(ALERT);
    expect(await briefs(rig.apply("m1", { set: { heat: 90 } }))).toEqual(["m1 +hot=true !page()"]);
    await rig.publish(SECOND_VERSION);
    rig.pass(5 * SECOND);
    const outputs = await rig.apply("m1", { set: { heat: 91 } });
    expect(outputs.map(brief)).toEqual(["m1 +warm=true -hot=true"]);
    expect(changes(outputs)[0]?.version).toBe(2);
    expect(await rig.facts("m1")).toEqual(["heat=91", "ticket(90)", "warm=true"]);
  });

  test("reaches idle subjects when asked, and so does a rollback", async () => {
    const rig = await startRig(ALERT);
    await rig.send("m1", { set: { heat: 90 } });
    await rig.apply("m2", { set: { heat: 10 } });
    const active = await rig.publish(SECOND_VERSION);
    expect(await reevaluate(rig)).toEqual(["m1 +warm=true -hot=true"]);
    expect(await readSubject(rig.service, { ...active, subject: "m2" })).toMatchObject({ version: 2 });
    expect(await reevaluate(rig)).toEqual([]);
    await activateVersion({ table: rig.service.table, limits: rig.service.config.limits }, active, { version: 1 });
    expect(await reevaluate(rig)).toEqual(["m1 +hot=true -warm=true"]);
    expect(await holders(rig, { attribute: "warm" })).toEqual([]);
  });

  test("judges an event submitted after its publish, and a container that lags cannot take the subject back", async () => {
    const rig = await startRig(ALERT);
    const lagging = rig.newContainer();
    await rig.send("m2", {});
    await rig.step(undefined, lagging.infer);
    await rig.apply("m1", { set: { heat: 10 } });
    const active = await rig.publish(SECOND_VERSION);
    await submitEvents(rig.service, active, [{ subject: "m1", event: { set: { heat: 70 } } }]);
    expect(await briefs(rig.settle())).toEqual(["m1 +warm=true !page()"]);
    rig.container = lagging;
    expect(await briefs(rig.apply("m1", { set: { heat: 90 } }))).toEqual([]);
    expect(await readSubject(rig.service, { ...active, subject: "m1" })).toMatchObject({ version: 2 });
  });

  test("withdraws the support that its rules no longer give", async () => {
    const rig = await startRig(PLANT);
    await rig.apply("m1", { set: { line: "l1", heat: 90 } });
    await rig.publish(PLANT.replace("if hot then", "if heat > 100 then"));
    expect(await reevaluate(rig)).toEqual(["l1 -trouble=true"]);
  });

  test("that runs away on a subject's stored facts loses nothing, and the subject can still be deleted", async () => {
    const rig = await startRig(PLANT, { firings: 100 });
    for (const subject of ["m1", "m2"]) await rig.apply(subject, { set: { heat: 90 } });
    await rig.publish(`${PLANT}
      fact up(n: number)
      rule first: if heat > 80 then up(n = 0)
      rule next: if up(n = ?n) then up(n = ?n + 1)`);
    expect((await reevaluate(rig)).sort()).toEqual(["m1 rejected firings", "m2 rejected firings"]);
    expect(await erase(rig, "m2")).toEqual(["m2 -hot=true"]);
    await rig.publish(`${PLANT}\n# mended`);
    expect(await reevaluate(rig)).toEqual([]);
    expect(await rig.facts("m1")).toEqual(["heat=90", "hot=true"]);
  });
});

describe("deleting", () => {
  test("a subject withdraws what it supported, and leaves no fact, history or name", async () => {
    const rig = await startRig(PLANT);
    await rig.apply("l1", { set: { plant: "p1" } });
    await rig.apply("m1", { id: "e1", set: { line: "l1", heat: 90 } });
    expect(await erase(rig, "m1")).toEqual(["m1 -hot=true", "l1 -trouble=true", "p1 -alarm=true"]);
    expect(await rig.facts("m1")).toBeUndefined();
    expect(await history(rig, "m1")).toEqual({ entries: [] });
    expect(await rig.items("holds")).toEqual([]);
    expect(await listSubjects(rig.service, await rig.active())).toEqual({ subjects: ["l1", "p1"] });
    const items = await rig.items("subject");
    const left = items.filter(({ pk }) => pk?.S === items.find(({ list }) => list?.S?.startsWith("gone"))?.pk?.S);
    expect(left.map((item) => Object.keys(item).sort().join(" "))).toEqual([
      "format ledger list name pk sk stamp ttl",
      "format pk revision sk ttl",
      "done format pk revision sk ttl",
    ]);
    expect(left[0]?.name?.S).not.toBe("m1");
    expect(await briefs(rig.apply("m1", { id: "e1", set: { heat: 90 } }))).toEqual(["m1 +hot=true"]);
    expect((await history(rig, "m1")).entries).toHaveLength(1);
  });

  test("a subject that others support brings back, at its next event, only what they still support", async () => {
    const rig = await startRig(PLANT);
    for (const subject of ["m1", "m2"]) await rig.apply(subject, { set: { line: "l1", heat: 90 } });
    expect(await erase(rig, "l1")).toEqual(["l1 -trouble=true"]);
    await rig.apply("m1", { set: { heat: 20 } });
    expect(await rig.facts("l1")).toBeUndefined();
    expect(await briefs(rig.apply("l1", {}))).toEqual(["l1 +trouble=true"]);
    expect(await rig.facts("l1")).toEqual(["hot_machine(m2)", "trouble=true"]);
  });

  test("a base removes all that its subjects stored, and one of the same name starts clean", async () => {
    const rules = `${NOTES}\ninput heartbeat expires 30s`;
    const rig = await startRig(rules);
    await rig.publish(rules, { tenant: "zeta" });
    await rig.send("big", { events: [0, 1, 2, 3].map((n) => note(n, 60_000)) });
    await rig.send("waiting", { set: { heartbeat: true } });
    await rig.send("never", { set: 7 });
    await rig.apply("kept", note(0, 1), { tenant: "zeta" });
    await submitEvents(rig.service, await rig.active(), [{ subject: "late", event: note(0, 1) }]);
    await deleteBase(rig.service, { tenant: "acme", base: "plant" });
    expect(await rig.items("subject#acme", "holds#acme", "versions#acme")).toEqual([]);
    // The container has not yet heard of the deletion, and stores one more subject. The second pass takes that.
    await rig.settle();
    await rig.publish(rules);
    expect(await rig.after(2 * MINUTE)).toEqual([]);
    expect(await rig.items("subject#acme", "holds#acme")).toEqual([]);
    expect(await briefs(rig.apply("big", note(9, 1)))).toEqual(["big +notes=1"]);
    expect(await rig.facts("kept", { tenant: "zeta" })).toHaveLength(2);
  });
});
