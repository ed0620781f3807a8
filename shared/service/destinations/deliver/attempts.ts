/** Makes one invocation's attempts at one destination, and records how it answered. */
import { DAY_MS } from "../../../core/duration.ts";
import { backOffSeconds } from "../../batches/retries.ts";
import type { Output } from "../../queue/messages.ts";
import { count, describeFault, type Service } from "../../service.ts";
import { type Failure, putFailed } from "../../store/destinations/failed.ts";
import type { DestinationId } from "../../store/destinations/keys.ts";
import { changeState, type DestinationState, pause, type StateChange } from "../../store/destinations/state.ts";
import type { Tries } from "../../store/destinations/waiting.ts";
import { ATTEMPT_MS, type Attempt, type Destination, type Senders } from "../destination.ts";

export type DeliverWorker = Service & { senders: Senders };

/** How long an output is tried. */
export const RETRY_FOR_MS: number = DAY_MS;

/** An attempt that takes longer makes the destination `limited`, so that it holds one container and not many. */
const SLOW_MS: number = 1000;
/** Time for the writes that follow an invocation's last attempt. */
const RESERVE_MS: number = 10_000;
const ALARM_AFTER_MS: number = 5 * 60_000;

export class Attempts {
  readonly worker: DeliverWorker;
  readonly id: DestinationId;
  /** As it was when the invocation began. */
  readonly state: DestinationState;
  /** Whether some attempt was slow, or the receiver asked us to slow down. */
  mustLimit: boolean = false;
  /** From a `Retry-After`. */
  pausedUntil: number = 0;
  delivered: number = 0;
  readonly #destination: Destination;
  readonly #remaining: () => number;
  readonly #change: StateChange = {};
  #limiting: Promise<void> | undefined = undefined;
  /** The latest `pausedUntil` that is known to be stored. */
  #storedPause: number = 0;

  constructor(
    worker: DeliverWorker,
    id: DestinationId,
    found: { destination: Destination; state: DestinationState },
    remaining: () => number,
  ) {
    this.worker = worker;
    this.id = id;
    this.state = found.state;
    this.#destination = found.destination;
    this.#remaining = remaining;
  }

  /** Whether the invocation has time for another attempt. */
  get hasTime(): boolean {
    return this.#remaining() > ATTEMPT_MS + RESERVE_MS;
  }

  async send(output: Output): Promise<Attempt> {
    // Other containers are told while the attempt still hangs.
    const slow = setTimeout(() => this.#limit(), SLOW_MS);
    const attempt = await this.#call(output).finally(() => clearTimeout(slow));
    const now = this.worker.now();
    if (attempt.outcome === "delivered") {
      this.delivered++;
      Object.assign(this.#change, { lastDeliveredAt: now, failingSince: null });
      return attempt;
    }
    this.#change.lastError = { ...attempt.error, at: now };
    this.#change.failingSince ??= now;
    if (attempt.outcome === "failed") return attempt;
    count(this.worker, "DeliveriesRetried");
    if (attempt.afterMs) this.pausedUntil = Math.max(this.pausedUntil, now + Math.min(attempt.afterMs, RETRY_FOR_MS));
    if (attempt.afterMs || attempt.error.status === 429) this.#limit();
    return attempt;
  }

  /** When to try an output next, after an attempt that failed. */
  afterFailure(before: number): Tries {
    const now = this.worker.now();
    const tries = before + 1;
    return { tries, triedAt: now, due: Math.max(now + backOffSeconds(tries) * 1000, this.pausedUntil) };
  }

  async giveUp(failures: (Omit<Failure, "at"> & { output: Output })[]): Promise<void> {
    const at = this.worker.now();
    await putFailed(
      this.worker.table,
      this.id,
      failures.map((failure) => ({ ...failure, at })),
    );
    count(this.worker, "DeliveriesFailed", failures.length);
    const { code, status } = failures[0]?.error ?? {};
    const details = { ...this.#names(), count: failures.length, firstOutput: failures[0]?.output.id, code, status };
    this.worker.logger.warn("Outputs were given up", details);
  }

  /** A failure here is only logged. The outputs are safe, and to try the batch again would repeat them. */
  async record(): Promise<void> {
    await this.#limiting;
    await this.#storePause();
    if (Object.keys(this.#change).length === 0) return;
    const { worker, delivered } = this;
    count(worker, "Delivered", delivered);
    // A stored `failingSince` cannot be replaced in one update, so a success that is followed by a failure removes it.
    const change = delivered > 0 ? { ...this.#change, failingSince: null } : this.#change;
    const state = await this.#orLog(changeState(worker.table, this.id, change, { delivered }));
    if (worker.now() - (state?.failingSince ?? Infinity) >= ALARM_AFTER_MS) count(worker, "DestinationsFailing");
    const error = change.lastError;
    // Of all the containers that fail at once, only the one whose time was stored logs it.
    if (error && state?.failingSince !== undefined && state.failingSince === change.failingSince) {
      worker.logger.warn("A destination is not taking outputs", {
        ...this.#names(),
        code: error.code,
        status: error.status,
      });
    }
  }

  #call(output: Output): Promise<Attempt> {
    const { target, on } = this.#destination;
    const { webhook, aws } = this.worker.senders;
    if (target.type === "webhook") return webhook(target, output, on);
    const error = { code: "not-on-aws", message: `only a deployed stack can send to ${target.type}` };
    return aws?.(target, output, on) ?? Promise.resolve({ outcome: "failed", error });
  }

  #limit(): void {
    const isKnown = this.mustLimit || this.state.limited;
    this.mustLimit = true;
    if (isKnown && this.pausedUntil === 0) return;
    this.#limiting = Promise.resolve(this.#limiting).then(async () => {
      if (this.pausedUntil > 0) await this.#storePause();
      else await this.#orLog(changeState(this.worker.table, this.id, { limited: true }));
    });
  }

  async #storePause(): Promise<void> {
    const until = this.pausedUntil;
    if (until <= this.#storedPause) return;
    this.#storedPause = (await this.#orLog(pause(this.worker.table, this.id, until).then(() => until))) ?? 0;
  }

  async #orLog<Result>(write: Promise<Result>): Promise<Result | undefined> {
    try {
      return await write;
    } catch (error) {
      this.worker.logger.warn("A destination's state was not updated", {
        ...this.#names(),
        fault: describeFault(error),
      });
      return undefined;
    }
  }

  #names(): { tenant: string; base: string; destination: string } {
    return { tenant: this.id.tenant, base: this.id.base, destination: this.#destination.name };
  }
}
