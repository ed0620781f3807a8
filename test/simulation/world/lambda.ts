/** A Lambda function: containers that start cold, go stale while others work, time out and are killed. */
import type { Context } from "aws-lambda";
import { createContext } from "../../../infra/local/lambda.ts";
import type { Dice } from "../../properties/harness/dice.ts";
import { type Caller, EXPECTED_FAULTS, type Wire } from "./wire.ts";
import { between, SECOND, type World } from "./world.ts";

type Handler<Event, Result> = (event: Event, context: Context) => Promise<Result>;
type Container<Event, Result> = { caller: Caller; handler?: Handler<Event, Result> };

export type FunctionSettings<Event, Result> = {
  name: string;
  timeoutSeconds: number;
  createHandler: (caller: Caller) => Handler<Event, Result>;
};

const COLD_PERCENT: number = 1;
const TIMED_OUT: string = "timed out";

export class LambdaFunction<Event, Result> {
  readonly #world: World;
  readonly #wire: Wire;
  readonly #settings: FunctionSettings<Event, Result>;
  readonly #dice: Dice;
  readonly #idle: Container<Event, Result>[] = [];
  /** How often the container that ran last runs next. If that is usual, containers come to trust their caches. */
  readonly #reusePercent: number;
  #started: number = 0;
  #running: number = 0;

  constructor(world: World, wire: Wire, settings: FunctionSettings<Event, Result>) {
    this.#world = world;
    this.#wire = wire;
    this.#settings = settings;
    this.#dice = world.diceFor(settings.name);
    this.#reusePercent = world.diceFor(`reuse of ${settings.name}`).pick([0, 90, 98]);
  }

  get isIdle(): boolean {
    return this.#running === 0;
  }

  /** Gives `undefined` if the invocation failed. A spared one meets no faults by chance. */
  async invoke(event: Event, about: string, isSpared: boolean = false): Promise<Result | undefined> {
    const { scheduler, trace } = this.#world;
    const container = this.#takeContainer();
    const { caller } = container;
    this.#running++;
    caller.isSpared = isSpared;
    const startMs = container.handler ? 1 : between(this.#dice, 100, 400);
    const timeoutMs = this.#chooseTimeout(isSpared);
    const timeout = scheduler.after(startMs + timeoutMs, () => caller.kill(TIMED_OUT));
    const result = await new Promise<Result | undefined>((resolve) => {
      caller.kill = (why) => {
        trace.note(caller.name, `dies: ${why}`);
        caller.isDead = true;
        // To use up the whole timeout is the product's own doing, and excuses nothing.
        if (why !== TIMED_OUT || timeoutMs < this.#settings.timeoutSeconds * SECOND) this.#wire.noteFault();
        resolve(undefined);
      };
      const start = (): void => {
        trace.note(caller.name, `starts on ${about}`);
        caller.invokedAt = scheduler.now();
        container.handler ??= this.#settings.createHandler(caller);
        container.handler(event, createContext(this.#settings.name, timeoutMs / SECOND)).then(
          (value) => scheduler.after(0, () => resolve(value), caller),
          (error) => {
            if (!EXPECTED_FAULTS.test(String(error))) trace.problem(`a function failed by itself: ${error.stack}`);
            caller.kill(String(error));
          },
        );
      };
      scheduler.after(startMs, start, caller);
    });
    scheduler.cancel(timeout);
    // The caller of `invoke` must go on as itself, and not as the container.
    await scheduler.sleep(1);
    this.#idle.push(container);
    this.#running--;
    return result;
  }

  /** Any idle container will do, so its caches are often out of date. */
  #takeContainer(): Container<Event, Result> {
    const place = this.#dice.chance(this.#reusePercent) ? -1 : this.#dice.below(this.#idle.length);
    const [idle] = this.#idle.splice(place, 1);
    // A call that an invocation left unfinished may have killed its container since.
    if (idle?.caller.isDead) return this.#takeContainer();
    if (idle !== undefined && !this.#dice.chance(COLD_PERCENT)) return idle;
    this.#world.trace.count("cold starts");
    const name = `${this.#settings.name}#${++this.#started}`;
    return { caller: { name, busyUntil: 0, isDead: false, isSpared: false, invokedAt: 0, kill: () => {} } };
  }

  #chooseTimeout(isSpared: boolean): number {
    if (isSpared || !this.#dice.chance(this.#wire.faultPercentOf(this.#settings.name)))
      return this.#settings.timeoutSeconds * SECOND;
    this.#world.trace.count("fault: short of time");
    this.#wire.noteFault();
    return between(this.#dice, 10, 300);
  }
}
