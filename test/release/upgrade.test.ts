/** The functions of the last release and of this one, side by side on one table and one set of queues. */
import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import type { Output } from "../../shared/service/queue/messages.ts";
import { deleteSubject } from "../../shared/service/submit.ts";
import { Dice } from "../properties/harness/dice.ts";
import { brief, type Container, failing, HOUR, MINUTE, passOn, type Rig, SECOND, startRig } from "../service/rig.ts";
import { importFromRelease } from "./release.ts";

const infer = await importFromRelease("functions/infer/handler.ts");
const timers = await importFromRelease("functions/timers/handler.ts");
const { publishRules } = await importFromRelease("shared/service/api/publish.ts");
const { createService } = await importFromRelease("shared/service/service.ts");

const RULES = `
input site: string
input celsius: number
input heartbeat: boolean expires 2m
input licence: boolean expires 3h
event reading(number: number)
fact scan(id: number, text: string) key id
fact warm(device: string)
output offline, unlicensed, alarm

rule start: if reading() and not known(readings) then set readings = 0
rule count: if reading() and known(readings) then set readings = readings + 1
rule echo: if reading(number = ?n) then emit seen(number = ?n)
rule silent: if known(site) and not known(heartbeat) then offline
rule lapse: if known(site) and not known(licence) then unlicensed
rule report: if celsius > 80 then warm(device = subject()) at site
rule alarm: if count(warm()) >= 1 then alarm
`;

const INSTALL = { site: "north", heartbeat: true, licence: true };
const reading = (number: number, set = {}) => ({ set, assert: [{ fact: "reading", slots: { number } }] });

/** The base is published by the release, and the rig's container is one of the release's. */
async function startRelease() {
  const rig = await startRig();
  const service = createService("test", rig.options);
  await publishRules(
    { table: service.table, limits: service.config.limits, service },
    { tenant: "acme", base: "plant", files: [{ file: "test.rules", text: RULES }] },
  );
  rig.container = oldContainer(rig);
  return rig;
}

function oldContainer(rig: Rig): Container {
  const container = rig.newContainer();
  const options = { ...rig.options, sqs: container.service.sqs, dynamodb: container.service.table.client };
  return Object.assign(container, { infer: infer.createHandler(options), timers: timers.createHandler(options) });
}

/** As a consumer sees them: a repeat has the same id and body, and is dropped. */
function withoutRepeats(outputs: Output[]) {
  const byId = new Map(outputs.map((output) => [output.id, output]));
  for (const output of outputs) expect(output).toEqual(byId.get(output.id));
  return [...byId.values()].map(brief);
}

const headsOf = async (rig: Rig) => (await rig.items("subject")).filter(({ sk }) => sk?.S === "head");
const formatsOf = async (rig: Rig) => (await headsOf(rig)).map(({ format }) => format?.N);
const deadLetters = (rig: Rig) => rig.drain(rig.emulators.deadLetterQueueUrl);

test("an outbox that the release left unsent goes out first, and its event counts once", async () => {
  const rig = await startRelease();
  rig.container.around = failing(({ name }) => name === "SendMessageBatch outputs.fifo");
  expect(await rig.apply("m1", reading(1))).toEqual([]);
  await rig.send("m1", reading(2));

  rig.container = rig.newContainer();
  expect((await rig.after(2 * SECOND)).map(brief)).toEqual(["m1 !seen(1)", "m1 !seen(2)"]);
  expect(await rig.facts("m1")).toEqual(["readings=2"]);
  expect(await formatsOf(rig)).toEqual(["2"]);
});

test("a subject in chunks moves whole, and its old chunks are deleted", async () => {
  const rig = await startRelease();
  for (let id = 0; id < 12; id++)
    await rig.apply("m1", { assert: [{ fact: "scan", slots: { id, text: randomBytes(45_000).toString("base64") } }] });
  const chunks = async () =>
    (await rig.items("subject")).flatMap(({ sk }) => (sk?.S?.startsWith("chunk#") ? sk.S : []));
  const [facts, oldChunks] = [await rig.facts("m1"), await chunks()];
  expect([facts?.length, oldChunks.length]).toEqual([12, 2]);

  rig.container = rig.newContainer();
  await rig.apply("m1", reading(1));
  expect(await rig.facts("m1")).toEqual(["readings=1", ...(facts ?? [])]);
  expect(await formatsOf(rig)).toEqual(["2"]);
  expect((await chunks()).filter((sk) => oldChunks.includes(sk))).toEqual([]);
});

test.each([
  ["old", true],
  ["new", true],
  ["old", false],
  ["new", false],
])("wake-ups that the release set come on time from %s timers (moved before them: %s)", async (kind, isMoved) => {
  const rig = await startRelease();
  await rig.apply("m1", { set: INSTALL });
  await rig.apply("m2", { set: INSTALL });
  const old = rig.container;
  // After this the next wake-up of m1 is too far off for a queue, and is only in the index.
  rig.pass(MINUTE);
  await rig.apply("m2", { set: { heartbeat: true } });
  expect((await rig.after(MINUTE + SECOND)).map(brief)).toEqual(["m1 +offline=true"]);

  rig.container = { ...rig.newContainer(), ...(kind === "old" && { timers: old.timers }) };
  for (const subject of isMoved ? ["m1", "m2"] : []) await rig.apply(subject, reading(1));
  expect((await rig.after(MINUTE)).map(brief)).toEqual(["m2 +offline=true"]);
  expect(await rig.sweepAfter(3 * HOUR - 4 * MINUTE)).toEqual([]);
  expect((await rig.after(MINUTE)).map(brief).sort()).toEqual(["m1 +unlicensed=true", "m2 +unlicensed=true"]);
  expect(await formatsOf(rig)).toEqual(["2", "2"]);
  expect((await rig.items("subject")).filter(({ due }) => due)).toEqual([]);
});

test.each(["warm", "cold"])(
  "a message that meets only %s old containers for half an hour is not lost",
  async (kind) => {
    const rig = await startRelease();
    await rig.apply("m1", reading(1));
    const warm = rig.container;
    rig.container = rig.newContainer();
    await rig.apply("m1", reading(2));

    rig.container = kind === "warm" ? warm : oldContainer(rig);
    await rig.send("m1", reading(3));
    let receives = 0;
    for (let seconds = 0; seconds < 1800; seconds += seconds < 60 ? 1 : 30) {
      receives += (await rig.step()).failed.length;
      rig.pass((seconds < 60 ? 1 : 30) * SECOND);
    }
    // The release's queue allows 20.
    expect(receives).toBeGreaterThan(9);
    expect(receives).toBeLessThan(16);

    rig.container = rig.newContainer();
    expect((await rig.after(5 * MINUTE)).map(brief)).toEqual(["m1 !seen(3)"]);
    expect(await rig.facts("m1")).toEqual(["readings=3"]);
    expect(await deadLetters(rig)).toEqual([]);
  },
);

test("the release does not write over a subject that this one has deleted", async () => {
  const rig = await startRelease();
  await rig.apply("m1", reading(1));
  const old = rig.container;
  rig.container = rig.newContainer();
  await deleteSubject(rig.service, await rig.active(), "m1");
  await rig.settle();

  const current = rig.container;
  rig.container = old;
  expect(await rig.apply("m1", reading(2))).toEqual([]);
  rig.container = current;
  await rig.after(2 * SECOND);
  expect(await rig.facts("m1")).toEqual(["readings=1"]);
});

test.each([1, 2, 3])(
  "old and new containers that take turns under faults lose and repeat nothing (seed %i)",
  async (seed) => {
    const rig = await startRelease();
    const dice = new Dice(seed);
    const [olds, news] = [
      [rig.container, oldContainer(rig)],
      [rig.newContainer(), rig.newContainer()],
    ];
    const sent = new Map<string, number>();
    const outputs: Output[] = [];
    for (let round = 0; round < 40; round++) {
      // New devices keep coming, so that both releases make subjects and send support to a site that has moved.
      const device = `m${dice.below(2 + Math.floor(round / 8))}`;
      const number = (sent.get(device) ?? 0) + 1;
      sent.set(device, number);
      await rig.send(device, reading(number, { ...INSTALL, celsius: dice.pick([20, 90]) }));
      const isOld = round < 6 || dice.chance(60);
      rig.container = dice.chance(80) ? dice.pick(isOld ? olds : news) : isOld ? oldContainer(rig) : rig.newContainer();
      rig.container.around = async (call) => {
        const [isFaulty, isMade] = [
          call.name !== "ChangeMessageVisibilityBatch facts.fifo" && dice.chance(6),
          dice.chance(50),
        ];
        const reply = !isFaulty || isMade ? await call.send() : undefined;
        if (isFaulty) throw new Error("injected fault");
        return reply;
      };
      outputs.push(...(await rig.after(SECOND)));
      rig.container.around = passOn;
    }
    rig.container = news[0];
    for (const device of sent.keys()) await rig.send(device, { set: { celsius: 20 } });
    for (let minute = 0; minute < 12; minute++) outputs.push(...(await rig.sweepAfter(MINUTE)));

    const seen = withoutRepeats(outputs);
    for (const [device, count] of sent) {
      const numbers = Array.from({ length: count }, (_, index) => `${device} !seen(${index + 1})`);
      expect(seen.filter((line) => line.startsWith(device))).toEqual([...numbers, `${device} +offline=true`]);
      expect(await rig.facts(device)).toContain(`readings=${count}`);
    }
    expect(seen.findLast((line) => line.startsWith("north"))).toBe("north -alarm=true");
    expect(await rig.facts("north")).toEqual([]);
    expect(new Set(await formatsOf(rig))).toEqual(new Set(["2"]));
    expect(rig.log.join("\n")).toContain("this release reads format 1");
    expect(await deadLetters(rig)).toEqual([]);
  },
);

test("the release takes the wake-ups and the support that this one sends to a subject that has not moved", async () => {
  const rig = await startRelease();
  const old = rig.container;
  await rig.apply("m1", { set: INSTALL });
  const current = rig.newContainer();
  await rig.send("m2", { set: { ...INSTALL, celsius: 90 } });
  await rig.step(undefined, current.infer);
  expect((await rig.settle()).map(brief)).toEqual(["north +alarm=true"]);

  rig.container = { ...old, timers: current.timers };
  expect((await rig.after(2 * MINUTE + SECOND)).map(brief)).toEqual(["m1 +offline=true"]);
  expect(await deadLetters(rig)).toEqual([]);
});
