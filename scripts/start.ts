/** `npm start`: the local stack with the plant example on it. With `--once` it stops after the demonstration. */

import { DEFAULT_PORT } from "../cli/commands/serve.ts";
import { reportFailure, UsageError } from "../cli/errors.ts";
import { Terminal } from "../cli/output/terminal.ts";
import { loadConsole } from "../infra/local/console.ts";
import { type LocalStack, type LocalStackOptions, startLocalStack, untilInterrupted } from "../infra/local/stack.ts";
import { PonensError } from "../shared/core/errors.ts";
import { demonstrate } from "./demonstration.ts";
import { type Receiver, startReceiver } from "./receiver.ts";

const terminal: Terminal = new Terminal(process);

try {
  const once = isOnce(process.argv.slice(2));
  const receiver = await startReceiver();
  await start(once, receiver).finally(receiver.stop);
} catch (error) {
  process.exitCode = reportFailure(terminal, error, false);
}

function isOnce(args: string[]): boolean {
  const unknown: string | undefined = args.find((arg: string): boolean => arg !== "--once");
  if (unknown === undefined) return args.length > 0;
  throw new UsageError(
    `unknown argument ${unknown}; npm start takes only --once. For more: npm run ponens -- serve --help`,
  );
}

async function start(once: boolean, receiver: Receiver): Promise<void> {
  const log = (line: string): void => terminal.note(line);
  // In memory, so that every run tells the same story.
  const options: LocalStackOptions = {
    apiKey: process.env.PONENS_API_KEY,
    assets: await loadConsole(undefined, log),
    allowHosts: [new URL(receiver.url).host],
    log,
  };
  const stack: LocalStack = await startLocalStack({ ...options, port: once ? 0 : DEFAULT_PORT }).catch(
    (error: unknown): Promise<LocalStack> => {
      if (error instanceof PonensError && error.code === "port-busy") return startLocalStack(options);
      throw error;
    },
  );
  try {
    await demonstrate(stack, receiver, terminal);
    if (once) return;
    const interrupted: Promise<void> = untilInterrupted();
    terminal.print("\nStill serving, from memory. Ctrl-C stops it.", "dim");
    await interrupted;
  } finally {
    await stack.stop();
  }
}
