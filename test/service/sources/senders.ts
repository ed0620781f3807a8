/** Requests as each sender makes them, written apart from the code that verifies them. */
import { createHmac } from "node:crypto";
import { Webhook } from "standardwebhooks";
import { createHandler } from "../../../functions/api/handler.ts";
import { createContext } from "../../../infra/local/lambda.ts";
import { briefs, startRig } from "../rig.ts";
import { clientOf } from "../tenants/transfer.ts";

export type Sent = { body: string | Buffer; headers: Record<string, string>; query?: string };
type Options = { secret?: string; id?: string; kind?: string; seconds?: number };

export const SECRET = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw";
const JSON_TYPE = { "content-type": "application/json" };

const mac = (secret: string, ...parts: Sent["body"][]) =>
  createHmac("sha256", secret).update(Buffer.concat(parts.map((part) => Buffer.from(part))));
const nowSeconds = () => Math.floor(Date.now() / 1000);

export const SENDERS = {
  stripe: (body: Sent["body"], { secret = SECRET, seconds = nowSeconds() }: Options = {}): Sent => ({
    body,
    headers: { ...JSON_TYPE, "stripe-signature": `t=${seconds},v1=${mac(secret, `${seconds}.`, body).digest("hex")}` },
  }),
  github: (body: Sent["body"], { secret = SECRET, id = "d-1", kind = "push" }: Options = {}): Sent => ({
    body,
    headers: {
      ...JSON_TYPE,
      "x-hub-signature-256": `sha256=${mac(secret, body).digest("hex")}`,
      "x-github-delivery": id,
      "x-github-event": kind,
    },
  }),
  shopify: (body: Sent["body"], { secret = SECRET, id = "d-1", kind = "orders/create" }: Options = {}): Sent => ({
    body,
    headers: {
      ...JSON_TYPE,
      "x-shopify-hmac-sha256": mac(secret, body).digest("base64"),
      "x-shopify-webhook-id": id,
      "x-shopify-event-id": "one-action",
      "x-shopify-topic": kind,
      "x-shopify-shop-domain": "acme.myshopify.com",
    },
  }),
  standard: (body: Sent["body"], { secret = SECRET, id = "d-1", seconds = nowSeconds() }: Options = {}): Sent => ({
    body,
    headers: {
      ...JSON_TYPE,
      "webhook-id": id,
      "webhook-timestamp": String(seconds),
      "webhook-signature": new Webhook(secret).sign(id, new Date(seconds * 1000), body),
    },
  }),
  token: (body: Sent["body"], { secret = SECRET, id }: Options = {}): Sent => ({
    body,
    headers: { ...JSON_TYPE, authorization: `Bearer ${secret}`, ...(id && { "idempotency-key": id }) },
  }),
};

export const PAYMENTS = `
event pay(amount: number from "amount")
rule paid: if new pay(amount = ?a) then emit paid(amount = ?a)
`;

export const payment = (customer: unknown, amount: unknown, id = "evt_1") => JSON.stringify({ id, customer, amount });

/** A rig whose API is called with the event that API Gateway makes. Its calls go through `rig.container.around`. */
export async function startSources(rules = PAYMENTS) {
  const rig = await startRig(rules);
  const { table, sqs } = rig.container.service;
  const environment = { ...rig.options.environment, PONENS_API_KEY: "no-request-of-these-tests-has-this-key" };
  const handler = createHandler({ ...rig.options, environment, dynamodb: table.client, sqs, assets: new Map() });
  const admin = clientOf(rig);
  const base = admin.tenant("acme").base("plant");
  const post = async ({ body, headers, query = "" }: Sent, where = "acme/bases/plant/sources/shop") => {
    const bytes = Buffer.from(body);
    const isText = headers["content-type"] === "application/json";
    const event = {
      rawPath: `/v1/tenants/${where}/events`,
      rawQueryString: query,
      headers: { ...headers, "content-length": String(bytes.length) },
      body: bytes.toString(isText ? "utf8" : "base64"),
      isBase64Encoded: !isText,
      requestContext: { requestId: "test", stage: "$default", http: { method: "POST" } },
    };
    const answer = await handler(event as never, createContext("api"));
    const json = JSON.parse(answer.body ?? "");
    return { ...json, headers: answer.headers, brief: `${answer.statusCode} ${json.code ?? json.status}` };
  };
  return {
    rig,
    admin,
    base,
    post,
    /** As in "202 queued" or "401 bad-signature". */
    answer: async (sent: Sent, where?: string) => (await post(sent, where)).brief,
    set: (verify: keyof typeof SENDERS, settings = {}) =>
      base.sources.set("shop", { verify, secret: SECRET, subject: "customer", ...settings }),
    effects: () => briefs(rig.settle()),
  };
}
