/** Nothing here can open a socket or ask DNS, even if the guard is broken: `resolve` and `connect` are both stubs. */
import { isIP } from "node:net";
import { Duplex } from "node:stream";
import { afterEach, describe, expect, test, vi } from "vitest";
import { checkAllowHosts, checkWebhook } from "../../../shared/service/destinations/webhook/check.ts";
import type { Connect } from "../../../shared/service/destinations/webhook/post.ts";
import type { Resolve } from "../../../shared/service/destinations/webhook/resolve.ts";
import { createWebhookSender } from "../../../shared/service/destinations/webhook/send.ts";
import { newSecret } from "../../../shared/service/destinations/webhook/signature.ts";
import { changeOutput } from "./sample-outputs.ts";

const PUBLIC = "93.184.215.14";
const URL_BY_NAME = "https://hooks.example.com/t0ken?key=s3cret";

/** `reached` lists the addresses that a real socket would have connected to. */
function guardWith(resolve: Resolve = async () => [PUBLIC], allowHosts: string[] = []) {
  const reached: string[] = [];
  const connect: Connect = ({ host, lookup }) => {
    const socket = new Duplex({ read() {}, write() {} });
    const end = (error: Error | null, addresses: string[]) => {
      reached.push(...addresses);
      setImmediate(() => socket.destroy(error ?? Object.assign(new Error("a stub"), { code: "ECONNREFUSED" })));
    };
    if (isIP(`${host}`) !== 0 || lookup === undefined) end(null, [`${host}`]);
    else
      lookup(`${host}`, { all: true }, (error, found) =>
        end(error, typeof found === "string" ? [found] : found.map(({ address }) => address)),
      );
    return socket;
  };
  const send = createWebhookSender({ allowHosts, now: Date.now, resolve, connect });
  return {
    reached,
    put: (url: string, rest = {}) => checkWebhook({ url, ...rest }, { allowHosts, resolve }),
    call: (url: string) =>
      send({ type: "webhook", url, secrets: [{ secret: newSecret() }] }, changeOutput(), undefined),
  };
}

async function expectRefused(guard: ReturnType<typeof guardWith>, url: string, cause: string) {
  const error = { code: "bad-url", message: expect.stringContaining(cause) };
  await expect(guard.put(url)).rejects.toMatchObject(error);
  const attempt = await guard.call(url);
  expect(attempt).toEqual({ outcome: "failed", error });
  expect(JSON.stringify(attempt)).not.toMatch(/t0ken|s3cret/);
  expect(guard.reached).toEqual([]);
  return attempt;
}

const urlOf = (address: string) => `https://${address.includes(":") ? `[${address}]` : address}/t0ken`;
const cases = (table: Record<string, string>) =>
  Object.entries(table).flatMap(([kind, all]) => all.split(" ").map((one) => [kind, one] as const));

afterEach(() => void vi.useRealTimers());

describe("addresses", () => {
  test.each(
    cases({
      private: "10.0.0.0 10.255.255.255 172.16.0.0 172.31.255.255 192.168.0.1 192.168.255.255",
      loopback: "127.0.0.1 127.255.255.254 ::1",
      unspecified: "0.0.0.0 0.1.2.3 ::",
      "link-local": "169.254.0.1 169.254.255.255 fe80::1 febf::1",
      "carrier-grade NAT": "100.64.0.0 100.127.255.255",
      multicast: "224.0.0.1 239.255.255.255 ff02::1 ff0e::1",
      reserved: "240.0.0.1 255.255.255.255 192.0.0.8 192.88.99.1 198.18.0.1 198.19.255.255 100::1 5f00::1",
      documentation: "192.0.2.1 198.51.100.1 203.0.113.1 2001:db8::1 3fff::1",
      "IPv4-mapped": `::ffff:127.0.0.1 ::ffff:a00:1 0:0:0:0:0:FFFF:169.254.0.1 ::ffff:${PUBLIC} ::ffff:0:10.0.0.1`,
      "IPv4-compatible": "::127.0.0.1 ::a00:1",
      NAT64: "64:ff9b::10.0.0.1 64:ff9b::7f00:1 64:ff9b::a9fe:1 64:ff9b:1::1",
      "6to4": "2002:7f00:1:: 2002:a00:1::1",
      Teredo: "2001::1 2001:0:4136:e378:8000:63bf:80ff:fffe",
      "unique or site-local": "fc00::1 fdff::1 fec0::1",
    }),
  )("%s %s is refused in a URL and in an answer", async (_kind, address) => {
    await expectRefused(guardWith(), urlOf(address), "is not a public address");
    const attempt = await expectRefused(
      guardWith(async () => [address]),
      URL_BY_NAME,
      "resolves to an address that is not public",
    );
    expect(JSON.stringify(attempt)).not.toContain(address);
  });

  test.each(
    `9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 126.255.255.255 128.0.0.0 169.253.255.255 169.255.0.0
     172.15.255.255 172.32.0.0 192.167.255.255 192.169.0.0 198.17.255.255 198.20.0.0 223.255.255.255
     2001:200::1 2003::1 2606:2800::1 64:ff9b::5db8:d70e`.split(/\s+/),
  )("%s is public", async (address) => {
    const guard = guardWith(async () => [address]);
    for (const url of [urlOf(address), URL_BY_NAME]) {
      await guard.put(url);
      expect((await guard.call(url)).outcome).toBe("retry");
    }
    expect(guard.reached).toEqual([address, address]);
  });

  test.each([[[PUBLIC, "10.0.0.1"]], [["::1", PUBLIC]], [["2606:2800::1%eth0"]], [["0x7f.1"]], [["localhost"]]])(
    "the answer %j is refused whole",
    async (answer) =>
      void (await expectRefused(
        guardWith(async () => answer),
        URL_BY_NAME,
        "not public",
      )),
  );
});

describe("URLs", () => {
  test.each(
    cases({
      decimal: "2130706433 167772161",
      octal: "0177.0.0.1 012.0.0.1 017700000001",
      hexadecimal: "0x7f000001 0x7F.0.0.1 0xa.1",
      short: "127.1 10.1 192.168.257 0",
      "a final dot": "127.0.0.1. localhost. app.localhost. localhost..",
      encoded: "%31%32%37.0.0.1 １２７。０。０。１ ⓛocalhost",
      "a local name": "localhost LOCALHOST:8443 app.localhost intranet printer.local db.internal nas.home.arpa",
      "a backslash": "127.0.0.1\\@hooks.example.com",
    }),
  )("%s: %s is refused", async (_kind, host) => {
    await expectRefused(guardWith(), `https://${host}/t0ken`, "--allow-host");
  });

  test.each([
    ["http://hooks.example.com/t0ken", "must begin with https://, not http://"],
    ["ftp://hooks.example.com/", "must begin with https://"],
    ["file:///t0ken", "must begin with https://"],
    ["hooks.example.com/t0ken", "is not a valid URL"],
    ["https://[fe80::1%25eth0]/", "is not a valid URL"],
    ["https://1.2.3.4.5/", "is not a valid URL"],
    ["https://hooks.example.com:0/", "port 0"],
    ["https://me:s3cret@hooks.example.com/", "Authorization"],
    ["https://hooks.example.com@127.0.0.1/", "Authorization"],
  ])("%s is refused", async (url, cause) => {
    await expectRefused(guardWith(), url, cause);
  });

  test("a placeholder or a fragment, which would be lost in silence, is refused when the URL is set", async () => {
    await expect(guardWith().put("https://hooks.example.com/{subject}")).rejects.toThrow("is not a template");
    await expect(guardWith().put("https://hooks.example.com/?key=a#b")).rejects.toThrow("%23");
  });
});

describe("names", () => {
  test("a name that changes its answer is refused at the call, and each call asks once", async () => {
    const answers = [[PUBLIC], [PUBLIC], ["10.0.0.1"]];
    const guard = guardWith(async () => answers.shift() ?? []);
    await guard.put(URL_BY_NAME);
    expect((await guard.call(URL_BY_NAME)).outcome).toBe("retry");
    expect(await guard.call(URL_BY_NAME)).toMatchObject({ outcome: "failed", error: { code: "bad-url" } });
    expect(guard.reached).toEqual([PUBLIC]);
  });

  test.each<[string, Resolve]>([
    ["ENOTFOUND", () => Promise.reject(Object.assign(new Error(), { code: "ENOTFOUND" }))],
    ["ENODATA", async () => []],
  ])("a name that gives %s can be set, and its call is tried again", async (code, resolve) => {
    const guard = guardWith(resolve);
    await guard.put(URL_BY_NAME);
    expect(await guard.call(URL_BY_NAME)).toEqual({
      outcome: "retry",
      error: { code: "dns", message: expect.stringContaining(code) },
    });
    expect(guard.reached).toEqual([]);
  });

  test("a name whose server is silent can be set", async () => {
    vi.useFakeTimers();
    const put = guardWith(() => new Promise(() => {})).put(URL_BY_NAME);
    await vi.advanceTimersByTimeAsync(2000);
    await expect(put).resolves.toBeUndefined();
  });
});

describe("allowed hosts", () => {
  test.each([
    ["127.0.0.1", "http://127.0.0.1:9000/", "127.0.0.1"],
    ["127.0.0.1:9000", "http://127.1:9000/", "127.0.0.1"],
    ["::1", "http://[::1]:9000/", "::1"],
    ["[0:0::1]:80", "http://[::1]/", "::1"],
    ["Hooks.Internal.", "http://hooks.internal/", "10.0.0.1"],
    ["hooks.internal:443", "https://hooks.internal./", "10.0.0.1"],
  ])("%s allows %s", async (entry, url, address) => {
    const guard = guardWith(async () => ["10.0.0.1"], [entry]);
    await guard.put(url);
    await guard.call(url);
    expect(guard.reached).toEqual([address]);
  });

  test.each([
    ["127.0.0.1:9000", "http://127.0.0.1:9001/"],
    ["127.0.0.1:80", "https://127.0.0.1/"],
    ["127.0.0.1", "http://127.0.0.2/"],
    ["example.com", "https://hooks.example.com/"],
    ["10.0.0.1", "https://hooks.example.com/"],
  ])("%s does not allow %s", async (entry, url) => {
    await expectRefused(
      guardWith(async () => ["10.0.0.1"], [entry]),
      url,
      "allowHosts",
    );
  });

  test.each([
    "",
    "*",
    "*.example.com",
    ".example.com",
    "http://a",
    "a/b",
    "10.0.0.0/8",
    "a,b",
    "a b",
    "a:0",
    "a:70000",
    "u@a",
    "1.2.3.4.5",
  ])("%j is not an entry", (entry) =>
    expect(() => checkAllowHosts(["localhost", entry])).toThrow(`the allowed host ${JSON.stringify(entry)}`),
  );
});

describe("headers and secrets", () => {
  test.each([
    [{ Host: "a" }, "is reserved"],
    [{ "content-length": "1" }, "is reserved"],
    [{ "Transfer-Encoding": "chunked" }, "is reserved"],
    [{ Connection: "upgrade" }, "is reserved"],
    [{ "Webhook-Id": "1" }, "is reserved"],
    [{ "X Key": "1" }, "is not a header's name"],
    [{ "": "1" }, "is not a header's name"],
    [{ "X-Key": "1", "x-key": "2" }, "is given twice"],
    [{ "X-Key": "s3cret\r\nHost: a" }, "has a line break"],
    [{ "X-Key": "s3cret é" }, "not printable ASCII"],
  ])("%j is refused", async (headers, cause) => {
    const error = await guardWith()
      .put(URL_BY_NAME, { headers })
      .catch((thrown) => thrown);
    expect(error).toMatchObject({ code: "bad-header", message: expect.stringContaining(cause) });
    expect(error.message).not.toContain("s3cret");
  });

  test.each([
    ["s3cret", "must begin with whsec_"],
    ["whsec_s3cret-with_signs", "base64"],
    [`whsec_${"A".repeat(28)}`, "holds 21"],
    [`whsec_${"A".repeat(88)}`, "holds 66"],
  ])("the secret %s is refused", async (secret, cause) => {
    const error = await guardWith()
      .put(URL_BY_NAME, { secret })
      .catch((thrown) => thrown);
    expect(error).toMatchObject({ code: "bad-secret", message: expect.stringContaining(cause) });
    expect(error.message).not.toContain(secret);
  });

  test("usual headers and a new secret are accepted", async () => {
    const headers = {
      Authorization: "Bearer a.b",
      "Content-Type": "application/cloudevents+json",
      "X-Oil": "{Ölstand}",
    };
    await expect(guardWith().put(URL_BY_NAME, { headers, secret: newSecret() })).resolves.toBeUndefined();
  });
});
