import { describe, expect, test, vi } from "vitest";
import { createContext } from "../../infra/local/lambda.ts";
import { ensureQueue } from "../../infra/local/resources.ts";
import { listSubjects } from "../../shared/service/subjects.ts";
import { submitEvents } from "../../shared/service/submit.ts";
import { COUNTER, NOTES, noise, note, PLANT, tick } from "./bases.ts";
import { brief, briefs, changes, failing, MINUTE, passOn, rejections, SECOND, startRig } from "./rig.ts";

describe("chains between subjects", () => {
  test("a plain message chains across three subjects, and withdrawing the cause withdraws it all", async () => {
    const rig = await startRig(PLANT);
    await rig.apply("l1", { set: { plant: "p1" } });
    const raised = await briefs(rig.apply("m1", { set: { line: "l1", heat: 90 } }));
    expect(raised).toEqual(["m1 +hot=true", "l1 +trouble=true", "p1 +alarm=true"]);
    const cleared = await briefs(rig.apply("m1", { set: { heat: 20 } }));
    expect(cleared).toEqual(["m1 -hot=true", "l1 -trouble=true", "p1 -alarm=true"]);
    expect(await rig.facts("p1")).toEqual([]);
  });

  test("a fact that two subjects support stays until both withdraw it", async () => {
    const rig = await startRig('input on: boolean\noutput lit\nrule light: if on then lit at "hall"');
    expect(await briefs(rig.apply("a", { set: { on: true } }))).toEqual(["hall +lit=true"]);
    expect(await rig.apply("b", { set: { on: true } })).toEqual([]);
    rig.container = rig.newContainer();
    expect(await rig.apply("a", { set: { on: false } })).toEqual([]);
    expect(await briefs(rig.apply("b", { set: { on: false } }))).toEqual(["hall -lit=true"]);
  });

  test("support follows its target when that changes", async () => {
    const rig = await startRig(PLANT);
    await rig.apply("m1", { set: { line: "l1", heat: 90 } });
    const moved = await briefs(rig.apply("m1", { set: { line: "l2" } }));
    expect(moved.sort()).toEqual(["l1 -trouble=true", "l2 +trouble=true"]);
  });

  test("a target that cannot name a subject is rejected, and the event still counts", async () => {
    const rig = await startRig(PLANT);
    const outputs = await briefs(rig.apply("m1", { set: { line: "l".repeat(257), heat: 90 } }));
    expect(outputs).toEqual(["m1 +hot=true", "m1 rejected bad-target"]);
  });
});

describe("outputs", () => {
  test("an output has the documented body, attributes and group", async () => {
    const rig = await startRig(PLANT);
    await rig.send("m1", { id: "e1", at: "2026-03-01T09:00:00Z", set: { heat: 90 } });
    await rig.step();
    const [record] = await rig.drain(rig.emulators.outputsQueueUrl);
    expect(JSON.parse(record?.body ?? "")).toEqual({
      id: record?.attributes.MessageDeduplicationId,
      type: "change",
      tenant: "acme",
      base: "plant",
      version: 1,
      change: {
        subject: "m1",
        id: "e1",
        at: "2026-03-01T09:00:00.000Z",
        added: [{ attribute: "hot", value: true, rule: "hot" }],
        removed: [],
        emitted: [],
        sent: [],
        stats: expect.any(Object),
      },
    });
    expect(record?.attributes.MessageGroupId).toBe("acme/plant/m1");
    expect(record?.messageAttributes).toMatchObject({
      tenant: { stringValue: "acme" },
      type: { stringValue: "change" },
      format: { stringValue: "1" },
    });
  });

  test("a tenant with its own queue gets its changes and rejections there, and no other's", async () => {
    const rig = await startRig(PLANT, {}, { PONENS_TENANT_OUTPUTS: '{"acme": "acme.fifo"}' });
    const own = await ensureQueue(rig.emulators.sqs, "acme.fifo");
    await rig.publish(PLANT, { tenant: "zeta" });
    await rig.send("m1", { events: [{ set: { heat: 90 } }, { set: { heat: "?" } }] });
    expect(await briefs(rig.apply("z1", { set: { heat: 90 } }, { tenant: "zeta" }))).toEqual(["z1 +hot=true"]);
    expect(await briefs(rig.outputs(own))).toEqual(["m1 +hot=true", "m1 rejected bad-event"]);
  });

  test("a change too large for one message comes in numbered parts", async () => {
    const rig = await startRig(`
      input text: string
      fact slot(n: number)
      rule copy: if slot(n = ?n) and known(text) then emit copy(n = ?n, text = text)`);
    const assert = Array.from({ length: 100 }, (_, n) => ({ fact: "slot", slots: { n } }));
    const parts = changes(await rig.apply("m1", { set: { text: "x".repeat(60_000) }, assert }));
    expect(parts.map(({ part }) => part)).toEqual(parts.map((_, at) => ({ index: at + 1, count: 25 })));
    expect(new Set(parts.flatMap(({ change }) => change.emitted.map(({ fields }) => fields.n))).size).toBe(100);
  });

  test("a message whose outputs overfill the outbox is committed in steps, within one invocation", async () => {
    const rig = await startRig(`
      input text: string
      event tick(n: number)
      rule copy: if tick(n = ?n) then emit copy(n = ?n, a = text, b = text, c = text, d = text)`);
    const events = [{ set: { text: "x".repeat(60_000) } }, ...Array.from({ length: 20 }, (_, n) => tick(n))];
    await rig.send("m1", { events });
    expect((await rig.step()).failed).toEqual([]);
    const commits = rig.container.calls.filter(({ name, input }) => name === "PutItem" && input.Item.outbox);
    expect(commits).toHaveLength(2);
    const told = changes(await rig.outputs()).map(({ change }) => change.emitted[0]?.fields.n);
    expect(told).toEqual([...Array(20).keys()]);
  });
});

describe("bad messages", () => {
  const address = '"tenant": "acme", "base": "plant", "subject": "m1"';
  const relay = '"relay": {"from": "a", "life": "b", "sequence": 1, "budgets": []}';
  const cases: [body: string, code: string, words: RegExp][] = [
    ["heat=90", "bad-message", /not JSON/],
    ["[1, 2]", "bad-message", /must be a JSON object/],
    ["null", "bad-message", /must be a JSON object/],
    ['{"tenant": "acme", "base": "plant"}', "bad-message", /^subject: must be text/],
    ['{"tenant": "Acme#", "base": "plant", "subject": "m1"}', "bad-message", /^tenant: must match/],
    ['{"tenant": "acme", "base": "plant", "subject": "\\ud800"}', "bad-message", /well-formed/],
    ['{"tenant": "acme", "base": "mill", "subject": "m1"}', "unknown-base", /no rule base "mill"/],
    [`{${address}, "format": 2}`, "unknown-format", /in format 2/],
    [`{${address}, "events": {}}`, "bad-message", /^events: must be a list/],
    [`{${address}, "events": [], "set": {}}`, "bad-message", /cannot stand beside/],
    [`{${address}, "events": [7]}`, "bad-event", /must be a JSON object/],
    [`{${address}, "heat": 90}`, "bad-event", /^heat: .* inside "set"/],
    [`{${address}, "set": {"heat": "warm"}}`, "bad-event", /^set\.heat: /],
    [`{${address}, "at": "yesterday"}`, "bad-event", /^at: "yesterday" is not a time/],
    [`{${address}, "assert": [{"fact": "nothing"}]}`, "bad-event", /no fact "nothing"/],
    [`{${address}, "support": {"from": "m2", "add": []}}`, "bad-event", /^support: is not a field/],
    [`{${address}, ${relay}, "events": [{"support": {"from": "a"}}]}`, "bad-message", /support\.add: must be a list/],
    [`{${address}, "set": ${"[".repeat(50_000)}${"]".repeat(50_000)}}`, "limit-exceeded", /jsonNesting/],
  ];

  test("each is rejected with its reason, is dead-lettered, and does not block its subject", async () => {
    const rig = await startRig(PLANT);
    for (const [body] of cases) await rig.sendText(body);
    const outputs = await rig.apply("m1", { set: { heat: 90 } });
    const letters = await rig.drain(rig.emulators.deadLetterQueueUrl);
    expect(changes(outputs).map(brief)).toEqual(["m1 +hot=true"]);
    expect([rejections(outputs).length, letters.length]).toEqual([cases.length, cases.length]);
    const left = new Set(rejections(outputs));
    for (const [body, code, words] of cases) {
      const output = [...left].find(({ error }) => error.code === code && words.test(error.message));
      expect(output && left.delete(output), body.slice(0, 120)).toBe(true);
      const letter = letters.find(({ messageAttributes }) => messageAttributes.output?.stringValue === output?.id);
      expect(letter?.messageAttributes.reason?.stringValue).toMatch(words);
    }
  });

  test("a bad event is refused whole, and the others of its message are applied", async () => {
    const rig = await startRig(COUNTER);
    const bad = { id: "b", assert: [...tick(7).assert, { fact: "tick", slots: { n: "many" } }] };
    const outputs = await rig.apply("m1", { events: [tick(1), bad, tick(100)] });
    expect(outputs.map(brief)).toEqual(["m1 rejected bad-event", "m1 !counted(101)"]);
    expect(outputs[0]).toMatchObject({ event: bad, error: { field: "assert[1].slots.n" } });
    expect(await briefs(rig.apply("m1", tick(200, "b")))).toEqual(["m1 !counted(301)"]);
  });

  test("a rejected first event makes no subject", async () => {
    const rig = await startRig(PLANT);
    await rig.apply("m1", { set: { heat: "warm" } });
    expect(await listSubjects(rig.service, await rig.active())).toEqual({ subjects: [] });
  });

  test("a body saved with a byte-order mark and CRLF, and a number for a subject, read as usual", async () => {
    const rig = await startRig(PLANT);
    await rig.sendText('\ufeff{"tenant": "acme",\r\n"base": "plant", "subject": 7, "set": {"heat": "90"}}\r\n');
    expect(await briefs(rig.settle())).toEqual(["7 +hot=true"]);
  });
});

describe("repeats", () => {
  test("a redelivered batch changes nothing and publishes nothing, in a warm container or a new one", async () => {
    const rig = await startRig(COUNTER);
    for (const n of [100, 200]) await rig.send("m1", tick(n));
    await rig.sendText("not JSON");
    const { records } = await rig.step();
    const first = await rig.outputs();
    const stored = await rig.items("subject");
    rig.pass(6 * MINUTE);
    expect(await rig.invoke(records)).toEqual([]);
    expect(await rig.invoke(records, rig.newContainer().infer)).toEqual([]);
    expect(await rig.items("subject")).toEqual(stored);
    // No subject remembers an unreadable message, so its rejection is repeated, under the same id.
    expect(await rig.outputs()).toEqual(rejections(first));
  });

  test("a resent id is dropped while it is among the latest, and a resent message however long", async () => {
    const rig = await startRig(COUNTER, { recentIds: 3 });
    const pack = { events: ["a", "b", "c", "d", "e"].map((id) => tick(1, id)) };
    for (const message of [pack, pack, tick(10, "c")]) await rig.apply("m1", message);
    expect(await rig.facts("m1")).toEqual(["total=5"]);
    await rig.apply("m1", tick(10, "b"));
    expect(await rig.facts("m1")).toEqual(["total=15"]);
  });

  test("a submission repeated under its key queues nothing twice, and gets the same outcome", async () => {
    const rig = await startRig(COUNTER);
    const events = [tick(100), { set: { total: "?" } }].map((event) => ({ subject: "m1", event }));
    const active = await rig.active();
    const submit = () => submitEvents(rig.service, active, events, { waitMs: 1, idempotencyKey: "k" });
    expect(await submit()).toMatchObject({ status: "timeout", applied: 0 });
    await rig.settle();
    expect(await submit()).toMatchObject({
      status: "done",
      applied: 1,
      rejected: [{ index: 1, subject: "m1", error: { field: "set.total" } }],
      changes: [{ emitted: [{ fields: { total: 100 } }] }],
    });
    expect(await rig.settle()).toEqual([]);
  });

  test.each(["m0", "m9"])("a wait that %s holds up does not read the other replies at each poll", async (slow) => {
    const rig = await startRig(COUNTER);
    const events = Array.from({ length: 10 }, (_, n) => ({ subject: `m${n}`, event: tick(1) }));
    const api = rig.newContainer();
    const read: number[] = [];
    api.around = async (call) => {
      const answer = await call.send();
      if (call.name === "Query") read.push(answer.Items.length);
      return answer;
    };
    const polls = (count: number) => vi.waitUntil(() => read.length >= count, { timeout: 60_000, interval: 5 });
    const outcome = submitEvents(api.service, await rig.active(), events, { waitMs: 100_000 });
    await polls(1);
    const records = await rig.receive();
    const isSlow = ({ body }) => JSON.parse(body).subject === slow;
    await rig.invoke(records.filter((record) => !isSlow(record)));
    await polls(read.length + 4);
    expect(read.at(-1)).toBe(0);
    await rig.invoke(records.filter(isSlow));
    expect(await outcome).toMatchObject({ status: "done", applied: 10 });
  });

  test("a producer that picks other groups loses no update when two workers race", async () => {
    const rig = await startRig(COUNTER);
    for (let n = 1; n <= 10; n++) await rig.send("m1", tick(n), { group: `g${n}` });
    const records = await rig.receive();
    const halves = [records.slice(0, 5), records.slice(5)];
    for (const _ of ["first", "redelivered"]) {
      const failed = await Promise.all(halves.map((half) => rig.invoke(half, rig.newContainer().infer)));
      expect(failed).toEqual([[], []]);
      expect(await rig.facts("m1")).toEqual(["total=55"]);
    }
  });
});

describe("failures in a batch", () => {
  test("the rest of the failed group is held back and soon comes again, and other groups go on", async () => {
    const rig = await startRig(COUNTER);
    await rig.send("m1", tick(100), { group: "shared" });
    await rig.send("broken", tick(100), { group: "shared" });
    await rig.send("m1", tick(200), { group: "shared" });
    await rig.send("m2", tick(100));
    rig.container.around = failing(({ name, input }) => name === "PutItem" && input.Item.name?.S === "broken");
    const { failed } = await rig.step();
    expect(failed.map(({ body }) => JSON.parse(body).subject)).toEqual(["broken", "m1"]);
    expect((await briefs(rig.settle())).sort()).toEqual(["m1 !counted(100)", "m2 !counted(100)"]);
    rig.container.around = passOn;
    rig.pass(SECOND);
    expect((await briefs(rig.settle())).sort()).toEqual(["broken !counted(100)", "m1 !counted(300)"]);
  });

  test("a message that outlasts its invocation goes on from where it stopped", async () => {
    const rig = await startRig(COUNTER);
    await rig.send("m1", { events: Array.from({ length: 100 }, () => tick(1)) });
    let invocations = 0;
    for (let failed = true; failed; rig.pass(SECOND)) {
      let remaining = 60_000;
      const context = { ...createContext("infer"), getRemainingTimeInMillis: () => (remaining -= 1000) };
      failed = (await rig.step(undefined, undefined, context)).failed.length > 0;
      invocations++;
    }
    expect(invocations).toBe(3);
    expect(await rig.facts("m1")).toEqual(["total=100"]);
  });
});

describe("names", () => {
  test("hostile names never collide or cross tenants", async () => {
    const rig = await startRig(COUNTER);
    await rig.publish(COUNTER, { tenant: "acme-2" });
    const names = ["a", "A", "a#b", "a%0023b", "a/b", "..", "../acme-2/plant/a", "__proto__", "constructor", "head"];
    names.push("a b", " a", "é", "e\u0301", "機械", "😀", "\u0000", "\uffff", "a\n", "x".repeat(256), "x".repeat(255));
    for (const [index, name] of names.entries()) await rig.send(name, tick(100 + index));
    await rig.send("a", tick(999), { tenant: "acme-2" });
    const told = changes(await rig.settle()).map((output) => `${output.tenant} ${brief(output)}`);
    const expected = names.map((name, index) => `acme ${name} !counted(${100 + index})`);
    expect(told.sort()).toEqual([...expected, "acme-2 a !counted(999)"].sort());
    const { subjects } = await listSubjects(rig.service, await rig.active());
    expect(subjects.sort()).toEqual(names.sort());
    expect(await listSubjects(rig.service, await rig.active({ tenant: "acme-2" }))).toEqual({ subjects: ["a"] });
  });

  test("a slot named __proto__ survives the trip to another subject", async () => {
    const rig = await startRig(`
      input to: string
      fact seen(\`__proto__\`: string)
      rule tell: if known(to) then seen(\`__proto__\` = subject()) at to`);
    await rig.apply("\uffff", { set: { to: "../b" } });
    expect(await rig.facts("../b")).toEqual(["seen(\uffff)"]);
  });
});

test("state of several megabytes is stored, updated and read back, and leaves no old chunks", async () => {
  const rig = await startRig(NOTES);
  for (let first = 0; first < 80; first += 16) {
    await rig.send("big", { events: Array.from({ length: 16 }, (_, n) => note(first + n, 60_000)) });
  }
  await rig.settle();
  rig.container = rig.newContainer();
  expect(await briefs(rig.apply("big", { events: [note(3, 60_000, "new"), note(80, 1)] }))).toEqual([
    "big +notes=81 -notes=80",
  ]);
  const expected = Array.from(
    { length: 81 },
    (_, n) => `note(${n},${noise(n === 3 ? "new" : n, n < 80 ? 60_000 : 1)})`,
  );
  expect(await rig.facts("big")).toEqual([...expected, "notes=81"].sort());
  const chunks = async () => (await rig.items("subject")).filter((item) => item.sk?.S?.startsWith("chunk"));
  const stored = await chunks();
  expect(stored.reduce((sum, item) => sum + (item.bytes?.B?.length ?? 0), 0)).toBeGreaterThan(3_000_000);
  expect(new Set(stored.map((item) => item.sk?.S?.split("#")[1])).size).toBe(1);
  await rig.apply("big", { retract: [{ fact: "note", slots: {} }] });
  expect(await rig.facts("big")).toEqual(["notes=0"]);
  expect(await chunks()).toEqual([]);
});
