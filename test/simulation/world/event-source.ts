/** Lambda's event source mapping, with ReportBatchItemFailures: it feeds a queue to a function in batches. */
import type { SQSBatchResponse, SQSEvent } from "aws-lambda";
import { toRecord } from "../../../infra/local/event-source.ts";
import { handleOf, type MemoryQueue, type Message } from "../../../infra/memory/queue.ts";
import { asReceived } from "../../../infra/memory/sqs.ts";
import type { Dice } from "../../properties/harness/dice.ts";
import type { LambdaFunction } from "./lambda.ts";
import type { Task } from "./scheduler.ts";
import type { Wire } from "./wire.ts";
import { between, type World } from "./world.ts";

type Consumer = Pick<LambdaFunction<SQSEvent, SQSBatchResponse>, "invoke">;

const BATCH_SIZE: number = 10;

export class EventSource {
  readonly queue: MemoryQueue;
  /** Each is told of a message that is neither done nor handed back, and so stays hidden for the visibility timeout. */
  readonly abandonedListeners: ((message: Message) => void)[] = [];
  readonly #world: World;
  readonly #wire: Wire;
  readonly #consumer: Consumer;
  readonly #dice: Dice;
  readonly #concurrency: number;
  #running: number = 0;
  #stalledUntil: number = 0;
  #nextPoll: Task | undefined;

  constructor(world: World, wire: Wire, queue: MemoryQueue, consumer: Consumer, moreContainers: number = 0) {
    this.queue = queue;
    this.#world = world;
    this.#wire = wire;
    this.#consumer = consumer;
    this.#dice = world.diceFor(queue.name);
    this.#concurrency = between(this.#dice, 2, 6) + moreContainers;
    queue.onReady = (time) => this.#pollAfter(time);
  }

  /** Receives nothing for so long, as when the function is throttled. */
  stall(ms: number): void {
    this.#stalledUntil = Math.max(this.#stalledUntil, this.#world.scheduler.now() + ms);
  }

  /** The wait lets messages gather into batches. */
  #pollAfter(time: number): void {
    const { scheduler } = this.#world;
    const at = Math.max(time, this.#stalledUntil, scheduler.now()) + between(this.#dice, 1, 300);
    if (at >= (this.#nextPoll?.time ?? Infinity)) return;
    scheduler.cancel(this.#nextPoll);
    this.#nextPoll = scheduler.after(at - scheduler.now(), () => this.#poll());
  }

  #poll(): void {
    this.#nextPoll = undefined;
    const isStalled = this.#world.scheduler.now() < this.#stalledUntil;
    while (!isStalled && this.#running < this.#concurrency) {
      const batch = this.queue.receive(this.#dice.chance(80) ? BATCH_SIZE : between(this.#dice, 1, BATCH_SIZE));
      if (batch.length === 0) break;
      void this.#deliver(batch);
    }
    this.#pollAfter(isStalled ? this.#stalledUntil : this.queue.nextVisibleAt());
  }

  async #deliver(batch: Message[]): Promise<void> {
    const { queue } = this;
    const { scheduler, trace } = this.#world;
    this.#running++;
    const Records = batch.map((message) => toRecord(asReceived(message), queue.arn));
    const about = batch.map(({ id, receives }) => (receives > 1 ? `${id} (receive ${receives})` : id)).join(", ");
    const response = await this.#consumer.invoke({ Records }, about);
    const failed = new Set(response?.batchItemFailures.map(({ itemIdentifier }) => itemIdentifier));
    if (failed.size > 0) trace.note(queue.name, `gets back ${[...failed].join(", ")}`);

    if (response !== undefined && this.#dice.chance(this.#wire.faultPercentOf(queue.name) / 2)) {
      trace.note(queue.name, `is not told to delete ${about}`);
      trace.count("fault: acknowledgement lost");
      this.#wire.noteFault();
    } else if (response !== undefined) {
      for (const message of batch) if (!failed.has(message.id)) queue.delete(handleOf(message));
    }
    for (const message of batch.filter((each) => queue.find(handleOf(each))?.visibleAt === each.visibleAt)) {
      for (const listener of this.abandonedListeners) listener(message);
    }
    this.#running--;
    this.#pollAfter(scheduler.now());
  }
}
