/** What the operator sets: the environment of the functions, and the timeouts and retries of their queues. */

import { PonensError } from "../core/errors.ts";
import { isRecord } from "../core/json.ts";
import type { Limits } from "../core/limits.ts";
import type { AwsTarget, StackSubscription } from "./destinations/destination.ts";
import { type ServiceLimits, splitLimits } from "./limits.ts";

export type Environment = Record<string, string | undefined>;

/**
 * The settings of an intake queue, which apply to all its messages. `subject`, `time` and `id` are paths in a raw
 * payload, or in each of its records if `each` says where those are.
 */
export type Source = {
  tenant: string;
  base?: string;
  subject?: string;
  time?: string;
  id?: string;
  each?: string;
  /** For IoT Core: the level of the topic, from 1, that its rule takes the subject from. */
  topicLevel?: number;
};

export type Config = {
  tableName: string;
  factsQueueUrl: string;
  outputsQueueUrl: string;
  deadLetterQueueUrl: string;
  timersQueueUrl: string;
  /** Without it, an output for a destination cannot be sent, and stays in its outbox. */
  deliveriesQueueUrl: string | undefined;
  /** The destinations of the construct. */
  stackSubscriptions: readonly StackSubscription[];
  /** Where each of those sends to. Only the deliver function is told. */
  stackTargets: ReadonlyMap<string, AwsTarget>;
  /** Hosts that a webhook may call even though they are private, or use HTTP. */
  allowHosts: readonly string[];
  /** Tenants with an output queue of their own, and its URL. */
  tenantOutputs: ReadonlyMap<string, string>;
  /** The intake queues that belong to one tenant, by queue name. */
  sources: ReadonlyMap<string, Source>;
  /** The one intake queue whose messages may name any tenant. */
  sharedIntake: string | undefined;
  /** 0 keeps no history. */
  historyDays: number;
  /** How long a subject's events and past states are kept. 0 keeps only what a restore needs. */
  eventDays: number;
  limits: Limits;
  serviceLimits: ServiceLimits;
};

export const VARIABLES = {
  tableName: "PONENS_TABLE",
  factsQueueUrl: "PONENS_FACTS_QUEUE_URL",
  outputsQueueUrl: "PONENS_OUTPUTS_QUEUE_URL",
  /** These three may hold only the queue's name, if it is in the same account and region as the outputs queue. */
  deadLetterQueueUrl: "PONENS_DEAD_LETTER_QUEUE_URL",
  timersQueueUrl: "PONENS_TIMERS_QUEUE_URL",
  deliveriesQueueUrl: "PONENS_DELIVERIES_QUEUE_URL",
  /** Optional JSON: a destination's name to the rest of its `StackSubscription`. */
  stackSubscriptions: "PONENS_DESTINATIONS",
  /** Optional JSON: a destination's name to its `AwsTarget`. */
  stackTargets: "PONENS_DESTINATION_TARGETS",
  /** Optional: hosts, separated by commas. */
  allowHosts: "PONENS_ALLOW_HOSTS",
  /**
   * Optional JSON: for each tenant, the URL of a FIFO queue, or only its name if it is in the same account and region
   * as the outputs queue.
   */
  tenantOutputs: "PONENS_TENANT_OUTPUTS",
  /** Optional JSON: queue name to `Source`. */
  sources: "PONENS_SOURCES",
  /** Optional: a queue name. */
  sharedIntake: "PONENS_SHARED_INTAKE",
  historyDays: "PONENS_HISTORY_DAYS",
  eventDays: "PONENS_EVENT_DAYS",
  /** Optional JSON: any of `Limits` and `ServiceLimits`, in one object. */
  limits: "PONENS_LIMITS",
} as const;

const DEFAULT_HISTORY_DAYS: number = 30;
const DEFAULT_EVENT_DAYS: number = 7;
export const METRICS_NAMESPACE: string = "Ponens";

/**
 * Memory for the functions that compile or run rules. It gives a whole core, and fits the largest base that the limits
 * allow.
 */
export const RULES_MIB: number = 2048;
/**
 * This is below SQS's five-minute deduplication window, so a slow worker cannot repeat an output that another has sent.
 */
export const FUNCTION_TIMEOUT_SECONDS: number = 60;
export const VISIBILITY_TIMEOUT_SECONDS: number = 6 * FUNCTION_TIMEOUT_SECONDS;
/**
 * This is short, so that if an invocation dies after forwarding a message, the retry is still within SQS's
 * deduplication window.
 */
export const INTAKE_TIMEOUT_SECONDS: number = 20;
export const INTAKE_VISIBILITY_TIMEOUT_SECONDS: number = 6 * INTAKE_TIMEOUT_SECONDS;
/** With the handlers' back-off, a message is retried for about an hour before SQS dead-letters it. */
export const MAX_RECEIVE_COUNT: number = 20;
/**
 * The most that SQS allows. On a FIFO queue it also counts the receives of a message that only waited behind another,
 * so the infer function counts a message's own failures, and this limit is a last resort.
 */
export const FACTS_MAX_RECEIVE_COUNT: number = 1000;

export function readConfig(environment: Environment): Config {
  const outputsQueueUrl: string = required(environment, VARIABLES.outputsQueueUrl);
  const urlOf = (queue: string): string => new URL(queue, outputsQueueUrl).href;
  const deliveriesQueue = environment[VARIABLES.deliveriesQueueUrl];
  return {
    tableName: required(environment, VARIABLES.tableName),
    factsQueueUrl: required(environment, VARIABLES.factsQueueUrl),
    outputsQueueUrl,
    deadLetterQueueUrl: urlOf(required(environment, VARIABLES.deadLetterQueueUrl)),
    timersQueueUrl: urlOf(required(environment, VARIABLES.timersQueueUrl)),
    deliveriesQueueUrl: deliveriesQueue ? urlOf(deliveriesQueue) : undefined,
    stackSubscriptions: entries<StackSubscription>(environment, VARIABLES.stackSubscriptions).map(
      ([name, subscription]) => ({ ...subscription, name }),
    ),
    stackTargets: new Map(entries<AwsTarget>(environment, VARIABLES.stackTargets)),
    allowHosts: (environment[VARIABLES.allowHosts] ?? "").split(/[\s,]+/).filter(Boolean),
    tenantOutputs: new Map(
      entries<string>(environment, VARIABLES.tenantOutputs).map(([tenant, queue]) => [tenant, urlOf(queue)]),
    ),
    sources: new Map(entries<Source>(environment, VARIABLES.sources)),
    sharedIntake: environment[VARIABLES.sharedIntake] || undefined,
    historyDays: days(environment, VARIABLES.historyDays, DEFAULT_HISTORY_DAYS),
    eventDays: days(environment, VARIABLES.eventDays, DEFAULT_EVENT_DAYS),
    ...splitLimits(Object.fromEntries(entries<number>(environment, VARIABLES.limits))),
  };
}

function required(environment: Environment, name: string): string {
  const value: string | undefined = environment[name];
  if (!value) throw new PonensError("bad-option", `the environment variable ${name} is not set`);
  return value;
}

function days(environment: Environment, name: string, byDefault: number): number {
  const value = Number(environment[name] || byDefault);
  if (Number.isFinite(value) && value >= 0) return value;
  throw new PonensError("bad-option", `${name} must be a number of days, 0 or more`);
}

function entries<Entry>(environment: Environment, name: string): [string, Entry][] {
  let parsed: unknown;
  try {
    parsed = JSON.parse(environment[name] || "{}");
  } catch (cause) {
    throw new PonensError("bad-option", `${name} is not JSON`, { cause });
  }
  if (!isRecord(parsed)) {
    throw new PonensError("bad-option", `${name} must be a JSON object`);
  }
  return Object.entries(parsed as Record<string, Entry>);
}
