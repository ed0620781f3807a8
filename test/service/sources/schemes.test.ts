import { describe, expect, test } from "vitest";
import { verify } from "../../../shared/service/sources/schemes.ts";
import { SECRET, SENDERS, type Sent } from "./senders.ts";

const SECONDS = 1614265330;
const BODY = '{"test": 2432232314}';
const OTHER = "whsec_c29tZSBvdGhlciBzZWNyZXQgb2YgMzIgYnl0ZXMhISE=";
const SIGNED = ["stripe", "github", "shopify", "standard"] as const;

function verdict(scheme: keyof typeof SENDERS, sent: Sent & { token?: string }, secret = SECRET, tokenHeader?: string) {
  const request = { ...sent, body: Buffer.from(sent.body), headers: new Map(Object.entries(sent.headers)) };
  return verify({ verify: scheme, tokenHeader }, [secret], request, SECONDS * 1000);
}

test("GitHub's published example is accepted", () => {
  const signature = "sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17";
  const sent = { body: "Hello, World!", headers: { "x-hub-signature-256": signature } };
  expect(verdict("github", sent, "It's a Secret to Everybody")).toBe("valid");
});

test.each(["webhook", "svix"])("the published example of Standard Webhooks is accepted with %s- headers", (prefix) => {
  const headers = {
    [`${prefix}-id`]: "msg_p5jXN8AQM9LWM0D4loKWxJek",
    [`${prefix}-timestamp`]: String(SECONDS),
    [`${prefix}-signature`]: "v1,AAAA v1a,AAAA v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE= v2,AAAA",
  };
  expect(verdict("standard", { body: BODY, headers })).toBe("valid");
  expect(verdict("standard", { body: BODY, headers: { ...headers, [`${prefix}-id`]: "msg_2" } })).toBe("invalid");
});

describe.each(SIGNED)("%s", (scheme) => {
  const sent = SENDERS[scheme](BODY, { seconds: SECONDS });

  test("a request is valid as it was signed, and not with any one byte changed or added", () => {
    expect(verdict(scheme, sent)).toBe("valid");
    for (let at = 0; at < BODY.length; at++) {
      const body = Buffer.from(BODY);
      body[at] = (body[at] ?? 0) ^ 1;
      expect(verdict(scheme, { ...sent, body })).toBe("invalid");
    }
    expect(verdict(scheme, { ...sent, body: `${BODY}\n` })).toBe("invalid");
  });

  test("a signature that is missing, empty, cut short or of another secret is invalid", () => {
    const name = Object.keys(sent.headers).find((header) => /signature|hmac/.test(header)) ?? "";
    const cut = sent.headers[name]?.slice(0, -2) ?? "";
    for (const headers of [{}, { ...sent.headers, [name]: "" }, { ...sent.headers, [name]: cut }])
      expect(verdict(scheme, { ...sent, headers })).toBe("invalid");
    expect(verdict(scheme, sent, OTHER)).toBe("invalid");
  });

  test("the secret itself is no proof", () => {
    expect(verdict(scheme, { ...SENDERS.token(BODY), token: SECRET })).toBe("invalid");
  });
});

test.each(["stripe", "standard"] as const)("%s allows five minutes in both directions", (scheme) => {
  const at = (offset: number, secret = SECRET) =>
    verdict(scheme, SENDERS[scheme](BODY, { seconds: SECONDS + offset, secret }));
  expect([-301, -300, 300, 301].map((offset) => at(offset))).toEqual(["stale", "valid", "valid", "stale"]);
  expect(at(-301, OTHER)).toBe("invalid");
});

test("any of Stripe's v1 signatures counts, a v0 does not, and the time cannot be replaced", () => {
  const v1 = (secret: string, seconds = SECONDS) =>
    SENDERS.stripe(BODY, { secret, seconds }).headers["stripe-signature"]?.split("v1=")[1];
  const of = (header: string) => verdict("stripe", { body: BODY, headers: { "stripe-signature": header } });
  expect(of(`t=${SECONDS},v1=${v1(OTHER)},v1=${v1(SECRET)},v0=00`)).toBe("valid");
  expect(of(`t=${SECONDS},v1=${v1(OTHER)},v0=${v1(SECRET)}`)).toBe("invalid");
  expect(of(`t=${SECONDS},t=1,v1=${v1(SECRET, 1)}`)).toBe("invalid");
  expect(of(`t=1,t=${SECONDS},v1=${v1(SECRET, 1)}`)).toBe("stale");
  expect(of(`t=NaN,v1=${v1(SECRET, Number.NaN)}`)).toBe("invalid");
});

const basic = (pair: string) => `Basic ${Buffer.from(pair).toString("base64")}`;

test.each<[string, (token: string) => Partial<Sent> & { token?: string }]>([
  ["Bearer", (token) => ({ headers: { authorization: `bearer  ${token}` } })],
  ["a bare Authorization", (token) => ({ headers: { authorization: token } })],
  ["Basic's password", (token) => ({ headers: { authorization: basic(`anyone:${token}`) } })],
  ["Basic's user", (token) => ({ headers: { authorization: basic(`${token}:`) } })],
  ["X-Api-Key", (token) => ({ headers: { "x-api-key": token, authorization: "Bearer of-a-proxy" } })],
  ["the query", (token) => ({ token })],
  ["the query, with + read as a space", (token) => ({ token: token.replace("+", " ") })],
])("a token may come in %s", (_, carry) => {
  const of = (token: string) => verdict("token", { body: BODY, headers: {}, ...carry(token) }, "a+long/token=");
  expect(["a+long/token=", "a+long/token", ""].map(of)).toEqual(["valid", "invalid", "invalid"]);
});

test("a token may come in a header that the source names", () => {
  const sent = { body: BODY, headers: { "x-gitlab-token": SECRET } };
  expect([verdict("token", sent, SECRET, "x-gitlab-token"), verdict("token", sent)]).toEqual(["valid", "invalid"]);
});
