import { scratch } from "../cli/ponens.ts";
import { builtCommand } from "./built-command.ts";
import { connect } from "./connect.ts";
import { launch } from "./launch.ts";

/** `ponens serve` in a process of its own, with no console. */
export async function serve(data: string, env: NodeJS.ProcessEnv = {}, flags: string[] = []) {
  const args = [await builtCommand(), "serve", "--port", "0", "--data", data, "--json", ...flags];
  const server = launch(process.execPath, args, { env: { ...process.env, ...env, PONENS_CONSOLE_DIR: scratch({})() } });
  const addresses = JSON.parse((await server.printed(/^.*\n/))[0]);
  return { ...server, ...addresses, ...connect(addresses) };
}
