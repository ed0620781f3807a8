import type { Value } from "../../core/value.ts";
import type { Entry } from "../entry.ts";
import { TupleMap } from "../tuple-map.ts";
import type { Engine } from "./engine.ts";
import { enlist, type Hold } from "./hold.ts";
import type { Door } from "./seeds.ts";

type Bucket = { values: Value[]; holds: Hold[] };

/** Up to this many holds are quicker to compare than to index. */
const FEW: number = 8;

/**
 * One subject's holds on one branch of a rule, for what the branch reads besides the facts that it matched:
 * attributes, absences and aggregates.
 */
export class Watch {
  readonly #holds: Hold[] = [];
  #indexes: Map<Door, TupleMap<Bucket>> | undefined = undefined;
  /** 1 while every hold is shaken, 2 while every hold is broken too. It spares a flood of facts a pass each. */
  #upset: number = 0;

  add(hold: Hold): void {
    hold.watch = this;
    this.#upset = 0;
    if (enlist(this.#holds, hold)) this.#indexes = undefined;
    else if (this.#indexes !== undefined) for (const [door, index] of this.#indexes) file(index, door, hold);
  }

  noteSteady(): void {
    this.#upset = 0;
  }

  /** Shakes the holds whose variables agree with the fact, or all of them if no door ties the two. */
  shake(engine: Engine, door: Door | undefined, entry: Entry | undefined, broken: boolean): void {
    const upset: number = broken ? 2 : 1;
    if (this.#upset >= upset) return;
    if (door === undefined || entry === undefined) {
      this.#upset = upset;
      engine.flow.shakeAll(this.#holds, broken);
    } else if (this.#holds.length > FEW) {
      const key: Value[] = door.slots.map((slot: number): Value => entry.values[slot] as Value);
      engine.flow.shakeAll(this.#index(door).get(key)?.holds ?? [], broken);
    } else {
      for (const hold of this.#holds) if (hold.alive && door.agrees(hold.frame, entry)) engine.flow.shake(hold, broken);
    }
  }

  #index(door: Door): TupleMap<Bucket> {
    this.#indexes ??= new Map();
    let index: TupleMap<Bucket> | undefined = this.#indexes.get(door);
    if (index === undefined) {
      index = new TupleMap();
      for (const hold of this.#holds) if (hold.alive) file(index, door, hold);
      this.#indexes.set(door, index);
    }
    return index;
  }
}

function file(index: TupleMap<Bucket>, door: Door, hold: Hold): void {
  const values: Value[] = door.places.map((place: number): Value => hold.frame[place] as Value);
  const bucket: Bucket | undefined = index.get(values);
  if (bucket === undefined) index.set({ values, holds: [hold] });
  else enlist(bucket.holds, hold);
}
