import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { putWebhook } from "../../../shared/service/destinations/manage/change.ts";
import { redrive } from "../../../shared/service/redrive.ts";
import { changes, DAY, failing, MINUTE, passOn, rejections, START } from "../rig.ts";
import { PAYMENTS, payment, SECRET, SENDERS, startSources } from "./senders.ts";

const { stripe, github, shopify, token } = SENDERS;
const SCHEMES = Object.keys(SENDERS) as (keyof typeof SENDERS)[];

describe("a request that is not verified", () => {
  test("gets the same answer for the same calls whether the source exists or not, and writes nothing", async () => {
    const { rig, admin, set, post, answer } = await startSources();
    await set("stripe");
    await admin.tenant("acme").setQuotas({ requestsPerSecond: 1 });
    const before = await rig.items("");
    const wrong = stripe(payment("c1", 5), { secret: "another" });
    const places = ["acme/bases/plant/sources/shop", "acme/bases/plant/sources/other", "nobody/bases/x/sources/shop"];
    const seen = new Set<string>();
    rig.takeCalls();
    for (const where of places)
      for (const sent of [wrong, { ...wrong, headers: {} }, { body: "{", headers: { "content-encoding": "gzip" } }])
        seen.add(JSON.stringify([await post(sent, where), rig.takeCalls()]));
    expect([...seen].map((each) => JSON.parse(each))).toMatchObject([
      [{ brief: "401 bad-signature" }, ["GetItem", "GetItem"]],
    ]);
    expect(await answer(stripe(payment("c1", 5), { seconds: START / 1000 - 301 }))).toBe("401 stale-signature");
    expect(await rig.items("")).toEqual(before);
    expect(await rig.receive()).toEqual([]);

    expect(await answer(stripe(payment("c1", 5)))).toBe("202 queued");
    expect(await answer(stripe(payment("c1", 6, "evt_2")))).toBe("429 rate-limited");
    rig.pass(1000);
    expect(await answer(stripe(payment("c1", 6, "evt_2")))).toBe("202 queued");
  });

  test("is told if the gateway has damaged its body", async () => {
    const { set, post, answer, effects } = await startSources();
    await set("github");
    const latin = github(Buffer.from(payment("Zoë", 5), "latin1"));
    expect(await post(latin)).toMatchObject({ brief: "401 bad-signature", detail: expect.stringContaining("damaged") });
    const type = "application/octet-stream; charset=windows-1252";
    expect(await answer({ ...latin, headers: { ...latin.headers, "content-type": type } })).toBe("202 queued");
    expect(await effects()).toEqual(["Zoë !paid(5)"]);
  });

  test("one tenant's secret does not open another's source of the same name, nor does a repeat there count", async () => {
    const { rig, admin, set, answer } = await startSources();
    await rig.publish(PAYMENTS, { tenant: "other" });
    await set("stripe");
    const settings = { verify: "stripe", secret: "whsec_other", subject: "customer" } as const;
    await admin.tenant("other").base("plant").sources.set("shop", settings);
    const there = "other/bases/plant/sources/shop";
    expect(await answer(stripe(payment("c1", 5)), there)).toBe("401 bad-signature");
    expect(await answer(stripe(payment("c1", 5)))).toBe("202 queued");
    expect(await answer(stripe(payment("c1", 5), settings), there)).toBe("202 queued");
    expect((await rig.settle()).map(({ tenant }) => tenant).sort()).toEqual(["acme", "other"]);
  });
});

describe("a repeat", () => {
  test("is dropped in every scheme, days later and after more events than a subject remembers", async () => {
    const { rig, base, set, answer, effects } = await startSources();
    for (const scheme of SCHEMES) {
      await set(scheme);
      const send = () => answer(SENDERS[scheme](payment("c1", 5, scheme), { id: scheme }));
      expect(await send()).toBe("202 queued");
      await rig.send("c1", { events: Array.from({ length: 101 }, (_, n) => ({ id: `${scheme}${n}` })) });
      expect(await effects()).toEqual(["c1 !paid(5)"]);
      rig.pass(3 * DAY);
      expect(await send()).toBe("200 duplicate");
      expect(await effects()).toEqual([]);
    }
    expect(await base.sources.get("shop")).toMatchObject({ accepted: 5, duplicates: 5, refused: 0 });
  });

  test("at the same moment is applied once, even if it is a large batch for one subject", async () => {
    const { set, answer, effects } = await startSources();
    await set("github", { each: "$[*]" });
    const sent = github(JSON.stringify(Array.from({ length: 150 }, (_, amount) => ({ customer: "c1", amount }))));
    await Promise.all([answer(sent), answer(sent), answer(sent)]);
    expect(await effects()).toEqual(Array.from({ length: 150 }, (_, amount) => `c1 !paid(${amount})`));
  });

  test("is applied if the first could not be queued, and not if the first was only not remembered", async () => {
    const { rig, set, answer, effects } = await startSources();
    await set("stripe");
    rig.container.around = failing(({ name }) => name.startsWith("SendMessage"));
    expect(await answer(stripe(payment("c1", 5)))).toMatch(/^50/);
    rig.container.around = failing(({ name }) => /Write|Update|Put/.test(name));
    expect(await answer(stripe(payment("c1", 5)))).toBe("202 queued");
    rig.container.around = passOn;
    expect(await effects()).toEqual(["c1 !paid(5)"]);
    rig.pass(60 * MINUTE);
    expect(await answer(stripe(payment("c1", 5)))).toBe("202 queued");
    expect(await effects()).toEqual([]);
  });

  test("is known by its id, or with dropEqualBodies by its body", async () => {
    const { set, answer, effects } = await startSources();
    const send = (id: string, amount: number) => answer(shopify(payment("c1", amount), { id }));
    await set("shopify");
    expect([await send("a", 1), await send("b", 1)]).toEqual(["202 queued", "202 queued"]);
    await set("shopify", { dropEqualBodies: true });
    expect([await send("c", 2), await send("d", 2)]).toEqual(["202 queued", "200 duplicate"]);
    expect(await effects()).toEqual(["c1 !paid(1)", "c1 !paid(1)", "c1 !paid(2)"]);
  });

  test("of a token's request is known only by an id, which counts within its subject", async () => {
    const { set, answer, effects } = await startSources();
    await set("token");
    for (const _ of [1, 2]) await answer(token(payment("c1", 1)));
    await set("token", { id: "id" });
    const answers = [];
    for (const customer of ["c1", "c2", "c1"]) answers.push(await answer(token(payment(customer, 2))));
    expect(answers).toEqual(["202 queued", "202 queued", "200 duplicate"]);
    expect((await effects()).sort()).toEqual(["c1 !paid(1)", "c1 !paid(1)", "c1 !paid(2)", "c2 !paid(2)"]);
  });
});

describe("the payload", () => {
  test("gives its subject by the first path that has a value, its time in seconds, and its id", async () => {
    const { rig, set, answer } = await startSources();
    await set("stripe", { subject: ["data.customer", "data.email", "data.id"], time: "created" });
    const created = START / 1000 - 60;
    await answer(
      stripe(JSON.stringify({ id: "evt_9", created, amount: 1, data: { customer: null, email: "", id: 7 } })),
    );
    expect(changes(await rig.settle())[0]?.change).toMatchObject({
      subject: "7",
      id: "evt_9",
      at: "2026-03-01T09:59:00.000Z",
    });
  });

  test("keeps the digits of a long id, and rounds a long number", async () => {
    const { set, answer, effects } = await startSources();
    await set("shopify");
    await answer(shopify('{"customer":820982911946154508,"amount":820982911946154508}'));
    expect(await effects()).toEqual(["820982911946154508 !paid(820982911946154500)"]);
  });

  test("has the sender's headers, which the body cannot replace, and cannot set what rules derive", async () => {
    const { set, answer, effects } = await startSources(`
      event hook(topic: string from "ponens_headers.x-shopify-topic", extra: string from "ponens_headers.x-extra")
      rule heard: if new hook(topic = ?t, extra = ?e) then emit heard(?t, ?e)
      rule vip: if hook(topic = "none") then vip`);
    await set("shopify", { subject: "ponens_headers.x-shopify-shop-domain", headers: ["X-Extra"] });
    const sent = shopify('{"vip":true,"set":{"vip":true},"ponens_headers":{"x-shopify-topic":"none"}}');
    await answer({ ...sent, headers: { ...sent.headers, "x-extra": "more" } });
    expect(await effects()).toEqual(["acme.myshopify.com !heard(orders/create,more)"]);
  });

  test("may be GitHub's form, a plain form, gzipped, or saved with a byte-order mark or as UTF-16", async () => {
    const { set, answer, effects } = await startSources();
    await set("github");
    const text = payment("a b+ü", 5);
    const form = "application/x-www-form-urlencoded";
    const bodies = [
      [String(new URLSearchParams({ payload: text })), form],
      [String(new URLSearchParams({ customer: "a b+ü", amount: "5" })), form],
      [text, form],
      [gzipSync(text), "application/octet-stream"],
      [`\ufeff${text}\r\n`, "application/json"],
      [Buffer.from(`\ufeff${text}`, "utf16le"), "application/octet-stream"],
    ] as const;
    for (const [index, [body, type]] of bodies.entries()) {
      const sent = github(body, { id: `d${index}` });
      expect(await answer({ ...sent, headers: { ...sent.headers, "content-type": type } })).toBe("202 queued");
    }
    expect(await effects()).toEqual(bodies.map(() => "a b+ü !paid(5)"));
  });

  test("of GitHub's ping gives no event, and shows that the secret is right", async () => {
    const { base, set, answer, effects } = await startSources();
    await set("github");
    expect(await answer(github('{"zen":"Keep it logically awesome."}', { kind: "ping" }))).toBe("200 ping");
    expect(await effects()).toEqual([]);
    expect(await base.sources.get("shop")).toMatchObject({ refused: 0, lastVerifiedAt: "2026-03-01T10:00:00.000Z" });
  });
});

describe("a verified payload that cannot be used", () => {
  test("is said not to be JSON if it is text or XML that curl has labelled as a form", async () => {
    const { base, set, answer } = await startSources();
    await set("github");
    for (const body of ["hello", '<order id="1"/>']) {
      const sent = github(body, { id: body });
      await answer({ ...sent, headers: { ...sent.headers, "content-type": "application/x-www-form-urlencoded" } });
      expect((await base.sources.get("shop")).lastRefused).toMatchObject({ id: body, code: "bad-json" });
    }
  });

  test("is answered with 200, published as a rejection, kept as a dead letter, and shown", async () => {
    const { rig, base, set, post } = await startSources();
    await set("github");
    const cases = [
      [payment(null, 5), "bad-message", 'has no "customer", which gives its subject'],
      [payment({ id: 1 }, 5), "bad-event", "must be text or a number, and is an object"],
      [payment("c".repeat(257), 5), "bad-event", "at most 256 bytes"],
      [payment("c1", "five"), "bad-event", "amount"],
      ["<xml/>", "bad-json", "the body is not JSON"],
      ["", "bad-json", "the body is not JSON"],
      ["[1]", "bad-message", "must be a JSON object"],
      [`{"a":${"[".repeat(20_000)}${"]".repeat(20_000)}}`, "limit-exceeded", "jsonNesting"],
      [JSON.stringify({ customer: "c1", note: '"'.repeat(200_000) }), "limit-exceeded", "eventBytes"],
      [JSON.stringify({ customer: "c1", note: "\u0001€".repeat(300_000) }), "limit-exceeded", "eventBytes"],
    ] as const;
    for (const [index, [body, code, reason]] of cases.entries()) {
      const message = expect.stringContaining(reason);
      const sent = github(body, { id: `d${index}` });
      expect(await post(sent)).toMatchObject({ brief: "200 refused", accepted: 0, error: { code, message } });
      expect(await rig.settle()).toMatchObject([
        { type: "rejected", tenant: "acme", base: "plant", error: { message } },
      ]);
      expect(await rig.drain(rig.emulators.deadLetterQueueUrl)).toHaveLength(1);
      expect(await base.sources.get("shop")).toMatchObject({
        refused: index + 1,
        lastRefused: { id: `d${index}`, kind: "push", code, message },
      });
    }
  });

  test("is applied once if it is resent and redriven after the rules were mended", async () => {
    const { rig, set, answer, effects } = await startSources();
    await set("stripe");
    const sent = stripe(payment("c1", "five"));
    expect(await answer(sent)).toBe("200 refused");
    expect(await effects()).toEqual(["c1 rejected bad-event"]);
    await rig.publish(PAYMENTS.replace("number", "string"));
    expect(await answer(sent)).toBe("202 queued");
    expect(await effects()).toEqual(["c1 !paid(five)"]);
    expect(await redrive(rig.service, {})).toMatchObject({ redriven: 1 });
    expect(await effects()).toEqual([]);
  });

  test("goes to a destination that wants rejections, even if it has no subject", async () => {
    const { rig, set, answer } = await startSources();
    const webhook = { type: "webhook" as const, url: "https://example.com/", on: ["rejected"] };
    await putWebhook(rig.service, { tenant: "acme", base: "plant" }, "ops", webhook);
    await set("stripe");
    await answer(stripe(payment(null, 5)));
    await rig.settle();
    const [queued] = await rig.drain(rig.emulators.deliveriesQueueUrl);
    expect(JSON.parse(queued?.body ?? "").outputs).toMatchObject([{ type: "rejected", subject: null }]);
  });

  test("does not hold back the rest of its batch", async () => {
    const { rig, set, post } = await startSources();
    await set("standard", { each: "rows[*]" });
    const rows = [{ customer: "c1", amount: 1 }, { amount: 2 }, { customer: "c1", amount: 3 }];
    const sent = SENDERS.standard(JSON.stringify({ rows }), { id: "msg_1" });
    expect(await post(sent)).toMatchObject({ brief: "202 queued", accepted: 2, refused: 1 });
    const outputs = await rig.settle();
    expect(changes(outputs).map(({ change }) => change.id)).toEqual(["msg_1#0", "msg_1#2"]);
    expect(rejections(outputs)).toMatchObject([
      {
        event: { events: [{ payload: { amount: 2 } }] },
        error: { message: 'source "shop": rows[1] has no "customer", which gives its subject' },
      },
    ]);
  });
});

test("a token reaches no log, event or output, wherever it comes and whatever fails", async () => {
  const { rig, set, answer } = await startSources();
  await set("token");
  const sent = { ...token(payment("c1", 5)), query: `token=${SECRET}&other=1` };
  expect(await answer({ ...sent, headers: {} })).toBe("202 queued");
  expect(await answer({ ...sent, body: "{" })).toBe("200 refused");
  rig.container.around = failing(({ name }) => name.startsWith("SendMessage"));
  expect(await answer(sent)).toMatch(/^50/);
  rig.container.around = passOn;
  const outputs = await rig.settle();
  expect([outputs.length, rig.log.length > 0]).toEqual([2, true]);
  const sentToQueues = rig.container.calls.filter(({ name }) => name.startsWith("SendMessage"));
  expect(JSON.stringify([rig.log, outputs, sentToQueues])).not.toContain(SECRET);
});
