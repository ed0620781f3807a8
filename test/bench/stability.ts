/**
 * How each workload's time moves when something changes that should not matter. The baseline is a process that runs
 * the whole suite. Beside it are a process that runs only that workload, one in which every base has an unused fact and
 * an unused input, and one in which events have times if they had none, and none if they had.
 */
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { chosenNames } from "./harness/catalog.ts";
import { figure, median, printRow, verdict } from "./harness/measure.ts";
import type { Request, Variant } from "./harness/sampler.ts";

const WARM_UPS = 5;
const ROUNDS = 15;
const MOST_CHANGE = 0.3;

type Sampler = { sample(name: string): Promise<number>; digest(name: string): Promise<string>; stop(): void };

/** Starts a process, and warms it up on these workloads in turn. */
async function startSampler(variant: Variant, names: string[]): Promise<Sampler> {
  const child = fork(new URL("harness/sampler.ts", import.meta.url));
  const nextReply = () =>
    new Promise((resolve, reject) => {
      const fail = () => reject(new Error(`the process for the variant "${variant}" ended early`));
      child.once("exit", fail).once("message", (reply) => {
        child.off("exit", fail);
        resolve(reply);
      });
    });
  const ask = (kind: Request["kind"], name: string) => {
    child.send({ kind, name, variant } satisfies Request);
    return nextReply();
  };
  await nextReply();
  for (let i = 0; i < WARM_UPS; i++) {
    for (const name of names) await ask("sample", name);
  }
  return {
    sample: async (name) => Number(await ask("sample", name)),
    digest: async (name) => String(await ask("digest", name)),
    stop: () => child.disconnect(),
  };
}

/** The processes take turns sample by sample, and each sample is compared with the baseline's in the same round. */
async function compare(name: string, samplers: Sampler[]): Promise<{ baseline: number; changes: number[] }> {
  const times: number[][] = samplers.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (let turn = 0; turn < samplers.length; turn++) {
      const i = (round + turn) % samplers.length;
      times[i].push(await samplers[i].sample(name));
    }
  }
  const [baseline, ...others] = times;
  return {
    baseline: median(baseline),
    changes: others.map((samples) => median(samples.map((taken, round) => taken / baseline[round])) - 1),
  };
}

function percent(change: number): string {
  return `${change < 0 ? "-" : "+"}${Math.round(100 * Math.abs(change))}%`;
}

export async function run(): Promise<void> {
  const names = chosenNames();
  console.log("Stability: the change from each workload's time in the suite");
  const plain = await startSampler("plain", names);
  const declaration = await startSampler("declaration", names);
  const times = await startSampler("times", names);
  printRow("", ["suite ms", "alone", "declaration", "times"]);
  let largest = 0;
  for (const name of names) {
    const alone = await startSampler("plain", [name]);
    const { baseline, changes } = await compare(name, [plain, alone, declaration, times]);
    alone.stop();
    const moved = Math.max(...changes.map(Math.abs));
    largest = Math.max(largest, moved);
    printRow(name, [figure(baseline), ...changes.map(percent), verdict(moved <= MOST_CHANGE)]);
  }
  for (const name of names) {
    const expected = await plain.digest(name);
    assert.equal(await declaration.digest(name), expected, `an unused declaration changes the answers of ${name}`);
    assert.equal(await times.digest(name), expected, `times change the answers of ${name}`);
  }
  for (const sampler of [plain, declaration, times]) sampler.stop();
  const target = `target: at most ${100 * MOST_CHANGE}%, ${verdict(largest <= MOST_CHANGE)}`;
  console.log(`  The largest change is ${Math.round(100 * largest)}% (${target})`);
}
