/** Parses a record from the facts queue, or as much of it as is valid. */
import type { SQSRecord } from "aws-lambda";
import { LimitError, PonensError } from "../../core/errors.ts";
import { overServiceLimit, type ServiceLimits } from "../limits.ts";
import { type Address, groupId } from "../queue/address.ts";
import {
  type Envelope,
  type IntakeState,
  parseBody,
  type RelayCause,
  readEnvelope,
  salvageAddress,
} from "../queue/messages.ts";

/**
 * `intake` is set if the message came through an intake queue. `record` is absent once the message has been buffered.
 */
export type Message = {
  envelope: Envelope;
  receipt: string;
  arrival: number;
  intake?: IntakeState;
  record?: SQSRecord;
};

export type Delivery = Message & {
  record: SQSRecord;
  /** The record's message group, if it is not its subject's own. */
  strayGroup: string | undefined;
};

/** A record that is rejected as a whole. `content` is its parsed JSON, or its text if it is not JSON. */
export type Unreadable = { record: SQSRecord; address: Partial<Address>; content: unknown; error: PonensError };

/** Far deeper than any valid event, and well below the depth at which JSON.stringify overflows the stack. */
const HOPELESS_NESTING: number = 1000;

export function readDelivery(record: SQSRecord, limits: ServiceLimits, now: number): Delivery | Unreadable {
  return readRecord(record, (json: unknown): Delivery => {
    const envelope: Envelope = readEnvelope(json);
    if (envelope.relay === undefined && envelope.events.length > limits.eventsPerMessage) {
      throw overServiceLimit(limits, "eventsPerMessage", "events in one message");
    }
    const group: string | undefined = record.attributes?.MessageGroupId;
    return {
      record,
      envelope,
      receipt: envelope.receipt ?? record.messageId,
      arrival: envelope.arrived ?? sentAt(record, now),
      intake: intakeStateOf(record),
      strayGroup: group === groupId(envelope) ? undefined : group,
    };
  });
}

function intakeStateOf(record: SQSRecord): IntakeState | undefined {
  const state = record.messageAttributes?.intake?.stringValue;
  return state === "on-time" || state === "behind" ? state : undefined;
}

/** Returns the original cause of one of a message's events. An event from a user is its own cause. */
export function causeAt({ envelope, arrival }: Message, index: number): RelayCause {
  return envelope.relay?.causes?.[index] ?? { time: arrival };
}

/** Calls `read` on a record's JSON. If the record is invalid, returns the error and what is known about the record. */
export function readRecord<Read>(record: SQSRecord, read: (json: unknown) => Read): Read | Unreadable {
  let json: unknown;
  let content: unknown = record.body;
  try {
    json = parseBody(record.body);
    if (nestsDeeperThan(json, HOPELESS_NESTING)) {
      throw new LimitError("jsonNesting", `more than ${HOPELESS_NESTING} levels of nesting (limit "jsonNesting")`);
    }
    content = json;
    return read(json);
  } catch (error) {
    if (!(error instanceof PonensError)) throw error;
    return { record, address: salvageAddress(json), content, error };
  }
}

export function sentAt(record: SQSRecord, now: number): number {
  return Number(record.attributes?.SentTimestamp) || now;
}

export function nestsDeeperThan(json: unknown, levels: number): boolean {
  if (typeof json !== "object" || json === null) return false;
  return levels === 0 || Object.values(json).some((inner: unknown): boolean => nestsDeeperThan(inner, levels - 1));
}
