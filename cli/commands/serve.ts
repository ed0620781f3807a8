/** `ponens serve`: the whole service on this machine. */
import { type Command, InvalidArgumentError } from "commander";
import type { LocalStack } from "../../infra/local/stack.ts";
import { RULES_MIB } from "../../shared/service/config.ts";
import { addCommand, type JsonFlag, wholeNumber } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";

type ServeFlags = JsonFlag & {
  port: number;
  data: string;
  memory: number;
  sqsEndpoint?: string;
  dynamodbEndpoint?: string;
  allowHost?: string[];
  verbose?: boolean;
};

export const DEFAULT_PORT: number = 8780;

export function register(program: Command, terminal: Terminal): void {
  addCommand(program, "serve", "Run the whole service on 127.0.0.1, with no AWS account.", [
    "ponens serve",
    "ponens serve --allow-host 127.0.0.1",
    "PONENS_API_KEY=secret ponens serve --port 0 --data scratch --json",
  ])
    .option("--port <number>", "for HTTP; 0 picks a free one", wholeNumber(0, 65_535), DEFAULT_PORT)
    .option("--data <folder>", "where the table, the queues and the admin key are kept", ".ponens")
    .option("--sqs-endpoint <url>", "an SQS emulator of your own, in place of the embedded one", endpoint)
    .option("--dynamodb-endpoint <url>", "a DynamoDB emulator of your own, in place of the embedded one", endpoint)
    .option("--memory <MiB>", "for each thread that compiles or runs rules", wholeNumber(128, 1_048_576), RULES_MIB)
    .option("--allow-host <host>", "let webhooks call this host, even if it is private or has no HTTPS", addHost)
    .option("--verbose", "log what the functions do, and not only their faults")
    .action((flags: ServeFlags): Promise<void> => serve(flags, terminal));
}

function addHost(host: string, earlier: string[] = []): string[] {
  return [...earlier, host];
}

function endpoint(text: string): string {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError("Give a URL, such as http://127.0.0.1:8000.");
}

async function serve(flags: ServeFlags, terminal: Terminal): Promise<void> {
  const { consoleLink, startLocalStack, untilInterrupted } = await import("../../infra/local/stack.ts");
  const { loadConsole } = await import("../../infra/local/console.ts");
  const { env }: Terminal = terminal;
  const log = (line: string): void => terminal.note(line);
  const stack: LocalStack = await startLocalStack({
    ...flags,
    dataDir: flags.data,
    memorySize: flags.memory,
    allowHosts: flags.allowHost,
    apiKey: env.PONENS_API_KEY,
    environment: env,
    assets: await loadConsole(env.PONENS_CONSOLE_DIR, log),
    log,
  });
  try {
    const interrupted: Promise<void> = untilInterrupted();
    if (flags.json) printAddresses(stack, terminal);
    else printWelcome(stack, consoleLink(stack, env.PONENS_TENANT || "default", env.PONENS_BASE), terminal);
    await interrupted;
  } finally {
    await stack.stop();
  }
}

function printAddresses(stack: LocalStack, terminal: Terminal): void {
  const { url, sqsEndpoint, dynamodbEndpoint, factsQueueUrl, outputsQueueUrl }: LocalStack = stack;
  const { intakeQueueUrl, deadLetterQueueUrl, apiKey }: LocalStack = stack;
  terminal.printJson({
    ...{ url, sqsEndpoint, dynamodbEndpoint, factsQueueUrl, outputsQueueUrl, intakeQueueUrl, deadLetterQueueUrl },
    // A key that the user chose is not printed. They already know it, and may not want it in a log.
    ...(!terminal.env.PONENS_API_KEY && { apiKey }),
  });
}

function printWelcome(stack: LocalStack, link: string, terminal: Terminal): void {
  terminal.print(`Ponens is serving at ${stack.url}`, "bold");
  terminal.print(`
  console   ${link}
  facts     ${stack.factsQueueUrl}
  outputs   ${stack.outputsQueueUrl}
  SQS       ${stack.sqsEndpoint}
  DynamoDB  ${stack.dynamodbEndpoint}
  data      ${stack.dataDir}

In another terminal:

  export PONENS_URL=${stack.url}${terminal.env.PONENS_API_KEY ? " PONENS_API_KEY=..." : ` PONENS_API_KEY=${stack.apiKey}`}
  ponens deploy YOUR.rules
`);
  terminal.print("Ctrl-C stops it.", "dim");
}
