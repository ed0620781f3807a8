import { Logger } from "@aws-lambda-powertools/logger";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { itemBytes } from "../../infra/memory/item-size.ts";
import { MAX_RECEIVE_COUNT } from "../../shared/service/config.ts";
import { redrive } from "../../shared/service/redrive.ts";
import { COUNTER, noise, PLANT, tick } from "./bases.ts";
import { briefs, type Call, DAY, failing, MINUTE, passOn, type Rig, SECOND, startRig } from "./rig.ts";

/** Lets SQS try a failing message until it gives up. */
async function untilDeadLettered(rig: Rig) {
  for (let tries = 0; tries <= MAX_RECEIVE_COUNT; tries++) {
    await rig.step();
    rig.pass(Math.min(5 * MINUTE, 2 ** tries * SECOND));
  }
  rig.container.around = passOn;
}

describe("a redrive", () => {
  test("applies rejected events, in order, once their cause is mended, for the chosen tenant alone", async () => {
    const rig = await startRig();
    for (let n = 0; n < 11; n++)
      await rig.sendText('{"tenant": "acme", "base": "plant", "subject": "m1", "events": 7}');
    for (const n of [100, 200]) await rig.send("m1", tick(n));
    await rig.apply("z1", tick(100), { tenant: "zeta" });
    await rig.publish(COUNTER);
    const dry = await redrive(rig.service, { tenant: "zeta", dryRun: true });
    expect(dry).toMatchObject({ redriven: 0, letters: [{ subject: "z1", code: "unknown-base", readable: true }] });
    expect(await redrive(rig.service, { tenant: "acme" })).toMatchObject({ redriven: 2, skipped: 11, more: false });
    expect(await briefs(rig.settle())).toEqual(["m1 !counted(100)", "m1 !counted(300)"]);
    expect(await rig.drain(rig.emulators.deadLetterQueueUrl)).toHaveLength(12);
  });

  test("straight after a publish applies only the rejected event, under the new version and at its first time", async () => {
    const rig = await startRig(`${COUNTER}\ninput mode: number`);
    await rig.apply("m1", { events: [tick(1), { ...tick(100), set: { mode: "eco" } }] });
    rig.pass(MINUTE);
    await rig.apply("m1", { set: { mode: 2 } });
    await rig.publish(`${COUNTER}\ninput mode: string`);
    await redrive(rig.service);
    expect(await briefs(rig.settle())).toEqual(["m1 !counted(101)"]);
    expect(await rig.facts("m1")).toEqual(["mode=2", "total=101"]);
  });

  test("does not apply again a message that SQS gave up on after its commit, however much came since", async () => {
    const rig = await startRig(COUNTER);
    await rig.send("m1", tick(100));
    rig.container.around = failing(({ name }) => name === "SendMessageBatch outputs.fifo");
    await untilDeadLettered(rig);
    for (let n = 0; n < 45; n++) await rig.send("m1", tick(1));
    expect(await briefs(rig.settle())).toEqual(["m1 !counted(100)"]);
    rig.pass(3 * DAY);
    expect(await redrive(rig.service)).toMatchObject({ redriven: 1, letters: [{ code: "gave-up" }] });
    expect(await rig.settle()).toEqual([]);
    expect(await rig.facts("m1")).toEqual(["total=145"]);
  });

  test.each([
    [90, ["l1 +trouble=true"]],
    [20, []],
  ])("of support asks its sender how things stand now (heat %d)", async (heat, expected) => {
    const rig = await startRig(PLANT);
    await rig.send("m1", { set: { line: "l1", heat: 90 } });
    await rig.step();
    rig.container.around = failing(({ name }) => name === "PutItem");
    await untilDeadLettered(rig);
    await rig.apply("m1", { set: { heat } });
    await redrive(rig.service);
    expect(await briefs(rig.settle())).toEqual(expected);
  });
});

describe("calls", () => {
  test.each([
    [1, "7", ["PutItem"]],
    [100, "0", ["PutItem"]],
    [100, "7", ["BatchWriteItem", "PutItem"]],
  ])("a warm subject's batch of %d events to a message, kept for %s days, costs %j", async (count, days, calls) => {
    const rig = await startRig(PLANT, {}, { PONENS_EVENT_DAYS: days });
    await rig.apply("m1", { set: { heat: 1 } });
    for (let n = 0; n < 10; n++) await rig.send("m1", { events: Array(count).fill({ set: { heat: n } }) });
    rig.takeCalls();
    await rig.settle();
    expect(rig.takeCalls()).toEqual(calls);
  });

  test("with an output, it costs three writes and one send", async () => {
    const rig = await startRig(PLANT);
    await rig.apply("m1", { set: { heat: 1 } });
    rig.takeCalls();
    await rig.apply("m1", { events: [{ set: { heat: 2 } }, { set: { heat: 90 } }] });
    expect(rig.takeCalls()).toEqual(["PutItem", "BatchWriteItem", "SendMessageBatch outputs.fifo", "PutItem"]);
  });

  test.each([
    [1, 10],
    [10, 1],
  ])("ten outputs cost the same writes, and with outputsPerSend %d, %d sends", async (outputsPerSend, sends) => {
    const rig = await startRig(COUNTER, { outputsPerSend });
    await rig.apply("m1", tick(1));
    rig.takeCalls();
    await rig.apply("m1", { events: Array(10).fill(tick(100)) });
    const sent = Array(sends).fill("SendMessageBatch outputs.fifo");
    expect(rig.takeCalls()).toEqual(["PutItem", "BatchWriteItem", ...sent, "PutItem"]);
  });

  test("containers that take turns with a subject learn to read first, and so stop wasting writes", async () => {
    const rig = await startRig(COUNTER);
    const containers = [rig.container, rig.newContainer()];
    for (let n = 0; n < 14; n++) {
      rig.container = containers[n % 2] as typeof rig.container;
      rig.takeCalls();
      await rig.send("m1", tick(1));
      await rig.step();
    }
    expect(rig.takeCalls()).toEqual(["Query", "PutItem"]);
    expect(await rig.facts("m1")).toEqual(["total=14"]);
  });

  test("a subject with 20 attributes, and every memory of deliveries full, takes one write unit for an event", async () => {
    const names = Array.from({ length: 20 }, (_, n) => `sensor_${noise(n, 6).replaceAll("-", "_")}`);
    const rig = await startRig(names.map((name) => `input ${name}: number`).join("\n"));
    for (let message = 0; message < 40; message++) {
      const set = Object.fromEntries(
        names.map((name, n) => [name, (((message + 1) * (n + 7919) * 104_729) % 100_000) / 100]),
      );
      const events = [0, 1, 2].map((n) => ({ id: `event-${message}-${n}`, set }));
      await rig.send("press-0007", { events });
      if (message % 10 === 9) await rig.step();
      rig.pass(4 * MINUTE);
    }
    rig.takeCalls();
    await rig.apply("press-0007", { id: "last", set: Object.fromEntries(names.map((name, n) => [name, n + 0.25])) });
    const writes = rig.container.calls.filter(({ name }) => name === "PutItem");
    expect(writes.map(({ input }) => Math.ceil(itemBytes(input.Item) / 1024))).toEqual([1]);
    expect(await rig.facts("press-0007")).toHaveLength(20);
  });

  test("the cache of subjects is bounded by size, so a large one pushes out many small ones", async () => {
    const rig = await startRig("input text: string", { subjectCacheBytes: 200_000 });
    const reads = async (subject: string, text: string) => {
      rig.takeCalls();
      await rig.send(subject, { set: { text } });
      await rig.step();
      return rig.takeCalls().filter((name) => name === "GetItem").length;
    };
    for (const subject of ["a", "b", "c"]) await reads(subject, "small");
    expect(await reads("a", "still small")).toBe(0);
    for (const subject of ["x", "y", "z"]) await reads(subject, noise(subject, 40_000));
    expect([await reads("z", "small"), await reads("a", "small")]).toEqual([0, 1]);
  });

  test("the cache of rule bases is bounded by size", async () => {
    const rig = await startRig(PLANT);
    const { rules } = await rig.publish(PLANT, { base: "mill" });
    const loads = async (bases: number) => {
      const baseCacheBytes = Math.ceil(4 * bases * JSON.stringify(rules.artifact()).length);
      const environment = { ...rig.options.environment, PONENS_LIMITS: JSON.stringify({ baseCacheBytes }) };
      rig.container = rig.newContainer({ environment });
      for (const base of ["plant", "mill", "plant"]) await rig.apply("m1", {}, { base });
      const isOfSubject = ({ input }: Call) => input.ExpressionAttributeValues[":pk"].S.startsWith("subject");
      return rig.container.calls.filter((call) => call.name === "Query" && !isOfSubject(call)).length;
    };
    expect([await loads(2.5), await loads(1.5)]).toEqual([2, 3]);
  });
});

test("logs and metrics are structured, count what happened, and hold no subject or fact value", async () => {
  const rig = await startRig(`${PLANT}\ninput beat expires 1s`);
  const lines: string[] = [];
  onTestFinished(() => void vi.restoreAllMocks());
  for (const stream of [process.stdout, process.stderr]) {
    vi.spyOn(stream, "write").mockImplementation((line) => lines.push(String(line)) > 0);
  }
  vi.stubEnv("POWERTOOLS_LOGGER_LOG_EVENT", "true");
  rig.container = rig.newContainer({ quiet: false, logger: new Logger({ serviceName: "infer", logLevel: "DEBUG" }) });
  vi.unstubAllEnvs();
  const event = { id: "secret-id", set: { heat: 90, plant: "secret-value", beat: true } };
  await rig.send("secret-subject", { events: [event, event, { set: { heat: "secret-word" } }] });
  await rig.sendText("secret-text", "other");
  await rig.sendText("secret-text", "", rig.emulators.intakeQueueUrl);
  await rig.sendText("secret-text", "", rig.emulators.timersQueueUrl);
  rig.container.around = failing(({ input }) => input.Item?.sk.S === "status");
  await rig.step(rig.emulators.intakeQueueUrl, rig.container.intake);
  await rig.settle();
  vi.restoreAllMocks();

  expect(lines.join("")).not.toContain("secret");
  const records = lines.map((line) => JSON.parse(line));
  const total = (metric: string) => records.flatMap((record) => record[metric] ?? []).reduce((a, b) => a + b, 0);
  const metrics = ["EventsApplied", "EventsDuplicate", "EventsRejected", "Outputs", "MessagesRetried"];
  expect(metrics.map(total)).toEqual([1, 1, 3, 2, 2]);
  expect(records.find((record) => record._aws)._aws.CloudWatchMetrics[0].Namespace).toBe("Ponens");
  expect(records).toContainEqual(
    expect.objectContaining({ message: "Rejected", tenant: "acme", codes: ["bad-event"] }),
  );
  expect(records).toContainEqual(
    expect.objectContaining({ level: "WARN", tenant: "acme", fault: { name: "Error", message: "injected fault" } }),
  );
});
