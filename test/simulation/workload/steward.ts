/** Whoever keeps a tenant's shared data: sets a parameter and changes a table over HTTP, beside the operator. */
import type { Dice } from "../../properties/harness/dice.ts";
import type { DataState } from "../model/history.ts";
import { between, MINUTE, SECOND } from "../world/world.ts";
import type { Budget } from "./budget.ts";
import { BASE, type Fleet, insist } from "./fleet.ts";

type Row = { device: string; tag: number };

const PATH: string = `/bases/${BASE}`;
const TABLE: string = `${PATH}/tables/listed`;
/** Rows for no device. They are changed at the same moment as the others, so that changes race. */
const SPARE_ROWS: number = 30;

export class Steward {
  readonly #fleet: Fleet;
  readonly #dice: Dice;
  readonly #states: DataState[];

  constructor(fleet: Fleet) {
    this.#fleet = fleet;
    this.#dice = fleet.world.diceFor(`${fleet.tenant} steward`);
    this.#states = fleet.history.dataStates;
  }

  async run(budget: Budget): Promise<void> {
    const { world, features } = this.#fleet;
    const dice = this.#dice;
    while (features.has("shared-data") && budget.events > 0) {
      await world.scheduler.sleep(dice.chance(40) ? between(dice, 0, 8 * SECOND) : between(dice, MINUTE, 6 * MINUTE));
      if (budget.isPaused) continue;
      const { level, tags } = this.#states.at(-1) as DataState;
      const next: DataState = { level, tags: new Map(tags), askedAt: world.scheduler.now(), answeredAt: Infinity };
      // No two changes give the same level or tag.
      const number = this.#states.push(next);
      await dice.weigh<Promise<unknown>>(
        [2, () => this.#setLevel(next, dice.chance(15) ? null : number)],
        [5, () => this.#changeRows(next, number)],
        [1, () => this.#replaceRows(next, number)],
      );
      next.answeredAt = world.scheduler.now();
      if (dice.chance(30)) await insist(this.#fleet, { method: "POST", path: `${PATH}/reevaluate` }, 202);
    }
  }

  async readRows(): Promise<void> {
    if (!this.#fleet.features.has("shared-data")) return;
    const { body } = await insist<{ rows: Row[] }>(this.#fleet, { method: "GET", path: TABLE }, 200);
    this.#fleet.history.rows = new Map(body.rows.map(({ device, tag }) => [device, tag]));
  }

  #setLevel(next: DataState, level: number | null): Promise<unknown> {
    next.level = level ?? 0;
    return this.#call("parameters set", "PUT", `${PATH}/parameters`, { level });
  }

  #changeRows({ tags }: DataState, tag: number): Promise<unknown> {
    const dice = this.#dice;
    const spares = new Set(dice.several(0, 2, () => `spare-${dice.below(SPARE_ROWS)}`));
    const requests = [this.#someDevices(), ...[...spares].map((spare) => [spare])].map((names) => {
      const remove = names.filter(() => dice.chance(30));
      const add = names.filter((name) => !remove.includes(name)).map((device) => ({ device, tag }));
      for (const device of remove) tags.delete(device);
      for (const { device } of add) tags.set(device, tag);
      return this.#call("rows changed", "PATCH", TABLE, { add, remove });
    });
    return Promise.all(requests);
  }

  #replaceRows({ tags }: DataState, tag: number): Promise<unknown> {
    for (const device of this.#someDevices()) tags.delete(device);
    for (const device of this.#someDevices()) tags.set(device, tag);
    const lines = [...tags].map((row) => `${row.join()}\n`);
    return this.#call("tables replaced", "PUT", TABLE, `device,tag\n${lines.join("")}`);
  }

  #someDevices(): string[] {
    return this.#fleet.history.devices.flatMap(({ name }) => (this.#dice.chance(40) ? [name] : []));
  }

  #call(kind: string, method: string, path: string, body: string | object): Promise<unknown> {
    const { world, tenant } = this.#fleet;
    world.trace.count(kind);
    world.trace.note(`${tenant} steward`, `${kind} ${JSON.stringify(body)}`);
    return insist(this.#fleet, { method, path, body, headers: { "idempotency-key": crypto.randomUUID() } }, 200);
  }
}
