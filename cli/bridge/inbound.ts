/**
 * Sends messages to the service, and acknowledges each once it is accepted. One request is under way at a time, which
 * keeps the order, and the next takes all that has arrived meanwhile.
 */
import { randomUUID } from "node:crypto";
import { EventEmitter, once } from "node:events";
import { setImmediate } from "node:timers/promises";
import { ApiError } from "../../client/api-error.ts";
import type { Rejected } from "../../client/events.ts";
import type { BaseClient } from "../../client/http.ts";
import type { AddressedEvent } from "../../client/types.ts";
import { PonensError } from "../../shared/core/errors.ts";
import { quoteAll } from "../../shared/core/phrases.ts";
import type { Declarations } from "../../shared/language/program.ts";
import { declarationsOf } from "../remote/connect.ts";
import { type PayloadFlags, readMessage, unfedFields } from "./payloads.ts";
import { type Report, show } from "./report.ts";
import type { Retrier } from "./retry.ts";
import type { Request, StateFile } from "./state.ts";
import { levelsOf, matches } from "./topics.ts";
import { type Entry, type Message, Unacknowledged } from "./unacknowledged.ts";

export type InboundFlags = PayloadFlags & { topic?: string[]; retained?: boolean };

export type Context = { base: BaseClient; file: StateFile; report: Report; retrier: Retrier };

/** The broker's side of a connection. `isNew` says that the broker had no session for this client. */
export type Session = { isNew: boolean; acknowledge: (packetIds: number[]) => void };

/** `isRetained` marks an old message that the broker sends because of the subscription, not one that was just published. */
export type Incoming = Message & { isRetained: boolean };

type Waiting = Incoming & { entry?: Entry };

const BATCH_MESSAGES: number = 2000;
const BATCH_BYTES: number = 500_000;
/** Nothing slows the sender of QoS 0 messages, so they are dropped once this much waits for the service. */
const WAITING_BYTES: number = 64 * 1024 * 1024;
/** About what a waiting message takes beside its payload. */
const OVERHEAD_BYTES: number = 256;
/** After a longer silence, the rules may have changed, and no receipt has said so. */
const TRUSTED_MS: number = 5000;

export class Inbound {
  readonly #flags: InboundFlags;
  readonly #filters: string[][];
  readonly #context: Context;
  readonly #unacknowledged: Unacknowledged;
  readonly #events: EventEmitter<{ wake: [] }> = new EventEmitter();
  readonly #waiting: Waiting[] = [];
  #waitingBytes: number = 0;
  #session: Session | undefined;
  #isClosed: boolean = false;
  #version: number | undefined;
  /** `confirmedAt` is when these were last known to be those of the active version. */
  #rules: { declarations: Declarations; confirmedAt: number } | undefined;

  constructor(flags: InboundFlags, context: Context) {
    this.#flags = flags;
    this.#filters = (flags.topic ?? []).map(levelsOf);
    this.#context = context;
    this.#unacknowledged = new Unacknowledged(context.file.state.sent);
  }

  /** Checks that the service takes events, and finishes the request that was under way when the bridge last stopped. */
  async start(signal: AbortSignal): Promise<void> {
    const { base, file, retrier } = this.#context;
    if (this.#filters.length > 0) this.#version = (await retrier.run(() => base.send([]), signal)).version;
    if (file.state.request === undefined) return;
    const { events, topics } = file.state.request;
    for (const { event, error } of await this.#send(file.state.request, signal)) {
      const payload = Buffer.from(JSON.stringify(event.payload));
      this.#context.report.reject(topics[events.indexOf(event)] ?? "", payload, error);
    }
    file.save({ request: undefined });
  }

  connected(session: Session): void {
    this.#session = session;
    if (session.isNew) this.#unacknowledged.forget();
  }

  disconnected(): void {
    this.#session = undefined;
    this.#unacknowledged.disconnected();
  }

  receive(message: Incoming): void {
    const { report } = this.#context;
    const { packetId, payload } = message;
    if (this.#isClosed) return;
    const entry = packetId === undefined ? undefined : this.#unacknowledged.add(packetId, message);
    this.#events.emit("wake");
    if (packetId !== undefined && entry === undefined) {
      report.totals.repeats++;
      return;
    }
    report.totals.received++;
    if (entry === undefined && this.#waitingBytes > WAITING_BYTES) {
      report.totals.dropped++;
      report.warnOnce("dropped", "64 MiB of messages wait for the service, so further ones at QoS 0 are dropped");
      return;
    }
    this.#waiting.push({ ...message, entry });
    this.#waitingBytes += payload.length + OVERHEAD_BYTES;
  }

  /** Takes no more messages. `run` ends once those that it has are sent. */
  close(): void {
    this.#isClosed = true;
    this.#events.emit("wake");
  }

  async run(signal: AbortSignal): Promise<void> {
    try {
      await this.#sendUntilClosed(signal);
    } finally {
      // The broker keeps the other messages that are left, but not these.
      this.#context.report.totals.dropped += this.#waiting.filter(({ entry }) => entry === undefined).length;
      this.#isClosed = true;
    }
  }

  async #sendUntilClosed(signal: AbortSignal): Promise<void> {
    for (;;) {
      // The other packets of the same read from the socket join the batch.
      await setImmediate(undefined, { signal });
      const isIdle = this.#waiting.length === 0;
      if (!isIdle) await this.#sendBatch(signal);
      this.#acknowledge();
      if (!isIdle) continue;
      if (this.#isClosed) return;
      await once(this.#events, "wake", { signal });
    }
  }

  /** The file is written first. Otherwise, after a crash, it could list a packet id that the broker has reused. */
  #acknowledge(): void {
    const { file } = this.#context;
    const packetIds = this.#unacknowledged.takeSettled();
    if (packetIds.length === 0 && file.state.request === undefined) return;
    file.save({ request: undefined, sent: this.#unacknowledged.listSent() });
    if (packetIds.length > 0) this.#session?.acknowledge(packetIds);
  }

  async #sendBatch(signal: AbortSignal): Promise<void> {
    const { file, report } = this.#context;
    const declarations = await this.#declarations(signal);
    const batch = this.#takeBatch();
    const origins = new Map<AddressedEvent, Waiting>();
    for (const message of batch) {
      for (const event of this.#read(message, declarations)) origins.set(event, message);
      if (message.entry !== undefined) message.entry.stage = "sent";
    }
    if (origins.size > 0) {
      const topics = Array.from(origins.values(), ({ topic }) => topic);
      const request = { key: randomUUID(), events: [...origins.keys()], topics };
      file.save({ request, sent: this.#unacknowledged.listSent() });
      for (const { event, error } of await this.#send(request, signal)) {
        const message = origins.get(event);
        if (message !== undefined) report.reject(message.topic, message.payload, error);
      }
    }
    for (const { entry } of batch) if (entry !== undefined) entry.stage = "settled";
  }

  #takeBatch(): Waiting[] {
    let count = 0;
    let bytes = 0;
    for (const { payload } of this.#waiting) {
      if (count === BATCH_MESSAGES || (count > 0 && bytes + payload.length > BATCH_BYTES)) break;
      count++;
      bytes += payload.length;
    }
    this.#waitingBytes -= bytes + count * OVERHEAD_BYTES;
    return this.#waiting.splice(0, count);
  }

  /** They say how a field's name and text are read, as `Celsius` for the input `celsius`. */
  async #declarations(signal: AbortSignal): Promise<Declarations> {
    const { base, retrier } = this.#context;
    if (this.#rules === undefined || performance.now() - this.#rules.confirmedAt > TRUSTED_MS) {
      const declarations = await retrier.run(() => declarationsOf(base), signal);
      this.#rules = { declarations, confirmedAt: performance.now() };
    }
    return this.#rules.declarations;
  }

  #read({ topic, payload, isRetained }: Waiting, declarations: Declarations): AddressedEvent[] {
    const { report } = this.#context;
    if (payload.length === 0 || isRetained) {
      report.totals.skipped++;
      const advice = this.#flags.retained ? "after the first start" : "unless you give --retained";
      if (isRetained) report.warnOnce("retained", `${show(topic)}: retained messages are skipped ${advice}`);
      else report.warnOnce("empty", `${show(topic)}: empty messages are skipped`);
      return [];
    }
    try {
      const levels = topic.split("/");
      if (!this.#filters.some((filter) => matches(filter, levels)))
        throw new PonensError("old-subscription", "no --topic matches it; this client id subscribed to it earlier");
      const events = readMessage(levels, payload, this.#flags, declarations);
      const fields = events[0] && quoteAll(unfedFields(events[0], declarations));
      if (fields) {
        report.warnOnce("unfed", `${show(topic)}: no input is fed by ${fields}; \`ponens notices\` counts such events`);
      }
      return events;
    } catch (error) {
      if (!(error instanceof PonensError)) throw error;
      report.reject(topic, payload, error);
      return [];
    }
  }

  /** Returns the events that were rejected. Every try has the same key, so the service queues the others once. */
  async #send({ key, events }: Pick<Request, "key" | "events">, signal: AbortSignal): Promise<Rejected[]> {
    const { base, report, retrier } = this.#context;
    let done = 0;
    const rejected: Rejected[] = [];
    try {
      while (done < events.length) {
        // Each call takes only the first batch, so that a retry does not repeat the requests that have succeeded.
        const sendFirst = () => base.sendAll(events.slice(done), { idempotencyKey: `${key}.${done}` }).next();
        const first = await retrier.run(sendFirst, signal);
        if (first.done) break;
        const batch = first.value;
        done += batch.events.length;
        rejected.push(...batch.rejected);
        report.totals.accepted += batch.receipt?.accepted ?? 0;
        if (batch.receipt !== undefined) this.#noteVersion(batch.receipt.version);
      }
      return rejected;
    } catch (error) {
      // These refuse the content and name no event, as a proxy does with a large body. Halving finds the cause.
      if (!(error instanceof ApiError && (error.status === 413 || error.status === 422))) throw error;
      const rest = events.slice(done);
      if (rest.length === 1) return [...rejected, ...rest.map((event) => ({ event, error }))];
      const middle = rest.length >> 1;
      const first = await this.#send({ key: `${key}a`, events: rest.slice(0, middle) }, signal);
      return [...rejected, ...first, ...(await this.#send({ key: `${key}b`, events: rest.slice(middle) }, signal))];
    }
  }

  #noteVersion(version: number): void {
    if (version !== this.#version) this.#rules = undefined;
    else if (this.#rules !== undefined) this.#rules.confirmedAt = performance.now();
    this.#version = version;
  }
}
