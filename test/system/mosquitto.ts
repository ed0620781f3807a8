import { connectAsync, type IClientOptions } from "mqtt";
import { onTestFinished, vi } from "vitest";
import { scratch } from "../cli/ponens.ts";
import { launch } from "../e2e/launch.ts";
import { configureMosquitto } from "./mosquitto-config.ts";

/** A broker that lasts for this test. */
export async function startMosquitto(settings = "allow_anonymous true") {
  const { command, args, url } = await configureMosquitto(scratch({})(), settings);
  async function start() {
    const started = launch(command, args);
    await vi.waitUntil(() => / running|Error/.test(started.written.stderr), { timeout: 60_000, interval: 10 });
    if (started.written.stderr.includes("Error")) throw new Error(started.written.stderr);
    return started;
  }
  let running = await start();

  async function client(options: IClientOptions = {}) {
    const connected = await connectAsync(url, { reconnectPeriod: 50, ...options });
    onTestFinished(() => connected.endAsync(true));
    return connected;
  }

  return {
    url,
    client,
    /** It saves its sessions when it is told to stop. */
    async restart() {
      await running.signal("SIGTERM");
      running = await start();
    },
    /** The list grows as messages come. */
    async collect(filter: string, options: IClientOptions = {}) {
      const messages: { topic: string; qos: number; json: ReturnType<typeof JSON.parse> }[] = [];
      const listener = await client({ clientId: `listener ${filter}`, clean: false, ...options });
      listener.on("message", (topic, body, { qos }) => messages.push({ topic, qos, json: JSON.parse(String(body)) }));
      await listener.subscribeAsync(filter, { qos: 1 });
      return messages;
    },
  };
}
