/** The whole service in one process: the handlers that run on Lambda, on the embedded emulators. */
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { ConsoleAssets } from "../../functions/api/assets.ts";
import { createHandler as createApi } from "../../functions/api/handler.ts";
import {
  type Config,
  type Environment,
  FUNCTION_TIMEOUT_SECONDS,
  RULES_MIB,
  readConfig,
  VARIABLES,
} from "../../shared/service/config.ts";
import { checkAllowHosts } from "../../shared/service/destinations/webhook/check.ts";
import type { ServiceOptions } from "../../shared/service/service.ts";
import { type DataFolder, keepAdminKey, makeAdminKey, openDataFolder } from "./data-folder.ts";
import { type Emulators, localClientConfig, startEmulators } from "./emulators.ts";
import { answerRequest, type HttpHandler, TIMEOUT_SECONDS } from "./gateway.ts";
import { LineLogger, type Log } from "./lambda.ts";
import { close, listen } from "./loopback.ts";
import { Teardown } from "./teardown.ts";
import { ThreadPool } from "./threads/pool.ts";
import { loadProgram } from "./threads/program.ts";
import { routeByTenant } from "./threads/requests.ts";
import { startWorkers } from "./workers.ts";

export type LocalStackOptions = {
  /** By default a free one. The emulators take the two after a chosen port, if they are free. */
  port?: number;
  /** Without it, everything is in memory. */
  dataDir?: string;
  /** By default one is made, and kept in the data folder. */
  apiKey?: string;
  sqsEndpoint?: string;
  dynamodbEndpoint?: string;
  /** The operator's variables, such as PONENS_LIMITS. Those that name the table and the queues are set here. */
  environment?: Environment;
  /** Hosts that webhooks may call although they are private, beside those of PONENS_ALLOW_HOSTS. */
  allowHosts?: string[];
  /** The console's files, from `loadConsole`. */
  assets?: ConsoleAssets;
  /** MiB of heap for each thread that compiles or runs rules. */
  memorySize?: number;
  /** How long one invocation may take there. By default, as long as on AWS. */
  timeoutSeconds?: number;
  /** Where errors are logged. The default is standard error. */
  log?: Log;
  /** Also log each request and batch. */
  verbose?: boolean;
};

export type LocalStack = Emulators & { url: string; apiKey: string; dataDir: string | undefined };

const HIGHEST_PORT: number = 65_535;

export async function startLocalStack(options: LocalStackOptions = {}): Promise<LocalStack> {
  const {
    port = 0,
    log = console.error,
    verbose = false,
    memorySize = RULES_MIB,
    timeoutSeconds,
  }: LocalStackOptions = options;
  const teardown: Teardown = new Teardown();
  const server: Server = createServer();
  // The port is opened first, to fail early. So a request can arrive before the handler exists, and waits for it.
  let open: (handler: HttpHandler) => void;
  const api: Promise<HttpHandler> = new Promise((resolve: typeof open): void => {
    open = resolve;
  });
  server.on("request", async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    await answerRequest(await api, request, response, log);
  });

  return teardown.unlessStarted(async (): Promise<LocalStack> => {
    // When running from source, this starts building the threads' program in the background. A failure is thrown where
    // it is awaited.
    loadProgram().catch(() => {});
    const folder: DataFolder | undefined =
      options.dataDir === undefined ? undefined : await openDataFolder(options.dataDir);
    teardown.add((): unknown => folder?.release());
    const url: string = await listen(server, port);
    teardown.add((): unknown => close(server));

    const emulators: Emulators = await startEmulators({
      storage: folder,
      sqsEndpoint: options.sqsEndpoint,
      dynamodbEndpoint: options.dynamodbEndpoint,
      ...(port > 0 && port + 2 <= HIGHEST_PORT && { sqsPort: port + 1, dynamodbPort: port + 2 }),
    });
    teardown.add(emulators.stop);

    const apiKey: string = options.apiKey || (folder === undefined ? makeAdminKey() : keepAdminKey(folder.path));
    const environment: Environment = {
      ...options.environment,
      ...emulators.environment,
      [VARIABLES.allowHosts]: [options.environment?.[VARIABLES.allowHosts], options.allowHosts].flat().join(),
      PONENS_API_KEY: apiKey,
      PONENS_ADMIN_KEY_SECRET: undefined,
    };
    const config: Config = readConfig(environment);
    checkAllowHosts(config.allowHosts);
    const optionsFor = (name: string): ServiceOptions => ({
      environment,
      sqs: emulators.sqs,
      dynamodb: emulators.dynamodb,
      logger: new LineLogger(name, log, verbose),
      quiet: true,
    });
    const common = createApi({ ...optionsFor("api"), assets: options.assets });
    const [sqs, dynamodb] = [localClientConfig(emulators.sqsEndpoint), localClientConfig(emulators.dynamodbEndpoint)];
    const pool = new ThreadPool({
      program: await loadProgram(),
      setup: { environment, sqs, dynamodb, verbose },
      memorySize,
      timeoutSeconds: { api: timeoutSeconds ?? TIMEOUT_SECONDS, infer: timeoutSeconds ?? FUNCTION_TIMEOUT_SECONDS },
      log,
    });
    teardown.add(() => pool.stop());
    open(routeByTenant(pool, common, log));
    teardown.add(await startWorkers({ emulators, config, pool, optionsFor, log }));
    // The server is closed first, so that no request is accepted while the rest shuts down.
    teardown.add((): unknown => close(server));
    return { ...emulators, url, apiKey, dataDir: folder?.path, stop: (): Promise<void> => teardown.run() };
  });
}

/** The key travels in the fragment, which a browser sends to no server. */
export function consoleLink({ url, apiKey }: LocalStack, tenant: string, base?: string): string {
  const fields: [string, string | undefined][] = Object.entries({ key: apiKey, tenant, base });
  return `${url}/#${fields.flatMap(([name, value]: [string, string | undefined]): string[] => (value ? [`${name}=${encodeURIComponent(value)}`] : [])).join("&")}`;
}

/** Settles at Ctrl-C, or when the process is asked to end. A second signal ends it at once. */
export function untilInterrupted(): Promise<void> {
  return new Promise((resolve: () => void): void => {
    const interrupted = (): void => {
      process.off("SIGINT", interrupted).off("SIGTERM", interrupted);
      resolve();
    };
    process.on("SIGINT", interrupted).on("SIGTERM", interrupted);
  });
}
