/** The CPU time of an event in the infer function, with the real SDK and the emulators in another process. */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { PutItemCommand } from "@aws-sdk/client-dynamodb";
import { startEmulators } from "../../../infra/local/emulators.ts";
import type { UnitsRun } from "./units-run.ts";

const CHILD = `
const { sqsEndpoint, dynamodbEndpoint } = await (await import(process.argv[1])).startEmulators();
console.log(JSON.stringify({ sqsEndpoint, dynamodbEndpoint }));
process.stdin.on("end", () => process.exit()).resume();
`;
const WARM_UP = 30;

/**
 * Copies the run's table to the emulators and goes on there, so the run cannot be used afterwards. The times are of the
 * whole process, with its garbage collector and compiler. No wake-up is delivered.
 */
export async function sdkCpuMs(run: UnitsRun, caches: ("warm" | "cold")[], events: number): Promise<number[][]> {
  const module = new URL("../../../infra/local/emulators.ts", import.meta.url).href;
  const child = spawn(process.execPath, ["--import", "tsx", "--input-type=module", "-e", CHILD, module], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  try {
    const [line] = await Promise.race([once(createInterface(child.stdout), "line"), once(child, "exit")]);
    assert.equal(typeof line, "string", "the emulators did not start");
    const { sqs, dynamodb, table, environment, stop } = await startEmulators(JSON.parse(line));
    const { stack } = run.base;
    for (const Item of stack.table.items) await dynamodb.send(new PutItemCommand({ TableName: table.name, Item }));
    const times: number[][] = [];
    for (const cache of caches) {
      const cpuMs: number[] = [];
      stack.infer = stack.newContainer(cache, { ...stack.options, sqs, dynamodb, environment });
      stack.onInvocation = (invocation) => invocation.name === "infer" && cpuMs.push(invocation.cpuMs);
      await run.play(WARM_UP + events, { wakeUps: false });
      times.push(cpuMs.slice(WARM_UP));
    }
    await stop();
    return times;
  } finally {
    child.kill();
  }
}
