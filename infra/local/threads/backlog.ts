/** Messages that have been received from the facts queue and wait for a thread, sorted by tenant. */
import type { Message } from "@aws-sdk/client-sqs";
import { groupBy } from "../../../shared/core/group-by.ts";
import { MESSAGES_PER_CALL } from "../../../shared/service/queue/batch-calls.ts";
import { parseBody, salvageAddress } from "../../../shared/service/queue/messages.ts";

/** The messages of one group from one receive. They stay in one batch, so that none can overtake another. */
type Run = { messages: Message[]; hiddenUntil: number };

/** SQS lets a queue have 120,000 messages in flight. */
const MAX_MESSAGES: number = 100_000;
const MAX_CHARACTERS: number = 256 * 1024 * 1024;

export class Backlog {
  /** By tenant and then by message group, oldest first. */
  readonly #tenants: Map<string, Map<string, Run>> = new Map();
  #messages: number = 0;
  #characters: number = 0;

  get isFull(): boolean {
    return this.#messages >= MAX_MESSAGES || this.#characters >= MAX_CHARACTERS;
  }

  has(tenant: string): boolean {
    return this.#tenants.has(tenant);
  }

  /** Gives the tenants that the messages belong to. */
  add(received: Message[], hiddenUntil: number): string[] {
    const byTenant = groupBy(received, tenantOf);
    for (const [tenant, own] of byTenant) {
      const runs = this.#tenants.get(tenant) ?? new Map<string, Run>();
      this.#tenants.set(tenant, runs);
      for (const [group, messages] of groupBy(own, (message) => message.Attributes?.MessageGroupId ?? "")) {
        // A group comes twice only if its messages became visible again, as when the machine slept. These replace them.
        this.#count(runs.get(group)?.messages ?? [], -1);
        this.#count(messages, 1);
        runs.set(group, { messages, hiddenUntil });
      }
    }
    return [...byTenant.keys()];
  }

  /** Removes the tenant's oldest messages, as many as one receive could give. */
  takeBatch(tenant: string): Message[] {
    const runs = this.#tenants.get(tenant) ?? new Map<string, Run>();
    const batch: Message[] = [];
    for (const [group, { messages }] of runs) {
      if (batch.length + messages.length > MESSAGES_PER_CALL) break;
      batch.push(...messages);
      runs.delete(group);
    }
    if (runs.size === 0) this.#tenants.delete(tenant);
    this.#count(batch, -1);
    return batch;
  }

  /**
   * Yields, in batches, the messages that would become visible before `time`, and records them as hidden until
   * `hiddenUntil`. Each batch is chosen lazily, so it has no message that was taken in the meantime.
   */
  *renew(time: number, hiddenUntil: number): Generator<Message[]> {
    let batch: Message[] = [];
    for (const runs of this.#tenants.values()) {
      for (const [group, run] of runs) {
        if (run.hiddenUntil >= time) continue;
        if (batch.length + run.messages.length > MESSAGES_PER_CALL) {
          yield batch;
          batch = [];
          if (runs.get(group) !== run) continue;
        }
        run.hiddenUntil = hiddenUntil;
        batch.push(...run.messages);
      }
    }
    if (batch.length > 0) yield batch;
  }

  #count(messages: Message[], sign: 1 | -1): void {
    this.#messages += sign * messages.length;
    for (const { Body = "" } of messages) this.#characters += sign * Body.length;
  }
}

/**
 * The tenant is read from the body, because a producer may choose any message group. Messages with no tenant share "".
 */
function tenantOf({ Body = "" }: Message): string {
  try {
    return salvageAddress(parseBody(Body)).tenant ?? "";
  } catch {
    return "";
  }
}
