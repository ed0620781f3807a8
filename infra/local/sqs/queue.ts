import { FIFO_LOOKAHEAD } from "../../../shared/service/queue/batch-calls.ts";
import { type Attributes, type ReceivedMessage, type SqsMessage, SqsQueue } from "./fauxqs.ts";
import type { Entry } from "./journal.ts";

type FindQueue = (arn: string) => SqsQueue | undefined;

const DEDUPLICATION_MS: number = 5 * 60_000;
const MAX_BATCH: number = 10;

/**
 * A fauxqs queue that records each change before making it. It also does what SQS does and fauxqs does not: a FIFO
 * receive takes several messages of one group and looks only at the head of the queue, deduplication can be scoped to
 * the group, and the counts of messages are up to date.
 */
export class DurableQueue extends SqsQueue {
  readonly #record: (entry: Entry) => void;
  /** Every message not yet deleted, whether ready, delayed or in flight, in the order sent. */
  readonly #held: Map<string, SqsMessage> = new Map();
  /** When each deduplication key was first sent, oldest first. */
  readonly #sentAt: Map<string, number> = new Map();

  constructor(name: string, url: string, arn: string, attributes: Attributes, record: (entry: Entry) => void) {
    super(name, url, arn, attributes);
    this.#record = record;
    // So that sequence numbers go on rising after a restart with no message left.
    this.sequenceCounter = Date.now() * 1000;
  }

  override setAttributes(attributes: Attributes): void {
    this.#record({ op: "create", queue: this.name, attributes });
    super.setAttributes(attributes);
  }

  override getAllAttributes(requested: string[]): Attributes {
    this.processTimers();
    return super.getAllAttributes(requested);
  }

  /** `enqueue` deduplicates instead, since only it is told the message's group. */
  override checkDeduplication(): { isDuplicate: boolean } {
    return { isDuplicate: false };
  }

  override enqueue(message: SqsMessage): void {
    const key: string | undefined = this.#deduplicationKey(message);
    if (key !== undefined && message.sentTimestamp - (this.#sentAt.get(key) ?? 0) < DEDUPLICATION_MS) return;
    this.#record({ op: "send", queue: this.name, message });
    this.#hold(message);
    super.enqueue(message);
  }

  override dequeue(maxCount: number, visibility?: number, findQueue?: FindQueue): ReceivedMessage[] {
    const findDeadLetters: FindQueue = (arn: string): SqsQueue | undefined => {
      const target: SqsQueue | undefined = findQueue?.(arn);
      if (!(target instanceof DurableQueue)) return undefined;
      return { enqueue: (message: SqsMessage): void => this.#deadLetter(message, target) } as SqsQueue;
    };
    const horizon = this.#horizon();
    const unseen = this.#groupsFrom(horizon);
    for (const group of unseen) this.fifoLockedGroups.set(group, 1);
    let received: ReceivedMessage[];
    try {
      received = super.dequeue(maxCount, visibility, findDeadLetters);
    } finally {
      for (const group of unseen) this.fifoLockedGroups.delete(group);
    }
    if (this.isFifo() && (visibility ?? Number(this.attributes.VisibilityTimeout)) > 0) {
      for (const first of [...received]) this.#takeFollowers(first, received, maxCount, horizon);
    }
    if (received.length > 0) {
      const ids: string[] = received.map(({ MessageId }: ReceivedMessage): string => MessageId);
      const at = Date.now();
      this.#record({ op: "receive", queue: this.name, ids, at });
      for (const id of ids) {
        const message = this.#held.get(id);
        if (message?.approximateReceiveCount === 1) message.approximateFirstReceiveTimestamp = at;
      }
    }
    return received;
  }

  override deleteMessage(receiptHandle: string): boolean {
    const id: string | undefined = this.inflightMessages.get(receiptHandle)?.message.messageId;
    if (id === undefined) return false;
    this.#record({ op: "delete", queue: this.name, id });
    this.#held.delete(id);
    return super.deleteMessage(receiptHandle);
  }

  override purge(): void {
    this.#record({ op: "purge", queue: this.name });
    this.#held.clear();
    super.purge();
  }

  override changeVisibility(receiptHandle: string, seconds: number): void {
    const group: string | undefined = this.inflightMessages.get(receiptHandle)?.message.messageGroupId;
    super.changeVisibility(receiptHandle, seconds);
    this.#restoreOrder(group);
  }

  override processTimers(): void {
    const groups: string[] = [...this.fifoLockedGroups.keys()];
    const inFlight: number = this.inflightMessages.size;
    super.processTimers();
    if (this.inflightMessages.size < inFlight) for (const group of groups) this.#restoreOrder(group);
  }

  /** Applies an entry of the journal. Nothing can be received until `resume`. */
  replay(entry: Entry, queues: ReadonlyMap<string, DurableQueue>): void {
    if (entry.op === "create") super.setAttributes(entry.attributes);
    else if (entry.op === "send") this.#hold(entry.message);
    else if (entry.op === "delete") this.#held.delete(entry.id);
    else if (entry.op === "purge") this.#held.clear();
    else if (entry.op === "deduplicate") this.#remember(entry.key, entry.at);
    else if (entry.op === "move") this.#move(entry.id, queues.get(entry.to));
    else if (entry.op === "receive") {
      for (const id of entry.ids) {
        const message: SqsMessage | undefined = this.#held.get(id);
        if (message === undefined) continue;
        message.approximateReceiveCount++;
        message.approximateFirstReceiveTimestamp ??= entry.at;
      }
    }
  }

  /** Messages that were in flight are ready again at once, and those past the retention period go. */
  resume(): void {
    const oldest: number = Date.now() - Number(this.attributes.MessageRetentionPeriod) * 1000;
    for (const message of this.#held.values()) {
      if (message.sentTimestamp < oldest) this.#held.delete(message.messageId);
      else super.enqueue(message);
    }
  }

  /** The shortest journal that gives this queue. */
  *snapshot(): Generator<Entry> {
    yield { op: "create", queue: this.name, attributes: this.attributes };
    for (const message of this.#held.values()) yield { op: "send", queue: this.name, message };
    for (const [key, at] of this.#sentAt) {
      if (Date.now() - at < DEDUPLICATION_MS) yield { op: "deduplicate", queue: this.name, key, at };
    }
  }

  /** The sequence number of the first message that a FIFO receive does not look at. */
  #horizon(): number {
    if (!this.isFifo() || this.#held.size <= FIFO_LOOKAHEAD) return Infinity;
    const messages = this.#held.values();
    for (let skipped = 0; skipped < FIFO_LOOKAHEAD; skipped++) messages.next();
    return Number(messages.next().value?.sequenceNumber);
  }

  /** The groups with nothing in flight and nothing before `horizon`. */
  #groupsFrom(horizon: number): string[] {
    if (horizon === Infinity) return [];
    return [...this.fifoMessages]
      .filter(([group, [first]]) => !this.fifoLockedGroups.has(group) && Number(first?.sequenceNumber) >= horizon)
      .map(([group]) => group);
  }

  #hold(message: SqsMessage): void {
    this.#held.set(message.messageId, message);
    this.sequenceCounter = Math.max(this.sequenceCounter, Number(message.sequenceNumber ?? 0));
    const key: string | undefined = this.#deduplicationKey(message);
    if (key !== undefined) this.#remember(key, message.sentTimestamp);
  }

  #deduplicationKey({ messageGroupId: group, messageDeduplicationId: id }: SqsMessage): string | undefined {
    return id !== undefined && this.attributes.DeduplicationScope === "messageGroup" ? `${group} ${id}` : id;
  }

  #remember(key: string, at: number): void {
    this.#sentAt.delete(key);
    this.#sentAt.set(key, at);
    // Old keys are deleted in bursts, so that not every send iterates over the holes that earlier deletions leave in
    // the map.
    if (this.#sentAt.size % 1024 !== 0) return;
    for (const [old, sentAt] of this.#sentAt) {
      if (at - sentAt < DEDUPLICATION_MS) return;
      this.#sentAt.delete(old);
    }
  }

  #deadLetter(message: SqsMessage, target: DurableQueue): void {
    const id = message.messageId;
    // fauxqs has counted a receive that did not take place.
    message.approximateReceiveCount--;
    this.#record({ op: "move", queue: this.name, id, to: target.name });
    const moved: SqsMessage | undefined = this.#move(id, target);
    if (moved !== undefined) SqsQueue.prototype.enqueue.call(target, moved);
  }

  #move(id: string, target: DurableQueue | undefined): SqsMessage | undefined {
    const message: SqsMessage | undefined = this.#held.get(id);
    if (message === undefined || target === undefined) return undefined;
    const moved: SqsMessage = { ...message, deadLetterSource: this.name };
    if (target.isFifo())
      Object.assign(moved, { sequenceNumber: target.nextSequenceNumber(), messageDeduplicationId: id });
    this.#held.delete(id);
    target.#hold(moved);
    return moved;
  }

  /** Fills the batch with the messages that follow `first` in its group, in flight until the same moment. */
  #takeFollowers(first: ReceivedMessage, batch: ReceivedMessage[], maxCount: number, horizon: number): void {
    const flight: ReturnType<typeof this.inflightMessages.get> = this.inflightMessages.get(first.ReceiptHandle);
    const group: string | undefined = flight?.message.messageGroupId;
    if (flight === undefined || group === undefined) return;
    const waiting: SqsMessage[] = this.fifoMessages.get(group) ?? [];
    const { maxReceiveCount = Infinity } = JSON.parse(this.attributes.RedrivePolicy || "{}");
    // One that has used up its receives is dead-lettered when it reaches the head of its group.
    const isReady = (next: SqsMessage | undefined): boolean =>
      next !== undefined && Number(next.sequenceNumber) < horizon && next.approximateReceiveCount < maxReceiveCount;
    while (batch.length < maxCount && isReady(waiting[0])) {
      const message: SqsMessage = waiting.shift() as SqsMessage;
      const receiptHandle: string = crypto.randomUUID();
      message.approximateReceiveCount++;
      this.inflightMessages.set(receiptHandle, { ...flight, message, receiptHandle });
      this.fifoLockedGroups.set(group, (this.fifoLockedGroups.get(group) ?? 0) + 1);
      batch.push({
        MessageId: message.messageId,
        ReceiptHandle: receiptHandle,
        MD5OfBody: message.md5OfBody,
        Body: message.body,
        ...(message.md5OfMessageAttributes && {
          MD5OfMessageAttributes: message.md5OfMessageAttributes,
          MessageAttributes: message.messageAttributes,
        }),
      });
    }
    if (waiting.length === 0) this.fifoMessages.delete(group);
  }

  /** fauxqs puts each returning message at the head of its group, which reverses a batch. */
  #restoreOrder(group: string | undefined): void {
    const waiting: SqsMessage[] = (group !== undefined && this.fifoMessages.get(group)) || [];
    const head: SqsMessage[] = waiting
      .slice(0, MAX_BATCH)
      .sort((a: SqsMessage, b: SqsMessage): number => Number(a.sequenceNumber) - Number(b.sequenceNumber));
    waiting.splice(0, head.length, ...head);
  }
}
