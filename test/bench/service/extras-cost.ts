/** The calls that intake, deadlines, facts between subjects and notices add to an event. */
import assert from "node:assert/strict";
import { SendMessageCommand } from "@aws-sdk/client-sqs";
import { dollarsFor, type Usage } from "../../../infra/cost/model.ts";
import { meteredBase } from "./metered.ts";

type Case = { rules?: string; intake?: boolean; outputs?: number; set?: (n: number) => Record<string, number> };

/** Nothing is ever hot, so this gives no output. */
const RULES = "input heat: number  output hot  rule hot: if heat > 1000 then hot";
const EXPIRY = "input beat expires 5s  rule alive: if known(beat) then alive";
const WARM_UP = 20;
const EVENTS = 240;
/** Longer than a container keeps a base's version or a progress report, so that no event shares a call with another. */
const GAP_MS = 10_000;

const CASES: Record<string, Case> = {
  "an event alone": {},
  "with a notice": { set: (n) => ({ unread: n }) },
  "through an intake queue": { intake: true },
  "with a deadline that changes no output": { rules: EXPIRY, set: (n) => ({ beat: n }) },
  "with a deadline that gives an output": {
    rules: `${EXPIRY}  rule silent: if not alive then emit silent()`,
    set: (n) => ({ beat: n }),
    outputs: 1,
  },
  "with a fact at one other subject": { rules: 'rule one: if heat > 0 then lit at "a"' },
  "with facts at two, which pass them to a third": {
    rules: `rule a: if heat > 0 then lit at "a"  rule b: if heat > 0 then lit at "b"  rule c: if lit then seen at "c"`,
  },
};

export async function extrasTable(): Promise<string[][]> {
  const rows = [["work", "SQS requests", "write units", "read units", "a million"]];
  for (const [name, each] of Object.entries(CASES)) {
    const usage = await sample(each);
    const { sqs, dynamodb } = dollarsFor(usage);
    const counts = [usage.sqsRequests, usage.writeUnits, usage.readUnits];
    const dollars = `$${(((sqs + dynamodb) * 1e6) / EVENTS).toFixed(2)}`;
    rows.push([name, ...counts.map((count) => String(Number((count / EVENTS).toFixed(1)))), dollars]);
  }
  return rows;
}

async function sample({
  rules = "",
  intake = false,
  outputs = 0,
  set = (n) => ({ heat: n % 2 }),
}: Case): Promise<Usage> {
  const { stack, send, counts } = await meteredBase(`${RULES}\n${rules}`);
  stack.skipsIdleSweeps = true;
  for (let n = 0; n < WARM_UP + EVENTS; n++) {
    if (n === WARM_UP) stack.meter.reset();
    const [subject, event] = ["press", { set: set(n) }];
    const MessageBody = JSON.stringify({ tenant: "acme", base: "plant", subject, ...event });
    if (intake)
      await stack.options.sqs.send(new SendMessageCommand({ QueueUrl: stack.queues.intake.url, MessageBody }));
    else await send([{ subject, event }]);
    await stack.advanceTo(stack.now + GAP_MS);
  }
  assert.equal(counts.outputs, outputs * (WARM_UP + EVENTS));
  const { reading } = stack.meter;
  return { ...reading, readUnits: reading.readUnits - (reading.kinds.get("sweep")?.readUnits ?? 0) };
}
