/**
 * What the service stores about a subject in addition to its facts. The head item holds it in the attribute `ledger`.
 */
import { randomBytes } from "node:crypto";
import type { Support } from "../../../engine/types.ts";
import type { Envelope, IntakeState } from "../../queue/messages.ts";
import type { HoldsEntry } from "./holds.ts";

/** Hashes of equal length, concatenated, oldest first. */
export type Hashes = string;

/** A message that is delivered, but waits to be applied in order of `time`. */
export type Buffered = { time: number; envelope: Envelope; receipt: string; arrival: number; intake?: IntakeState };

/** What has been delivered to a subject, so that a repeated message or event is applied only once. */
export type IdempotencyRecord = {
  /** The receipts of the latest messages in the subject's own message group. */
  receipts: Hashes;
  /** The receipts of older messages that SQS may have dead-lettered although they were applied. */
  doubtful: Hashes;
  /** When the last commit was made, in wall time. */
  committedAt: number;
  /** The latest event ids. */
  ids: Hashes;
  /**
   * One hash for all the event ids of each recent message. It detects the resend of a message with more ids than `ids`
   * keeps.
   */
  packs: Hashes;
  /** Other message groups that producers have used, least recent first. */
  strays: [group: string, seen: number, receipts: Hashes][];
  /** The last message taken from each other subject, least recent first. */
  senders: [sender: string, seen: number, sequence: number][];
  /** Messages that ran out of time, and how many of their events are done. */
  unfinished: [receipt: string, done: number][];
};

export type SubjectMetadata = IdempotencyRecord & {
  /**
   * A random id, created with the head item. With `sequence`, it identifies each output and each message to another
   * subject.
   */
  life: string;
  sequence: number;
  version: number;
  activation: number;
  /** The revision of the base's shared data that the subject is under. Absent if the base had none. */
  data?: number;
  /** The latest event time seen, and when that event arrived. */
  anchor?: [eventTime: number, arrival: number];
  /** The subject that sent that event, if the event's time was well behind its arrival. */
  anchorFrom?: string;
  /** Until this wall time, the lag is treated as a slow clock, not as a replay of old data. */
  slowUntil?: number;
  /**
   * The lag and arrival of a message whose times were all older than the anchor. Up to `until`, that lag is treated as
   * a clock that was set back.
   */
  setBack?: { lag: number; arrival: number; until?: number };
  /** On the subject's clock: every deadline before this time is silent. It is absent if they all are. */
  deadline?: number;
  /** The earliest scheduled wake-up, in wall time. */
  wake?: {
    due: number;
    /** It was put on the timers queue at once, and not left for the sweep. */
    queued: boolean;
    /** When it was queued, if it was already due by then. */
    sentAt?: number;
    forBuffer?: true;
    /** If it comes too early, it may be put back on the queue, with no commit, for any time up to this. */
    latest?: number;
    /**
     * How many earlier wake-ups arrived too late for their watermark to be trusted, and how long the last one waited.
     */
    resent?: { times: number; waitMs: number };
  };
  /** Some of the subject's events have come through an intake queue. */
  viaIntake?: true;
  /** Oldest first. Absent when there are none. */
  buffered?: Buffered[];
  /**
   * No stored support can be stale: either every withdrawal was applied, or the supporters have been asked to confirm.
   */
  confirmed?: true;
  /** The subject's entries in the holds index. */
  holds: HoldsEntry[];
  /** History before this sequence number was deleted with the subject. */
  historyFrom: number;
  /** While the subject is deleted: what other subjects still support in it. */
  supports: Support[];
};

/** The fields that only serve deliveries, wake-ups and indexes. A subject's past is kept without them. */
const PRESENT_ONLY = [
  "receipts",
  "doubtful",
  "ids",
  "packs",
  "strays",
  "senders",
  "unfinished",
  "sequence",
  "wake",
  "buffered",
  "holds",
  "supports",
] as const;

export type PastMetadata = Omit<SubjectMetadata, (typeof PRESENT_ONLY)[number]>;

/** Takes the metadata, or a patch of it. */
export function pastPart(metadata: SubjectMetadata): PastMetadata;
export function pastPart<Fields extends object>(patch: Fields): Fields;
export function pastPart(fields: object): object {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !PRESENT_ONLY.some((one) => one === name)));
}

export function newMetadata(): SubjectMetadata {
  return {
    life: randomBytes(8).toString("hex"),
    sequence: 0,
    version: 0,
    activation: 0,
    receipts: "",
    doubtful: "",
    committedAt: 0,
    ids: "",
    packs: "",
    strays: [],
    senders: [],
    unfinished: [],
    holds: [],
    historyFrom: 0,
    supports: [],
    confirmed: true,
  };
}
