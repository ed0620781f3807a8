/** The built infer function: its size, and how soon a new process gives its first result. */
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { type Emulators, startEmulators } from "../../../infra/local/emulators.ts";
import { toRecord } from "../../../infra/local/event-source.ts";
import { bundleFunctions } from "../../../scripts/build/handlers.ts";
import { enqueueEvents } from "../../../shared/service/queue/enqueue.ts";
import { verdict } from "../harness/measure.ts";
import { percentile, publish, take } from "./workload.ts";

const RUNS = 9;
const ATTRIBUTES = 40;
const VALUES = 12;

const CHILD = `
const { handler } = await import(process.argv[1]);
const context = { functionName: "infer", invokedFunctionArn: "", getRemainingTimeInMillis: () => 60000 };
const { batchItemFailures } = await handler({ Records: [JSON.parse(process.argv[2])] }, context);
const { user, system } = process.cpuUsage();
console.log(JSON.stringify({ failed: batchItemFailures.length, wall: performance.now(), cpu: (user + system) / 1000 }));
`;

export async function measureColdStart(folder: string): Promise<void> {
  const { outputs } = await bundleFunctions(folder);
  const bundle = Object.entries(outputs).find(([path]) => path.endsWith("infer/index.mjs"))?.[1];
  assert(bundle !== undefined);
  console.log(`infer bundle: ${(bundle.bytes / 1e6).toFixed(2)} MB (at most 1.5: ${verdict(bundle.bytes <= 1.5e6)})`);

  const emulators = await startEmulators();
  try {
    const sizes = [1, 10_000];
    const cases = sizes.map((size) => ({ base: `rules-${size}`, ...generate(size), wall: [0], cpu: [0] }));
    for (const { base, text } of cases) await publish(emulators, base, text);
    for (let round = 0; round < RUNS; round++) {
      for (const each of cases) {
        const { wall, cpu } = await firstResult(emulators, folder, `s${round}`, each);
        each.wall[round] = wall;
        each.cpu[round] = cpu;
      }
    }
    console.log(`first result of a new process, median of ${RUNS}:`);
    for (const clock of ["wall", "cpu"] as const) {
      const [one = 0, many = 0] = cases.map((each) => Math.round(percentile(each[clock], 0.5)));
      const target = clock === "wall" ? ` (at most 150: ${verdict(many - one <= 150)})` : "";
      console.log(`  ${clock}: ${one} ms with one rule, ${many} ms with 10,000: ${many - one} ms more${target}`);
    }
  } finally {
    await emulators.stop();
  }
}

/** Rules of three conditions, an event that sets every attribute, and what a plain scan concludes from it. */
function generate(size: number) {
  let state = 1;
  const random = (below: number) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % below;
  };
  const values = Array.from({ length: ATTRIBUTES }, () => random(VALUES));
  const lines = values.map((_, attribute) => `input a${attribute}: number`);
  const expected = new Set<number>();
  for (let rule = 0; rule < size; rule++) {
    const attributes = new Set<number>();
    while (attributes.size < 3) attributes.add(random(ATTRIBUTES));
    const tests = [...attributes].map((at) => [at, rule === 0 ? values[at] : random(VALUES)] as [number, number]);
    lines.push(
      `rule r${rule}: if ${tests.map(([at, value]) => `a${at} = ${value}`).join(" and ")} then kind = ${rule % 50}`,
    );
    if (tests.every(([at, value]) => values[at] === value)) expected.add(rule % 50);
  }
  return { text: lines.join("\n"), set: Object.fromEntries(values.map((value, at) => [`a${at}`, value])), expected };
}

async function firstResult(
  emulators: Emulators,
  folder: string,
  subject: string,
  { base, set, expected }: { base: string } & ReturnType<typeof generate>,
): Promise<{ wall: number; cpu: number }> {
  const { sqs, factsQueueUrl, outputsQueueUrl } = emulators;
  await enqueueEvents(sqs, factsQueueUrl, { tenant: "acme", base }, [{ subject, event: { set } }]);
  const [message = {}] = await take(emulators, factsQueueUrl);
  const record = JSON.stringify(toRecord(message, "arn:aws:sqs:us-east-1:000000000000:facts.fifo"));
  const env = {
    ...emulators.environment,
    AWS_REGION: "us-east-1",
    AWS_ACCESS_KEY_ID: "local",
    AWS_SECRET_ACCESS_KEY: "local",
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_ENDPOINT_URL_SQS: emulators.sqsEndpoint,
    AWS_ENDPOINT_URL_DYNAMODB: emulators.dynamodbEndpoint,
    HOME: folder,
  };
  const entry = pathToFileURL(join(folder, "infer", "index.mjs")).href;
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", CHILD, entry, record], {
    env,
  });
  const result = JSON.parse(stdout.trim().split("\n").at(-1) ?? "");
  assert.equal(result.failed, 0);
  const [output] = await take(emulators, outputsQueueUrl);
  const added: { value: number }[] = JSON.parse(output?.Body ?? "").change.added;
  assert.deepEqual(new Set(added.map(({ value }) => value)), expected);
  return result;
}
