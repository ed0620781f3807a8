/** Whoever connects the tenant's base to other systems: creates, changes, retries and deletes webhooks, all over HTTP. */
import type { DestinationInfo, Failures } from "../../../shared/service/destinations/schemas.ts";
import type { Dice } from "../../properties/harness/dice.ts";
import type { Asked, DestinationHistory } from "../model/history.ts";
import { RECEIVERS_HOST, Receiver } from "../world/receiver.ts";
import { between, MINUTE, SECOND } from "../world/world.ts";
import type { Budget } from "./budget.ts";
import { BASE, type Fleet, insist, PROBE, type Request } from "./fleet.ts";
import { TICK_MS } from "./rules.ts";

type Webhook = { history: DestinationHistory; receiver: Receiver };

const PATH: string = `/bases/${BASE}/destinations`;
/** Only the first has a reliable receiver. */
const NAMES: string[] = ["steady", "ops", "audit"];
const FILTERS: (string[] | undefined)[] = [
  undefined,
  ["*", "rejected"],
  ["*", "rejected"],
  ["confirm", "ship", "rejected"],
  ["+offline", "-overheated", "page", "edition"],
  ["warm_device", "-alarm", "+shaky", "unheard"],
];

export class Integrator {
  readonly #fleet: Fleet;
  readonly #dice: Dice;
  readonly #live: Map<string, Webhook> = new Map();
  #probes: number = 0;

  constructor(fleet: Fleet) {
    this.#fleet = fleet;
    this.#dice = fleet.world.diceFor(`${fleet.tenant} integrator`);
  }

  /** The receivers that may be in trouble. */
  get unreliable(): Receiver[] {
    return [...this.#live.values()].filter(({ history }) => !history.isReliable).map(({ receiver }) => receiver);
  }

  async run(budget: Budget): Promise<void> {
    const { features, world } = this.#fleet;
    const { scheduler } = world;
    const dice = this.#dice;
    if (!features.has("destinations")) return;
    for (const name of NAMES.slice(0, 2)) await this.#put(name);
    while (budget.events > 0) {
      // Most steps come just as the devices report, so that they race with events and deliveries.
      const ticks = between(dice, 1, dice.pick([2, 2, 25]));
      const offset = dice.chance(70) ? between(dice, -2 * SECOND, 2 * SECOND) : dice.below(MINUTE);
      await scheduler.sleep(ticks * TICK_MS - (scheduler.now() % TICK_MS) + offset);
      if (budget.isPaused) continue;
      const name = dice.pick(NAMES);
      const webhook = this.#live.get(name);
      if (webhook !== undefined && dice.chance(50)) await this.#untilRequest(webhook.receiver);
      await dice.weigh(
        [2, () => this.#put(name)],
        [webhook !== undefined && 2, () => this.#retry(webhook as Webhook)],
        [webhook !== undefined, () => this.#delete(webhook as Webhook)],
      );
    }
  }

  async readEndState(): Promise<void> {
    for (const [name, { history }] of this.#live) {
      const { body } = await insist<DestinationInfo>(this.#fleet, { method: "GET", path: `${PATH}/${name}` }, 200);
      history.end = { waiting: body.waiting, failed: new Set() };
      for (let query: string | undefined = ""; query !== undefined; ) {
        const request: Request = { method: "GET", path: `${PATH}/${name}/failures${query}` };
        const { failures, cursor } = (await insist<Failures>(this.#fleet, request, 200)).body;
        for (const { output } of failures) history.end.failed.add(output.id);
        query = cursor ? `?cursor=${encodeURIComponent(cursor)}` : undefined;
      }
    }
  }

  /** Returns while a request is under way, if one comes within a tick. */
  #untilRequest(receiver: Receiver): Promise<void> {
    const { scheduler } = this.#fleet.world;
    return new Promise((resolve) => {
      scheduler.after(TICK_MS, resolve);
      receiver.onRequest = () => void scheduler.after(0, resolve);
    });
  }

  /** The event before it puts the old filters in a container's cache, and the one after it must find the new. */
  async #put(name: string): Promise<void> {
    const probes = this.#dice.chance(50);
    if (probes) await this.#probe();
    const { history } = this.#live.get(name) ?? this.#create(name);
    const on = this.#dice.pick(FILTERS);
    const url = `http://${RECEIVERS_HOST}${history.path}?settings=${history.settings.length}`;
    const request = { method: "PUT", path: `${PATH}/${name}`, body: { type: "webhook", url, on } };
    const kind = history.settings.length === 0 ? "created" : "changed";
    history.settings.push({ on, ...(await this.#ask(kind, request, 200)) });
    if (probes) await this.#probe();
  }

  async #probe(): Promise<void> {
    const { world, history } = this.#fleet;
    const number = ++this.#probes;
    const id = `probe-${number}`;
    const order = { fact: "order", slots: { id: number, total: 1 } };
    const body = [{ subject: PROBE, id, assert: [order], retract: [{ fact: "order", slots: { id: number - 1 } }] }];
    history.sent.set(`${PROBE} ${id}`, { time: world.scheduler.now(), isByHttp: true });
    await insist(this.#fleet, { method: "POST", path: `/bases/${BASE}/events`, body }, 202);
    await world.scheduler.sleep(SECOND / 2);
  }

  #create(name: string): Webhook {
    const { world, deployment, tenant, history } = this.#fleet;
    const path = `/${tenant}/${name}-${history.destinations.length}`;
    const isReliable = name === NAMES[0];
    const subjects = history.devices.flatMap((device) => [device.name, device.site]);
    const receiver = new Receiver(world, deployment.wire, path, { isReliable, subjects });
    const { requests } = receiver;
    const webhook = {
      receiver,
      history: { name, path, isReliable, settings: [], retries: [], requests, givenUp: [], pauses: [] },
    };
    deployment.receivers.set(path, receiver);
    history.destinations.push(webhook.history);
    this.#live.set(name, webhook);
    return webhook;
  }

  async #retry({ history, receiver }: Webhook): Promise<void> {
    receiver.forgetRefusals();
    history.retries.push(await this.#ask("retried", { method: "POST", path: `${PATH}/${history.name}/retry` }, 200));
  }

  /** If the first try lost only its reply, the second finds nothing. */
  async #delete({ history }: Webhook): Promise<void> {
    this.#live.delete(history.name);
    history.deletion = await this.#ask("deleted", { method: "DELETE", path: `${PATH}/${history.name}` }, 204, 404);
  }

  async #ask(kind: string, request: Request, ...expected: number[]): Promise<Asked> {
    const { world, tenant } = this.#fleet;
    const askedAt = world.scheduler.now();
    world.trace.count(`destinations ${kind}`);
    world.trace.note(`${tenant} integrator`, `${request.method} ${request.path} ${JSON.stringify(request.body ?? "")}`);
    await insist(this.#fleet, request, ...expected);
    return { askedAt, answeredAt: world.scheduler.now() };
  }
}
