/** `npm run simulate`. */
import { availableParallelism } from "node:os";
import { Command, InvalidArgumentError, Option } from "commander";
import { FEATURES, type Feature } from "./features.ts";
import { MENDS } from "./mends.ts";
import type { Result } from "./run.ts";
import { simulate, totalsOf } from "./simulate.ts";

type Flags = {
  seeds: number;
  from: number;
  seed?: number;
  events: number;
  skip?: Feature[];
  without?: string;
  threads: number;
};

const PROBLEMS_SHOWN: number = 5;

const flags = new Command("npm run simulate --")
  .description("Runs the whole service under seeded faults, and checks its outputs against a model.")
  .option("--seeds <count>", "how many seeds to run", wholeNumber, 20)
  .option("--from <seed>", "the first of them", wholeNumber, 1)
  .addOption(
    new Option("--seed <seed>", "replay one seed, with its trace").argParser(wholeNumber).conflicts(["seeds", "from"]),
  )
  .option("--events <count>", "events for each seed", wholeNumber, 5000)
  .addOption(new Option("--skip <features...>", "leave these out of the workload").choices(FEATURES))
  .addOption(new Option("--without <mend>", "take a mend out, and expect a failure").choices(Object.keys(MENDS)))
  .option("--threads <count>", "seeds to run at once", wholeNumber, availableParallelism())
  .parse()
  .opts<Flags>();

const started = performance.now();
const workload = {
  seeds:
    flags.seed === undefined ? Array.from({ length: flags.seeds }, (_, index) => flags.from + index) : [flags.seed],
  events: flags.events,
  features: FEATURES.filter((feature) => !flags.skip?.includes(feature)),
};
const results = await simulate([workload], {
  patches: flags.without === undefined ? [] : MENDS[flags.without],
  threads: flags.threads,
  keepsTrace: flags.seed !== undefined,
  stopsAtFailure: flags.without !== undefined,
  onResult: report,
});

const failed = results.filter(({ problems }) => problems.length > 0).length;
const seconds = Math.round((performance.now() - started) / 1000);
console.log();
for (const [what, times] of Object.entries(totalsOf(results)).sort(([a], [b]) => a.localeCompare(b))) {
  console.log(`${times.toLocaleString("en-US").padStart(12)}  ${what}`);
}
console.log(`\n${failed} of ${results.length} seeds failed, in ${seconds} s.`);
if (flags.without !== undefined) console.log(`The lack of "${flags.without}" was ${failed > 0 ? "" : "NOT "}found.`);
process.exitCode = failed > 0 === (flags.without !== undefined) ? 0 : 1;

function report({ seed, features, problems, counts, digest, trace }: Result): void {
  for (const line of trace) console.log(line);
  console.log(`seed ${seed}: ${problems.length === 0 ? "ok" : "FAILED"}, ${counts.events} events, digest ${digest}`);
  if (problems.length === 0) return;
  console.log(`  with ${features.join(", ") || "no features"}`);
  for (const problem of problems.slice(0, PROBLEMS_SHOWN)) console.log(`  ${problem}`);
  if (problems.length > PROBLEMS_SHOWN) console.log(`  and ${problems.length - PROBLEMS_SHOWN} more`);
  const skip = flags.skip === undefined ? "" : ` --skip ${flags.skip.join(" ")}`;
  const without = flags.without === undefined ? "" : ` --without ${flags.without}`;
  console.log(`  replay: npm run simulate -- --seed ${seed} --events ${flags.events}${without}${skip}`);
}

function wholeNumber(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError("It must be a whole number above 0.");
  return Number(text);
}
