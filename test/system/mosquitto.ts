import { chmodSync, existsSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { userInfo } from "node:os";
import { connectAsync, type IClientOptions } from "mqtt";
import { onTestFinished, vi } from "vitest";
import { scratch } from "../cli/ponens.ts";
import { launch } from "../e2e/launch.ts";

/** Debian's package puts it in a folder that is not on every user's PATH. */
const MOSQUITTO = existsSync("/usr/sbin/mosquitto") ? "/usr/sbin/mosquitto" : "mosquitto";

export async function freePort() {
  const server = createServer();
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A broker on 127.0.0.1 that lasts for this test. `settings` follow those of its first listener. */
export async function startMosquitto(settings = "allow_anonymous true") {
  const port = await freePort();
  const path = scratch({});
  chmodSync(path(), 0o700);
  const config = [
    `user ${userInfo().username}`,
    "persistence true",
    `persistence_location ${path()}/`,
    "max_queued_messages 1000000",
    "set_tcp_nodelay true",
    `listener ${port} 127.0.0.1`,
    settings,
  ];
  writeFileSync(path("mosquitto.conf"), `${config.join("\n")}\n`);
  async function start() {
    const started = launch(MOSQUITTO, ["-c", path("mosquitto.conf")]);
    await vi.waitUntil(() => / running|Error/.test(started.written.stderr), { timeout: 60_000, interval: 10 });
    if (started.written.stderr.includes("Error")) throw new Error(started.written.stderr);
    return started;
  }
  let running = await start();
  const url = `mqtt://127.0.0.1:${port}`;

  async function client(options: IClientOptions = {}) {
    const connected = await connectAsync(url, { reconnectPeriod: 50, ...options });
    onTestFinished(() => connected.endAsync(true));
    return connected;
  }

  return {
    url,
    port,
    client,
    log: () => running.written.stderr,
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
