/** Real payloads, signed as their senders sign them, over HTTP to the local service. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { PATIENCE, useService } from "../service/api/service.ts";
import { SECRET, SENDERS, type Sent } from "../service/sources/senders.ts";
import { datasetPath } from "./folder.ts";

const service = useService();

const SAMPLES = [
  {
    verify: "stripe",
    file: "stripe-invoice-payment-failed.json",
    paths: { subject: "data.object.customer", time: "created" },
    rules: `event failure(type: string from "type", cents: number from "data.object.amount_due")
      rule dun: if new failure(type = "invoice.payment_failed", cents = ?cents) then emit dun(?cents)`,
    change: {
      subject: "cus_00000000000000",
      id: "evt_000000000000000000000000",
      at: "2022-03-26T18:40:09.000Z",
      emitted: [{ name: "dun", fields: { cents: 2000 } }],
    },
  },
  {
    verify: "shopify",
    file: "shopify-order.json",
    paths: { subject: "order.id", time: "order.created_at" },
    rules: `input topic: string from "ponens_headers.x-shopify-topic"
      fact item(price: number, quantity: number) from "order.line_items[*]"
      rule total: if topic = "orders/create" then total = sum(?p * ?q over item(price = ?p, quantity = ?q))`,
    change: {
      subject: "450789469",
      id: "d-1",
      at: "2008-01-10T16:00:00.000Z",
      added: [{ attribute: "total", value: 597 }],
    },
  },
] as const;

test.each(SAMPLES)("$file is accepted once, and refused with one byte changed", async (sample) => {
  const { verify, file, paths, rules, change } = sample;
  const { base } = await service.newBase(rules);
  const { path } = await base.sources.set("shop", { verify, secret: SECRET, ...paths });
  const answer = async (sent: Sent) => {
    const { status, json } = await service.call("POST", path, { ...sent, key: null });
    return `${status} ${json.code ?? json.status}`;
  };
  const bytes = readFileSync(datasetPath(`payloads/${file}`));
  const signed = SENDERS[verify](bytes);

  // The second mask gives a byte that is not UTF-8.
  for (const mask of [0x01, 0x80]) {
    for (let step = 0; step <= 50; step++) {
      const body = Buffer.from(bytes);
      const at = Math.floor((step / 50) * (bytes.length - 1));
      body[at] = (body[at] ?? 0) ^ mask;
      expect(await answer({ ...signed, body })).toBe("401 bad-signature");
    }
  }
  expect([await answer(signed), await answer(signed)]).toEqual(["202 queued", "200 duplicate"]);
  const history = async () => (await base.history(change.subject)).history;
  await expect.poll(() => history().catch(() => []), PATIENCE).toMatchObject([{ change }]);
  expect(await base.sources.get("shop")).toMatchObject({ accepted: 1, duplicates: 1, refused: 0 });
});
