import { describe, expect, test } from "vitest";
import { briefs, changes, HOUR, MINUTE, type Rig, SECOND, START, startRig } from "../rig.ts";
import { beat, every, HEARTBEAT, SITE, timed } from "./stream.ts";

const noticesOf = async (rig: Rig) => (await rig.items("notices")).map((item) => JSON.stringify(item)).join();

describe("a clock that is ahead", () => {
  test("for one beat raises no false alarm among the punctual beats after it, and hides no true one", async () => {
    const rig = await startRig(HEARTBEAT);
    const outputs = await rig.apply("m1", { ...beat(), at: START + 299 * SECOND });
    outputs.push(...(await every(rig, 10 * SECOND, 10 * MINUTE, () => rig.apply("m1", beat()))));
    expect(timed(outputs)).toEqual([]);
    expect(await noticesOf(rig)).toContain("future-time");
    expect(timed(await rig.after(2 * MINUTE))).toEqual(["720s m1 +offline=true"]);
  });

  test("for one event does not make the true times after it late", async () => {
    const rig = await startRig("input heat: number\nrule hot: if heat > 80 then hot");
    await rig.apply("m1", { set: { heat: 20 }, at: START + 299 * SECOND });
    rig.pass(10 * SECOND);
    expect(timed(await rig.apply("m1", { set: { heat: 90 }, at: Date.now() }))).toEqual(["10s m1 +hot=true"]);
  });

  test("all the time gives the changes of a true clock", async () => {
    const rig = await startRig(HEARTBEAT);
    const outputs = await every(rig, 10 * SECOND, MINUTE, (second) =>
      rig.apply("m1", { ...beat({ heat: second >= 20 ? 90 : 20 }), at: Date.now() + 4 * MINUTE }),
    );
    outputs.push(...(await rig.after(2 * MINUTE)));
    expect(timed(outputs)).toEqual(["40s m1 +overheating=true", "180s m1 +offline=true"]);
  });

  test("keeps the gaps between the events of one message", async () => {
    const rig = await startRig(HEARTBEAT);
    const events = [90, 90, 90, 90, 20].map((heat, index) => ({
      set: { heat },
      at: START + (200 + 10 * index) * SECOND,
    }));
    expect(timed(await rig.apply("m1", { events }))).toEqual(["-20s m1 +overheating=true", "0s m1 -overheating=true"]);
  });

  test("by a moment is no cause for a notice", async () => {
    const rig = await startRig(HEARTBEAT);
    await rig.apply("m1", { ...beat(), at: START + 2 * SECOND });
    expect(await noticesOf(rig)).toBe("");
  });

  test("does not move the clock of the site that it reports to", async () => {
    const rig = await startRig(SITE);
    const outputs = await rig.apply("wrong", { ...beat({ site: "s" }), at: START + 299 * SECOND });
    outputs.push(...(await every(rig, 30 * SECOND, 6 * MINUTE, () => rig.apply("right", beat({ site: "s" })))));
    outputs.push(...(await rig.after(2 * MINUTE)));
    expect(timed(outputs)).toEqual(["480s s +cut_off=true"]);
  });
});

describe("a clock that is behind", () => {
  const slowBeats = (rig: Rig, subject: string, more = {}) =>
    every(rig, 10 * SECOND, MINUTE, () => rig.apply(subject, { ...beat(more), at: Date.now() - HOUR }));

  test("raises no alarm when it is put right, and a true one afterwards", async () => {
    const rig = await startRig(HEARTBEAT);
    const outputs = await slowBeats(rig, "m1");
    outputs.push(...(await every(rig, 10 * SECOND, MINUTE, () => rig.apply("m1", { ...beat(), at: Date.now() }))));
    outputs.push(...(await rig.after(2 * MINUTE)));
    expect(timed(outputs)).toEqual(["240s m1 +offline=true"]);
  });

  test("is not jumped to the present by an event with no time", async () => {
    const rig = await startRig(HEARTBEAT);
    await slowBeats(rig, "m1");
    expect(await rig.apply("m1", { set: { heat: 20 } })).toEqual([]);
    expect(await slowBeats(rig, "m1", { heat: 90 })).toMatchObject([
      { change: { added: [{ attribute: "overheating" }] } },
    ]);
  });

  test("raises no alarm at a site that it shares with a true clock, whichever comes first", async () => {
    const rig = await startRig(SITE);
    const outputs = await slowBeats(rig, "slow", { site: "s" });
    const both = async () => [
      ...(await rig.apply("right", beat({ site: "s" }))),
      ...(await rig.apply("slow", { ...beat(), at: Date.now() - HOUR })),
    ];
    outputs.push(...(await every(rig, 10 * SECOND, MINUTE, both)));
    outputs.push(
      ...(await every(rig, 10 * SECOND, 3 * MINUTE, () => rig.apply("slow", { ...beat(), at: Date.now() - HOUR }))),
    );
    expect(timed(outputs)).toEqual([]);
    expect(await briefs(rig.after(2 * MINUTE))).toEqual(["s +cut_off=true"]);
  });

  test("raises no alarm at a site whose next report is from another slow clock", async () => {
    const rig = await startRig(SITE);
    await rig.apply("slow", { ...beat({ site: "s" }), at: START - HOUR });
    expect(await rig.apply("less slow", { ...beat({ site: "s" }), at: START - MINUTE })).toEqual([]);
  });

  test("is still known for slow after a long silence, so that its site hears of it at once", async () => {
    const rig = await startRig(SITE);
    await rig.apply("s", {});
    await slowBeats(rig, "slow", { site: "s" });
    await rig.after(10 * MINUTE);
    expect(timed(await rig.apply("slow", { ...beat(), at: Date.now() - HOUR }))).toEqual(["660s s -cut_off=true"]);
  });

  test("does not start a site's timer in the past", async () => {
    const rig = await startRig(`
      input heat: number
      output alarm
      rule warm: if heat > 80 then warm at "s"
      rule alarm: if warm for 10m then alarm`);
    await rig.apply("s", {});
    await rig.after(2 * HOUR);
    expect(await rig.apply("slow", { set: { heat: 90 }, at: Date.now() - HOUR })).toEqual([]);
    expect(await rig.after(9 * MINUTE)).toEqual([]);
    expect(timed(await rig.after(MINUTE))).toEqual(["7800s s +alarm=true"]);
  });

  test("is told from a replay, whose gaps are real", async () => {
    const rig = await startRig(HEARTBEAT);
    const outputs = [];
    for (const minute of [-60, -59, -58, -50]) {
      rig.pass(SECOND);
      outputs.push(...(await rig.apply("m1", { ...beat(), at: START + minute * MINUTE })));
    }
    expect(timed(outputs)).toEqual(["-3360s m1 +offline=true", "-3000s m1 -offline=true"]);
  });
});

describe("a device that reads every minute, is too hot from 8 to 16 minutes and stops at 20", () => {
  const rules = `
    input device: string
    input heat: number expires 3m
    output offline, spoiled
    rule offline: if known(device) and not known(heat) then offline
    rule spoiled: if heat > 80 for 5m then spoiled`;

  // Each gives the clock's error at a minute.
  test.each<[string, (minute: number) => number]>([
    ["goes back an hour", (minute) => (minute < 5 ? 0 : -HOUR)],
    ["goes back ten minutes while it is hot", (minute) => (minute < 10 ? 0 : -10 * MINUTE)],
    ["is reset to 1970, and later set again", (minute) => (minute < 5 || minute > 11 ? 0 : -START)],
    ["is in 1970 for its first reading", (minute) => (minute > 1 ? 0 : -START)],
    ["is an hour slow, and put right while it is hot", (minute) => (minute < 10 ? -HOUR : 0)],
    ["is an hour slow but for one reading", (minute) => (minute === 5 ? 0 : -HOUR)],
  ])("gives the changes of a true clock if its own %s", async (_, errorAt) => {
    const rig = await startRig(rules);
    const outputs = await every(rig, MINUTE, 24 * MINUTE, async (second) => {
      const minute = second / 60;
      const set = { device: "m1", heat: minute >= 8 && minute <= 16 ? 90 : 20 };
      return minute > 20 ? rig.settle() : rig.apply("m1", { set, at: Date.now() + errorAt(minute) });
    });
    expect(timed(outputs)).toEqual(["780s m1 +spoiled=true", "1020s m1 -spoiled=true", "1380s m1 +offline=true"]);
  });
});

describe("a slow clock that is put forward", () => {
  const rules = `
    event jolt(g: number)
    input door: boolean expires 100s
    input tick: number
    output shaky, open
    rule shaky: if count(jolt() within 90s) >= 1 then shaky
    rule open: if door then open
    rule log: if jolt(time = ?t) and count(jolt() within 90s) >= 1 then emit log()
    rule nag cooldown 80s: if ?n = tick and ?n > 1 then emit nag()`;

  test.each([
    ["to the present", 0],
    ["by a time zone", -HOUR],
  ])("%s leaves windows, values and cooldowns as long to run, and repeats no action", async (_, error) => {
    const rig = await startRig(rules);
    const send = (event: object, by: number) => rig.apply("m1", { ...event, at: Date.now() + by });
    await send({ set: { tick: 1 } }, -2 * HOUR);
    rig.pass(10 * SECOND);
    await send({ set: { door: true, tick: 2 }, assert: [{ fact: "jolt", slots: { g: 1 } }] }, -2 * HOUR);
    rig.pass(10 * SECOND);
    const outputs = await send({ set: { tick: 3 } }, error);
    outputs.push(...(await every(rig, 10 * SECOND, 2 * MINUTE, () => rig.settle())));
    const at = (second: number) => `${second + error / SECOND}s m1`;
    expect(timed(outputs)).toEqual([`${at(90)} !nag()`, `${at(100)} -shaky=true`, `${at(110)} -open=true`]);
  });

  test("leaves the timers of keys, pauses, periods and states as long to run", async () => {
    const rig = await startRig(`
      input tick: number
      fact job(id: number)
      output stuck
      rule stuck: if job(?_id) for 50s then stuck
      rule nag cooldown 60s per ?id: if job(?id) and ?n = tick and ?n > 1 then emit nag()
      rule remind every 70s: if job(_) then emit remind()
      machine work starts idle:
        from idle to busy if job(_)
        from busy to late after 80s then emit late()`);
    const send = (event: object, by: number) => rig.apply("m1", { ...event, at: Date.now() + by });
    await send({ set: { tick: 1 } }, -2 * HOUR);
    rig.pass(10 * SECOND);
    await send({ set: { tick: 2 }, assert: [{ fact: "job", slots: { id: 1 } }] }, -2 * HOUR);
    rig.pass(10 * SECOND);
    const outputs = await send({ set: { tick: 3 } }, 0);
    outputs.push(...(await every(rig, 10 * SECOND, 2 * MINUTE, () => rig.settle())));
    expect(timed(outputs)).toEqual(["60s m1 +stuck=true", "70s m1 !nag()", "80s m1 !remind()", "90s m1 !late()"]);
  });
});

describe("events that are older than the subject's newest", () => {
  const rules = "input heat: number\nrule hot: if heat > 80 then hot";
  const old = (at: number) => ({ set: { heat: 90 }, at });

  test("count from the second that is as far behind, with a notice", async () => {
    const rig = await startRig(rules);
    await rig.apply("m1", { set: { heat: 20 } });
    const outputs = await every(rig, 10 * SECOND, MINUTE, () => rig.apply("m1", old(Date.now() - HOUR)));
    expect(timed(outputs)).toEqual(["20s m1 +hot=true"]);
    expect(await noticesOf(rig)).toContain("late-event");
  });

  test.each<[string, (second: number) => object]>([
    ["one is sent again and again", () => old(START - HOUR)],
    ["they catch up", (second) => old(START - HOUR + 6 * second * SECOND)],
    ["punctual ones come between", (second) => (second % 20 ? old(Date.now() - HOUR) : { set: { heat: 20 } })],
    ["each comes with a punctual one", () => ({ events: [{ set: { heat: 20 } }, old(Date.now() - HOUR)] })],
  ])("stay late if %s", async (_, eventAt) => {
    const rig = await startRig(rules);
    await rig.apply("m1", { set: { heat: 20 } });
    expect(await every(rig, 10 * SECOND, MINUTE, (second) => rig.apply("m1", eventAt(second)))).toEqual([]);
  });
});

describe("a time in epoch seconds", () => {
  test("on the queue gets a notice, and adds no output", async () => {
    const rig = await startRig(HEARTBEAT);
    await rig.apply("m1", beat());
    rig.pass(10 * SECOND);
    expect(changes(await rig.apply("m1", { ...beat(), at: Date.now() / 1000 }))).toEqual([]);
    expect(await noticesOf(rig)).toContain("time-in-seconds");
  });
});
