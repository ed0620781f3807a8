/** Scales what a sample used to a month of the whole fleet. */
import { RULES_MIB } from "../../../shared/service/config.ts";
import {
  CONTAINER_PERIODS,
  dollarsFor,
  HTTP_REQUEST,
  IDLE_DOLLARS,
  MONTH_SECONDS,
  noUsage,
  PRICES,
  ROUND_TRIP_MS,
  storageDollars,
  type Usage,
} from "../model.ts";
import type { Measurement } from "./play.ts";

/** `events` and `messages` were measured. `copies` is how many times the played subjects fit into the fleet. */
export type Scale = {
  events: number;
  messages: number;
  copies: number;
  eventsPerSecond: number;
  messagesPerBatch: number;
  http: boolean;
};

export type Monthly = Record<
  | "sqs"
  | "writes"
  | "reads"
  | "subjectStorage"
  | "logStorage"
  | "historyStorage"
  | "lambda"
  | "http"
  | "idle"
  | "total",
  number
>;

/** `ms` is how long an event keeps Lambda busy. */
export type EventUsage = Usage & { ms: number };

const RULES_GIB: number = RULES_MIB / 1024;
/** The sweep's reads, and those with which a new container loads the rules and their tables. */
const FIXED_READS: readonly string[] = ["sweep", "versions", "data"];
const LOG_KINDS: readonly string[] = ["log", "past"];

/** The usage of one event, without what the idle stack pays, and with a container's own work shared among its events. */
export function usageOfEvent({ reading, ms, waitingGibSeconds }: Measurement, scale: Scale): EventUsage {
  const { events, eventsPerSecond, messagesPerBatch } = scale;
  let { writeUnits, readUnits } = reading;
  for (const kind of FIXED_READS) readUnits -= reading.kinds.get(kind)?.readUnits ?? 0;
  const containers = Math.max(1, ((ms / events) * eventsPerSecond) / 1000);
  let savedMs = 0;
  for (const [kind, seconds] of CONTAINER_PERIODS) {
    const used = reading.kinds.get(kind) ?? { writeUnits: 0, readUnits: 0 };
    const calls = used.writeUnits + used.readUnits;
    const spared = calls === 0 ? 0 : Math.max(0, 1 - (containers / seconds / eventsPerSecond) * (events / calls));
    writeUnits -= spared * used.writeUnits;
    readUnits -= spared * used.readUnits;
    savedMs += spared * calls * ROUND_TRIP_MS;
  }
  // The messages of a batch share an invocation, its receive and its delete, and they wait for their calls together.
  const shared = 1 - 1 / messagesPerBatch;
  const savedGibSeconds = (savedMs / 1000) * RULES_GIB;
  const gibSeconds = reading.gibSeconds - savedGibSeconds - shared * Math.max(0, waitingGibSeconds - savedGibSeconds);
  return {
    sqsRequests: (reading.sqsRequests - 2 * shared * reading.invocations) / events,
    writeUnits: writeUnits / events,
    readUnits: readUnits / events,
    invocations: reading.invocations / messagesPerBatch / events,
    gibSeconds: gibSeconds / events,
    ms: (ms * gibSeconds) / reading.gibSeconds / events,
  };
}

/** In dollars. Items that expire are counted at the level that they reach once the first of them have gone. */
export function monthlyCost(measurement: Measurement, scale: Scale): Monthly {
  const usage = usageOfEvent(measurement, scale);
  const events = scale.eventsPerSecond * MONTH_SECONDS;
  const samplesPerDay = (scale.eventsPerSecond * 86_400) / scale.events;
  const storage = (isChosen: (kind: string) => boolean): number => {
    let bytes = 0;
    for (const [kind, lasting] of measurement.bytesAfter) if (isChosen(kind)) bytes += lasting * scale.copies;
    for (const [kind, { byteDays }] of measurement.reading.kinds) if (isChosen(kind)) bytes += byteDays * samplesPerDay;
    return storageDollars(Math.max(0, bytes));
  };
  const request = {
    ...noUsage(),
    readUnits: HTTP_REQUEST.readUnits,
    invocations: 1,
    gibSeconds: (HTTP_REQUEST.ms / 1000) * RULES_GIB,
  };
  const requests = scale.http ? (events * scale.messages) / scale.events : 0;
  const parts = {
    sqs: events * dollarsFor(usage).sqs,
    writes: events * usage.writeUnits * PRICES.writeUnit,
    reads: events * usage.readUnits * PRICES.readUnit,
    subjectStorage: storage((kind) => !LOG_KINDS.includes(kind) && kind !== "history"),
    logStorage: storage((kind) => LOG_KINDS.includes(kind)),
    historyStorage: storage((kind) => kind === "history"),
    lambda: events * dollarsFor(usage).lambda,
    http: requests * (PRICES.httpRequest + dollarsFor(request).total),
    idle: IDLE_DOLLARS,
  };
  return { ...parts, total: Object.values(parts).reduce((sum, dollars) => sum + dollars, 0) };
}
