/** The calls that intake, deadlines, facts between subjects and notices add to an event. */
import assert from "node:assert/strict";
import { mock } from "node:test";
import { SendMessageCommand } from "@aws-sdk/client-sqs";
import { createHandler as createInfer } from "../../../functions/infer/handler.ts";
import { createHandler as createIntake } from "../../../functions/intake/handler.ts";
import { createHandler as createTimers } from "../../../functions/timers/handler.ts";
import { startEmulators } from "../../../infra/local/emulators.ts";
import { type QueueHandler, toRecord } from "../../../infra/local/event-source.ts";
import { createContext } from "../../../infra/local/lambda.ts";
import { enqueueEvents } from "../../../shared/service/queue/enqueue.ts";
import { Meter, PRICES } from "./meter.ts";
import { publish, take } from "./workload.ts";

type Case = { rules?: string; intake?: boolean; set?: (n: number) => Record<string, number> };

/** Nothing is ever hot, so there is no output. */
const RULES = "input heat: number  output hot  rule hot: if heat > 1000 then hot";
const EXPIRY = "input beat expires 5s  rule alive: if known(beat) then alive";
const WARM_UP = 20;
const EVENTS = 12;
/** Longer than a container keeps a base's version or a progress report, so that no event shares a call with another. */
const GAP_MS = 10_000;

const CASES: Record<string, Case> = {
  "an event alone": {},
  "with a notice": { set: (n) => ({ unread: n }) },
  "through an intake queue": { intake: true },
  "with a deadline that fires": { rules: EXPIRY, set: (n) => ({ beat: n }) },
  "with a fact at one other subject": { rules: 'rule one: if heat > 0 then lit at "a"' },
  "with facts at two, which pass them to a third": {
    rules: `rule a: if heat > 0 then lit at "a"  rule b: if heat > 0 then lit at "b"  rule c: if lit then seen at "c"`,
  },
};

/** For each case: its name, an event's SQS calls, write units and read units, and their price for a million events. */
export async function countExtras(): Promise<string[][]> {
  const rows: string[][] = [];
  for (const [name, each] of Object.entries(CASES)) {
    mock.timers.enable({ apis: ["Date"], now: Date.parse("2026-03-01T10:00:00Z") });
    const { sqs, writes, reads } = await sample(each).finally(() => mock.timers.reset());
    const dollars = ((sqs * PRICES.sqs + writes * PRICES.writes + reads * PRICES.reads) * 1e6) / EVENTS;
    const counts = [sqs, writes, reads].map((count) => String(Number((count / EVENTS).toFixed(1))));
    rows.push([name, ...counts, `$${dollars.toFixed(2)}`]);
  }
  return rows;
}

export async function measureExtrasCost(): Promise<void> {
  console.log(
    "one event every 10 s, with no output; SQS calls, write units and read units, and a million without Lambda:",
  );
  for (const [name, ...figures] of await countExtras()) console.log(`  ${name}: ${figures.join(", ")}`);
}

async function sample({ rules = "", intake = false, set = (n) => ({ heat: n % 2 }) }: Case) {
  const emulators = await startEmulators();
  try {
    const { active } = await publish(emulators, "plant", `${RULES}\n${rules}`);
    const meter = new Meter(emulators);
    const options = { environment: emulators.environment, sqs: meter.sqs, dynamodb: meter.dynamodb, quiet: true };
    const handlers: [string, QueueHandler][] = [
      [emulators.intakeQueueUrl, createIntake(options)],
      [emulators.factsQueueUrl, createInfer(options)],
      [emulators.timersQueueUrl, createTimers(options)],
    ];
    const settle = async (): Promise<void> => {
      for (const [url, handler] of handlers) {
        const Records = (await take(emulators, url, 1)).map((message) =>
          toRecord(message, `arn:aws:sqs:us-east-1:000000000000:${url.split("/").at(-1)}`),
        );
        if (Records.length === 0) continue;
        // Lambda's receive and delete. Its empty polls are part of the idle cost.
        meter.usage.sqs += 2;
        assert.deepEqual(await handler({ Records }, createContext("bench")), { batchItemFailures: [] });
        return settle();
      }
    };
    for (let n = 0; n < WARM_UP + EVENTS; n++) {
      if (n === WARM_UP) meter.reset();
      const [subject, event] = ["press", { set: set(n) }];
      const MessageBody = JSON.stringify({ tenant: "acme", base: "plant", subject, ...event });
      if (intake) await meter.sqs.send(new SendMessageCommand({ QueueUrl: emulators.intakeQueueUrl, MessageBody }));
      else await enqueueEvents(meter.sqs, emulators.factsQueueUrl, active, [{ subject, event }]);
      for (let half = 0; half < 2; half++) {
        await settle();
        mock.timers.tick(GAP_MS / 2);
      }
    }
    for (const url of [emulators.deadLetterQueueUrl, emulators.outputsQueueUrl]) {
      assert.deepEqual(await take(emulators, url), []);
    }
    return meter.usage;
  } finally {
    await emulators.stop();
  }
}
