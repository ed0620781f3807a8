/** All that the model knows: what was done to one tenant's base, and what came out. Times are on the wall clock. */
import type { Event, Fact } from "../../../shared/engine/types.ts";
import type { ChangeOutput, Output, RejectedOutput } from "../../../shared/service/queue/messages.ts";
import type { Edition } from "../workload/rules.ts";
import type { Received } from "../world/receiver.ts";
import { MINUTE, SECOND } from "../world/world.ts";

export type Order = { id: number; total: number };

export type Reading = {
  kind: "reading";
  /** Counts the device's readings from 1. */
  number: number;
  time: number;
  isHot: boolean;
  /** Names an unbroken run of hot readings. */
  spell: number;
  jolts: boolean;
  orders?: Order;
  cancels?: number;
  installs?: { model: string; parts: { id: number; watts: number }[] };
  removesPart?: number;
};

export type DeviceHistory = {
  name: string;
  site: string;
  guard: string | undefined;
  /** How far its clock is behind. */
  lagMs: number;
  inputs: (Reading | { kind: "deletion"; time: number })[];
};

/** A publish or a rollback. It took effect between its two times. */
export type Activation = { version: number; edition: Edition; askedAt: number; answeredAt: number };

/** The parameter, and the table's tag for each name. They took effect between the two times. */
export type DataState = { level: number; tags: Map<string, number>; askedAt: number; answeredAt: number };

export type Published = ChangeOutput & { publishedAt: number };

export type KeptEvent = { event?: Event; from?: string };

/** The events of each device and guard, read over HTTP at the end. None that was sent at `from` or later may be missing. */
export type Kept = { from: number; events: Map<string, KeptEvent[]> };

/** A request took effect between these times. */
export type Asked = { askedAt: number; answeredAt: number };

/** One destination, from its creation to its deletion. A later one may have its name. */
export type DestinationHistory = {
  name: string;
  /** Names its receiver. */
  path: string;
  /** Its receiver takes every output at once. */
  isReliable: boolean;
  /** One for each `PUT`. */
  settings: (Asked & { on: string[] | undefined })[];
  retries: Asked[];
  deletion?: Asked;
  requests: Received[];
  /** Seen in the table: each output that was given up, and each end of a pause. */
  givenUp: { output: string; at: number }[];
  pauses: { until: number; storedAt: number }[];
  /** Read over HTTP at the end, unless it was deleted. `failed` has the ids of outputs. */
  end?: { waiting: number; failed: Set<string> };
};

export type History = {
  devices: DeviceHistory[];
  activations: Activation[];
  dataStates: DataState[];
  siteDeletions: { site: string; time: number }[];
  /** The ids of events that were queued although the service must reject them. */
  badEvents: Set<string>;
  /** The ids of events that kill every invocation that tries them. */
  fatalEvents: Set<string>;
  /** What devices sent to their guards, in the order of the facts queue. `time` is that of the reading. */
  pings: { subject: string; time: number; queuedAt: number }[];
  /** Messages whose invocation was lost. Until they show again, no other subject can know that they are waiting. */
  abandoned: { subject: string; from: number; to: number }[];
  /** When each event with an id was first sent, by its subject and id. */
  sent: Map<string, { time: number; isByHttp: boolean }>;
  destinations: DestinationHistory[];
  /** When each output first reached the deliveries queue. After a fault, that can be long before the outputs queue. */
  queuedAt: Map<string, number>;
  /** When the service was seen to be in trouble, in order. */
  troubledAt: readonly number[];

  /** In the order of the outputs queue, each id once. */
  outputs: { output: Output; publishedAt: number }[];
  changes: Published[];
  rejections: RejectedOutput[];
  deadLetters: string[];
  /** A device's facts, read over HTTP straight after it had published the confirmation of an order. */
  lookups: { device: string; order: number; facts: Fact[] | undefined; answeredAt: number }[];
  /** Read over HTTP at the end: each subject's facts, and the holders of some outputs. */
  facts: Map<string, Fact[] | undefined>;
  holders: Map<string, string[]>;
  /** The table at the end, if the rules have one. */
  rows?: Map<string, number>;
  /** Absent if the service keeps no events. */
  kept?: Kept;
};

/** How long a container may go on using a version that has been replaced. */
export const STALE_MS: number = 6 * SECOND;

const PROMPT_MS: number = 30 * SECOND;
const RECOVERY_MS: number = 3 * MINUTE;

export function createHistory(troubledAt: readonly number[]): History {
  return {
    devices: [],
    activations: [],
    dataStates: [{ level: 0, tags: new Map(), askedAt: 0, answeredAt: 0 }],
    siteDeletions: [],
    badEvents: new Set(),
    fatalEvents: new Set(),
    pings: [],
    abandoned: [],
    sent: new Map(),
    destinations: [],
    queuedAt: new Map(),
    troubledAt,
    outputs: [],
    changes: [],
    rejections: [],
    deadLetters: [],
    lookups: [],
    facts: new Map(),
    holders: new Map(),
  };
}

/** When all that follows from something at `time` must have been published: promptly, or soon after trouble ends. */
export function dueBy({ troubledAt }: History, time: number): number {
  let due = time + PROMPT_MS;
  for (const troubled of troubledAt) {
    if (troubled > due) break;
    due = Math.max(due, troubled + RECOVERY_MS);
  }
  return due;
}
