/** One SQS queue in memory, on a clock that it is given. */
import type { MessageAttributeValue } from "@aws-sdk/client-sqs";
import { groupBy } from "../../shared/core/group-by.ts";

export type Sent = {
  body: string;
  group?: string;
  deduplication?: string;
  delaySeconds?: number;
  attributes?: Record<string, MessageAttributeValue>;
};

export type Message = Sent & { id: string; sentAt: number; visibleAt: number; receives: number };

export type QueueSettings = {
  name: string;
  visibilitySeconds: number;
  redrive?: { to: MemoryQueue; maxReceiveCount: number };
  /** A standard queue gives out no message that was sent more than this long after one that it still holds. */
  disorderMs?: number;
};

/** Chooses which message a standard queue gives out next. */
export type Dice = { below(count: number): number };

const DEDUPLICATION_MS: number = 5 * 60_000;

export class MemoryQueue {
  readonly name: string;
  readonly url: string;
  readonly arn: string;
  readonly isFifo: boolean;
  readonly settings: QueueSettings;
  /** All that are not deleted, in the order sent. */
  readonly messages: Set<Message> = new Set();
  /** Each is told of every message that the queue takes. */
  readonly listeners: ((message: Message) => void)[] = [];
  /** Is told of each time at which there may be more to receive. */
  onReady: (time: number) => void = () => {};
  readonly #now: () => number;
  readonly #dice: Dice;
  readonly #byId: Map<string, Message> = new Map();
  readonly #deduplicated: Map<string, Message> = new Map();
  #sent: number = 0;

  constructor(settings: QueueSettings, now: () => number, dice: Dice) {
    this.name = settings.name;
    this.url = `http://127.0.0.1/000000000000/${this.name}`;
    this.arn = `arn:aws:sqs:us-east-1:000000000000:${this.name}`;
    this.isFifo = this.name.endsWith(".fifo");
    this.settings = settings;
    this.#now = now;
    this.#dice = dice;
  }

  /** Gives the message, or the earlier one that it repeats. */
  send(sent: Sent): Message {
    const now = this.#now();
    const key = `${sent.group} ${sent.deduplication}`;
    const earlier = this.#deduplicated.get(key);
    if (earlier !== undefined && now - earlier.sentAt < DEDUPLICATION_MS) return earlier;
    const visibleAt = now + (sent.delaySeconds ?? 0) * 1000;
    const message: Message = { ...sent, id: `${this.name}-${++this.#sent}`, sentAt: now, visibleAt, receives: 0 };
    if (this.isFifo) this.#remember(key, message);
    this.#add(message);
    return message;
  }

  /** Gives copies, since a message's receipt handle changes with each receive. */
  receive(most: number, visibilitySeconds: number = this.settings.visibilitySeconds): Message[] {
    const { redrive } = this.settings;
    const batch: Message[] = [];
    for (const message of this.isFifo ? this.#readyByGroup() : this.#readyInDisorder()) {
      if (batch.length === most) break;
      if (redrive !== undefined && message.receives >= redrive.maxReceiveCount) {
        this.#remove(message);
        redrive.to.#add({ ...message, receives: 0 });
        continue;
      }
      message.receives++;
      message.visibleAt = this.#now() + visibilitySeconds * 1000;
      batch.push({ ...message });
    }
    return batch;
  }

  /** The handle of an earlier receive deletes nothing. */
  delete(handle: string): void {
    const message = this.find(handle);
    if (message !== undefined) this.#remove(message);
  }

  /** Gives false if the message is not in flight under this handle. */
  changeVisibility(handle: string, seconds: number): boolean {
    const message = this.find(handle);
    if (message === undefined || this.stateOf(message) !== "in flight") return false;
    message.visibleAt = this.#now() + seconds * 1000;
    this.onReady(message.visibleAt);
    return true;
  }

  find(handle: string): Message | undefined {
    const message = this.#byId.get(handle.slice(0, handle.lastIndexOf("/")));
    return message !== undefined && handleOf(message) === handle ? message : undefined;
  }

  stateOf({ visibleAt, receives }: Message): "visible" | "delayed" | "in flight" {
    return visibleAt <= this.#now() ? "visible" : receives === 0 ? "delayed" : "in flight";
  }

  /** When the next hidden message shows. */
  nextVisibleAt(): number {
    let next = Infinity;
    for (const { visibleAt } of this.messages) if (visibleAt > this.#now()) next = Math.min(next, visibleAt);
    return next;
  }

  /** A group with a message in flight gives out nothing, and a batch takes all that it can from one group first. */
  #readyByGroup(): Message[] {
    const groups = [...groupBy(this.messages, ({ group }) => group).values()];
    return groups.filter((group) => group.every((message) => this.stateOf(message) === "visible")).flat();
  }

  *#readyInDisorder(): Generator<Message> {
    const [oldest] = this.messages;
    const latest = (oldest?.sentAt ?? 0) + (this.settings.disorderMs ?? Infinity);
    const ready = [...this.messages].filter((each) => each.sentAt <= latest && this.stateOf(each) === "visible");
    while (ready.length > 0) yield* ready.splice(this.#dice.below(ready.length), 1);
  }

  #remember(key: string, message: Message): void {
    this.#deduplicated.delete(key);
    this.#deduplicated.set(key, message);
    // Old keys are deleted in bursts, so that not every send iterates over the holes that deletions leave in the map.
    if (this.#sent % 1024 !== 0) return;
    for (const [old, { sentAt }] of this.#deduplicated) {
      if (message.sentAt - sentAt < DEDUPLICATION_MS) return;
      this.#deduplicated.delete(old);
    }
  }

  #add(message: Message): void {
    this.messages.add(message);
    this.#byId.set(message.id, message);
    this.onReady(message.visibleAt);
    for (const listener of this.listeners) listener(message);
  }

  #remove(message: Message): void {
    this.messages.delete(message);
    this.#byId.delete(message.id);
    this.onReady(this.#now());
  }
}

export function handleOf({ id, receives }: Message): string {
  return `${id}/${receives}`;
}
