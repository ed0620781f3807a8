/** The table in memory, with what DynamoDB does in its own time: it updates replicas and indexes, and deletes expired items. */
import type * as Sdk from "@aws-sdk/client-dynamodb";
import { MemoryTable } from "../../../infra/memory/table.ts";
import { Heap } from "../../../shared/core/heap.ts";
import { HEAD, type Item, type Key, keyItem, keyOf, TTL_ATTRIBUTE } from "../../../shared/service/store/table.ts";
import type { Dice } from "../../properties/harness/dice.ts";
import { isCatchUp, kindOfItem, kindsOfWrite } from "./item-kinds.ts";
import { DAY, MINUTE, SECOND, type World } from "./world.ts";

type Written = { time: number; sk: string; before: Item | undefined };

const INDEX_LAG_MS: number = SECOND;
/** How far behind a read that is not consistent may be. The longest is several of a device's reports. */
const READ_LAGS_MS: number[] = [0, 0, SECOND, MINUTE];
const LONGEST_READ_LAG_MS: number = Math.max(...READ_LAGS_MS);
const EXPIRY_LAGS_MS: number[] = [MINUTE, DAY / 4, 2 * DAY];

export class SimulatedTable extends MemoryTable {
  /** Each is told of every write. */
  readonly listeners: ((key: Key, item: Item | undefined) => void)[] = [];
  readonly #world: World;
  readonly #dice: Dice;
  /** By partition, oldest first. */
  readonly #recent: Map<string, Written[]> = new Map();
  readonly #expiring: Heap<{ time: number; item: Item }> = new Heap((a, b) => a.time < b.time);

  constructor(world: World) {
    const lagDice = world.diceFor("indexes");
    super((update) => world.scheduler.after(lagDice.below(INDEX_LAG_MS), update), {
      read: () => {},
      failedWrite: () => {},
      write: (key, before, after) => this.#noteWrite(key, before, after),
    });
    this.#world = world;
    this.#dice = world.diceFor("table");
    const expire = (): void => {
      this.deleteExpired();
      world.scheduler.after(MINUTE, expire);
    };
    expire();
  }

  /** Deletes the items whose turn has come. Each has its own delay after its time to live, so they go in any order. */
  deleteExpired(): void {
    const { scheduler, trace } = this.#world;
    while ((this.#expiring.peek()?.time ?? Infinity) <= scheduler.now()) {
      const { item } = this.#expiring.pop() as { item: Item };
      const { pk, sk } = keyOf(item);
      if (this.#latest(pk, sk) !== item) continue;
      this.DeleteItem({ TableName: undefined, Key: keyItem({ pk, sk }) });
      trace.note("table", `expires ${pk} ${sk}`);
      trace.count(`expired: ${kindOfItem(item)}`);
    }
  }

  override GetItem(request: Sdk.GetItemInput): Sdk.GetItemOutput {
    const { pk, sk } = keyOf(request.Key ?? {});
    const missed = request.ConsistentRead ? undefined : this.#chooseMissed(pk).find((write) => write.sk === sk);
    if (missed === undefined) return super.GetItem(request);
    this.#world.trace.count("stale reads");
    return replicaOf([missed.before]).GetItem(request);
  }

  override Query(request: Sdk.QueryInput): Sdk.QueryOutput {
    const pk = request.ExpressionAttributeValues?.[":pk"]?.S ?? "";
    const missed = request.ConsistentRead || request.IndexName ? [] : this.#chooseMissed(pk);
    if (missed.length === 0) {
      const reply = super.Query(request);
      if (isCatchUp(request, reply, () => this.#latest(pk, HEAD))) this.#world.trace.count("storage: catch-ups");
      return reply;
    }
    const items = new Map<string, Item | undefined>();
    for (const item of this.items) if (item.pk?.S === pk) items.set(keyOf(item).sk, item);
    for (const { sk, before } of missed.toReversed()) items.set(sk, before);
    this.#world.trace.count("stale reads");
    return replicaOf([...items.values()]).Query(request);
  }

  #latest(pk: string, sk: string): Item | undefined {
    return super.GetItem({ TableName: undefined, Key: keyItem({ pk, sk }) }).Item;
  }

  /** The writes that this read's replica has yet to learn of. */
  #chooseMissed(pk: string): Written[] {
    const from = this.#world.scheduler.now() - this.#dice.below(this.#dice.pick(READ_LAGS_MS) + 1);
    return (this.#recent.get(pk) ?? []).filter(({ time }) => time > from);
  }

  #noteWrite(key: Item, before: Item | undefined, after: Item | undefined): void {
    const time = this.#world.scheduler.now();
    const { pk, sk } = keyOf(key);
    const recent = this.#recent.get(pk) ?? [];
    while (recent[0] !== undefined && recent[0].time < time - LONGEST_READ_LAG_MS) recent.shift();
    recent.push({ time, sk, before });
    this.#recent.set(pk, recent);
    for (const listener of this.listeners) listener({ pk, sk }, after);
    if (after === undefined) return;
    for (const kind of kindsOfWrite(before, after)) this.#world.trace.count(`storage: ${kind}`);
    const expires = Number(after[TTL_ATTRIBUTE]?.N) * SECOND;
    if (expires > 0)
      this.#expiring.push({ time: expires + this.#dice.below(this.#dice.pick(EXPIRY_LAGS_MS)), item: after });
  }
}

function replicaOf(items: (Item | undefined)[]): MemoryTable {
  const replica = new MemoryTable(() => {});
  for (const item of items) if (item !== undefined) replica.PutItem({ TableName: undefined, Item: item });
  return replica;
}
