import { describe, expect, test } from "vitest";
import { pages } from "../../../client/http.ts";
import { put, writeItems } from "../../../shared/service/store/items.ts";
import { readPointer } from "../../../shared/service/store/pointers.ts";
import { readPart } from "../../../shared/service/store/shared-data/uploads.ts";
import { Dice } from "../../properties/harness/dice.ts";
import { readFixture } from "../../store/fixture.ts";
import { brief, DAY, MINUTE, SECOND } from "../rig.ts";
import { inMemory, NAME } from "./in-memory.ts";

const RULES = `
parameter delay = 1m
table blocked(card: number, note: string optional) key card
input card: number
input site: string
fact alert(from_card: number)
output refused, lasting
rule refuse: if blocked(card = card) then refused
rule last: if refused for delay then lasting
rule page: if refused then emit page()
rule tell: if refused then alert(from_card = card) at site
rule hear: if alert(from_card = ?c) then emit heard(?c)`;

const rowsFrom = (first: number, length: number, note = "") =>
  Array.from({ length }, (_, index) => ({ card: first + index, note: `${note}${Math.sin(first + index)}` }));

async function started(rows = 0, settings = {}) {
  const service = inMemory(settings);
  await service.base.publish(RULES, rows === 0 ? {} : { tables: { blocked: rowsFrom(0, rows) } });
  const dataItems = () => service.stack.table.items.filter(({ pk }) => /^(data|upload)#/.test(pk.S));
  const cards = async (base = service.base) => {
    const all = [];
    for await (const page of pages((cursor) => base.rows("blocked", { cursor, limit: 3000 }))) all.push(...page.rows);
    return all;
  };
  return { ...service, dataItems, cards };
}

const isPointerWrite = ({ input }) => input.UpdateExpression?.includes("dataStamp");
const byCard = (rows) => [...rows].sort((a, b) => a.card - b.card);

describe("a change of data", () => {
  test("starts timers at its own time, repeats no action that still holds, and repeats one that it brings back", async () => {
    const { stack, base, apply, outputs } = await started();
    const pass = async (ms: number) => {
      await stack.advanceTo(stack.now + ms);
      return outputs.splice(0);
    };
    const change = async (changes) => {
      await base.changeRows("blocked", changes);
      await pass(20 * SECOND);
      await base.reevaluate();
      return (await pass(0)).map(brief);
    };
    await apply("a", { set: { card: 1, site: "shop" } });
    await pass(10 * MINUTE);
    const changedAt = stack.now;
    expect(await change({ add: [{ card: 1 }] })).toEqual(["a +refused=true !page()", "shop !heard(1)"]);
    expect(await change({ add: [{ card: 2 }] })).toEqual([]);
    const [lasting] = await pass(MINUTE);
    expect([brief(lasting), Date.parse(lasting.change.at)]).toEqual(["a +lasting=true", changedAt + MINUTE]);
    expect(await change({ remove: [1] })).toEqual(["a -lasting=true -refused=true"]);
    expect(await change({ add: [{ card: 1 }] })).toEqual(["a +refused=true !page()", "shop !heard(1)"]);
  });

  test("reaches events on the queue within five seconds", async () => {
    const { stack, base, apply } = await started();
    await apply("a", { set: { card: 1 } });
    await base.changeRows("blocked", { add: [{ card: 1 }] });
    await stack.advanceTo(stack.now + 5 * SECOND);
    expect((await apply("b", { set: { card: 1 } })).map(brief)).toEqual(["b +refused=true !page()"]);
  });

  test("takes effect with all those that race it, and with a publish that changes the table's slots", async () => {
    const { connect, base, cards } = await started(10);
    await Promise.all([
      ...rowsFrom(10, 12).map(({ card }) => connect().changeRows("blocked", { add: [{ card }], remove: [card - 12] })),
      connect().setParameters({ delay: "2m" }),
      connect().publish(RULES.replace(", note: string optional", "")),
    ]);
    expect(await cards()).toEqual(rowsFrom(10, 12).map(({ card }) => ({ card })));
    expect(await base.describe()).toMatchObject({ version: 2, revision: 15 });
  });

  test.each(["the SDK", "the client"])("that %s repeats after a lost reply does not undo a later one", async (who) => {
    const { connect, base, cards } = await started();
    let isLost = false;
    const unlucky = connect(async (command, send) => {
      if (isLost || !isPointerWrite(command)) return send();
      isLost = true;
      await send();
      await base.changeRows("blocked", { remove: [1] });
      if (who === "the SDK") return send();
      throw Object.assign(new Error("socket hang up"), { name: "TimeoutError" });
    });
    await unlucky.changeRows("blocked", { add: [{ card: 1 }, { card: 2 }] });
    expect([await cards(), (await base.describe()).revision]).toEqual([[{ card: 2 }], 2]);
  });

  test("that fails at any call leaves the old rows or the new, and nothing that stays for ever", async () => {
    const { stack, connect, base, cards, dataItems } = await started(0, { PONENS_EVENT_DAYS: "0" });
    const [old, next] = [rowsFrom(0, 3), rowsFrom(5, 4)];
    for (let calls = 0, isDone = false; !isDone; calls++) {
      await base.replaceTable("blocked", old);
      let left = calls;
      const dying = connect(async (_, send) => (left-- > 0 ? send() : Promise.reject(new Error("killed"))));
      isDone = await dying.replaceTable("blocked", next).then(Boolean, () => false);
      expect(await cards()).toEqual(isDone ? next : old);
    }
    await stack.advanceTo(stack.now + 16 * MINUTE);
    stack.table.expire(stack.now + 21 * MINUTE);
    expect([dataItems().length, await cards()]).toEqual([2, next]);
  });
});

describe("a large table", () => {
  test("is neither written nor read whole for one row or one page, and is held once", async () => {
    const { stack, base, newService } = await started(40_000);
    const { bases } = newService();
    const unitsOf = async (work: () => Promise<unknown>) => {
      stack.meter.reset();
      await work();
      return stack.meter.reset();
    };
    const whole = (await unitsOf(() => bases.current(NAME))).readUnits;
    const [first, bytes] = [await bases.current(NAME), bases.bytes];
    expect(bytes).toBeGreaterThan(40_000 * 50);

    const patch = await unitsOf(() => base.changeRows("blocked", { remove: [7] }));
    expect(patch.writeUnits).toBeLessThanOrEqual(5);
    expect(patch.readUnits).toBeLessThan(whole / 3);
    expect((await unitsOf(() => base.rows("blocked"))).readUnits).toBeLessThan(whole / 3);
    expect((await unitsOf(() => bases.current(NAME))).readUnits).toBe(2);
    await base.publish(`${RULES}\n# edited`);
    const [latest, earlier] = [(await bases.current(NAME)).rules, await bases.version(first)];
    expect([latest, earlier].map((rules) => rules.table("blocked").size)).toEqual([39_999, 40_000]);
    for (const rules of [latest, earlier])
      expect(rules.table("blocked").segments[0]).toBe(first.rules.table("blocked").segments[0]);
    expect(bases.bytes).toBeLessThan(1.1 * bytes);
  });

  test("that is larger than the cache is not read again for each event", async () => {
    const { stack, apply } = await started(2000, { PONENS_LIMITS: '{"baseCacheBytes": 40000}' });
    await apply("a", { set: { card: 1 } });
    stack.meter.reset();
    await apply("b", { set: { card: 1 } });
    expect([...stack.meter.reading.kinds.keys()].filter((kind) => /data|versions/.test(kind))).toEqual([]);
  });

  test.each([1, 2])(
    "agrees with a map through random changes and merges, now and in the past (seed %i)",
    async (seed) => {
      const dice = new Dice(seed);
      const { base, cards, newService } = await started();
      const [follower, slow] = [newService(), newService()];
      const past = new Map<number, object[]>();
      let model = new Map<number, object>();
      const someRows = (most: number) =>
        rowsFrom(dice.below(9000) - 4500, 1 + dice.below(most), "x".repeat(dice.below(90)));
      for (let step = 0; step < 70; step++) {
        const most = dice.chance(12) ? 3000 : 5;
        const [add, remove] = [someRows(most), someRows(most).map(({ card }) => card)];
        const replaces = dice.chance(2);
        if (replaces) model = new Map();
        for (const card of remove) model.delete(card);
        for (const row of add) model.set(row.card, row);
        const result = await (replaces
          ? base.replaceTable("blocked", add)
          : base.changeRows("blocked", { add, remove }));
        expect(result.rowCount).toBe(model.size);
        if (step % 7 === 0) past.set(result.revision, byCard(model.values()));
        for (const { bases } of dice.chance(15) ? [follower, slow] : [follower])
          expect((await bases.current(NAME)).rules.table("blocked").size).toBe(model.size);
      }
      const active = await follower.bases.current(NAME);
      const same = (rows, expected) => expect(JSON.stringify(rows) === JSON.stringify(expected)).toBe(true);
      expect(active.manifest.tables[0].runs.length).toBeLessThan(16);
      same(await cards(), byCard(model.values()));
      past.set(active.data, byCard(model.values()));
      for (const [data, rows] of past)
        for (const { bases } of [follower, slow])
          same(byCard((await bases.version({ ...active, data })).table("blocked")), rows);
    },
  );
});

describe("replaced data", () => {
  test("can be read for eventDays and then goes, while the current data stays", async () => {
    const { stack, base, apply, newService, dataItems } = await started(5, { PONENS_EVENT_DAYS: "2" });
    stack.skipsIdleSweeps = true;
    await apply("a", { set: { card: 99 } });
    await stack.advanceTo(stack.now + 30 * DAY);
    await base.replaceTable("blocked", [{ card: 99 }]);
    const sizeAt = async (data: number) => {
      const { bases } = newService();
      return (await bases.version({ ...(await bases.current(NAME)), data }))?.table("blocked").size;
    };
    await stack.advanceTo(stack.now + 2 * DAY - MINUTE);
    stack.table.expire(stack.now);
    expect([await sizeAt(0), await sizeAt(1), await sizeAt(2)]).toEqual([0, 5, 1]);
    await stack.advanceTo(stack.now + 30 * MINUTE);
    stack.table.expire(stack.now);
    expect([await sizeAt(1), await sizeAt(2), dataItems().length]).toEqual([undefined, 1, 2]);
    expect((await base.subject("a")).facts).toContainEqual({ attribute: "refused", value: true });
  });

  test("goes with its base, and a new base of that name starts with none", async () => {
    const { base, dataItems, cards } = await started(500);
    await base.changeRows("blocked", { remove: [1] });
    await base.delete();
    expect(dataItems()).toEqual([]);
    expect(await base.publish(RULES)).not.toHaveProperty("revision");
    expect(await cards()).toEqual([]);
  });
});

test("data in format 1 opens: the current revision, a past one, and a part of a file", async () => {
  const { base, newService } = inMemory();
  const { table, bases } = newService();
  await writeItems(table, readFixture(new URL("../fixtures/shared-data-format-1.json", import.meta.url)).map(put));
  const pointer = await readPointer(table, NAME);
  const past = await bases.version({ ...NAME, ...pointer, data: 1 });
  expect([past.parameters, past.table("blocked").size]).toEqual([{ limit: 85 }, 5]);
  // These depend on the stored order of keys, and on the index of a run of several chunks.
  const keys = [
    ["a", -1.5],
    ["a", 2],
    ["a\0", 0],
    ["é".repeat(200), 1],
  ].map(([card, branch]) => ({ card, branch }));
  expect((await base.rows("blocked")).rows).toMatchObject([keys[0], keys[1], keys[2], { card: "new" }, keys[3]]);
  expect(await base.changeRows("blocked", { remove: keys })).toMatchObject({ removed: 4, rowCount: 1 });
  expect(String(await readPart(table, { ...NAME, upload: "mine", part: 1 }, 0))).toBe("card,branch\n");
});
