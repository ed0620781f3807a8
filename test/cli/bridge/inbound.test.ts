import { readFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { Inbound } from "../../../cli/bridge/inbound.ts";
import { Report } from "../../../cli/bridge/report.ts";
import { Retrier } from "../../../cli/bridge/retry.ts";
import { StateFile } from "../../../cli/bridge/state.ts";
import type { Terminal } from "../../../cli/output/terminal.ts";
import { Client } from "../../../client/http.ts";
import { PATIENCE, useService } from "../../service/api/service.ts";
import { scratch } from "../ponens.ts";

const service = useService();

const FIXTURE = readFileSync(new URL("fixtures/state-format-1.json", import.meta.url), "utf8");

/** `intercept` may answer a request that has events, in place of the service. */
async function start({
  state,
  intercept,
}: {
  state?: string;
  intercept?: (body: string) => Promise<Response | undefined>;
} = {}) {
  const { base: direct, tenant } = await service.newBase();
  const send: typeof fetch = async (url, request) => {
    const body = String(request?.body);
    return (body.includes("payload") ? await intercept?.(body) : undefined) ?? fetch(url, request);
  };
  const { url, apiKey } = service.stack;
  const base = new Client({ url, apiKey, fetch: send, attempts: 1 }).tenant(tenant.name).base("plant");
  const notes: string[] = [];
  const report = new Report({}, { note: (text: string) => notes.push(text) } as unknown as Terminal);
  const file = new StateFile(scratch(state === undefined ? {} : { "state.json": state })("state.json"));
  const context = { base, file, report, retrier: new Retrier(report) };
  const inbound = new Inbound({ topic: ["plant/+/telemetry"], subjectLevel: 2 }, context);
  const { signal } = new AbortController();
  await inbound.start(signal);
  const running = inbound.run(signal);
  onTestFinished(() => {
    inbound.close();
    return running;
  });
  const connect = (isNew: boolean) => {
    const acknowledged: number[] = [];
    inbound.disconnected();
    inbound.connected({ isNew, acknowledge: (packetIds) => acknowledged.push(...packetIds) });
    return acknowledged;
  };
  const deliver = (packetId: number, rpm: number | string, isRedelivery = false, topic = "plant/press-7/telemetry") =>
    inbound.receive({ topic, payload: Buffer.from(`{"rpm": ${rpm}}`), packetId, isRedelivery, isRetained: false });
  const expectApplied = (rpms: number[]) =>
    vi.waitFor(async () => {
      const { events } = await direct.events("press-7");
      expect(events.map(({ event }) => event)).toMatchObject(rpms.map((rpm) => ({ payload: { rpm } })));
    }, PATIENCE);
  return { base: direct, connect, deliver, expectApplied, notes, file, totals: report.totals };
}

const until = (check: () => unknown) => vi.waitFor(check, PATIENCE);

test("nothing is acknowledged while the service is down, and then all is, in order and once", async () => {
  let isDown = true;
  const bridge = await start({ intercept: async () => (isDown ? new Response("", { status: 503 }) : undefined) });
  const acknowledged = bridge.connect(true);
  bridge.deliver(9, 1);
  bridge.deliver(3, "not JSON");
  await until(() => expect(bridge.notes.join()).toContain("trying again"));
  bridge.deliver(9, 1, true);
  bridge.deliver(5, 2);
  expect(acknowledged).toEqual([]);
  isDown = false;
  await bridge.expectApplied([1, 2]);
  await until(() => expect(acknowledged).toEqual([9, 3, 5]));
  expect(bridge.file.state).toEqual({ sent: [] });
});

test("a packet id that was acknowledged, or is from another session, belongs to a new reading", async () => {
  const bridge = await start();
  const acknowledged = bridge.connect(true);
  bridge.deliver(1, 7);
  await until(() => expect(acknowledged).toEqual([1]));
  bridge.deliver(1, 7, true);
  const inNewSession = bridge.connect(true);
  bridge.deliver(1, 7, true);
  await bridge.expectApplied([7, 7, 7]);
  await until(() => expect(inNewSession).toEqual([1]));
});

test("when a request is refused for its content and no event is named, only the cause is rejected", async () => {
  const bridge = await start({
    intercept: async (body) => (body.includes("666") ? new Response("", { status: 413 }) : undefined),
  });
  bridge.connect(true);
  for (const [index, rpm] of [1, 1, 666, 1, 1].entries()) bridge.deliver(index + 1, rpm);
  await bridge.expectApplied([1, 1, 1, 1]);
  await until(() => expect(bridge.totals).toMatchObject({ accepted: 4, rejected: 1 }));
});

test("more bad events than the service lists in one answer do not hold back the good ones", async () => {
  const bridge = await start();
  const acknowledged = bridge.connect(true);
  for (let id = 1; id <= 250; id++) bridge.deliver(id, '"fast"');
  bridge.deliver(251, 1);
  await bridge.expectApplied([1]);
  await until(() => expect([acknowledged.length, bridge.totals.rejected]).toEqual([251, 250]));
});

test("a field that feeds no input, and a topic of an old subscription, are reported", async () => {
  const bridge = await start();
  await bridge.base.publish("input speed: number rule fast: if speed > 1 then fast");
  bridge.connect(true);
  bridge.deliver(1, 1);
  bridge.deliver(2, 1, false, "old/\u001b\n");
  await until(() =>
    expect(bridge.notes).toEqual([
      expect.stringContaining('no input is fed by "rpm"'),
      expect.stringContaining('"old/\\u001b\\n": error: no --topic matches it'),
    ]),
  );
});

test("a state file of format 1 still opens: its request is finished, and its redelivery recognised", async () => {
  const bridge = await start({ state: FIXTURE });
  expect(bridge.notes).toEqual([expect.stringContaining('"plant/lathe/telemetry": error: payload.rpm')]);
  expect(bridge.file.state.feed).toEqual(JSON.parse(FIXTURE).feed);
  const acknowledged = bridge.connect(false);
  bridge.deliver(7, 1300, true);
  bridge.deliver(8, 900);
  await bridge.expectApplied([1300, 900]);
  await until(() => expect(acknowledged).toEqual([7, 8]));
});

test.each([
  ['{"format": 2}', "is in format 2"],
  ['{"format": 1, "feed": 3}', "is damaged"],
  ['{"name": "a file of something else"}', "is not the state of a bridge"],
  ["", "is damaged"],
])("the state file %j is refused, and left as it is", (text, message) => {
  const path = scratch({ "state.json": text })("state.json");
  expect(() => new StateFile(path)).toThrow(message);
  expect(readFileSync(path, "utf8")).toBe(text);
});
