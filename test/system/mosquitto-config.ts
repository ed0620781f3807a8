import { existsSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { userInfo } from "node:os";
import { join } from "node:path";

/** Debian's package puts it in a folder that is not on every user's PATH. */
const MOSQUITTO = existsSync("/usr/sbin/mosquitto") ? "/usr/sbin/mosquitto" : "mosquitto";

export async function freePort() {
  const server = createServer();
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** How to start a broker on 127.0.0.1 that keeps its data in `folder`. `settings` follow those of its first listener. */
export async function configureMosquitto(folder: string, settings: string) {
  const port = await freePort();
  const config = [
    `user ${userInfo().username}`,
    "persistence true",
    `persistence_location ${folder}/`,
    "max_queued_messages 1000000",
    "set_tcp_nodelay true",
    `listener ${port} 127.0.0.1`,
    settings,
  ];
  const file = join(folder, "mosquitto.conf");
  writeFileSync(file, `${config.join("\n")}\n`);
  return { command: MOSQUITTO, args: ["-c", file], url: `mqtt://127.0.0.1:${port}` };
}
