import { type AddressInfo, createServer } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { PATIENCE, useService } from "../../service/api/service.ts";
import { ponens, scratch } from "../ponens.ts";

const service = useService();

const [CONNECT, PUBLISH, SUBSCRIBE, DISCONNECT] = [1, 3, 8, 14];

/**
 * A broker that has only MQTT 3.1.1, refuses every subscription, and closes the connection at a publication to
 * `alerts/secret`. Mosquitto does none of these. It takes packets of up to 127 bytes.
 */
async function startStrictBroker() {
  const published: string[] = [];
  const server = createServer((socket) => {
    let bytes = Buffer.alloc(0);
    socket.on("error", () => {});
    socket.on("data", (chunk) => {
      for (bytes = Buffer.concat([bytes, chunk]); bytes.length >= 2 + (bytes[1] ?? 0) && socket.writable; ) {
        const [type, body] = [bytes[0] >> 4, bytes.subarray(2, 2 + bytes[1])];
        bytes = bytes.subarray(2 + body.length);
        if (type === CONNECT) socket.write(Buffer.from([0x20, 2, 1, body[6] === 4 ? 0 : 1]));
        if (type === SUBSCRIBE) socket.write(Buffer.from([0x90, 3, body[0], body[1], 0x80]));
        if (type === DISCONNECT) socket.end();
        if (type !== PUBLISH) continue;
        const end = 2 + body.readUInt16BE();
        const topic = body.toString("utf8", 2, end);
        if (topic === "alerts/secret") return void socket.end();
        published.push(topic);
        socket.write(Buffer.from([0x40, 2, body[end], body[end + 1]]));
      }
    });
  });
  let connections = 0;
  server.on("connection", () => connections++);
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  const { base, tenant } = await service.newBase();
  const env = {
    PONENS_URL: service.stack.url,
    PONENS_API_KEY: service.stack.apiKey,
    PONENS_TENANT: tenant.name,
    PONENS_MQTT_URL: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`,
    XDG_STATE_HOME: scratch({})(),
  };
  const bridge = (line: string) => ponens(["bridge", ...line.split(" ")], { env });
  return { base, bridge, published, hasConnected: () => connections > 0 };
}

test("the bridge falls back to MQTT 3.1.1, and ends if its subscription is refused", async () => {
  const { bridge } = await startStrictBroker();
  const { code, stderr } = await bridge("--topic plant/+ --subject-level 2");
  expect([code, stderr]).toEqual([1, expect.stringContaining('refuses the subscription to "plant/+"')]);
});

test("a publication at which the broker always closes the connection does not hold back the others", async () => {
  const { base, bridge, published, hasConnected } = await startStrictBroker();
  const running = bridge("--publish alerts/{subject} --body {} --mqtt-version 3.1.1");
  onTestFinished(() => void process.emit("SIGINT"));
  await vi.waitUntil(hasConnected, PATIENCE);
  for (const subject of ["press", "secret", "lathe"]) await base.send({ subject, set: { rpm: 2000 } }, { wait: true });
  await vi.waitUntil(() => published.includes("alerts/lathe"), PATIENCE);
  process.emit("SIGINT");
  const { stdout, stderr } = await running;
  expect(new Set(published)).toEqual(new Set(["alerts/press", "alerts/lathe"]));
  expect(stderr).toMatch(/"alerts\/secret": error: the output \S+ was not published/);
  expect(stdout).toContain("2 published, 1 not published");
});
