import { setTimeout as sleep } from "node:timers/promises";
import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { scratch } from "../cli/ponens.ts";
import { serve } from "../e2e/serve.ts";
import { startReceiver } from "../service/destinations/receiver.ts";
import { sized } from "../size.ts";

const RULES = "event tick(n: number)\nrule echo: if tick(n = ?n) then emit tock(n = ?n)";
const [SUBJECTS, EACH, PER_REQUEST] = [sized(40, 200), 50, 10];
const OUTPUTS = SUBJECTS * EACH;
const DESTINATION = "/bases/ticks/destinations/ops";
const PATIENCE = { timeout: 240_000, interval: 100 };

test("thousands of outputs arrive signed and in order, though the receiver fails and stalls and the service is killed", async () => {
  const data = scratch({})("data");
  const start = () => serve(data, {}, ["--allow-host", "127.0.0.1"]);
  const receiver = await startReceiver();
  let service = await start();
  await service.call("PUT", "/bases/ticks", RULES);
  const webhook = new Webhook((await service.call("PUT", DESTINATION, { url: receiver.url })).body.secret);
  const state = async () => (await service.call("GET", DESTINATION)).body;
  const killAndStart = async () => {
    await service.signal("SIGKILL");
    service = await start();
  };

  const subjects = Array.from({ length: SUBJECTS }, (_, index) => `m-${index}`);
  let sent = 0;
  const sendMore = async () => {
    const events = subjects.flatMap((subject) =>
      Array.from({ length: PER_REQUEST }, (_, n) => ({ subject, assert: [{ fact: "tick", slots: { n: sent + n } }] })),
    );
    expect((await service.call("POST", "/bases/ticks/events", events)).status).toBe(202);
    sent += PER_REQUEST;
  };

  // Only what the receiver answers with 200 counts as having arrived.
  const arrived = new Map(subjects.map((subject) => [subject, [] as number[]]));
  const ids = new Set<unknown>();
  let repeats = 0;
  const accept = ({ body, headers }) => {
    const { subject, emitted } = JSON.parse(body).change;
    if (ids.has(headers["webhook-id"])) repeats++;
    else arrived.get(subject)?.push(emitted[0].fields.n);
    ids.add(headers["webhook-id"]);
    return 200;
  };
  const untilArrived = (count: number) => expect.poll(() => ids.size, PATIENCE).toBeGreaterThanOrEqual(count);

  receiver.answer = accept;
  await sendMore();
  await untilArrived(OUTPUTS * 0.05);
  await killAndStart();

  receiver.answer = (received) => (receiver.received.length % 7 === 0 ? 500 : accept(received));
  await sendMore();
  await untilArrived(OUTPUTS * 0.25);

  receiver.answer = () => 503;
  await sendMore();
  await expect.poll(async () => (await state()).waiting, PATIENCE).toBeGreaterThan(OUTPUTS * 0.1);

  const beforeStall = receiver.received.length;
  receiver.answer = () => undefined;
  await sendMore();
  await expect.poll(async () => (await state()).lastError?.code, PATIENCE).toBe("timeout");
  expect(receiver.received.length).toBeGreaterThan(beforeStall);
  await sendMore();
  await sleep(200);
  await killAndStart();

  receiver.answer = accept;
  await untilArrived(OUTPUTS * 0.7);
  await killAndStart();
  await untilArrived(OUTPUTS);

  const inOrder = Array.from({ length: EACH }, (_, n) => n);
  expect(Object.fromEntries(arrived)).toEqual(Object.fromEntries(subjects.map((subject) => [subject, inOrder])));
  for (const { body, headers } of receiver.received) {
    expect(webhook.verify(body, headers as Record<string, string>)).toMatchObject({ id: headers["webhook-id"] });
  }
  await expect.poll(state, PATIENCE).toMatchObject({ waiting: 0, failed: 0 });
  console.log(`${ids.size} outputs arrived in ${receiver.received.length} requests, with ${repeats} repeats`);
}, 280_000);
