/** A webhook's receiver, in virtual time. It stands in for the sender and the network too, and records each request. */
import { ATTEMPT_MS, type Attempt, type Senders } from "../../../shared/service/destinations/destination.ts";
import type { Output } from "../../../shared/service/queue/messages.ts";
import type { Dice } from "../../properties/harness/dice.ts";
import type { Caller, Wire } from "./wire.ts";
import { between, DAY, MINUTE, SECOND, type World } from "./world.ts";

export type Received = {
  output: Output;
  /** The number in the URL, which each `PUT` raises. */
  settings: number;
  at: number;
  /** When the invocation that sent it began. */
  invokedAt: number;
  lastFaultAt: number;
  answer: Answer;
  /** Absent if the container died first. */
  answeredAt?: number;
  retryAfterMs?: number;
};

/** With `taken` and `reply lost` the output has arrived. */
type Answer = "taken" | "reply lost" | "refused" | "error" | "timeout" | "too many requests";
type Condition = "healthy" | "slow" | "flaky" | "hanging" | "dead" | "throttling";

/** An address, so that no name is looked up. Nothing connects to it. */
export const RECEIVERS_HOST: string = "127.0.0.1";
export const LONGEST_RETRY_AFTER_MS: number = 20 * MINUTE;

const CONDITIONS: Condition[] = [
  "healthy",
  "healthy",
  "healthy",
  "slow",
  "flaky",
  "flaky",
  "hanging",
  "dead",
  "throttling",
  "throttling",
];
const SLOWEST_MS: Partial<Record<Condition, number>> = { slow: 9 * SECOND, flaky: 900, throttling: 900 };
const STATUSES: Partial<Record<Answer, number>> = { refused: 400, error: 503, "too many requests": 429 };

export function senderTo(receivers: Map<string, Receiver>, caller: Caller): Senders["webhook"] {
  return ({ url }, output) => {
    const { pathname, searchParams } = new URL(url);
    return (receivers.get(pathname) as Receiver).take(output, Number(searchParams.get("settings")), caller);
  };
}

export class Receiver {
  readonly requests: Received[] = [];
  /** Is told of each request as it comes. */
  onRequest: () => void = () => {};
  readonly #world: World;
  readonly #wire: Wire;
  readonly #dice: Dice;
  readonly #path: string;
  /** Whether it refuses an output, by id. */
  readonly #refuses: Map<string, boolean> = new Map();
  #refusedPercent: number;
  /** It answers 503 to every output of this subject. */
  #failingSubject: string | undefined;
  #condition: Condition = "healthy";
  #conditionUntil: number;

  constructor(
    world: World,
    wire: Wire,
    path: string,
    { isReliable, subjects }: { isReliable: boolean; subjects: string[] },
  ) {
    const dice = world.diceFor(`receiver ${path}`);
    this.#world = world;
    this.#wire = wire;
    this.#dice = dice;
    this.#path = path;
    this.#refusedPercent = isReliable ? 0 : dice.pick([0, 2, 10]);
    this.#failingSubject = !isReliable && dice.chance(25) ? dice.pick(subjects) : undefined;
    this.#conditionUntil = isReliable ? Infinity : 0;
  }

  /** It is dead from now on. */
  die(): void {
    this.#condition = this.#dice.pick<Condition>(["dead", "hanging"]);
    this.#conditionUntil = Infinity;
  }

  /** It takes every new output from now on. */
  recover(): void {
    this.#condition = "healthy";
    this.#conditionUntil = Infinity;
    this.#refusedPercent = 0;
    this.#failingSubject = undefined;
  }

  /** Most of what it has refused so far, it will now take. */
  forgetRefusals(): void {
    this.#refuses.clear();
  }

  async take(output: Output, settings: number, caller: Caller): Promise<Attempt> {
    const { scheduler, trace } = this.#world;
    const dice = this.#dice;
    const condition = this.#currentCondition();
    const answer = this.#answerTo(output, condition);
    const { invokedAt } = caller;
    const request: Received = {
      output,
      settings,
      at: scheduler.now(),
      invokedAt,
      lastFaultAt: this.#wire.lastFaultAt,
      answer,
    };
    if (answer === "too many requests" && dice.chance(80))
      request.retryAfterMs = SECOND * between(dice, 1, dice.pick([3, 30, 120, LONGEST_RETRY_AFTER_MS / SECOND]));
    this.requests.push(request);
    this.onRequest();
    trace.count(`delivery requests: ${answer}`);
    trace.note(caller.name, `posts ${output.id} to ${this.#path}: ${answer} ${request.retryAfterMs ?? ""}`);

    const hangs = answer === "timeout" || (answer === "reply lost" && dice.chance(50));
    await scheduler.sleep(hangs ? ATTEMPT_MS : between(dice, 5, SLOWEST_MS[condition] ?? 60), caller);
    request.answeredAt = scheduler.now();
    if (answer === "taken") return { outcome: "delivered", status: 200 };
    const error = { code: answer, message: answer, status: STATUSES[answer] };
    return answer === "refused"
      ? { outcome: "failed", error }
      : { outcome: "retry", error, afterMs: request.retryAfterMs };
  }

  #currentCondition(): Condition {
    const dice = this.#dice;
    const now = this.#world.scheduler.now();
    if (now < this.#conditionUntil) return this.#condition;
    this.#condition = dice.pick(CONDITIONS);
    const isForDays = this.#condition === "dead" && dice.chance(10);
    this.#conditionUntil =
      now + (isForDays ? between(dice, DAY, 6 * DAY) : between(dice, 5 * SECOND, dice.pick([0.5, 2, 2, 15]) * MINUTE));
    return this.#condition;
  }

  #answerTo(output: Output, condition: Condition): Answer {
    const dice = this.#dice;
    if (condition === "dead") return "error";
    if (condition === "hanging") return "timeout";
    if (output.type === "change" && output.change.subject === this.#failingSubject) return "error";
    if (condition === "throttling" && dice.chance(50)) return "too many requests";
    if (!this.#refuses.has(output.id)) this.#refuses.set(output.id, dice.chance(this.#refusedPercent));
    if (this.#refuses.get(output.id)) return "refused";
    if (condition !== "flaky" || dice.chance(60)) return "taken";
    return dice.pick<Answer>(["error", "error", "error", "reply lost", "reply lost", "timeout"]);
  }
}
