/** A device: on each tick it reports, stays silent or is deleted. It writes what it meant into the history. */

import { createHash } from "node:crypto";
import type { Message } from "../../../infra/memory/queue.ts";
import type { Event, Fact } from "../../../shared/engine/types.ts";
import type { Dice } from "../../properties/harness/dice.ts";
import type { DeviceHistory, Reading } from "../model/history.ts";
import { EFFORT, FATAL } from "../world/globals.ts";
import { between, DAY, MINUTE, SECOND } from "../world/world.ts";
import type { Budget } from "./budget.ts";
import { BASE, deleteSubject, type Fleet, insist } from "./fleet.ts";
import { FORGET_MS, LARGE_ORDER, TICK_MS } from "./rules.ts";

type Clock = "none" | "true" | "slow" | "fast";

const PARTS: number = 4;
const OPEN_ORDERS: number = 3;
/** Characters of random text. A note is too large for a slot of the log, and the scans together for one item. */
const NOTE_LENGTH: number = 8000;
const SCANS = { messages: 3, events: 3, length: 60_000 };
/** So much work that the last message is received more than twenty times before its turn comes. */
const SLOW_WORK = { messages: 10, events: 14, effortMs: 8 * SECOND };

export class Device {
  readonly #fleet: Fleet;
  readonly #budget: Budget;
  readonly #dice: Dice;
  readonly #history: DeviceHistory;
  /** An intake queue keeps no order with the other routes, so a device uses only it, or never. */
  readonly #usesIntake: boolean;
  readonly #clock: Clock;
  readonly #openOrders: number[] = [];
  #onIntake: Message[] = [];
  #serial: number = 0;
  #spell: number = 0;
  #isHot: boolean = false;
  #attachments: number = 0;
  #wasPaused: boolean = false;

  constructor(fleet: Fleet, budget: Budget, name: string, site: string) {
    const { features, world, tenant } = fleet;
    const dice = world.diceFor(`${tenant} ${name}`);
    this.#fleet = fleet;
    this.#budget = budget;
    this.#dice = dice;
    this.#usesIntake = dice.chance(40);
    this.#clock = dice.weigh<Clock>(
      [2, () => "none"],
      [2, () => "true"],
      [features.has("slow-clocks"), () => "slow"],
      [features.has("fast-clocks"), () => "fast"],
    );
    this.#history = {
      name,
      site,
      guard: dice.weigh(
        [4, () => undefined],
        [features.has("guards") && 2, () => `guard-of-${name}`],
        [features.has("shared-guards") && 3, () => `guard-of-${site}`],
      ),
      lagMs: this.#clock === "slow" ? dice.pick([45 * SECOND, 10 * MINUTE, DAY]) : 0,
      inputs: [],
    };
    fleet.history.devices.push(this.#history);
  }

  /** Gives the facts that are never given again, and so must outlast every version. */
  async install(): Promise<void> {
    const parts = Array.from({ length: PARTS }, (_, id) => ({ id, watts: between(this.#dice, 1, 999) }));
    await this.#send([this.#read({ installs: { model: "mk2", parts } })]);
  }

  async run(): Promise<void> {
    const { scheduler } = this.#fleet.world;
    const offset = this.#dice.below(SECOND);
    for (let ticks = 1; this.#budget.events > 0; ticks = this.#chooseGap()) {
      await scheduler.sleep(ticks * TICK_MS - (scheduler.now() % TICK_MS) + offset);
      if (this.#budget.isPaused) this.#pause();
      else await this.#act();
      this.#wasPaused = this.#budget.isPaused;
    }
  }

  /** Some devices are deleted as a quiet spell starts, so that all that is left of them expires before they return. */
  #pause(): void {
    this.#spell++;
    const mayGo = this.#fleet.features.has("deletions") && !this.#wasPaused && !this.#usesIntake;
    if (mayGo && this.#dice.chance(40)) deleteSubject(this.#fleet, this.#history.name);
  }

  #chooseGap(): number {
    const dice = this.#dice;
    if (!dice.chance(6)) return 1;
    this.#spell++;
    return dice.chance(92) ? between(dice, 2, 12) : FORGET_MS / TICK_MS + between(dice, 5, 10);
  }

  async #act(): Promise<void> {
    const { features, deployment } = this.#fleet;
    const dice = this.#dice;
    this.#onIntake = this.#onIntake.filter((message) => deployment.queues.intake.messages.has(message));
    // A message that intake is retrying could be overtaken, by a report or by a deletion. It would then be late.
    if (this.#onIntake.some(({ receives }) => receives > 0)) {
      this.#spell++;
    } else if (features.has("deletions") && dice.chance(1) && this.#onIntake.length === 0) {
      this.#spell++;
      deleteSubject(this.#fleet, this.#history.name);
    } else if (features.has("fast-clocks") && this.#clock !== "slow" && dice.chance(2)) {
      this.#count("events: once far ahead");
      await this.#send([{ ...this.#read(), at: this.#now() + 299 * SECOND }]);
    } else if (features.has("slow-events") && !this.#usesIntake && dice.below(600) === 0) {
      this.#sendSlowWork();
    } else if (features.has("fatal-events") && !this.#usesIntake && dice.below(5000) === 0) {
      this.#spell++;
      this.#sendFatalEvent();
    } else if (features.has("large-events") && !this.#usesIntake && dice.below(2000) === 0) {
      this.#sendScans();
    } else {
      await this.#report();
    }
  }

  async #report(): Promise<void> {
    const dice = this.#dice;
    const events = dice.several(1, dice.chance(20) ? 12 : 3, () => this.#read());
    if (this.#fleet.features.has("large-events") && dice.chance(2)) {
      this.#count("events: large");
      this.#attachments ||= 1;
      events[0]?.assert?.push({ fact: "attachment", slots: { id: 0, text: this.#noise(NOTE_LENGTH) } });
    } else if (this.#attachments > 0 && dice.chance(40)) {
      events[0]?.retract?.push(
        ...Array.from({ length: this.#attachments }, (_, id) => ({ fact: "attachment", slots: { id } })),
      );
      this.#attachments = 0;
    }
    if (dice.chance(3)) events.push(this.#lateEvent());
    await this.#send(events);
    if (events.every(({ id }) => id !== undefined) && dice.chance(4)) {
      this.#count("messages resent by the device");
      await this.#transmit(events);
    }
    if (this.#fleet.features.has("fast-clocks") && dice.chance(1)) await this.#sendFromTomorrow();
  }

  /** Takes one reading, notes it in the history, and gives its event. */
  #read(extra: Partial<Reading> = {}): Event {
    const dice = this.#dice;
    const number = ++this.#serial;
    if (dice.chance(5)) this.#isHot = !this.#isHot;
    if (!this.#isHot) this.#spell++;
    const reading: Reading = {
      kind: "reading",
      number,
      time: this.#now(),
      isHot: this.#isHot,
      spell: this.#spell,
      jolts: dice.chance(12),
      orders: dice.chance(4) ? { id: number, total: dice.pick([500, LARGE_ORDER + 1]) } : undefined,
      cancels: this.#openOrders.length > dice.below(40 * OPEN_ORDERS) ? this.#openOrders.shift() : undefined,
      removesPart: dice.below(400) === 0 ? dice.below(PARTS) : undefined,
      ...extra,
    };
    if (reading.orders) this.#openOrders.push(number);
    this.#history.inputs.push(reading);
    return this.#eventOf(reading);
  }

  #eventOf({ isHot, spell, jolts, orders, cancels, removesPart, installs, number }: Reading): Event {
    const { site, guard } = this.#history;
    const celsius = isHot ? between(this.#dice, 90, 99) : between(this.#dice, 10, 70);
    const assert: Fact[] = [{ fact: "reading", slots: { number } }];
    const retract: Fact[] = [];
    if (jolts) assert.push({ fact: "jolt", slots: { g: 2 } });
    if (orders) assert.push({ fact: "customer", slots: { tier: "gold" } }, { fact: "order", slots: orders });
    for (const slots of installs?.parts ?? []) assert.push({ fact: "part", slots });
    if (cancels !== undefined) retract.push({ fact: "order", slots: { id: cancels } });
    if (removesPart !== undefined) retract.push({ fact: "part", slots: { id: removesPart } });
    return {
      // A standard queue may deliver a message twice, and only an id tells the subject so.
      id: this.#usesIntake || this.#dice.chance(50) ? `r${number}` : undefined,
      at: this.#clock === "none" ? undefined : this.#ownTime(),
      set: { site, guard, heartbeat: true, celsius, spell, model: installs?.model },
      assert,
      retract,
    };
  }

  /** It contradicts the latest reading, and must have no effect. */
  #lateEvent(): Event {
    this.#count("events: late");
    return { id: `late${this.#serial}`, at: this.#ownTime() - 10 * MINUTE, set: { celsius: this.#isHot ? 10 : 99 } };
  }

  async #sendFromTomorrow(): Promise<void> {
    const id = `tomorrow-${this.#history.name}-${this.#serial}`;
    const event: Event = { id, at: this.#now() + DAY, set: { celsius: 99 } };
    this.#count("events: to be rejected");
    if (!this.#usesIntake && this.#dice.chance(50)) return this.#post([event], 400, 413, 422);
    this.#fleet.history.badEvents.add(id);
    this.#enqueue([event]);
  }

  #sendFatalEvent(): void {
    const id = `fatal-${this.#history.name}-${this.#serial}`;
    this.#count("events: fatal");
    this.#fleet.history.fatalEvents.add(id);
    this.#enqueue([{ id, set: { [FATAL]: true } }]);
  }

  #sendSlowWork(): void {
    const { messages, events, effortMs } = SLOW_WORK;
    const slowEvent = (): Event => {
      const event = this.#read();
      return { ...event, set: { ...event.set, [EFFORT]: effortMs } };
    };
    for (let sent = 0; sent < messages; sent++) this.#enqueue(this.#dice.several(events, events, slowEvent));
    this.#spend(messages * events, "events: slow");
  }

  #sendScans(): void {
    const { messages, events, length } = SCANS;
    this.#attachments = 0;
    const scan = (): Event => {
      const event = this.#read();
      event.assert?.push({ fact: "attachment", slots: { id: this.#attachments++, text: this.#noise(length) } });
      return event;
    };
    for (let sent = 0; sent < messages; sent++) this.#enqueue(this.#dice.several(events, events, scan));
    this.#spend(messages * events, "events: large");
  }

  /** Text that does not compress. */
  #noise(length: number): string {
    const hash = createHash("shake128", { outputLength: (length * 3) / 4 });
    return hash.update(String(this.#dice.below(2 ** 32))).digest("base64");
  }

  async #send(events: Event[]): Promise<void> {
    const route = await this.#transmit(events);
    this.#spend(events.length, `events: by ${route}`, `events: with the clock "${this.#clock}"`);
  }

  async #transmit(events: Event[]): Promise<string> {
    if (this.#usesIntake || this.#dice.chance(60)) return this.#enqueue(events);
    await this.#post(events, 202);
    return "HTTP";
  }

  async #post(events: Event[], ...expected: number[]): Promise<void> {
    this.#noteSent(events, true);
    const body = events.map((event) => ({ subject: this.#history.name, ...event }));
    const headers = { "idempotency-key": crypto.randomUUID() };
    await insist(this.#fleet, { method: "POST", path: `/bases/${BASE}/events`, body, headers }, ...expected);
  }

  /** Gives the queue's name. */
  #enqueue(events: Event[]): string {
    const { tenant, deployment } = this.#fleet;
    const { facts, intake } = deployment.queues;
    const subject = this.#history.name;
    this.#noteSent(events, false);
    const body = JSON.stringify({ tenant, base: BASE, subject, events });
    if (this.#usesIntake) this.#onIntake.push(intake.send({ body }));
    else facts.send({ body, group: `${tenant}/${BASE}/${subject}`, deduplication: crypto.randomUUID() });
    return (this.#usesIntake ? intake : facts).name;
  }

  #noteSent(events: Event[], isByHttp: boolean): void {
    const { sent } = this.#fleet.history;
    for (const { id } of events) {
      const key = `${this.#history.name} ${id}`;
      if (id !== undefined && !sent.has(key)) sent.set(key, { time: this.#now(), isByHttp });
    }
  }

  #ownTime(): number {
    return this.#now() - this.#history.lagMs + (this.#clock === "fast" ? 4 * MINUTE : 0);
  }

  #now(): number {
    return this.#fleet.world.scheduler.now();
  }

  #spend(events: number, ...kinds: string[]): void {
    this.#budget.events -= events;
    for (const kind of ["events", ...kinds]) this.#count(kind, events);
  }

  #count(what: string, times?: number): void {
    this.#fleet.world.trace.count(what, times);
  }
}
