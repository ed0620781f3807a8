/**
 * Feeds the facts queue to the infer function, with one tenant in each batch. SQS cannot filter by tenant, so this
 * receives all messages, however busy the threads are, and keeps them hidden until their tenant's turn.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { ChangeMessageVisibilityBatchCommand, type Message } from "@aws-sdk/client-sqs";
import { retryLater } from "../../../shared/service/batches/retries.ts";
import { FUNCTION_TIMEOUT_SECONDS, VISIBILITY_TIMEOUT_SECONDS } from "../../../shared/service/config.ts";
import { handlesOf, MESSAGES_PER_CALL } from "../../../shared/service/queue/batch-calls.ts";
import { invoke, type QueueSource, receive, SCALE_UP_MS, toRecord } from "../event-source.ts";
import { Backlog } from "./backlog.ts";
import { MAX_THREADS, type ThreadPool } from "./pool.ts";
import type { Thread } from "./thread.ts";

/** It is slow once it has taken `SCALE_UP_MS`. */
type Invocation = { tenant: string; isSlow: boolean; done: Promise<void> };

/** With two threads, a subject whose rules are slow does not delay all the other subjects of its tenant. */
const THREADS_PER_TENANT: number = 2;
const MAX_POLLERS: number = 16;
const FIRST_HIDDEN_SECONDS: number = 2 * FUNCTION_TIMEOUT_SECONDS;
/**
 * A waiting message always has more than this much visibility timeout left, so it stays hidden through a whole
 * invocation.
 */
const LEAST_HIDDEN_MS: number = 1.5 * FUNCTION_TIMEOUT_SECONDS * 1000;
const RENEW_EVERY_MS: number = 5000;
const FULL_PAUSE_MS: number = 50;

export class FactsSource {
  readonly #source: QueueSource;
  readonly #pool: ThreadPool;
  readonly #signal: AbortSignal;
  readonly #backlog: Backlog = new Backlog();
  readonly #pollers: Set<Promise<void>> = new Set();
  readonly #invocations: Set<Invocation> = new Set();

  constructor(source: QueueSource, pool: ThreadPool, signal: AbortSignal) {
    this.#source = source;
    this.#pool = pool;
    this.#signal = signal;
  }

  /** Polls until the signal is aborted. It then gives back the waiting messages, and waits for the invocations. */
  async run(): Promise<void> {
    this.#addPoller();
    await this.#keepHidden();
    await Promise.all(this.#pollers);
    for (const batch of this.#backlog.renew(Infinity, 0)) if (!(await this.#hide(batch, 0))) break;
    await Promise.all([...this.#invocations].map(({ done }) => done));
  }

  #addPoller(): void {
    const poller: Promise<void> = this.#poll(this.#pollers.size === 0).then(() => void this.#pollers.delete(poller));
    this.#pollers.add(poller);
  }

  /**
   * Each full receive starts another poller, which stops at its first partial receive. So receiving keeps up with a
   * burst of sends.
   */
  async #poll(isFirst: boolean): Promise<void> {
    while (!this.#signal.aborted) {
      if (this.#backlog.isFull) {
        await this.#pause(FULL_PAUSE_MS);
        continue;
      }
      const messages = await receive(this.#source, this.#signal, FIRST_HIDDEN_SECONDS);
      const hiddenUntil = Date.now() + FIRST_HIDDEN_SECONDS * 1000;
      for (const tenant of this.#backlog.add(messages, hiddenUntil)) this.#dispatch(tenant);
      if (messages.length < MESSAGES_PER_CALL && !isFirst) return;
      if (messages.length === MESSAGES_PER_CALL && this.#pollers.size < MAX_POLLERS) this.#addPoller();
    }
  }

  async #keepHidden(): Promise<void> {
    while (!this.#signal.aborted) {
      const now = Date.now();
      for (const batch of this.#backlog.renew(now + LEAST_HIDDEN_MS, now + VISIBILITY_TIMEOUT_SECONDS * 1000)) {
        if (this.#signal.aborted) return;
        await this.#hide(batch, VISIBILITY_TIMEOUT_SECONDS);
      }
      await this.#pause(RENEW_EVERY_MS);
    }
  }

  #dispatch(tenant: string): void {
    if (this.#signal.aborted || !this.#backlog.has(tenant)) return;
    const running = [...this.#invocations].filter((invocation) => invocation.tenant === tenant);
    // Half of the threads are kept for tenants that have none.
    const most = this.#invocations.size < MAX_THREADS / 2 ? THREADS_PER_TENANT : 1;
    if (running.length >= most || running.some(({ isSlow }) => !isSlow)) return;
    const slow = setTimeout(() => {
      invocation.isSlow = true;
      this.#dispatch(tenant);
    }, SCALE_UP_MS);
    const done = this.#pool
      .use({ name: "infer", tenant, shared: false }, (thread) => this.#runBatch(tenant, thread))
      // No thread could be started, which the pool has logged. The messages are still in the backlog.
      .catch(() => this.#pause(RENEW_EVERY_MS))
      .then(() => {
        clearTimeout(slow);
        this.#invocations.delete(invocation);
        this.#dispatch(tenant);
      });
    const invocation: Invocation = { tenant, isSlow: false, done };
    this.#invocations.add(invocation);
  }

  async #runBatch(tenant: string, thread: Thread): Promise<void> {
    const batch = this.#signal.aborted ? [] : this.#backlog.takeBatch(tenant);
    if (batch[0] === undefined) return;
    if (await invoke(this.#source, (event) => thread.invoke("infer", event), batch)) return;
    // The whole invocation failed, so the handler did not set the retry delay of these messages.
    await this.#hide(batch, retryLater(toRecord(batch[0], this.#source.queueArn)).afterSeconds);
  }

  /** Returns whether SQS accepted the call. If not, the messages keep their previous visibility timeout. */
  async #hide(messages: Message[], seconds: number): Promise<boolean> {
    const { sqs, queueUrl, log } = this.#source;
    const Entries = handlesOf(messages).map((handle) => ({ ...handle, VisibilityTimeout: seconds }));
    try {
      await sqs.send(new ChangeMessageVisibilityBatchCommand({ QueueUrl: queueUrl, Entries }));
      return true;
    } catch (error) {
      if (!this.#signal.aborted) log(`infer: cannot set when messages of ${queueUrl} come again: ${error}`);
      return false;
    }
  }

  #pause(ms: number): Promise<void> {
    return sleep(ms, undefined, { signal: this.#signal }).catch(() => {});
  }
}
