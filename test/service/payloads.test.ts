import { readFileSync } from "node:fs";
import { SendMessageCommand } from "@aws-sdk/client-sqs";
import { expect, test } from "vitest";
import { ensureQueue } from "../../infra/local/resources.ts";
import { redrive } from "../../shared/service/redrive.ts";
import { briefs, changes, type Rig, rejections, START, startRig } from "./rig.ts";

const READINGS = 'event reading(n: number from "n") rule r: if reading(n = ?n) then emit seen(?n)';

async function through(rig: Rig, source: object, ...payloads: unknown[]) {
  const { intakeQueueUrl } = rig.emulators;
  for (const payload of payloads) {
    const text = typeof payload === "string" ? payload : JSON.stringify(payload);
    const body = `{"source": ${JSON.stringify({ tenant: "acme", base: "plant", ...source })}, "payload": ${text}}`;
    await rig.sendText(body, "", intakeQueueUrl);
  }
  await rig.step(intakeQueueUrl, rig.container.intake);
  return rig.settle();
}

const bus = (detail: object) => ({ id: "e1", "detail-type": "Switch", region: "eu", detail });

test.each([
  ["whole", 'input power: boolean from "detail.power" input region', "m1 +where=eu"],
  [
    "by its detail",
    'input power: boolean input region rule s: if power and not known(region) then where = "none"',
    "m1 +where=none",
  ],
])("an EventBridge event is read %s, with the conversions of a file", async (_, inputs, output) => {
  const rig = await startRig(`${inputs} rule r: if power then where = region`);
  expect(await briefs(through(rig, { subject: "name" }, bus({ name: "m1", power: "ON" })))).toEqual([output]);
});

test("a raw payload is read as a file's record is: loose names, missing values, long ids and seconds", async () => {
  const rig = await startRig(
    'input air_temp: number input rpm: number input order: string from "o.id" input ns: number',
  );
  const payload = `{"Air Temp": "1,5", "rpm": "N/A", "o": {"id": 820982911946154508}, "ns": 1772359200000000001, "t": ${START / 1000}}`;
  await through(rig, { subject: "o.id", time: "t" }, payload);
  expect(await rig.facts("820982911946154508")).toEqual([
    "air_temp=1.5",
    "ns=1772359200000000000",
    "order=820982911946154508",
  ]);
  expect(rig.log.join()).not.toContain("time-in-seconds");
});

test("a field of a raw payload does not set a machine or a decision of its name", async () => {
  const rig = await startRig(
    'machine lock starts shut: from shut to open if pin = 7 decide tier: if pin > 9 then "a" else "b"',
  );
  await through(rig, { subject: "door" }, { door: "d1", lock: "open", tier: ["gold"], pin: 1 });
  expect(await rig.facts("d1")).toEqual(["lock=shut", "pin=1", "tier=b"]);
});

test("a batch gives an event for each element, at its own subject, and its repeat changes nothing", async () => {
  const rig = await startRig(READINGS);
  const batch = {
    id: "b1",
    Records: [
      { m: "a", n: 1 },
      { m: "b", n: 2 },
      { m: "a", n: 3 },
    ],
  };
  const outputs = await briefs(through(rig, { subject: "m", id: "id", each: "Records[*]" }, batch, batch));
  expect(outputs.sort()).toEqual(["a !seen(1)", "a !seen(3)", "b !seen(2)"]);
});

test("a batch may be a JSON array, empty or longer than one message holds", async () => {
  const rig = await startRig(READINGS, { eventsPerMessage: 2 });
  const batch = [1, 2, 3].map((n) => ({ m: "a", n, t: START - 10 + n }));
  const outputs = changes(await through(rig, { subject: "m", time: "t", each: "$[*]" }, [], batch));
  expect(outputs.map(({ change }) => change.emitted[0].fields.n)).toEqual([1, 2, 3]);
});

test.each<[object, string]>([
  [{ Records: [{ m: "a", n: 1 }, { n: 2 }] }, 'Records[1] has no "m", which gives its subject'],
  [{ records: [] }, "Records[*]: the record has no such array"],
  [{ m: "a", note: "x".repeat(200_000), Records: Array(100).fill({}) }, 'limit "batchBytes"'],
  [{ m: "a", note: "x".repeat(200_000), Records: Array(1000).fill({}) }, 'limit "batchBytes"'],
])("a bad batch is rejected whole, with its cause (%#)", async (batch, words) => {
  const rig = await startRig(READINGS);
  const outputs = await through(rig, { subject: "m", each: "Records[*]" }, batch);
  expect(outputs).toMatchObject([{ type: "rejected", error: { message: expect.stringContaining(words) } }]);
});

test("a rejection quotes a raw payload as it was sent, and a redrive reads it as raw again", async () => {
  const rig = await startRig('input n: boolean from "detail.n"');
  const [{ event }] = rejections(await through(rig, { subject: "m" }, bus({ m: "a", n: 7 })));
  expect(event).toEqual({ id: "e1", at: START, set: { m: "a", n: 7 } });
  await rig.publish('input n: number from "detail.n" input region');
  rig.container = rig.newContainer();
  await redrive(rig.service);
  await rig.settle();
  expect(await rig.facts("a")).toEqual(["n=7", "region=eu"]);
});

test("a redrive of an undelivered batch reaches each of its subjects", async () => {
  const sources = { raw: { tenant: "acme", base: "plant", subject: "m", each: "Records[*]" } };
  const rig = await startRig(READINGS, {}, { PONENS_SOURCES: JSON.stringify(sources) });
  const { sqs, undeliveredQueueUrl: QueueUrl } = rig.emulators;
  await ensureQueue(sqs, "raw");
  const MessageBody = JSON.stringify({
    Records: [
      { m: "a", n: 1 },
      { m: "b", n: 2 },
    ],
  });
  const MessageAttributes = {
    TARGET_ARN: { DataType: "String", StringValue: "arn:aws:sqs:us-east-1:000000000000:raw" },
  };
  await sqs.send(new SendMessageCommand({ QueueUrl, MessageBody, MessageAttributes }));
  expect(await redrive(rig.service)).toMatchObject({ redriven: 1 });
  expect((await briefs(rig.settle())).sort()).toEqual(["a !seen(1)", "b !seen(2)"]);
});

const fixture = JSON.parse(readFileSync(new URL("fixtures/raw-format-1.json", import.meta.url), "utf8"));

test.each(["raw", "payload"])("a stored message with a %s event is acted on", async (kind) => {
  const rig = await startRig(fixture.rules);
  await rig.sendText(fixture.messages[kind]);
  expect(await briefs(rig.settle())).toEqual(["m1 +hot=true"]);
});
