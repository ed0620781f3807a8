/** Sends events over HTTP. Requests go one after another, which keeps each subject's events in order. */
import { PonensError } from "../shared/core/errors.ts";
import { ApiError } from "./api-error.ts";
import { type BatchLimits, inBatches } from "./batches.ts";
import { toJson } from "./encoding.ts";
import type { Call, Transport } from "./transport.ts";
import type { AddressedEvent, BaseTypes, NoticeTotal, Receipt } from "./types.ts";

export type SendOptions = {
  /** Answers once the events are applied, and with their changes. */
  wait?: boolean;
  /** Lets you repeat a call that failed: the same events under the same key are queued once. By default it is random. */
  idempotencyKey?: string;
  signal?: AbortSignal;
};

export type Rejected<Types extends BaseTypes = BaseTypes> = {
  event: AddressedEvent<Types>;
  error: { code: string; message: string };
};

/** A total of the receipt, with the event that its `last` is about. */
export type BatchNotice = NoticeTotal & { event?: AddressedEvent };

/**
 * `receipt` is for the events that were queued, if any. `rejected` lists those that were rejected, before or after
 * queueing.
 */
export type Batch<Types extends BaseTypes = BaseTypes> = {
  events: AddressedEvent<Types>[];
  receipt?: Receipt<Types>;
  rejected: Rejected<Types>[];
  notices?: BatchNotice[];
};

/** An event as a line of the request, or why it cannot be one. */
type Line = { event: AddressedEvent; text: string; error?: PonensError };

type Post = (lines: Line[]) => Promise<Receipt>;

/** How long a request may be retried. SQS deduplicates for five minutes, and the last attempt needs time to finish. */
const REPEAT_MS: number = 4 * 60_000;
const BATCH: BatchLimits = { count: 5000, size: 1_000_000, lingerMs: 500 };
/** With `wait`, batches are smaller, so that their changes fit in the response. */
const AWAITED_BATCH: BatchLimits = { ...BATCH, count: 1000 };

export async function sendInOneRequest(
  transport: Transport,
  path: string,
  events: AddressedEvent[],
  options: SendOptions,
): Promise<Receipt> {
  return post(transport, path, events.map(toText), options);
}

export async function* sendInBatches(
  transport: Transport,
  path: string,
  events: Iterable<AddressedEvent> | AsyncIterable<AddressedEvent>,
  options: SendOptions,
): AsyncGenerator<Batch> {
  const { idempotencyKey: key = randomKey() } = options;
  let batches = 0;
  const send: Post = (lines: Line[]): Promise<Receipt> => {
    const texts: string[] = lines.map(({ text }: Line): string => text);
    // Two batches may hold equal events, so each has a key of its own.
    return post(transport, path, texts, { ...options, idempotencyKey: `${key}.${batches}` });
  };
  const limits: BatchLimits = options.wait ? AWAITED_BATCH : BATCH;
  for await (const lines of inBatches(toLines(events), ({ text }: Line): number => text.length, limits)) {
    yield await sendGood(send, lines);
    batches++;
  }
}

/** The service queues all of a request or none, so the events that it names are taken out and the rest sent again. */
async function sendGood(send: Post, lines: Line[]): Promise<Batch> {
  const errors: Map<Line, Rejected["error"]> = new Map();
  const reject = (line: Line | undefined, { code, message }: Rejected["error"]): void => {
    if (line !== undefined) errors.set(line, { code, message });
  };
  for (const line of lines) if (line.error !== undefined) reject(line, line.error);

  let receipt: Receipt | undefined;
  let good: Line[] = [];
  while (receipt === undefined && errors.size < lines.length) {
    good = lines.filter((line: Line): boolean => !errors.has(line));
    const known: number = errors.size;
    try {
      receipt = await send(good);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const { errors: faults = [] } = error.problem;
      receipt = error.problem.receipt;
      for (const { index, error: reason } of receipt?.rejected ?? []) reject(good[index], reason);
      for (const { line = 0, code = error.code, message } of faults) reject(good[line - 1], { code, message });
      if (errors.size === known) throw error;
    }
  }
  const rejected: Rejected[] = lines.flatMap((line: Line): Rejected[] => {
    const error: Rejected["error"] | undefined = errors.get(line);
    return error === undefined ? [] : [{ event: line.event, error }];
  });
  const notices = receipt?.notices?.map((total) => ({ ...total, event: good[total.last.index ?? -1]?.event }));
  return { events: lines.map(({ event }) => event), receipt, rejected, ...(notices && { notices }) };
}

/** Repeating a request with the same idempotency key queues nothing, and only continues to wait. */
async function post(
  transport: Transport,
  path: string,
  texts: string[],
  { wait, idempotencyKey = randomKey(), signal }: SendOptions,
): Promise<Receipt> {
  const until: number = performance.now() + REPEAT_MS;
  const call: Call = {
    method: "POST",
    path,
    query: { wait },
    headers: { "content-type": "application/x-ndjson; charset=utf-8", "idempotency-key": idempotencyKey },
    body: texts.length === 0 ? "[]" : texts.join("\n"),
    until,
    signal,
  };
  const isUnfinished = (receipt: Receipt | undefined): boolean =>
    receipt?.status === "timeout" && performance.now() < until;
  for (;;) {
    try {
      const receipt: Receipt = await transport.call(call);
      if (!isUnfinished(receipt)) return receipt;
    } catch (error) {
      if (!(error instanceof ApiError && isUnfinished(error.problem.receipt))) throw error;
    }
  }
}

async function* toLines(events: Iterable<AddressedEvent> | AsyncIterable<AddressedEvent>): AsyncGenerator<Line> {
  for await (const event of events) yield toLine(event);
}

function toLine(event: AddressedEvent): Line {
  try {
    return { event, text: toText(event) };
  } catch (error) {
    if (!(error instanceof PonensError)) throw error;
    return { event, text: "", error };
  }
}

/** `set` or `assert` is always included, because that distinguishes an event from a plain record. */
function toText(event: AddressedEvent): string {
  return toJson(event.payload == null ? { ...event, set: event.set ?? {} } : { ...event, assert: event.assert ?? [] });
}

/** `randomUUID` is not used, because browsers do not provide it on pages that are served without TLS. */
export function randomKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
