/** Bundles the simulation with the product, and runs seeds in worker threads. */
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker, type WorkerOptions } from "node:worker_threads";
import { build, type Plugin } from "esbuild";
import { groupBy } from "../../shared/core/group-by.ts";
import { FEATURES, type Feature } from "./features.ts";
import type { Patch } from "./mends.ts";
import type { Plan, Result } from "./run.ts";
import type { Counts } from "./world/trace.ts";

/** `events` is for each seed. */
export type Workload = { seeds: number[]; events: number; features?: readonly Feature[] };

export type Options = {
  patches?: Patch[];
  threads?: number;
  keepsTrace?: boolean;
  /** Start no more seeds once one has failed. */
  stopsAtFailure?: boolean;
  onResult?: (result: Result) => void;
};

const ROOT: string = fileURLToPath(new URL("../..", import.meta.url));
/** A run makes much garbage that lives briefly, so a large young generation saves time. */
const WORKER_OPTIONS: WorkerOptions = { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 192 } };

export async function simulate(workloads: Workload[], options: Options = {}): Promise<Result[]> {
  const { patches = [], threads = 1, keepsTrace = false } = options;
  const waiting = workloads.flatMap(({ seeds, events, features = FEATURES }) =>
    seeds.map((seed): Plan => ({ seed, events, features, keepsTrace })),
  );
  const results: Result[] = [];
  const work = async (worker: Worker): Promise<void> => {
    for (let plan = waiting.shift(); plan !== undefined; plan = waiting.shift()) {
      worker.postMessage(plan);
      const [result] = (await once(worker, "message")) as [Result];
      results.push(result);
      options.onResult?.(result);
      if (options.stopsAtFailure && result.problems.length > 0) waiting.length = 0;
    }
  };

  const folder = await mkdtemp(join(tmpdir(), "ponens-simulation-"));
  const workers: Worker[] = [];
  try {
    const file = await bundle(join(folder, "worker.mjs"), patches);
    while (workers.length < Math.min(threads, waiting.length)) workers.push(new Worker(file, WORKER_OPTIONS));
    await Promise.all(workers.map(work));
    return results;
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
    await rm(folder, { recursive: true });
  }
}

export function totalsOf(results: Result[]): Counts {
  const totals: Counts = {};
  for (const [what, times] of results.flatMap(({ counts }) => Object.entries(counts))) {
    totals[what] = (totals[what] ?? 0) + times;
  }
  return totals;
}

async function bundle(outfile: string, patches: Patch[]): Promise<string> {
  await build({
    entryPoints: [join(ROOT, "test/simulation/worker.ts")],
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    mainFields: ["module", "main"],
    banner: {
      js: 'import { createRequire as requireAt } from "node:module"; const require = requireAt(import.meta.url);',
    },
    plugins: [await patcher(patches), withFormat1()],
    logLevel: "error",
  });
  return outfile;
}

async function patcher(patches: Patch[]): Promise<Plugin> {
  const patched = new Map<string, string>();
  for (const [path, ofFile] of groupBy(patches, ({ file }) => join(ROOT, file))) {
    let source = await readFile(path, "utf8");
    for (const { file, from, to } of ofFile) {
      const parts = source.split(from);
      if (parts.length !== 2) {
        throw new Error(`${file} has "${from}" ${parts.length - 1} times, not once; update test/simulation/mends.ts`);
      }
      source = parts.join(to);
    }
    patched.set(path, source);
  }
  return {
    name: "patches",
    setup: ({ onLoad }) =>
      onLoad({ filter: /\.ts$/ }, ({ path }) =>
        patched.has(path) ? { contents: patched.get(path), loader: "ts" } : null,
      ),
  };
}

/** Gives the product a writer of subjects that old containers can use too. */
function withFormat1(): Plugin {
  const path = join(ROOT, "test/simulation/format-1/write.ts");
  return {
    name: "format 1",
    setup: ({ onResolve }) =>
      onResolve({ filter: /\/subjects\/write\.ts$/ }, ({ importer }) => (importer === path ? null : { path })),
  };
}
