/** Follows a tenant's destinations in the table and on the queues, for what no receiver and no route can show. */
import type { Message } from "../../../infra/memory/queue.ts";
import { unpackJson } from "../../../shared/service/store/blobs.ts";
import type { Definition } from "../../../shared/service/store/destinations/definitions.ts";
import { stateOf } from "../../../shared/service/store/destinations/state.ts";
import type { Item, Key } from "../../../shared/service/store/table.ts";
import { documentOf } from "../../../shared/service/store/tenancy/items.ts";
import { RECOVERY_MS, RELIABLE_DELAY_MS } from "../model/delivery.ts";
import type { DestinationHistory } from "../model/history.ts";
import { isRetryJob } from "../world/deployment.ts";
import { SECOND } from "../world/world.ts";
import type { Fleet } from "./fleet.ts";

/** `items` has the keys of all its items, and `waiting` of those with waiting outputs. */
type Stored = { history?: DestinationHistory; items: Set<string>; waiting: Set<string>; isReported?: true };

const PARTITION: RegExp = /^(destinations|waiting|failed|parts)#([^#]+)#/;
const WATCH_MS: number = 7 * SECOND;
/** Each of a tenant's subjects may schedule a run at the same moment, and faults add a few. */
const MOST_QUEUED_RUNS: number = 25;

export class DeliveryWatcher {
  readonly #fleet: Fleet;
  /** By the id that the service gave the destination. */
  readonly #stored: Map<string, Stored> = new Map();

  constructor(fleet: Fleet) {
    this.#fleet = fleet;
    if (!fleet.features.has("destinations")) return;
    fleet.deployment.table.listeners.push((key, item) => this.#noteWrite(key, item));
    this.#watch();
  }

  /** Call it when the service is at rest. */
  *leftovers(): Iterable<string> {
    const { trace } = this.#fleet.world;
    // If the `PUT` that creates a destination has to be repeated, the second try gives it another id.
    const idOf = new Map([...this.#stored].map(([id, { history }]) => [history, id]));
    for (const [id, { history, items }] of this.#stored) {
      if (idOf.get(history) !== id && items.size === 1 && items.has(`destinations ${id}#definition`)) {
        trace.count("destinations: settings left by a failed PUT");
      } else if (history?.deletion === undefined) continue;
      else if (items.size === 0) trace.count("destinations purged");
      else yield `${history.path}: it was deleted, and ${id} still has ${[...items].slice(0, 3).join(", ")}`;
    }
  }

  #noteWrite({ pk, sk }: Key, item: Item | undefined): void {
    const { tenant, history, world } = this.#fleet;
    const [, kind, owner] = PARTITION.exec(pk) ?? [];
    if (owner !== tenant) return;
    const id = (kind === "destinations" ? sk.split("#")[0] : pk.split("#").at(-1)) as string;
    const stored = this.#stored.get(id) ?? { items: new Set(), waiting: new Set() };
    this.#stored.set(id, stored);
    for (const keys of kind === "waiting" ? [stored.items, stored.waiting] : [stored.items]) {
      if (item === undefined) keys.delete(`${kind} ${sk}`);
      else keys.add(`${kind} ${sk}`);
    }
    if (item === undefined) return;

    const now = world.scheduler.now();
    if (kind === "failed") {
      const outputs = unpackJson<{ id: string }[]>(item.outputs?.B as Uint8Array);
      stored.history?.givenUp.push(...outputs.map((output) => ({ output: output.id, at: now })));
    } else if (sk.endsWith("#definition")) {
      const { pathname } = new URL(documentOf<Definition>(item).target.url);
      stored.history = history.destinations.find(({ path }) => path === pathname);
    } else if (sk.endsWith("#state")) {
      const until = stateOf(item).pausedUntil ?? 0;
      if (until !== stored.history?.pauses.at(-1)?.until) stored.history?.pauses.push({ until, storedAt: now });
    }
  }

  #watch(): void {
    const { world, deployment } = this.#fleet;
    const { timers, deliveries } = deployment.queues;
    const queued = [...timers.messages, ...deliveries.messages];
    for (const [id, stored] of this.#stored) {
      const own = queued.filter(({ body }) => body.includes(id));
      const problem = stored.isReported ? undefined : this.#problemOf(stored, own);
      if (problem === undefined) continue;
      stored.isReported = true;
      world.trace.problem(`${stored.history?.path}: ${problem}`);
    }
    world.scheduler.after(WATCH_MS, () => this.#watch());
  }

  /** The end of a run would not show these. For example, a later output makes up for a lost wake-up. */
  #problemOf({ history, items, waiting }: Stored, queued: Message[]): string | undefined {
    const { world, deployment } = this.#fleet;
    const runs = queued.filter(isRetryJob).length;
    const since = queued.find((message) => !isRetryJob(message))?.sentAt ?? Infinity;
    const isHeldUp =
      world.scheduler.now() - since > RELIABLE_DELAY_MS && deployment.wire.lastFaultAt < since - RECOVERY_MS;
    if (waiting.size > 0 && queued.length === 0) return "outputs wait, and no run is queued";
    // Each try of a deletion queues a purge of its own.
    const isDefined = [...items].some((key) => key.endsWith("#definition"));
    if (runs > MOST_QUEUED_RUNS && isDefined) return `${runs} runs of its retry worker are queued`;
    return history?.isReliable && isHeldUp
      ? "its receiver is reliable, and its outputs are held up on the queue"
      : undefined;
  }
}
