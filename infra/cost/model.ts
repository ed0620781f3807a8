/** The cost model: AWS's prices and quotas, and what is assumed where nothing can be counted. docs/cost.md states it. */
import { DUE_SHARDS } from "../../shared/service/store/table.ts";

/** In dollars, for us-east-1 on demand, with no free tier and no discount for volume. */
export const PRICES = {
  /** A FIFO request of up to 64 KB. A standard queue's is a fifth cheaper, which is ignored. */
  sqsRequest: 0.5e-6,
  writeUnit: 0.625e-6,
  readUnit: 0.125e-6,
  /** $0.25 for the table, and $0.20 for its point-in-time recovery. */
  gibMonth: 0.45,
  invocation: 0.2e-6,
  /** On arm64. */
  gibSecond: 13.3334e-6,
  httpRequest: 1e-6,
  dashboard: 3,
  alarmMetric: 0.1,
  secret: 0.4,
} as const;

export const MONTH_SECONDS: number = 30 * 86_400;
/** Assumed for each call to AWS that must wait for the one before it. */
export const ROUND_TRIP_MS: number = 8;
/** Assumed for each call to a webhook's receiver. */
export const RECEIVER_MS: number = 100;
/** The memory of the functions that only pass messages on. */
export const FORWARDER_GIB: number = 0.5;

/** AWS's default quotas, for each second except that of concurrency. */
export const QUOTAS = {
  tableWriteUnits: 40_000,
  tableReadUnits: 40_000,
  partitionWriteUnits: 1000,
  partitionReadUnits: 3000,
  groupMessages: 300,
  /** For each action on one high-throughput queue. Most regions allow fewer than us-east-1. */
  fifoCalls: 70_000,
  concurrency: 1000,
  httpRequests: 10_000,
} as const;

/** A request to the events route reads its key and its base, and then sends. Its send is metered with the events. */
export const HTTP_REQUEST: { readUnits: number; ms: number } = { readUnits: 2, ms: 3 * ROUND_TRIP_MS + 2 };

/**
 * By kind of item, the seconds between the operations that a container shares among all its events. It reads which
 * version is active, and writes its count of notices.
 */
export const CONTAINER_PERIODS: ReadonlyMap<string, number> = new Map([
  ["tenant", 5],
  ["notices", 60],
]);

/** What was used, in the units that AWS bills. */
export type Usage = {
  sqsRequests: number;
  writeUnits: number;
  readUnits: number;
  invocations: number;
  gibSeconds: number;
};

export function noUsage(): Usage {
  return { sqsRequests: 0, writeUnits: 0, readUnits: 0, invocations: 0, gibSeconds: 0 };
}

export function dollarsFor(usage: Usage): { sqs: number; dynamodb: number; lambda: number; total: number } {
  const sqs = usage.sqsRequests * PRICES.sqsRequest;
  const dynamodb = usage.writeUnits * PRICES.writeUnit + usage.readUnits * PRICES.readUnit;
  const lambda = usage.invocations * PRICES.invocation + usage.gibSeconds * PRICES.gibSecond;
  return { sqs, dynamodb, lambda, total: sqs + dynamodb + lambda };
}

/** The price of storing this many bytes for a month. */
export function storageDollars(bytes: number): number {
  return (bytes / 2 ** 30) * PRICES.gibMonth;
}

/** Write units, and read units at their price in write units, which is a fifth. */
export function unitsOf({ writeUnits, readUnits }: Pick<Usage, "writeUnits" | "readUnits">): number {
  return writeUnits + (readUnits * PRICES.readUnit) / PRICES.writeUnit;
}

/** Lambda keeps five long polls of 20 s open on each queue. */
const POLLS: number = (5 * MONTH_SECONDS) / 20;
/** The sweep runs each minute. It reads each shard of an index, at half a unit, and is assumed to take 100 ms. */
const SWEEP: Usage = { ...noUsage(), readUnits: DUE_SHARDS / 2, invocations: 1, gibSeconds: 0.1 * FORWARDER_GIB };

/** The default stack's resources that cost money with no events, and a month of each. A test counts them in the template. */
export const IDLE = {
  dashboards: { count: 1, dollars: PRICES.dashboard },
  alarmMetrics: { count: 20, dollars: PRICES.alarmMetric },
  polledQueues: { count: 4, dollars: POLLS * PRICES.sqsRequest },
  secrets: { count: 1, dollars: PRICES.secret },
  sweeps: { count: 1, dollars: (MONTH_SECONDS / 60) * dollarsFor(SWEEP).total },
} as const;

export const IDLE_DOLLARS: number = Object.values(IDLE).reduce((sum, { count, dollars }) => sum + count * dollars, 0);
