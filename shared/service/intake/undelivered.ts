/** Reads the undelivered queue: what SQS gave up on, and what IoT Core or EventBridge could not put on an intake queue. */
import type { Message } from "@aws-sdk/client-sqs";
import { PonensError } from "../../core/errors.ts";
import { isRecord } from "../../core/json.ts";
import { type Config, MAX_RECEIVE_COUNT, type Source } from "../config.ts";
import { parseBody } from "../queue/messages.ts";
import { toBody } from "../queue/sizes.ts";
import { IOT_SUBJECT_FIELD, IOT_TIME_FIELD } from "./sources.ts";

/**
 * The queue that a message was meant for, and why it was not delivered. `read` returns the body that the queue would
 * have received.
 */
export type Undelivered = { queue: string | undefined; code: string; reason: string; read: () => string };

export function readUndelivered(
  { Body = "", Attributes = {}, MessageAttributes = {} }: Message,
  { sources }: Config,
): Undelivered {
  // This is checked first because only SQS can set it. A sender could forge the other two forms, to reach another
  // tenant's queue.
  if (Attributes.DeadLetterQueueSourceArn !== undefined) {
    const queue = lastName(Attributes.DeadLetterQueueSourceArn);
    const reason = `it failed ${MAX_RECEIVE_COUNT} times on the queue ${queue}; see the log`;
    return { queue, code: "gave-up", reason, read: () => Body };
  }
  const [target, error] = [MessageAttributes.TARGET_ARN?.StringValue, MessageAttributes.ERROR_CODE?.StringValue];
  if (target !== undefined) {
    const reason = `EventBridge could not deliver it: ${error ?? "no reason given"}`;
    return { queue: lastName(target), code: "undelivered", reason, read: () => Body };
  }
  const { failures, topic, base64OriginalPayload: payload } = parseRecord(Body);
  const failure: unknown = Array.isArray(failures) ? failures[0] : undefined;
  if (isRecord(failure) && typeof topic === "string" && typeof payload === "string") {
    const queue = lastName(String(failure.failedResource));
    return {
      queue,
      code: "undelivered",
      reason: `IoT Core could not deliver it: ${failure.errorMessage ?? "no reason given"}`,
      read: () => selectAsIot(payload, topic, Number(Attributes.SentTimestamp), sources.get(queue)),
    };
  }
  return { queue: undefined, code: "undelivered", reason: "it does not say which queue it was for", read: () => Body };
}

/** Returns the queue name in an ARN or a URL. */
export function lastName(queue: string): string {
  return queue.split(/[:/]/).at(-1) ?? "";
}

/** IoT Core reports the device's own payload, without the fields that the topic rule's SQL adds. */
function selectAsIot(base64: string, topic: string, time: number, source: Source | undefined): string {
  const bytes = Buffer.from(base64, "base64");
  const payload = Buffer.from(bytes.toString()).equals(bytes) ? parseBody(bytes.toString()) : undefined;
  if (!isRecord(payload)) throw new PonensError("bad-message", "the payload: must be a JSON object, in UTF-8");
  return toBody({
    ...payload,
    ...(source?.topicLevel !== undefined && { [IOT_SUBJECT_FIELD]: topic.split("/")[source.topicLevel - 1] ?? null }),
    ...(source?.time === IOT_TIME_FIELD && { [IOT_TIME_FIELD]: time }),
  });
}

function parseRecord(text: string): Record<string, unknown> {
  try {
    const json: unknown = JSON.parse(text);
    return isRecord(json) ? json : {};
  } catch {
    return {};
  }
}
