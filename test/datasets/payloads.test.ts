/** Real payloads, each as its source sends it, by every route. Each is sent twice. */
import { readdirSync, readFileSync } from "node:fs";
import { SendMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
import { expect, onTestFinished, test } from "vitest";
import { localClientConfig } from "../../infra/local/emulators.ts";
import { type Change, compile, Network } from "../../shared/index.ts";
import { describeEmitted, describeFact } from "../../shared/simulate/describe.ts";
import { jsonLines, ponens, scratch } from "../cli/ponens.ts";
import { PATIENCE, useService } from "../service/api/service.ts";
import { datasetPath } from "./folder.ts";

// biome-ignore lint/suspicious/noExplicitAny: any source's JSON
type Json = any;
type Sample = {
  rules: string;
  fields: { subject: string; id: string; time?: string; each?: string };
  /** What a program that uses the library writes in place of `fields`. */
  address: (record: Json) => [subject: unknown, id: unknown, at?: string | number];
  effects: string[];
};

const SAMPLES: Record<string, Sample> = {
  "aws-shadow-documents.json": {
    rules: `fact desired(level: number from "@") from "current.state.desired.ColorRGB[*]"
      fact reported(level: number from "@") from "current.state.reported.ColorRGB[*]"
      fact before(level: number from "@") from "previous.state.reported.ColorRGB[*]"
      rule behind: if desired(level = ?l, index = ?i) and not reported(level = ?l, index = ?i) then behind
      rule synced: if desired() and not behind then synced
      rule moved: if reported(level = ?l, index = 2) and before(level = ?b, index = 2) then blue_change = ?l - ?b`,
    fields: { subject: "current.state.reported.ID", id: "current.version", time: "timestamp" },
    address: ({ current, timestamp }) => [current.state.reported.ID, current.version, timestamp * 1000],
    effects: ["SmartLamp21 +blue_change = -128 +synced"],
  },
  "cloudevent.json": {
    rules: `input type: string input count: number from "data.appinfoB" input flag: boolean from "data.appinfoC"
      rule high: if type = "com.example.someevent" and count > 100 and flag then high`,
    fields: { subject: "source", id: "id", time: "time" },
    address: ({ source, id, time }) => [source, id, time],
    effects: ["/mycontext +high"],
  },
  "debezium.jsonl": {
    rules: `input weight: number from "after.weight" event row(op: string from "op")
      rule heavy: if weight > 5 then heavy
      rule updated: if row(op = "u") then emit updated(weight = round(weight, 2))`,
    fields: { subject: "source.table", id: "source.pos", time: "ts_ms" },
    address: ({ source, ts_ms }) => [source.table, source.pos, ts_ms],
    effects: ["products +heavy", "products !updated(weight = 5.17)", "products -heavy"],
  },
  "dynamodb-stream.json": {
    rules: `event write(kind: string from "eventName", text: string from "dynamodb.NewImage.Message.S",
        was: string optional from "dynamodb.OldImage.Message.S")
      rule written: if write(kind = ?kind, text = ?text) then emit written(?kind, ?text)`,
    fields: { subject: "dynamodb.Keys.Id.N", id: "eventID", each: "Records[*]" },
    address: ({ dynamodb, eventID }) => [dynamodb.Keys.Id.N, eventID],
    effects: [
      '101 !written(kind = "INSERT", text = "New item!")',
      '101 !written(kind = "MODIFY", text = "This item has changed")',
    ],
  },
  "eventbridge-ecr-scan.json": {
    rules: `input kind: string from "detail-type" input region: string
      input critical: number from "detail.finding-severity-counts.CRITICAL"
      input tag: string from "detail.image-tags[*]"
      rule block: if kind = "ECR Image Scan" and critical > 0 then blocked = concat(region, ":", tag)`,
    fields: { subject: "detail.repository-name", id: "id", time: "time" },
    address: ({ detail, id, time }) => [detail["repository-name"], id, time],
    effects: ['tribble-image-scan-test +blocked = "eu-north-1:1572471135"'],
  },
  "shopify-order.json": {
    rules: `input currency: string from "order.currency"
      fact item(price: number, quantity: number, note: string optional from "properties[0].value") from "order.line_items[*]"
      rule total: if item() then total = sum(?p * ?q over item(price = ?p, quantity = ?q))
      rule engrave: if item(note = ?n, index = 0) then engraving = ?n
      rule approve: if known(currency) and not item(price > 100) then auto_approve`,
    fields: { subject: "order.id", id: "order.updated_at", time: "order.created_at" },
    address: ({ order }) => [order.id, order.updated_at, order.created_at],
    effects: ['450789469 +engraving = "Happy Birthday" +total = 597'],
  },
  "sns-cloudwatch-alarm.json": {
    rules: `input state: string from "Sns.Message.NewStateValue" input since: time from "Sns.Message.StateChangeTime"
      fact dimension(name: string, value: string) from "Sns.Message.Trigger.Dimensions[*]"
      rule page: if state = "ALARM" and dimension(name = "InstanceId", value = ?instance) then emit page(?instance, since)`,
    fields: { subject: "Sns.Message.AlarmName", id: "Sns.MessageId", time: "Sns.Timestamp", each: "Records[*]" },
    address: ({ Sns }) => [JSON.parse(Sns.Message).AlarmName, Sns.MessageId, Sns.Timestamp],
    effects: ['EXAMPLE !page(instance = "TestInstance", since = 1433353407123)'],
  },
  "stripe-invoice-payment-failed.json": {
    rules: `event failure(type: string from "type", cents: number from "data.object.amount_due",
        due: time optional from "data.object.due_date")
      fact line(amount: number, ends: time from "period.end") from "data.object.lines.data[*]"
      rule dun: if failure(type = "invoice.payment_failed", cents = ?cents) and line(ends = ?ends) then emit dun(?cents, ?ends)`,
    fields: { subject: "data.object.customer", id: "id", time: "created" },
    address: ({ data, id, created }) => [data.object.customer, id, created * 1000],
    effects: ["cus_00000000000000 !dun(cents = 2000, ends = 1648320006000)"],
  },
  "tts-uplink.json": {
    rules: `input celsius: number from "uplink_message.decoded_payload.temperature"
      event uplink(rssi: number, gateway: string from "gateway_ids.gateway_id",
        device: string from "$.end_device_ids.device_id") from "uplink_message.rx_metadata[*]"
      rule frost: if celsius < 2 then frost
      rule heard: if uplink(rssi > -110, gateway = ?gateway, device = ?device) then emit heard(?device, ?gateway)`,
    fields: { subject: "end_device_ids.device_id", id: "correlation_ids[0]", time: "received_at" },
    address: ({ end_device_ids, correlation_ids, received_at }) => [
      end_device_ids.device_id,
      correlation_ids[0],
      received_at,
    ],
    effects: ['dev1 +frost !heard(device = "dev1", gateway = "gtw1")'],
  },
};

const service = useService();

/** The changes that did something. Those of a sample with no time are dated by each route's own clock. */
function summarize(changes: Change[], { fields }: Sample) {
  return changes.flatMap(({ subject, id, at, added, removed, emitted, notices }) => {
    const parts = [
      ...added.map((fact) => `+${describeFact(fact)}`).sort(),
      ...removed.map((fact) => `-${describeFact(fact)}`),
      ...emitted.map((one) => `!${describeEmitted(one)}`),
    ];
    return parts.length === 0 ? [] : [{ effect: [subject, ...parts].join(" "), id, at: fields.time && at, notices }];
  });
}

test("every payload has a sample", () => {
  expect(Object.keys(SAMPLES)).toEqual(readdirSync(datasetPath("payloads")).sort());
});

test.each(Object.keys(SAMPLES))(
  "%s gives the same changes by every route, and none when it is repeated",
  async (file) => {
    const sample = SAMPLES[file];
    const { rules, fields, address, effects } = sample;
    const text = readFileSync(datasetPath(`payloads/${file}`), "utf8");
    const bodies = file.endsWith(".jsonl") ? text.trim().split("\n") : [text];
    const records = bodies.map((body) => JSON.parse(body)).flatMap((json) => (fields.each ? json.Records : [json]));
    const events = [...records, ...records].map((payload) => {
      const [subject, id, at] = address(payload);
      return { subject: String(subject), id: String(id), at, payload };
    });
    const network = new Network(compile(rules));
    const outcomes = events.flatMap(({ subject, ...event }) => network.apply(subject, event));
    const expected = summarize(
      outcomes.map((outcome) => (outcome as Json).change),
      sample,
    );
    expect(expected.map(({ effect }) => effect)).toEqual(effects);

    const flags = [...Object.entries(fields).flatMap(([name, path]) => [`--${name}`, path]), "--input", "-", "--json"];
    const stdin = `${text}\n${text}`;
    const ran = await ponens(["run", scratch({ "a.rules": rules })("a.rules"), ...flags], { stdin });
    // The second copy of a file of several records starts at an earlier time than the first copy ends.
    const warned = bodies.length > 1 ? ["time-backwards"] : [];
    const warningsOf = ({ stderr }) => jsonLines(stderr).map(({ warning }) => warning.code);
    expect([ran.code, warningsOf(ran), summarize(jsonLines(ran.stdout), sample)], "run").toEqual([0, warned, expected]);

    const { url, apiKey, sqsEndpoint, intakeQueueUrl } = service.stack;
    const env = { PONENS_URL: url, PONENS_API_KEY: apiKey, PONENS_TENANT: (await service.newBase(rules)).tenant.name };
    const sent = await ponens(["send", "--wait", ...flags], { stdin, env });
    expect([sent.code, warningsOf(sent), summarize(jsonLines(sent.stdout).slice(0, -1), sample)], "send").toEqual([
      0,
      warned,
      expected,
    ]);

    const route = `${(await service.newBase(rules)).path}/events?wait=true&${new URLSearchParams(fields)}`;
    const post = async () => (await service.call("POST", route, { body: text })).json;
    expect(summarize((await post()).changes, sample), "HTTP").toEqual(expected);
    expect(await post(), "HTTP again").toMatchObject({ applied: 0, duplicates: records.length, warnings: [] });

    const { changes = [] } = await (await service.newBase(rules)).base.send(events, { wait: true });
    expect(summarize(changes, sample), "the client").toEqual(expected);

    const called = (await service.newBase(rules)).base;
    const { path } = await called.sources.set("any", { verify: "token", secret: "the-token", ...fields });
    const answers = [];
    for (const body of [...bodies, ...bodies])
      answers.push((await service.call("POST", path, { key: "the-token", body })).json.status);
    expect(answers).toEqual([...bodies.map(() => "queued"), ...bodies.map(() => "duplicate")]);
    await called.send({ subject: events[0].subject, at: expected.at(-1)?.at }, { wait: true });
    const { history: received } = await called.history(events[0].subject);
    expect(summarize(received.map(({ change }) => change).reverse(), sample), "a source").toEqual(expected);

    const { tenant, base } = await service.newBase(rules);
    const sqs = new SQSClient(localClientConfig(sqsEndpoint));
    onTestFinished(() => sqs.destroy());
    const source = JSON.stringify({ tenant: tenant.name, base: "plant", ...fields });
    const enqueue = (MessageBody: string) =>
      sqs.send(new SendMessageCommand({ QueueUrl: intakeQueueUrl, MessageBody }));
    const history = async () => (await base.history(events[0].subject)).history.map(({ change }) => change).reverse();
    const isApplied = (id: string) => async () => (await history().catch(() => [])).some((change) => change.id === id);
    // A standard queue keeps no order, so each record waits for the one before it.
    for (const [i, body] of bodies.entries()) {
      await enqueue(`{"source": ${source}, "payload": ${body}}`);
      await expect.poll(isApplied(events[i + records.length - bodies.length].id), PATIENCE).toBe(true);
    }
    for (const body of bodies) await enqueue(`{"source": ${source}, "payload": ${body}}`);
    await enqueue(
      JSON.stringify({
        tenant: tenant.name,
        base: "plant",
        subject: events[0].subject,
        id: "last",
        set: { unread: 1 },
      }),
    );
    await expect.poll(async () => (await base.notices()).notices.length, PATIENCE).toBeGreaterThan(0);
    expect(summarize(await history(), sample), "intake").toEqual(expected);
  },
);
