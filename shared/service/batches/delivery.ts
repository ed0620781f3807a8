/** A record from the facts queue, read as far as it can be. */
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

/** `intake` is there if it came through an intake queue, and `record` unless it has been buffered since. */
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

/** A record that is refused whole. `content` is its JSON, or else its text. */
export type Unreadable = { record: SQSRecord; address: Partial<Address>; content: unknown; error: PonensError };

/** Far past any limit on an event, and well short of what overflows the stack in JSON.stringify. */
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

/** What set off one of a message's events. A user's event is its own cause. */
export function causeAt({ envelope, arrival }: Message, index: number): RelayCause {
  return envelope.relay?.causes?.[index] ?? { time: arrival };
}

/** Gives what `read` makes of a record's JSON, or what is known of the record if that is refused. */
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

function nestsDeeperThan(json: unknown, levels: number): boolean {
  if (typeof json !== "object" || json === null) return false;
  return levels === 0 || Object.values(json).some((inner: unknown): boolean => nestsDeeperThan(inner, levels - 1));
}
