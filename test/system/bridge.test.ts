import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { MqttClient } from "mqtt";
import { expect, onTestFinished, test, vi } from "vitest";
import { type BaseClient, Client, pages } from "../../client/http.ts";
import { jsonLines, scratch, startPonens } from "../cli/ponens.ts";
import { builtCommand } from "../e2e/built-command.ts";
import { launch } from "../e2e/launch.ts";
import { serve } from "../e2e/serve.ts";
import { PATIENCE, useService } from "../service/api/service.ts";
import { startMosquitto } from "./mosquitto.ts";
import { freePort } from "./mosquitto-config.ts";

const service = useService();

const RULES = `
input celsius: number
event reading(n: number from "n")
rule hot: if celsius > 80 then hot
rule echo: if new reading(n = ?n) then emit echo(n = ?n)
`;
const TELEMETRY = ["--topic", "plant/+/telemetry", "--subject-level", "2"];
const QOS_1 = { qos: 1 } as const;

const until = (check: () => unknown) => vi.waitFor(check, PATIENCE);

/** The readings that the service has applied, for each subject in order. */
async function readings(base: BaseClient, subject: string) {
  const numbers: unknown[] = [];
  for await (const { events } of pages((cursor) => base.events(subject, { cursor, limit: 1000 })))
    numbers.push(...events.map(({ event }) => (event as { payload: { n: number } }).payload.n));
  return numbers;
}

async function setUp(settings?: string) {
  const broker = await startMosquitto(settings);
  const { base, tenant } = await service.newBase(RULES);
  const env = {
    PONENS_URL: service.stack.url,
    PONENS_API_KEY: service.stack.apiKey,
    PONENS_TENANT: tenant.name,
    PONENS_BASE: "plant",
    PONENS_MQTT_URL: broker.url,
    XDG_STATE_HOME: scratch({})(),
  };

  /** Runs the command in this process. */
  function start(flags: string[], more: Record<string, string> = {}) {
    const { written, ended } = startPonens(["bridge", ...flags], { env: { ...env, ...more } });
    const interrupt = async () => {
      process.emit("SIGINT");
      return ended;
    };
    onTestFinished(async () => void (await interrupt()));
    const said = (text: string) => until(() => expect(written.stderr).toContain(text));
    return { written, interrupt, said, ended };
  }

  async function bridge(flags: string[], more?: Record<string, string>) {
    const started = start(flags, more);
    await started.said("Connected to");
    return started;
  }

  return { broker, base, tenant, env, start, bridge };
}

/** Runs the command in a process of its own, which can be killed. */
async function spawnBridge(flags: string[], { PONENS_API_KEY, ...env }: Record<string, string>) {
  const command = [`PONENS_API_KEY=${PONENS_API_KEY}`, process.execPath, await builtCommand(), "bridge"];
  const spawned = launch("env", [...command, "--json", ...flags], { env: { ...process.env, ...env } });
  await until(() => expect(spawned.written.stderr).toContain("Connected to"));
  return spawned;
}

/** Passes requests on to the service. While `losesAnswers` is set, the answers to sent events never come back. */
async function startProxy() {
  const proxy = { url: "", losesAnswers: false, lost: 0, requests: 0 };
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    const { method, headers } = request;
    const answer = await fetch(service.stack.url + request.url, {
      method,
      headers: headers as Record<string, string>,
      body: method === "GET" ? undefined : body,
    });
    const text = await answer.text();
    const hasEvents = method === "POST" && body.length > "[]".length;
    if (hasEvents) proxy.requests++;
    if (!(hasEvents && proxy.losesAnswers)) return void response.writeHead(answer.status).end(text);
    proxy.lost++;
    response.destroy();
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  proxy.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return proxy;
}

const count = (from: number, to: number) => Array.from({ length: to - from }, (_, i) => from + i);

const publish = (device: MqttClient, subject: string, numbers: number[]) =>
  Promise.all(numbers.map((n) => device.publishAsync(`plant/${subject}/telemetry`, JSON.stringify({ n }), QOS_1)));

test.each(["5", "3.1.1"])("a message comes back as a change on another topic, over MQTT %s", async (version) => {
  const { broker, base, tenant, bridge } = await setUp();
  const changes = await broker.collect("plant/+/changes");
  const running = await bridge([...TELEMETRY, "--publish", "plant/{subject}/changes", "--mqtt-version", version]);
  await (await broker.client()).publishAsync("plant/press-7/telemetry", '{"celsius": 90}', QOS_1);

  await until(() => expect(changes).toHaveLength(1));
  const [output] = (await base.feed({ since: 0 })).outputs;
  expect(changes).toEqual([{ topic: "plant/press-7/changes", qos: 1, json: output }]);
  expect(output).toMatchObject({ tenant: tenant.name, change: { added: [{ attribute: "hot", value: true }] } });
  expect(await running.interrupt()).toMatchObject({
    code: 0,
    stdout: "1 message received, 1 event accepted, 1 published\n",
  });
});

test("no message is lost or overtaken when the service and the bridge are killed and the broker restarts", async () => {
  const broker = await startMosquitto();
  const data = scratch({})();
  const port = ["--port", String(await freePort())];
  let server = await serve(data, {}, port);
  const base = new Client({ url: server.url, apiKey: server.apiKey }).tenant("acme").base("plant");
  await base.publish(RULES);
  const env = { PONENS_URL: server.url, PONENS_API_KEY: server.apiKey, XDG_STATE_HOME: scratch({})() };
  const flags = ["--mqtt", broker.url, "--tenant", "acme", ...TELEMETRY, "--publish", "echo/{subject}"];
  const echoes = await broker.collect("echo/+");
  let bridge = await spawnBridge(flags, env);

  const subjects = ["press", "lathe", "mill", "saw"];
  const device = await broker.client();
  let sent = 0;
  let isSending = true;
  const sending = (async () => {
    for (; isSending; sent++) {
      await Promise.all(subjects.map((subject) => publish(device, subject, [sent])));
      await new Promise((resolve) => setTimeout(resolve, 40));
    }
  })();
  /** Waits until a reading from after this moment has gone all the way round. */
  const flowing = async (from = sent) =>
    until(() => expect(echoes.at(-1)?.json.change.emitted[0].fields.n).toBeGreaterThan(from));

  await flowing();
  await server.signal("SIGKILL");
  server = await serve(data, {}, port);
  await flowing();
  await bridge.signal("SIGKILL");
  bridge = await spawnBridge(flags, env);
  await flowing();
  await broker.restart();
  await flowing();
  isSending = false;
  await sending;

  for (const subject of subjects) {
    await until(async () => expect([...new Set(await readings(base, subject))]).toEqual(count(0, sent)));
  }
  const { outputs } = await vi.waitFor(async () => {
    const last = await base.feed({ since: 0, limit: 1000 });
    for (let page = last; page.outputs.length > 0; last.outputs.push(...page.outputs))
      page = await base.feed({ cursor: page.cursor, limit: 1000 });
    expect(last.outputs.length).toBeGreaterThanOrEqual(sent * subjects.length);
    return last;
  }, PATIENCE);
  await until(() => expect(new Set(echoes.map(({ json }) => json.id))).toEqual(new Set(outputs.map(({ id }) => id))));
  expect(await bridge.signal("SIGINT")).toBe(0);
  expect(jsonLines(bridge.written.stdout)).toMatchObject([{ tenant: "acme", base: "plant", rejected: 0 }]);
});

test("a request whose answer is lost is applied once, through retries, a restart of the broker and kill -9", async () => {
  const { broker, base, env } = await setUp();
  const proxy = await startProxy();
  const start = () => spawnBridge(TELEMETRY, { ...env, PONENS_URL: proxy.url });
  const first = await start();
  const device = await broker.client();
  proxy.losesAnswers = true;
  await publish(device, "press", [1, 1, 2]);
  await until(() => expect(first.written.stderr).toContain("service-down"));
  await broker.restart();
  await until(() => expect(first.written.stderr).toContain("in a resumed session"));
  const { lost } = proxy;
  await until(() => expect(proxy.lost).toBeGreaterThan(lost));
  await first.signal("SIGKILL");

  proxy.losesAnswers = false;
  const second = await start();
  await publish(device, "press", [2, 3]);
  await until(async () => expect(await readings(base, "press")).toEqual([1, 1, 2, 2, 3]));
  await second.signal("SIGTERM");
  expect(jsonLines(second.written.stdout)[0].repeats).toBeGreaterThan(0);
});

test("messages that waited for a stopped bridge go in few requests, and its changes go on from where it stopped", async () => {
  const { broker, base, bridge } = await setUp();
  const proxy = await startProxy();
  const flags = [...TELEMETRY, "--publish", "alerts/{subject}", "--on", "+hot", "--body", '{"text": "{summary}"}'];
  const alerts = await broker.collect("alerts/+");
  const first = await bridge(flags, { PONENS_URL: proxy.url });
  await base.send({ subject: "press", set: { celsius: 90 } });
  await until(() => expect(alerts).toHaveLength(1));
  await first.interrupt();

  await base.send(
    [20, 95].map((celsius) => ({ subject: "lathe", set: { celsius } })),
    { wait: true },
  );
  await publish(await broker.client(), "mill", count(0, 1000));
  await bridge(flags, { PONENS_URL: proxy.url });
  await until(async () => expect(await readings(base, "mill")).toEqual(count(0, 1000)));
  expect(proxy.requests).toBeLessThan(50);
  await until(() => expect(alerts.map(({ json }) => json.text)).toEqual(["press: added hot", "lathe: added hot"]));
});

test("a message that can never be accepted is reported with its topic, and the others go on", async () => {
  const { broker, base, bridge } = await setUp();
  const flags = ["--topic", "plant/#", "--subject-level", "2", "--json"];
  const running = await bridge(flags);
  const device = await broker.client();
  const messages = [
    ["plant/press", '{"n": 1}'],
    ["plant/broken", '{"n": '],
    ["plant/typed", '{"celsius": "warm\\u001b[2J"}'],
    ["plant/large", JSON.stringify({ n: 1, notes: Array(30_000).fill("0123456789") })],
    ["plant", '{"n": 1}'],
    ["plant/bare", "21.5"],
    ["plant/empty", ""],
    ["plant/press", '{"n": 2}'],
  ] as const;
  await Promise.all(messages.map(([topic, payload]) => device.publishAsync(topic, payload, QOS_1)));
  await until(async () => expect(await readings(base, "press")).toEqual([1, 2]));

  const { stdout, stderr } = await running.interrupt();
  const errors = jsonLines(stderr).flatMap(({ error }) => (error ? [[error.topic, error.code]] : []));
  expect(Object.fromEntries(errors)).toEqual({
    "plant/broken": "bad-message",
    "plant/typed": "bad-event",
    "plant/large": "limit-exceeded",
    plant: "bad-message",
    "plant/bare": "bad-message",
  });
  expect(jsonLines(stdout)).toMatchObject([{ received: 8, accepted: 2, rejected: 5, skipped: 1 }]);

  const again = await bridge(flags);
  await device.publishAsync("plant/press", '{"n": 3}', QOS_1);
  await until(async () => expect(await readings(base, "press")).toEqual([1, 2, 3]));
  expect(jsonLines((await again.interrupt()).stdout)).toMatchObject([{ received: 1 }]);
});

test("when the service refuses everything, the bridge says why and acknowledges nothing", async () => {
  const { broker, base, tenant, start, bridge } = await setUp();
  const { id, key } = await tenant.createKey({ scopes: ["ingest"] });
  const running = await bridge(TELEMETRY, { PONENS_API_KEY: key });
  await tenant.revokeKey(id);
  await publish(await broker.client(), "press", [1, 2]);
  expect(await running.ended).toMatchObject({ code: 1, stderr: expect.stringMatching(/error: .*key/) });
  expect(await start([...TELEMETRY, "--base", "plnat"]).ended).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no base "plnat"'),
  });

  // With no state file, the messages can only come from the broker.
  await bridge(TELEMETRY, { XDG_STATE_HOME: scratch({})() });
  await until(async () => expect(await readings(base, "press")).toEqual([1, 2]));
});

test.each(["5", "3.1.1"])("a restart does not replay a retained message, over MQTT %s", async (version) => {
  const { broker, base, bridge } = await setUp();
  const device = await broker.client();
  const retain = (n: number) => device.publishAsync("plant/press/telemetry", `{"n": ${n}}`, { qos: 1, retain: true });
  const flags = [...TELEMETRY, "--mqtt-version", version];
  await retain(1);
  const plain = await bridge([...flags, "--client-id", "plain"]);
  await plain.said("retained messages are skipped unless you give --retained");
  await plain.interrupt();

  const first = await bridge([...flags, "--retained"]);
  await retain(2);
  await until(async () => expect(await readings(base, "press")).toEqual([1, 2]));
  await first.interrupt();
  await bridge([...flags, "--retained"]);
  await retain(3);
  await until(async () => expect(await readings(base, "press")).toEqual([1, 2, 3]));
});

test("a subject stays one level of text in a topic, and a topic that would loop is skipped", async () => {
  const { broker, base, bridge } = await setUp();
  const seen = await broker.collect("out/+/change");
  const flags = ["--topic", "out/loop/#", "--subject", "name", "--publish", "out/{subject}/change"];
  const running = await bridge([...flags, "--body", '{"name": "{subject}"}']);
  const subjects = ['say "hi"', "{tenant}", "two\r\nlines", "a/b", "+", "#", "$SYS", "100%", "\u001b[2J\0", "Süd 🔥"];
  await base.send([...subjects, "loop"].map((subject) => ({ subject, set: { celsius: 90 } })));

  await until(() => expect(seen).toHaveLength(subjects.length));
  expect(seen.map(({ json }) => json.name).sort()).toEqual([...subjects].sort());
  for (const { topic, json } of seen)
    expect(topic.split("/").map(decodeURIComponent)).toEqual(["out", json.name, "change"]);
  await running.said('its topic matches --topic "out/loop/#"');
  expect((await running.interrupt()).stdout).toBe(
    "0 messages received, 0 events accepted, 10 published, 1 not published\n",
  );
});

test("it logs in with a password that it never prints, and reports what the broker refuses", async () => {
  const path = scratch({ passwords: "", acl: "user bridge\ntopic read plant/#\ntopic write alerts/press\n" });
  execFileSync("mosquitto_passwd", ["-b", path("passwords"), "bridge", "s3cret/@:"]);
  const { broker, base, start, bridge } = await setUp(`password_file ${path("passwords")}\nacl_file ${path("acl")}`);
  const withLogin = (login: string) => ["--mqtt", broker.url.replace("//", `//${login}@`), ...TELEMETRY];

  const refused = await start(withLogin("bridge:s3cret")).ended;
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("refuses the connection: not authorized") });
  const byUrl = await (await bridge(withLogin("bridge:s3cret%2F%40%3A"))).interrupt();
  const login = { PONENS_MQTT_USERNAME: "bridge", PONENS_MQTT_PASSWORD: "s3cret/@:" };
  const running = await bridge(["--publish", "alerts/{subject}"], login);
  await base.send(["lathe", "press"].map((subject) => ({ subject, set: { celsius: 90 } })));
  await running.said('"alerts/lathe": error: the output');
  expect(JSON.stringify([refused, byUrl, await running.interrupt()])).not.toContain("s3cret");
});

test("it connects with a client certificate, and over a WebSocket", async () => {
  const path = scratch({});
  const [cert, key] = [path("cert.pem"), path("key.pem")];
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=bridge -days 2".split(
    " ",
  );
  execFileSync("openssl", [...request, "-addext", "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key], {
    stdio: "pipe",
  });
  writeFileSync(path("ca.pem"), `\ufeff${readFileSync(cert, "utf8").replaceAll("\n", "\r\n")}`);
  const [tls, ws] = [await freePort(), await freePort()];
  const { broker, base, start, bridge } = await setUp(`allow_anonymous true
listener ${tls} 127.0.0.1
cafile ${cert}
certfile ${cert}
keyfile ${key}
require_certificate true
listener ${ws} 127.0.0.1
protocol websockets
socket_domain ipv4`);
  const device = await broker.client();
  const secure = [...TELEMETRY, "--mqtt", `mqtts://127.0.0.1:${tls}`];
  expect(await start(secure).ended).toMatchObject({ code: 1, stderr: expect.stringContaining("check --ca") });

  const ways = [
    [...secure, "--ca", path("ca.pem"), "--cert", cert, "--key", key],
    [...TELEMETRY, "--mqtt", `ws://127.0.0.1:${ws}/mqtt`],
  ];
  for (const [index, flags] of ways.entries()) {
    const running = await bridge(flags);
    await publish(device, "press", [index]);
    await until(async () => expect(await readings(base, "press")).toEqual(count(0, index + 1)));
    expect((await running.interrupt()).stdout).toBe("1 message received, 1 event accepted\n");
  }
});

test("a granted QoS 0 is reported, and its messages are taken", async () => {
  const { broker, base, bridge } = await setUp("allow_anonymous true\nmax_qos 0");
  const running = await bridge(TELEMETRY);
  await running.said('the broker grants only QoS 0 for "plant/+/telemetry"');
  await (await broker.client()).publishAsync("plant/press/telemetry", '{"n": 1}');
  await until(async () => expect(await readings(base, "press")).toEqual([1]));
});
