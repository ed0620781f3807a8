/** The rate at which each of AWS's quotas would be met, if the same subjects sent ever more events. */
import { MESSAGES_PER_CALL } from "../../../shared/service/queue/batch-calls.ts";
import { FEED_SHARDS } from "../../../shared/service/store/subjects/feed.ts";
import { DUE_SHARDS } from "../../../shared/service/store/table.ts";
import type { Units } from "../meter.ts";
import { HTTP_REQUEST, QUOTAS, ROUND_TRIP_MS } from "../model.ts";
import { type Scale, usageOfEvent } from "./monthly.ts";
import type { GroupWork, Measurement } from "./play.ts";

export type Quota = {
  code: "table-writes" | "table-reads" | "partition" | "message-group" | "fifo-calls" | "concurrency" | "http-requests";
  description: string;
  eventsPerSecond: number;
  canBeRaised: boolean;
};

/** The partitions that all subjects share, by how their keys start, and over how many shards a busy base spreads each. */
const SHARED_PARTITIONS: readonly [prefix: string, shards: number, what: string][] = [
  ["index due ", DUE_SHARDS, "the index of wake-ups"],
  ["index list feed#", FEED_SHARDS, "the index of history"],
  ["index list live#", 16, "the list of subjects"],
  ["holds#", 16, "the index of outputs that hold"],
];

/** The first to be met comes first. One that no event counts against is left out. */
export function quotasMet(measurement: Measurement, scale: Scale): Quota[] {
  const { reading, groups, outputs, rejections } = measurement;
  const { events, copies } = scale;
  const usage = usageOfEvent(measurement, scale);
  const partitions = [...reading.partitions];
  const unitsUnder = (prefix: string): Units[] =>
    partitions.filter(([key]) => key.startsWith(prefix)).map(([, units]) => units);
  const writesUnder = (prefix: string): number => sum(unitsUnder(prefix).map(({ writeUnits }) => writeUnits)) / events;
  const requests = scale.http ? scale.messages / events : 0;
  const factsMessages = sum([...groups.values()].map(({ messages }) => messages));
  const quota = (code: Quota["code"], description: string, eventsPerSecond: number, canBeRaised = true): Quota => ({
    ...{ code, description, eventsPerSecond, canBeRaised },
  });
  // A subject has its share of the sample's events, and the fleet has `copies` subjects like it.
  const subjectRate = (limit: number, used: number[]): number => (limit * events * copies) / most(used);
  const subjects = unitsUnder("subject#");
  const all = [
    quota(
      "table-writes",
      `${whole(QUOTAS.tableWriteUnits)} write units a second for a DynamoDB table`,
      QUOTAS.tableWriteUnits / Math.max(0, usage.writeUnits - writesUnder("index ")),
    ),
    quota(
      "table-reads",
      `${whole(QUOTAS.tableReadUnits)} read units a second for a DynamoDB table`,
      QUOTAS.tableReadUnits / (usage.readUnits + requests * HTTP_REQUEST.readUnits),
    ),
    quota(
      "partition",
      `${whole(QUOTAS.partitionWriteUnits)} write units a second for the busiest subject's partition`,
      subjectRate(
        QUOTAS.partitionWriteUnits,
        subjects.map(({ writeUnits }) => writeUnits),
      ),
      false,
    ),
    quota(
      "partition",
      `${whole(QUOTAS.partitionReadUnits)} read units a second for the busiest subject's partition`,
      subjectRate(
        QUOTAS.partitionReadUnits,
        subjects.map(({ readUnits }) => readUnits),
      ),
      false,
    ),
    ...SHARED_PARTITIONS.map(([prefix, shards, what]) =>
      quota(
        "partition",
        `${whole(QUOTAS.partitionWriteUnits)} write units a second for each partition of ${what}`,
        (QUOTAS.partitionWriteUnits * shards) / writesUnder(prefix),
        false,
      ),
    ),
    quota(
      "message-group",
      "what one message group can pass, for the busiest subject",
      subjectRate(1, [...groups.values()].map(busySeconds)),
      false,
    ),
    quota(
      "fifo-calls",
      `${whole(QUOTAS.fifoCalls)} calls a second for a FIFO queue, and fewer in most regions`,
      (QUOTAS.fifoCalls * events) / Math.max(factsMessages, outputs + rejections),
    ),
    quota(
      "concurrency",
      `${whole(QUOTAS.concurrency)} Lambda invocations at once`,
      (QUOTAS.concurrency * 1000) / (usage.ms + requests * HTTP_REQUEST.ms),
    ),
    quota(
      "http-requests",
      `${whole(QUOTAS.httpRequests)} requests a second for API Gateway`,
      QUOTAS.httpRequests / requests,
    ),
  ];
  return all
    .filter((each) => Number.isFinite(each.eventsPerSecond))
    .sort((a, b) => a.eventsPerSecond - b.eventsPerSecond);
}

/**
 * The least time in which a group's messages can pass. A group is handled by one invocation at a time. When it falls
 * behind, each takes a full batch, which shares its receive, its delete and its commit.
 */
export function busySeconds({ messages, cpuMs, ms }: GroupWork): number {
  const waitingMs = ms - cpuMs + 2 * ROUND_TRIP_MS * messages;
  return Math.max(messages / QUOTAS.groupMessages, (cpuMs + waitingMs / MESSAGES_PER_CALL) / 1000);
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function most(values: number[]): number {
  return values.reduce((largest, value) => Math.max(largest, value), 0);
}

function whole(value: number): string {
  return value.toLocaleString("en-US");
}
