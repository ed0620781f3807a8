/** What the service keeps about a subject, beside its facts. */
import { randomBytes } from "node:crypto";
import type { Support } from "../../engine/types.ts";
import type { Envelope, IntakeState } from "../queue/messages.ts";
import type { Hold } from "./holds.ts";

/** Hashes of equal length, run together, oldest first. */
export type Hashes = string;

/** A message that is delivered, but waits to be applied in order of `time`. */
export type Buffered = { time: number; envelope: Envelope; receipt: string; arrival: number; intake?: IntakeState };

export type Ledger = {
  /** Made with the head. With `sequence`, it names each output and each message to another subject. */
  life: string;
  sequence: number;
  version: number;
  activation: number;
  /** The latest event time seen, and when that event arrived. */
  anchor?: [eventTime: number, arrival: number];
  /** The subject that sent that event, if it lagged. */
  anchorFrom?: string;
  /** Until this wall time, the lag is taken for a slow clock, not for old data. */
  slowUntil?: number;
  /** A message whose times were all older than the anchor. Up to `until`, that lag is taken for a clock that went back. */
  setBack?: { lag: number; arrival: number; until?: number };
  /** The next deadline, on the subject's clock. */
  deadline?: number;
  /** The earliest wake-up on its way, in wall time. */
  wake?: {
    due: number;
    /** It did not have to wait for the sweep. */
    queued: boolean;
    /** When it was queued, if it was already due by then. */
    sentAt?: number;
    forBuffer?: true;
    /** How many before it came too late for their watermark to be trusted, and how long the last waited. */
    resent?: { times: number; waitMs: number };
  };
  /** Some of its events have come through an intake queue. */
  viaIntake?: true;
  /** Oldest first. Absent when there are none. */
  buffered?: Buffered[];
  /** Every withdrawal has reached its support, or its supporters have been asked. */
  confirmed?: true;
  /** The latest messages of the subject's own group. */
  receipts: Hashes;
  /** Older messages that SQS may have dead-lettered although they were applied. */
  doubtful: Hashes;
  /** When the head was last written, in wall time. */
  committedAt: number;
  /** The latest event ids. */
  ids: Hashes;
  /** The latest lists of ids that came in one message, which may be longer than `ids` is. */
  packs: Hashes;
  /** Other message groups that producers have used, least recent first. */
  strays: [group: string, seen: number, receipts: Hashes][];
  /** The last message taken from each other subject, least recent first. */
  senders: [sender: string, seen: number, sequence: number][];
  /** Messages that ran out of time, and how many of their events are done. */
  unfinished: [receipt: string, done: number][];
  /** The subject's entries in the holds index. */
  holds: Hold[];
  /** History before this sequence number was deleted with the subject. */
  historyFrom: number;
  /** While the subject is deleted: what other subjects still support in it. */
  supports: Support[];
};

export function newLedger(): Ledger {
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
