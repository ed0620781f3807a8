/** The clients and settings that every use case needs. Each container creates one. */

import { Logger } from "@aws-lambda-powertools/logger";
import { Metrics } from "@aws-lambda-powertools/metrics";
import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { SQSClient, type SQSClientConfig } from "@aws-sdk/client-sqs";
import { PonensError } from "../core/errors.ts";
import { type Config, type Environment, METRICS_NAMESPACE, readConfig } from "./config.ts";
import { BaseCache, type BaseCacheOptions, LOADED_BASE_FACTOR } from "./store/bases.ts";
import type { DynamoTable } from "./store/table.ts";

export type Service = {
  config: Config;
  table: DynamoTable;
  sqs: SQSClient;
  bases: BaseCache;
  now: () => number;
  logger: Logger;
  metrics: Metrics | undefined;
};

export type ServiceOptions = {
  environment?: Environment;
  dynamodb?: DynamoDBClient;
  sqs?: SQSClient;
  now?: () => number;
  /** Publishes no metrics, and logs only warnings and errors. */
  quiet?: boolean;
  logger?: Logger;
  /** Only a service that answers goals needs it. */
  goals?: BaseCacheOptions["goals"];
};

export type Metric =
  | "EventsApplied"
  | "EventsRejected"
  | "EventsDuplicate"
  | "Outputs"
  | "Conflicts"
  | "MessagesRetried"
  | "MessagesGivenUp"
  | "WakeUps"
  | "WakeUpsHeld"
  | "Notices"
  | "Delivered"
  | "DeliveriesRetried"
  | "DeliveriesFailed"
  | "DestinationsFailing";

/** By default the SDK waits for ever, and one stuck socket would cost the whole invocation. */
const TIMEOUTS: Pick<SQSClientConfig, "requestHandler"> = {
  requestHandler: { connectionTimeout: 2000, requestTimeout: 5000, throwOnRequestTimeout: true },
};

export function createService(name: string, options: ServiceOptions = {}): Service {
  const config: Config = readConfig(options.environment ?? process.env);
  const table: DynamoTable = { client: options.dynamodb ?? new DynamoDBClient(TIMEOUTS), name: config.tableName };
  const now: () => number = options.now ?? Date.now;
  const maxBytes: number = Math.ceil(config.serviceLimits.baseCacheBytes / LOADED_BASE_FACTOR);
  return {
    config,
    table,
    sqs: options.sqs ?? new SQSClient(TIMEOUTS),
    bases: new BaseCache(table, { limits: config.limits, goals: options.goals, maxBytes, now }),
    now,
    logger: options.logger ?? new Logger({ serviceName: name, ...(options.quiet && { logLevel: "WARN" }) }),
    metrics: options.quiet ? undefined : new Metrics({ namespace: METRICS_NAMESPACE, serviceName: name }),
  };
}

export function count(service: Service, metric: Metric, value: number = 1): void {
  if (value > 0) service.metrics?.addMetric(metric, "Count", value);
}

/**
 * Describes an error for the log without tenants' data. It leaves out the error's own fields, and any message that may
 * quote input.
 */
export function describeFault(error: unknown): { name: string; message: string } {
  if (error instanceof PonensError) return { name: error.name, message: error.code };
  if (error instanceof SyntaxError) return { name: error.name, message: "" };
  return error instanceof Error ? { name: error.name, message: error.message } : { name: "unknown", message: "" };
}

/** All the service's queues are in one account and region, so their URLs differ only in the name. */
export function queueUrlOf({ config }: Service, queue: string): string {
  return new URL(queue, config.factsQueueUrl).href;
}

export function outputsQueueOf({ config }: Service, tenant: string | null): string {
  return config.tenantOutputs.get(tenant ?? "") ?? config.outputsQueueUrl;
}
