/** How long one tenant's events wait under `ponens serve`, while another tenant keeps it busy. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Client } from "../../client/http.ts";
import { quickTenant, SLOW_WORK } from "../e2e/slow-work.ts";
import { figure, median, verdict } from "./harness/measure.ts";
import { serve } from "./service/server.ts";

const WATCH_MS = 5000;
const TARGET_MS = 2000;

/** It keeps the emulators busy, which all tenants share. */
const FAN_OUT: typeof SLOW_WORK = {
  "a fan-out to 10,000 subjects": async (base) => {
    await base.publish(`fact buyer(name: string) fact recalled(product: string) input recall: string
      rule tell: if buyer(name = ?n) and ?p = recall then recalled(product = ?p) at ?n
      rule mail: if recalled(product = ?p) then emit mail(?p)`);
    for (let from = 0; from < 10_000; from += 1000) {
      const assert = Array.from({ length: 1000 }, (_, n) => ({ fact: "buyer", slots: { name: `b${from + n}` } }));
      await base.send({ subject: "shop", assert }, { wait: true });
    }
    await base.send({ subject: "shop", set: { recall: "kettle" } });
    return {};
  },
};

export async function run(): Promise<void> {
  console.log("One tenant's event, from its request to its output, during another's work:");
  for (const [name, work] of Object.entries({
    nothing: async () => ({ request: undefined }),
    ...SLOW_WORK,
    ...FAN_OUT,
  })) {
    const data = mkdtempSync(join(tmpdir(), "ponens-tenants-"));
    const launched = performance.now();
    const { url, apiKey, kill } = await serve(data);
    try {
      const client = new Client({ url, apiKey, attempts: 1, timeoutMs: 120_000 });
      const ping = await quickTenant(client);
      await ping();
      const started = performance.now() - launched;
      let isOver = false;
      const { request } = await work(client.tenant("slow").base("work"));
      // Some of the work ends in a refusal, at a limit.
      request
        ?.catch(() => {})
        .then(() => {
          isOver = true;
        });
      const waits: number[] = [];
      for (const until = performance.now() + WATCH_MS; !isOver && performance.now() < until; await sleep(50)) {
        const sent = performance.now();
        await ping();
        waits.push(performance.now() - sent);
      }
      const worst = Math.max(...waits);
      const figures = `median ${figure(median(waits))} ms, worst ${figure(worst)} ms of ${waits.length}`;
      console.log(`  ${name.padEnd(34)}${figures} (under ${figure(TARGET_MS)}: ${verdict(worst < TARGET_MS)})`);
      if (name === "nothing") console.log(`    from launch, from source, to the first output: ${figure(started)} ms`);
    } finally {
      await kill();
      rmSync(data, { recursive: true });
    }
  }
}
