/**
 * Ordinary workloads beside their CLIPS twins, all in one process and with default options.
 *
 * PONENS_WORKLOADS=fleet,orders picks workloads, PONENS_PEERS=none leaves out CLIPS and the check of the answers, and
 * PONENS_LIBRARY=path measures another checkout. PONENS_ROUNDS=30 runs for longer, which helps a profile.
 */
import assert from "node:assert/strict";
import { chosenNames, loadWorkload } from "./harness/catalog.ts";
import { figure, geometricMean, median, printRow, verdict } from "./harness/measure.ts";
import { assertAgreement, createRunner, type Runner, type Workload } from "./harness/workload.ts";
import { clipsAnswers, clipsIsAvailable, timeClips } from "./peers/clips.ts";

const ROUNDS = Number(process.env.PONENS_ROUNDS || 3);
const WARM_UPS = 4;
const SAMPLES_IN_A_ROUND = 5;
const CLIPS_SAMPLES_IN_A_ROUND = 3;
const MEAN_TARGET = 5;
const LOWEST_TARGET = 1.5;

/** Times are in milliseconds. `cold` is the first sample after compiling. */
type Entry = { name: string; workload: Workload; runner: Runner; cold: number; warm: number[]; clips: number[] };

function printTimes(entries: Entry[]): void {
  printRow("", ["cold ms", "warm ms"]);
  for (const { name, cold, warm } of entries) printRow(name, [cold, median(warm)].map(figure));
}

/** A ratio is CLIPS's median time over Ponens's time, so above 1 Ponens is the faster. */
function printComparison(entries: Entry[]): void {
  const times = (ratio: number) => `${figure(ratio)}×`;
  const coldRatios = entries.map(({ clips, cold }) => median(clips) / cold);
  const warmRatios = entries.map(({ clips, warm }) => median(clips) / median(warm));
  printRow("", ["cold ms", "warm ms", "CLIPS ms", "cold ratio", "warm ratio"]);
  for (const [i, { name, cold, warm, clips }] of entries.entries()) {
    printRow(name, [...[cold, median(warm), median(clips)].map(figure), times(coldRatios[i]), times(warmRatios[i])]);
  }
  const [mean, lowest] = [geometricMean(warmRatios), Math.min(...warmRatios)];
  printRow("geometric mean", ["", "", "", times(geometricMean(coldRatios)), times(mean)]);
  printRow("lowest", ["", "", "", times(Math.min(...coldRatios)), times(lowest)]);
  console.log(`  Target for the warm mean: at least ${MEAN_TARGET}×, ${verdict(mean >= MEAN_TARGET)}`);
  console.log(`  Target for each warm ratio: at least ${LOWEST_TARGET}×, ${verdict(lowest >= LOWEST_TARGET)}`);
}

export async function run(): Promise<void> {
  assert(Number.isInteger(ROUNDS) && ROUNDS > 0, "PONENS_ROUNDS must be a whole number above 0");
  console.log("The suite, in one process");
  const withClips = clipsIsAvailable();
  const entries: Entry[] = [];
  for (const name of chosenNames()) {
    const workload = await loadWorkload(name);
    console.log(`  ${name.padEnd(16)}${workload.description}`);
    const runner = createRunner(workload);
    entries.push({ name, workload, runner, cold: runner.sample(), warm: [], clips: [] });
  }
  for (const { runner } of entries) {
    for (let i = 0; i < WARM_UPS; i++) runner.sample();
  }
  // The engines and the workloads take turns, so that a busy moment on the machine does not fall on only one of them.
  for (let round = 0; round < ROUNDS; round++) {
    for (const { workload, runner, warm, clips } of entries) {
      for (let i = 0; i < SAMPLES_IN_A_ROUND; i++) warm.push(runner.sample());
      if (withClips) clips.push(...timeClips(workload, CLIPS_SAMPLES_IN_A_ROUND));
    }
  }
  console.log();
  if (!withClips) return printTimes(entries);
  for (const { workload, runner } of entries) {
    assertAgreement(workload, runner.answers(), clipsAnswers(workload), "CLIPS");
  }
  printComparison(entries);
}
