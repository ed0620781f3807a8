import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { type Addresses, connect } from "../../e2e/connect.ts";

/** `ponens serve` in a process of its own. `kill` ends it as kill -9 does. */
export async function serve(data: string, flags: string[] = []) {
  const args = ["--import", "tsx", "cli/main.ts", "serve", "--port", "0", "--data", data, "--json", ...flags];
  const child = spawn(process.execPath, args, {
    stdio: ["ignore", "pipe", "inherit"],
    env: { ...process.env, PONENS_API_KEY: "", PONENS_CONSOLE_DIR: join(data, "no-console") },
  });
  const kill = async () => {
    if (child.kill("SIGKILL")) await once(child, "exit");
  };
  for await (const line of createInterface(child.stdout)) {
    const addresses: Addresses = JSON.parse(line);
    return { kill, ...addresses, ...connect(addresses) };
  }
  throw new Error("ponens serve ended before it was ready");
}
