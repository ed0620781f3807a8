/** How fast `ponens bridge` empties a backlog from mosquitto into `ponens serve`. */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connectAsync } from "mqtt";
import { Client } from "../../../client/http.ts";
import { configureMosquitto } from "../../system/mosquitto-config.ts";
import { figure } from "../harness/measure.ts";
import { serve } from "./server.ts";

const MESSAGES = 20_000;
const RULES = "input celsius: number input rpm: number rule hot: if celsius > 80 and rpm > 1000 then hot";
const CASES = [
  { version: "5", subjects: 10 },
  { version: "5", subjects: 1000 },
  { version: "3.1.1", subjects: 10 },
];

/** Starts a process, and waits until its standard error shows that it is ready. */
async function start(command: string, args: string[], env: object, ready: string) {
  const child = spawn(command, args, { env: { ...process.env, ...env } });
  const written = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) child[name].on("data", (chunk) => (written[name] += chunk));
  const closed = once(child, "close");
  const until = async (text: string) => {
    while (!written.stderr.includes(text)) {
      assert(child.exitCode === null, written.stderr);
      await sleep(5);
    }
  };
  await until(ready);
  const stop = async () => {
    child.kill();
    await closed;
    return written.stdout;
  };
  return { until, stop };
}

export async function run(): Promise<void> {
  console.log(`A backlog of ${figure(MESSAGES)} messages at QoS 1, until the service has accepted the last:`);
  for (const { version, subjects } of CASES) {
    const folder = mkdtempSync(join(tmpdir(), "ponens-bridge-"));
    const { command, args, url: mqtt } = await configureMosquitto(folder, "allow_anonymous true");
    const broker = await start(command, args, {}, " running");
    const { url, apiKey, kill } = await serve(join(folder, "data"));
    try {
      await new Client({ url, apiKey }).tenant("default").base("plant").publish(RULES);
      const flags = `--mqtt ${mqtt} --mqtt-version ${version} --topic plant/+ --subject-level 2 --json`.split(" ");
      const env = { PONENS_URL: url, PONENS_API_KEY: apiKey, XDG_STATE_HOME: folder };
      const bridge = () =>
        start(process.execPath, ["--import", "tsx", "cli/main.ts", "bridge", ...flags], env, "Bridging");
      const first = await bridge();
      await first.until("Connected");
      await first.stop();

      const device = await connectAsync(mqtt);
      for (let from = 0; from < MESSAGES; from += 20) {
        const publish = (n: number) =>
          device.publishAsync(`plant/m${n % subjects}`, JSON.stringify({ celsius: n % 70, rpm: n }), { qos: 1 });
        await Promise.all(Array.from({ length: 20 }, (_, i) => publish(from + i)));
      }
      // The service rejects this one, and the bridge reports that once the request that had it is accepted.
      await device.publishAsync("plant/last", '{"rpm": "last"}', { qos: 1 });
      await device.endAsync();

      const second = await bridge();
      const started = performance.now();
      await second.until("plant/last");
      const rate = MESSAGES / ((performance.now() - started) / 1000);
      assert.equal(JSON.parse(await second.stop()).accepted, MESSAGES);
      console.log(`  MQTT ${version}, ${figure(subjects)} subjects: ${figure(rate)} messages a second`);
    } finally {
      await Promise.all([kill(), broker.stop()]);
      rmSync(folder, { recursive: true });
    }
  }
}
