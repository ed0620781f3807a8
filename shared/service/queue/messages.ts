/** The schemas of the queues' messages. They use `zod/mini` to keep the functions' bundles small. */

import * as z from "zod/mini";
import { PonensError } from "../../core/errors.ts";
import { isRecord } from "../../core/json.ts";
import type { Value } from "../../core/value.ts";
import type { BaseTypes } from "../../engine/base-types.ts";
import type { Change } from "../../engine/types.ts";
import { type Address, NAME, subjectProblem } from "./address.ts";
import { toBody } from "./sizes.ts";

/** The format of the messages on every queue. A message with no `format` is in format 1. */
export const MESSAGE_FORMAT: number = 1;

const name = z.string("must be text").check(z.regex(NAME, `must match ${NAME.source}`));
const count = z.int("must be a whole number").check(z.nonnegative("must not be negative"));
const token = z.string("must be text").check(z.regex(/^[!-~]{1,128}$/, "must be 1 to 128 visible ASCII characters"));
const time = z.number("must be epoch milliseconds").check(z.gte(0, "is too early"), z.lte(8.64e15, "is too late"));

const subject = z.pipe(
  // Order and device numbers often come as JSON numbers.
  z.transform((given: unknown): unknown => (Number.isSafeInteger(given) ? String(given) : given)),
  z.custom<string>((given: unknown): boolean => subjectProblem(given) === undefined, {
    error: (issue: { input?: unknown }): string | undefined => subjectProblem(issue.input),
  }),
);

const value = z.union([z.number(), z.string(), z.boolean()]);
const rule = z.optional(z.string());
// A record schema would drop a slot named `__proto__`.
const slots = z.custom<Record<string, Value>>(isRecord);
const fact = z.union(
  [z.object({ attribute: z.string(), value, rule }), z.object({ fact: z.string(), slots, rule })],
  "must be a fact",
);
const facts = z.array(fact, "must be a list");

const addressSchema = z.object({ tenant: name, base: name, subject }, "must be a JSON object");

/** Wall times up to which no event for a subject is still waiting outside its own message group. */
const watermarksSchema = z.object({
  /** The watermark of the intake queues, judged by the messages that their readers have seen. */
  seen: time,
  /** The same watermark, minus the allowed lateness. */
  complete: time,
  /**
   * The watermark of the message groups of the base's other subjects. It is absent if the wake-up did not wait for
   * them.
   */
  senders: z.optional(time),
});

const flag = z.optional(z.literal(true));

/**
 * Which watermarks a wake-up waits for in addition to `seen`. `sends` means that other subjects may be waiting for this
 * subject's messages.
 */
const waitsSchema = z.object({ lateness: flag, senders: flag, sends: flag });

/** What the service asks of a subject, apart from events. */
const commandSchema = z.discriminatedUnion(
  "type",
  [
    z.object({ type: z.literal("wake"), due: time, watermarks: z.optional(watermarksSchema) }),
    // `waits` names the routes on which earlier events may still have been waiting when it was queued.
    z.object({ type: z.literal("reevaluate"), waits: z.optional(waitsSchema) }),
    z.object({ type: z.literal("delete") }),
    /** Move to the active version, and tell subject `to` again which of these facts are supported. */
    z.object({ type: z.literal("confirm"), to: subject, facts }),
  ],
  "is not a known command",
);

/** The event or deadline that a chain of messages began with. */
const causeSchema = z.object({
  /** When it arrived or fell due, in wall time. */
  time,
  /** The sender's clock is slow, so the event's own time must not be used. */
  slow: flag,
  /** The id of the message counter that the chain's branches share. */
  pool: z.optional(token),
});

/** The header of a message from another subject. `sequence` increases with each message in one `life` of the sender. */
const relaySchema = z.object(
  {
    from: subject,
    life: token,
    sequence: count,
    /** For each event: the number of hops so far, and how many more messages may follow from it or from its pool. */
    budgets: z.array(z.tuple([count, count], "must be a pair"), "must be a list"),
    causes: z.optional(z.array(causeSchema, "must be a list")),
  },
  "must be an object",
);

const support = z.object(
  { from: z.string("must be text"), add: facts, withdraw: facts, moved: z.optional(z.literal(true)) },
  "must be an object",
);
const relayedSchema = z.object({ events: z.array(z.object({ support: z.optional(support) }, "must be an object")) });

/** What the service's own producers add to a message. */
const stampSchema = z.object({
  format: z.optional(count),
  /** Identifies the message when it is redelivered. The default is its SQS message id. */
  receipt: z.optional(token),
  /** When it reached the service. By default, when SQS took it. */
  arrived: z.optional(time),
  /**
   * The generation of the base that the message is for. A base that is deleted and created again has a new generation.
   */
  generation: z.optional(token),
  /** The activation that the message was accepted under. It must not be applied under an earlier one. */
  activation: z.optional(count),
  /** Set if a request is waiting for the outcome. The reply is stored under this ticket. */
  ticket: z.optional(token),
  /** It comes from the dead-letter queue, so newer events may have overtaken it. */
  redriven: z.optional(z.boolean("must be true or false")),
  relay: z.optional(relaySchema),
  command: z.optional(commandSchema),
});

const factsSchema = z.looseObject(
  { ...addressSchema.shape, ...stampSchema.shape, events: z.optional(z.array(z.unknown(), "must be a list")) },
  "must be a JSON object",
);

const baseId = { tenant: name, base: name, generation: token };

/** How often a message has been put back to wait for a watermark. */
const holds = z.optional(count);

const destinationId = { ...baseId, destination: token };

/** Runs a destination's retry worker at `due`. With `discard`, the worker deletes all that the destination has stored. */
const retrySchema = z.object({ type: z.literal("retry"), ...destinationId, due: time, discard: flag });

const deliveriesSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("outputs"), ...destinationId, outputs: z.array(z.custom<Output>(isRecord)) }),
  retrySchema,
]);

const timersSchema = z.discriminatedUnion("type", [
  retrySchema,
  z.object({ type: z.literal("wake"), ...baseId, subject, due: time, waits: z.optional(waitsSchema), holds }),
  z.object({
    type: z.literal("reevaluate"),
    ...baseId,
    activation: count,
    after: z.optional(z.string()),
    due: z.optional(time),
    holds,
  }),
  z.object({ type: z.literal("purge"), ...baseId }),
  z.object({ type: z.literal("purge-logs"), ...baseId, partitions: z.array(z.string()) }),
  z.object({ type: z.literal("expire-data"), ...baseId }),
  z.object({ type: z.literal("delete-tenant"), tenant: name }),
  z.object({ type: z.literal("import"), tenant: name, id: token }),
]);

export type Command = z.infer<typeof commandSchema>;
export type RelayHeader = z.infer<typeof relaySchema>;
export type RelayCause = z.infer<typeof causeSchema>;
export type Waits = z.infer<typeof waitsSchema>;
export type Watermarks = z.infer<typeof watermarksSchema>;
export type Stamp = z.infer<typeof stampSchema>;
export type TimersMessage = z.infer<typeof timersSchema>;
export type DeliveriesMessage = z.infer<typeof deliveriesSchema>;
export type RetryJob = z.infer<typeof retrySchema>;

/** A message on the facts queue, as it is read. Its events are checked one by one, so that each can be rejected alone. */
export type Envelope = Address & Stamp & { events: unknown[] };

/**
 * The value of the message attribute `intake`, which marks what the intake function passed on. It is not in the body,
 * where a container of an earlier release would refuse it during an upgrade.
 */
export type IntakeState = "on-time" | "behind";

export type Reason = { code: string; message: string; field?: string; limit?: string; rules?: string[] };

export type ChangeOutput<Types extends BaseTypes = BaseTypes> = {
  id: string;
  type: "change";
  tenant: string;
  base: string;
  version: number;
  change: Change<Types>;
  /** Set only when one change needs several messages. `index` counts from 1. */
  part?: { index: number; count: number };
};

/** A field is null if it could not be read from the message. */
export type RejectedOutput = {
  id: string;
  type: "rejected";
  tenant: string | null;
  base: string | null;
  subject: string | null;
  event: unknown;
  error: Reason;
};

export type Output<Types extends BaseTypes = BaseTypes> = ChangeOutput<Types> | RejectedOutput;

export function parseBody(body: string): unknown {
  try {
    // A body sent from a file may start with a byte-order mark.
    return JSON.parse(body.replace(/^\ufeff/, ""));
  } catch (cause) {
    throw new PonensError("bad-message", `the message is not JSON: ${(cause as Error).message}`);
  }
}

/** Returns the valid parts of a message's address, even if the rest of the message is invalid. */
export function salvageAddress(json: unknown): Partial<Address> {
  if (!isRecord(json)) return {};
  return {
    tenant: name.safeParse(json.tenant).data,
    base: name.safeParse(json.base).data,
    subject: subject.safeParse(json.subject).data,
  };
}

export function readEnvelope(json: unknown): Envelope {
  // The API queues a source's payload that has no subject with the reason, so that it is rejected as any message is.
  if (isRecord(json) && json.subject === undefined && typeof json.refusal === "string")
    throw new PonensError("bad-message", json.refusal);
  const { events, ...fields }: z.infer<typeof factsSchema> = parse(factsSchema, json);
  const known: [string, unknown][] = [];
  const rest: [string, unknown][] = [];
  for (const entry of Object.entries(fields)) (Object.hasOwn(factsSchema.shape, entry[0]) ? known : rest).push(entry);
  const envelope: Address & Stamp = Object.fromEntries(known) as Address & Stamp;
  if (events === undefined && envelope.command === undefined && envelope.relay === undefined) {
    return { ...envelope, events: [Object.fromEntries(rest)] };
  }
  if (rest[0] !== undefined) {
    throw new PonensError(
      "bad-message",
      `${JSON.stringify(rest[0][0].slice(0, 64))} cannot stand beside "events"; put it in each event`,
    );
  }
  if (envelope.relay !== undefined) parse(relayedSchema, { events: events ?? [] });
  return { ...envelope, events: events ?? [] };
}

export function timersBody(message: TimersMessage): string {
  return toBody({ format: MESSAGE_FORMAT, ...message });
}

export function readTimersMessage(body: string): TimersMessage {
  return parse(timersSchema, parseBody(body));
}

export function readDeliveriesMessage(body: string): DeliveriesMessage {
  return parse(deliveriesSchema, parseBody(body));
}

function parse<Parsed>(schema: z.ZodMiniType<Parsed>, json: unknown): Parsed {
  const format: unknown = (isRecord(json) ? json.format : undefined) ?? MESSAGE_FORMAT;
  if (typeof format === "number" && format !== MESSAGE_FORMAT) {
    const problem: string = `the message is in format ${format}, and this release reads format ${MESSAGE_FORMAT}`;
    throw new PonensError("unknown-format", problem);
  }
  const result: z.util.SafeParseResult<Parsed> = schema.safeParse(json);
  if (result.success) return result.data;
  const problems: string[] = result.error.issues
    .slice(0, 5)
    .map((issue: z.core.$ZodIssue): string => `${issue.path.join(".") || "the message"}: ${issue.message}`);
  throw new PonensError("bad-message", problems.join("; "));
}
