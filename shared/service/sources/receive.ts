/**
 * Queues a verified delivery once. What cannot be applied is queued too, for the infer function to publish as a
 * rejection and keep as a dead letter. The sender is not told to try again, since that would fail in the same way.
 */
import { randomUUID } from "node:crypto";
import type { HttpRequest } from "../api/http.ts";
import { unknownBase } from "../api/lookups.ts";
import { groupId } from "../queue/address.ts";
import { PACK_BYTES } from "../queue/enqueue.ts";
import { MESSAGE_FORMAT } from "../queue/messages.ts";
import { clip } from "../queue/outputs.ts";
import { type Outgoing, sendMessages } from "../queue/send.ts";
import { cutIntoRuns, jsonBytes, toBody } from "../queue/sizes.ts";
import { describeFault, type Service } from "../service.ts";
import { noteReceived, wasReceived } from "../store/sources/received.ts";
import { recordActivity } from "../store/sources/sources.ts";
import { digest } from "../store/table.ts";
import { submitEvents } from "../submit.ts";
import type { VerifiedSource } from "./authenticate.ts";
import { isAddressed, readDelivery, type SourceDelivery, type Unaddressed } from "./delivery.ts";
import type { SourceReceipt } from "./schemas.ts";

const REASON_CHARACTERS: number = 500;
/** Even if each character is escaped, this much fits in a message. */
const KEPT_CHARACTERS: number = 128 * 1024;

export async function receive(service: Service, source: VerifiedSource, request: HttpRequest): Promise<SourceReceipt> {
  const { settings } = source;
  const now = service.now();
  const active = await service.bases.active(source, source.activation, { withoutData: true });
  if (active === undefined) throw unknownBase(source);
  // A right signature proves that the bytes are those that were sent.
  const verified = settings.verify === "token" ? request : { ...request, damaged: false };
  const delivery = readDelivery(verified, settings, { rules: active.rules, limits: service.config.serviceLimits, now });
  const isPing = settings.verify === "github" && delivery.name.kind === "ping";
  const receipt: SourceReceipt = isPing
    ? { status: "ping", accepted: 0, refused: 0 }
    : await queueOnce(service, source, delivery);

  const { status, accepted, refused, error } = receipt;
  const activity = {
    accepted,
    refused,
    duplicates: status === "duplicate" ? 1 : 0,
    lastVerifiedAt: now,
    lastAccepted: accepted > 0 ? { at: now, ...delivery.name } : undefined,
    lastRefused: error && { at: now, ...delivery.name, ...error },
  };
  await orWarn(service, source, "A delivery was not counted", recordActivity(service.table, source, activity));
  return receipt;
}

/**
 * The delivery is remembered only once it is queued, so a crash in between loses nothing. A repeat that comes before it
 * is remembered has the same receipts and event ids, and is dropped by SQS or by its subject.
 */
async function queueOnce(service: Service, source: VerifiedSource, delivery: SourceDelivery): Promise<SourceReceipt> {
  const { identity = randomUUID(), records } = delivery;
  const hash = digest(JSON.stringify([source.source, identity]));
  const canRepeat = delivery.identity !== undefined;
  if (canRepeat && (await wasReceived(service.table, source, hash, service.now())))
    return { status: "duplicate", accepted: 0, refused: 0 };

  // A resend after the rules or the paths were mended needs other receipts, or SQS would drop it.
  const outcome = records.map((record) => [isAddressed(record) && record.subject, record.error?.code]);
  const idempotencyKey = digest(JSON.stringify([source.tenant, source.base, source.generation, hash, outcome]));
  const unaddressed = records.filter((record): record is Unaddressed => !isAddressed(record));
  await submitEvents(service, source, records.filter(isAddressed), { idempotencyKey });
  await sendMessages(service.sqs, service.config.factsQueueUrl, refusalMessages(source, unaddressed, idempotencyKey));

  const errors = records.flatMap(({ error }) => error ?? []);
  const accepted = records.length - errors.length;
  if (canRepeat && accepted > 0) {
    const noting = noteReceived(service.table, source, hash, service.now());
    await orWarn(service, source, "A delivery was not remembered", noting);
  }
  const [first] = errors;
  return {
    status: accepted === 0 && first !== undefined ? "refused" : "queued",
    accepted,
    refused: errors.length,
    error: first && { code: first.code, message: clip(first.message, REASON_CHARACTERS) },
  };
}

/** Messages with a `refusal` and no subject. Each has the reason for its first record. */
function refusalMessages({ tenant, base, source }: VerifiedSource, records: Unaddressed[], key: string): Outgoing[] {
  const kept = records.map(({ content, error }) => ({
    error,
    content: jsonBytes(content) > PACK_BYTES ? { start: clip(toBody(content), KEPT_CHARACTERS) } : content,
  }));
  return cutIntoRuns(kept, ({ content }) => jsonBytes(content), PACK_BYTES, Infinity).map((run) => {
    const refusal = `source "${source}": ${clip(run[0]?.error.message ?? "", REASON_CHARACTERS)}`;
    const body = toBody({ format: MESSAGE_FORMAT, tenant, base, refusal, events: run.map(({ content }) => content) });
    return { body, group: groupId({ tenant, base, subject: "" }), deduplication: digest(key + body) };
  });
}

/** The events are queued by now, and an error would only make the sender repeat them. */
async function orWarn(service: Service, source: VerifiedSource, warning: string, write: Promise<void>): Promise<void> {
  try {
    await write;
  } catch (error) {
    service.logger.warn(warning, { tenant: source.tenant, base: source.base, fault: describeFault(error) });
  }
}
