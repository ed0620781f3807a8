/** A process that holds some workloads, and takes a sample of one whenever its parent asks. */
import { createHash } from "node:crypto";
import { loadWorkload } from "./catalog.ts";
import { createRunner, type Runner, type Workload } from "./workload.ts";

const UNUSED_DECLARATIONS = "fact unused_note(text: string)\ninput unused_level: number";

const VARIANTS = {
  plain: (workload: Workload) => workload,
  declaration: (workload: Workload) => ({ ...workload, rules: `${workload.rules}\n${UNUSED_DECLARATIONS}` }),
  times: (workload: Workload) => ({ ...workload, times: !workload.times }),
};

export type Variant = keyof typeof VARIANTS;

/** The reply to "sample" is its milliseconds, and the reply to "digest" is a hash of the workload's answers. */
export type Request = { kind: "sample" | "digest"; name: string; variant: Variant };

const runners = new Map<string, Runner>();

async function reply({ kind, name, variant }: Request): Promise<number | string> {
  const key = `${name} ${variant}`;
  const runner = runners.get(key) ?? createRunner(VARIANTS[variant](await loadWorkload(name)));
  runners.set(key, runner);
  if (kind === "sample") return runner.sample();
  const answers = runner.answers().map((answer) => answer.toSorted());
  return createHash("sha256").update(JSON.stringify(answers)).digest("hex");
}

process.on("message", async (request: Request) => process.send?.(await reply(request)));
process.send?.("ready");
