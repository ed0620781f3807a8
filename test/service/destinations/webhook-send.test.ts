/** Calls to receivers that the tests start on 127.0.0.1. The certificate in fixtures/ is self-signed, for receiver.test. */
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import net from "node:net";
import { text } from "node:stream/consumers";
import tls from "node:tls";
import { Webhook } from "standardwebhooks";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { close, listen } from "../../../infra/local/loopback.ts";
import type { WebhookTarget } from "../../../shared/service/destinations/destination.ts";
import type { Connect } from "../../../shared/service/destinations/webhook/post.ts";
import { resolveInDns } from "../../../shared/service/destinations/webhook/resolve.ts";
import { createWebhookSender, type WebhookSenderOptions } from "../../../shared/service/destinations/webhook/send.ts";
import { newSecret } from "../../../shared/service/destinations/webhook/signature.ts";
import { toBody } from "../../../shared/service/queue/sizes.ts";
import { changeOutput } from "./sample-outputs.ts";

const secret = newSecret();
const fixture = (name: string) => readFileSync(new URL(`fixtures/receiver-${name}.pem`, import.meta.url));
const identity = { key: fixture("key"), cert: fixture("cert") };

type Answer = (response: http.ServerResponse, request: http.IncomingMessage) => unknown;

async function receiver(answer: Answer = (response) => response.end("ok"), server: http.Server = http.createServer()) {
  const requests: { url?: string; method?: string; headers: Record<string, string>; body: string }[] = [];
  const sockets: net.Socket[] = [];
  server.on("connection", (socket) => sockets.push(socket));
  server.on("request", async (request, response) => {
    const { url, method, headers } = request;
    requests.push({ url, method, headers: headers as Record<string, string>, body: await text(request) });
    answer(response, request);
  });
  const url = await listen(server, 0);
  onTestFinished(() => close(server));
  const allClosed = () => vi.waitFor(() => expect(sockets.every(({ destroyed }) => destroyed)).toBe(true), 30_000);
  return { url, port: Number(new URL(url).port), requests, sockets, server, allClosed };
}

function sender(options: Partial<WebhookSenderOptions> = {}) {
  const allowHosts = ["127.0.0.1", "receiver.test", "other.test"];
  const send = createWebhookSender({ allowHosts, now: Date.now, resolve: async () => ["127.0.0.1"], ...options });
  return (url: string, target: Partial<WebhookTarget> = {}, output = changeOutput()) =>
    send({ type: "webhook", url, secrets: [{ secret }], ...target }, output, undefined);
}

const DELIVERED = { outcome: "delivered", status: 200 };

describe("the request", () => {
  test("it posts the output, and the standardwebhooks package verifies it", async () => {
    const { url, requests } = await receiver();
    const output = changeOutput({ subject: 'pressé "7"\n😀' });
    expect(await sender()(`${url}/in?a=1`, {}, output)).toEqual(DELIVERED);
    const { headers, body, ...line } = requests[0] ?? expect.unreachable();
    expect(line).toEqual({ method: "POST", url: "/in?a=1" });
    expect(body).toBe(toBody(output));
    expect(headers).toMatchObject({
      "content-type": "application/json",
      "content-length": `${Buffer.byteLength(body)}`,
      "webhook-id": output.id,
    });
    expect(new Webhook(secret).verify(body, headers)).toEqual(output);
    expect(() => new Webhook(secret).verify(body.replace("acme", "acmf"), headers)).toThrow("No matching signature");
  });

  test("a replaced secret signs beside the new one until its time", async () => {
    const { url, requests } = await receiver();
    const old = newSecret();
    let now = Date.now();
    const secrets = [{ secret }, { secret: old, until: now + 1000 }];
    const send = sender({ now: () => now });
    await send(url, { secrets });
    now += 1000;
    await send(url, { secrets });
    const verify = (key: string, i: number) => () =>
      new Webhook(key).verify(requests[i]?.body ?? "", requests[i]?.headers ?? {});
    for (const passes of [verify(secret, 0), verify(old, 0), verify(secret, 1)]) expect(passes).not.toThrow();
    expect(verify(old, 1)).toThrow("No matching signature");
  });

  test("templates fill the body and headers, and a line break adds no header", async () => {
    const { url, requests } = await receiver();
    const target = {
      body: { text: "{subject}" },
      headers: { "X-Subject": "is {subject}", "Content-Type": "text/plain" },
    };
    await sender()(url, target, changeOutput({ subject: "<a>\r\nX-Other: 1" }));
    const { headers, body } = requests[0] ?? expect.unreachable();
    expect(headers).toMatchObject({ "x-subject": "is <a>%0D%0AX-Other:%201", "content-type": "text/plain" });
    expect(headers).not.toHaveProperty("x-other");
    expect(new Webhook(secret).verify(body, headers)).toEqual({ text: "<a>\r\nX-Other: 1" });
  });

  test("a Slack URL needs no body, and its values are escaped unless that is turned off", async () => {
    const { port, requests } = await receiver();
    const send = sender({ allowHosts: ["hooks.slack.com"], connect: () => net.connect(port, "127.0.0.1") });
    for (const target of [
      {},
      { body: { text: "{subject}" } },
      { body: { text: "{subject}" }, escape: "none" as const },
    ]) {
      await send("http://hooks.slack.com/services/T/B/x", target, changeOutput({ subject: "<!channel>" }));
    }
    expect(requests.map(({ body }) => JSON.parse(body).text)).toEqual([
      "&lt;!channel&gt;: added overheating",
      "&lt;!channel&gt;",
      "<!channel>",
    ]);
  });

  test("a request that cannot be built fails, and does not throw", async () => {
    const { url } = await receiver();
    expect(await sender()(url, { headers: { "X-Key": "a\nb" } })).toEqual({
      outcome: "failed",
      error: { code: "internal-error", message: "the request could not be built (TypeError)" },
    });
  });
});

describe("the reply", () => {
  test.each([
    ["delivered", [200, 202, 204]],
    ["retry", [408, 429, 500, 502, 503]],
    ["failed", [400, 401, 404, 410, 413]],
  ])("the outcome is %s for %j", async (outcome, statuses) => {
    const { url } = await receiver((response, request) => response.writeHead(Number(request.url?.slice(1))).end());
    for (const status of statuses) {
      const error = { code: "http-status", message: `the receiver answered ${status}`, status };
      expect(await sender()(`${url}/${status}`)).toEqual(
        outcome === "delivered" ? { outcome, status } : { outcome, error },
      );
    }
  });

  test("a redirect is not followed", async () => {
    const { url, requests } = await receiver((response) => response.writeHead(307, { location: "/elsewhere" }).end());
    expect(await sender()(url)).toMatchObject({ outcome: "failed", error: { code: "redirect", status: 307 } });
    expect(requests).toHaveLength(1);
  });

  test.each([
    ["120", 120_000],
    ["Sun, 01 Mar 2026 10:00:30 GMT", 30_000],
    ["Sunday, 01-Mar-26 10:00:30 GMT", 30_000],
    ["Sun Mar  1 10:00:30 2026", 30_000],
    ["Sun, 01 Mar 2026 09:00:00 GMT", 0],
    ["9".repeat(30), 86_400_000],
    ["-5", undefined],
    ["soon 1", undefined],
  ])("Retry-After: %s asks for %s ms", async (value, afterMs) => {
    const { url } = await receiver((response) => response.writeHead(429, { "retry-after": value }).end());
    const attempt = await sender({ now: () => Date.parse("2026-03-01T10:00:00Z") })(url);
    expect(attempt).toEqual({ outcome: "retry", error: expect.anything(), afterMs });
  });

  test.each([
    ["invalid_payload", ": invalid_payload"],
    ["no_service", ": no_service"],
    ["bad\r\n\u001b\u202e  text", ": bad text"],
    ["x ".repeat(5000), `: ${"x ".repeat(100)}…`],
    ["Cannot POST /services/T0kenT0ken42?key=k3y", ": Cannot POST /***/***?***=***"],
    ["no %2Fservices%2Ft0kent0ken42 or T0kenT0k...", ": no /***/*** or ***..."],
    ['{"got": "Bearer pa55"}', ': {"got": "*** ***"}'],
  ])("the error quotes a clean start of reply %#, and nothing secret", async (body, quoted) => {
    const { url } = await receiver((response) => response.writeHead(400).end(body));
    const attempt = await sender()(`${url}/services/T0kenT0ken42?key=k3y`, {
      headers: { Authorization: "Bearer pa55" },
    });
    expect(attempt).toMatchObject({ error: { message: `the receiver answered 400${quoted}` } });
  });
});

describe("a receiver that misbehaves", () => {
  const repeat = (socket: net.Socket, write: () => unknown) => {
    const timer = setInterval(write, 5);
    socket.on("close", () => clearInterval(timer));
  };

  test.each<[string, Answer]>([
    ["never answers", () => {}],
    [
      "drips its headers",
      (_, { socket }) => socket.write("HTTP/1.1 200 OK\r\nX: ", () => repeat(socket, () => socket.write("a"))),
    ],
    ["says for ever that it is working", (response, { socket }) => repeat(socket, () => response.writeProcessing())],
  ])("one that %s is cut off, and tried again", async (_, answer) => {
    const { url, allClosed } = await receiver(answer);
    expect(await sender({ timeoutMs: 200 })(url)).toMatchObject({ outcome: "retry", error: { code: "timeout" } });
    await allClosed();
  });

  test.each<[string, Answer]>([
    ["drips", (response, { socket }) => repeat(socket, () => response.write("a"))],
    ["is large and endless", (response, { socket }) => repeat(socket, () => response.write("a".repeat(65_536)))],
    ["never begins", (response) => response.flushHeaders()],
    ["breaks off", (response, { socket }) => response.write("a", () => socket.destroy())],
  ])("a 200 whose body %s is delivered, with no wait for the deadline", async (_, answer) => {
    const { url, allClosed } = await receiver(answer);
    expect(await sender({ timeoutMs: 3_600_000 })(url)).toEqual(DELIVERED);
    await allClosed();
  });

  test.each([
    ["", "retry", "connection"],
    ["not HTTP\r\n", "retry", "connection"],
    [`HTTP/1.1 200 OK\r\nX: ${"a".repeat(100_000)}\r\n\r\n`, "retry", "connection"],
    ["HTTP/1.1 101 Switching\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\n", "failed", "http-status"],
  ])("raw reply %# is an error, after one request", async (raw, outcome, code) => {
    const { url, requests } = await receiver((_, { socket }) => socket.end(raw));
    expect(await sender()(url)).toMatchObject({ outcome, error: { code } });
    expect(requests).toHaveLength(1);
  });
});

describe("connections", () => {
  test("one is kept between calls, and one that was reset is replaced within the attempt", async () => {
    const { url, requests, sockets } = await receiver((response, { socket }) =>
      requests.length === 3 ? socket.resetAndDestroy() : response.end(),
    );
    const send = sender();
    for (const connections of [1, 1, 2]) {
      expect(await send(url)).toEqual(DELIVERED);
      expect(sockets).toHaveLength(connections);
    }
  });

  test("a refused one is tried again, and the error has no address", async () => {
    const { port, server } = await receiver();
    await close(server);
    expect(await sender()(`http://receiver.test:${port}`)).toEqual({
      outcome: "retry",
      error: { code: "connection", message: "could not connect to the receiver (ECONNREFUSED)" },
    });
  });

  test("the deadline covers DNS, and a late answer opens no connection", async () => {
    const { port, url, sockets } = await receiver();
    let answer = (_: string[]) => {};
    const send = sender({ timeoutMs: 50, resolve: () => new Promise((resolve) => (answer = resolve)) });
    expect(await send(`http://receiver.test:${port}`)).toMatchObject({
      error: { message: "timed out after 0.05 s, while waiting for DNS" },
    });
    answer(["127.0.0.1"]);
    await sender()(url);
    expect(sockets).toHaveLength(1);
  });

  test("a real socket asks the guard before it connects", async () => {
    const { port, sockets } = await receiver();
    expect(await sender({ allowHosts: [] })(`https://receiver.test:${port}`)).toMatchObject({
      outcome: "failed",
      error: { code: "bad-url" },
    });
    expect(sockets).toEqual([]);
  });

  test("neither a proxy in the environment nor the global agent is used", async () => {
    const [proxy, { url }] = [await receiver(), await receiver()];
    for (const name of ["HTTP_PROXY", "http_proxy"]) vi.stubEnv(name, proxy.url);
    const global = vi.spyOn(http.globalAgent, "createConnection");
    onTestFinished(() => void vi.unstubAllEnvs().restoreAllMocks());
    expect(await sender()(url)).toEqual(DELIVERED);
    expect(proxy.sockets).toEqual([]);
    expect(global).not.toHaveBeenCalled();
  });

  test("HTTPS needs a trusted certificate for the URL's name", async () => {
    const { port, requests } = await receiver(undefined, https.createServer(identity));
    const connect: Connect = (options) => tls.connect({ ...(options as tls.ConnectionOptions), ca: identity.cert });
    const refusal = (code: string) => ({
      outcome: "retry",
      error: { code: "tls", message: expect.stringContaining(code) },
    });
    expect(await sender()(`https://receiver.test:${port}`)).toEqual(refusal("SELF_SIGNED_CERT"));
    expect(await sender({ connect })(`https://other.test:${port}`)).toEqual(refusal("ERR_TLS_CERT_ALTNAME_INVALID"));
    expect(requests).toEqual([]);
    expect(await sender({ connect })(`https://receiver.test:${port}`)).toEqual(DELIVERED);
    expect(requests[0]?.headers.host).toBe(`receiver.test:${port}`);
  });

  test("DNS is asked for both kinds of address, and one kind is enough", async () => {
    const records = new Map([
      [1, [127, 0, 0, 1]],
      [28, [...Array(15).fill(0), 1]],
    ]);
    const server = createSocket("udp4", (query, from) => {
      const end = query.indexOf(0, 12) + 5;
      const type = query.readUInt16BE(end - 4);
      const data = records.get(type);
      const header = [...query.subarray(0, 2), 0x81, 0x80, 0, 1, 0, data ? 1 : 0, 0, 0, 0, 0];
      const record = data ? [0xc0, 12, 0, type, 0, 1, 0, 0, 0, 0, 0, data.length, ...data] : [];
      server.send(Buffer.from([...header, ...query.subarray(12, end), ...record]), from.port, from.address);
    });
    await once(server.bind(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    const resolve = () => resolveInDns("receiver.test", [`127.0.0.1:${server.address().port}`]);
    expect(await resolve()).toEqual(["127.0.0.1", "::1"]);
    records.delete(1);
    expect(await resolve()).toEqual(["::1"]);
    records.clear();
    await expect(resolve()).rejects.toMatchObject({ code: "ENODATA" });
  });
});
