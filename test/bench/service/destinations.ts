/** Whether a dead destination delays inference or another destination, under `ponens serve`; and a healthy one's rate. */
import { mkdtempSync, rmSync } from "node:fs";
import { createServer, type ServerResponse } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { close, listen } from "../../../infra/local/loopback.ts";
import { eventually } from "../../e2e/connect.ts";
import { figure } from "../harness/measure.ts";
import { serve } from "./server.ts";

const RULES = "event tick(n: number)\nrule echo: if tick(n = ?n) then emit tock(n = ?n)";
const BASE = "/bases/ticks";
const [SUBJECTS, EVERY_MS, WARM_UP, EVENTS, BACKLOG] = [200, 50, 300, 600, 10_000];

type Behaviour = { answer: (response: ServerResponse) => void; backlog?: boolean };

const ANSWERS: Behaviour = { answer: (response) => response.end() };
const HANGS: Behaviour = { answer: () => {} };
const OTHERS: Record<string, Behaviour> = {
  answers: ANSWERS,
  "answers 503": { answer: (response) => response.writeHead(503).end() },
  "never answers": HANGS,
  "never answers, and 10,000 wait": { ...HANGS, backlog: true },
};

const tick = (n: number) => ({ subject: `m${n % SUBJECTS}`, assert: [{ fact: "tick", slots: { n } }] });

function spread(times: number[]) {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (share: number) => figure(sorted[Math.ceil(share * sorted.length) - 1]);
  return `median ${at(0.5)}, p99 ${at(0.99)}, worst ${at(1)} ms`;
}

export async function run(): Promise<void> {
  console.log(`${EVENTS} events at ${1000 / EVERY_MS} a second, each with an output for two destinations.`);
  for (const [name, behaviour] of Object.entries(OTHERS)) {
    await withService(["healthy", "other"], async ({ call, arrivals, setOther }) => {
      // The other destination is healthy until the measurement starts, so the moment of its death is measured too.
      for (let n = 0; n < WARM_UP; n++) await call("POST", `${BASE}/events?wait=true`, tick(-n - 1));
      setOther(behaviour);
      if (behaviour.backlog) await sendBacklog(call, arrivals);
      const sentAt: number[] = [];
      const inference: Promise<number>[] = [];
      for (let n = 0, start = performance.now(); n < EVENTS; n++) {
        await sleep(start + n * EVERY_MS - performance.now());
        sentAt.push(performance.now());
        inference.push(call("POST", `${BASE}/events?wait=true`, tick(n)).then(() => performance.now() - sentAt[n]));
      }
      await eventually(() => assertArrived(sentAt.every((_, n) => arrivals.has(n))));
      const { waiting } = (await call("GET", `${BASE}/destinations/other`)).body;
      console.log(`the other ${name} (${figure(waiting)} waiting at the end)`);
      console.log(`  request to reply, with ?wait=true:  ${spread(await Promise.all(inference))}`);
      console.log(`  request to the healthy receiver:    ${spread(sentAt.map((time, n) => arrivals.get(n) - time))}`);
    });
  }
  await withService(["healthy"], async ({ call, arrivals }) => {
    const start = performance.now();
    await sendBacklog(call, arrivals);
    console.log(
      `${figure(BACKLOG)} outputs to one receiver: ${figure((BACKLOG / (performance.now() - start)) * 1000)} a second`,
    );
  });
}

async function sendBacklog(call, arrivals: Map<number, number>) {
  const wanted = arrivals.size + BACKLOG;
  const events = Array.from({ length: BACKLOG }, (_, n) => tick(EVENTS + n));
  await call("POST", `${BASE}/events`, events);
  await eventually(() => assertArrived(arrivals.size >= wanted));
}

function assertArrived(hasArrived: boolean) {
  if (!hasArrived) throw new Error("some outputs have not reached the healthy receiver");
}

async function withService(names: string[], work) {
  const data = mkdtempSync(join(tmpdir(), "ponens-destinations-"));
  const arrivals = new Map<number, number>();
  let other = ANSWERS;
  const receiver = createServer(async (request, response) => {
    const body = await text(request);
    if (request.url === "/other") return other.answer(response);
    arrivals.set(JSON.parse(body).change.emitted[0].fields.n, performance.now());
    response.end();
  });
  const url = await listen(receiver, 0);
  const { call, kill } = await serve(data, ["--allow-host", new URL(url).host]);
  try {
    await call("PUT", BASE, RULES);
    for (const name of names) await call("PUT", `${BASE}/destinations/${name}`, { url: `${url}/${name}` });
    const setOther = (behaviour: Behaviour) => {
      other = behaviour;
    };
    await work({ call, arrivals, setOther });
  } finally {
    await kill();
    await close(receiver);
    rmSync(data, { recursive: true });
  }
}
