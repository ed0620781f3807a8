import type { Value } from "../../core/value.ts";
import type { Entry } from "../entry.ts";
import type { Search } from "../match/search.ts";
import { TupleMap } from "../tuple-map.ts";
import type { Engine } from "./engine.ts";
import { Activation } from "./hold.ts";
import type { Plan } from "./plan.ts";

/** An instance apart from any branch: its facts in the branch's `order`, and its variables by name. */
export type Firing = { facts: Entry[]; bindings: Record<string, Value> };

export function toFiring({ branch, facts, frame }: Activation): Firing {
  return {
    facts: branch.order.map((position: number): Entry => facts[position] as Entry),
    bindings: branch.bindings(frame),
  };
}

/** The instances of one rule that have fired in one subject, for as long as they hold. */
export class Refraction {
  readonly #engine: Engine;
  readonly #plan: Plan;
  readonly #fired: TupleMap<Activation> = new TupleMap();

  constructor(engine: Engine, plan: Plan) {
    this.#engine = engine;
    this.#plan = plan;
  }

  get none(): boolean {
    return this.#fired.empty;
  }

  has({ values }: Activation): boolean {
    return this.#fired.get(values) !== undefined;
  }

  all(): Activation[] {
    return this.#fired.items();
  }

  add(activation: Activation): void {
    this.#fired.set(activation);
    this.#engine.flow.anchor(activation);
  }

  /** Remembers an instance that has just fired, if it still holds by some branch. */
  admit(activation: Activation): void {
    if (activation.branch.verify(activation, this.#engine.memory)) this.add(activation);
    else if (this.#plan.branches.length > 1) this.adopt(toFiring(activation));
  }

  /** Forgets a shaken instance, unless it still holds by some branch. */
  review(activation: Activation): void {
    if (activation.branch.verify(activation, this.#engine.memory)) {
      activation.steady();
      return;
    }
    activation.alive = false;
    this.#fired.delete(activation.values);
    this.#engine.suspend(activation);
    if (this.#plan.branches.length > 1) this.adopt(toFiring(activation));
  }

  /** Remembers a firing if it holds, by a branch that has the same variables. */
  adopt({ facts, bindings }: Firing): void {
    const { memory, flow } = this.#engine;
    const names = JSON.stringify(Object.keys(bindings).sort());
    for (const branch of this.#plan.branches) {
      if (JSON.stringify(branch.variables) !== names) continue;
      const remember = (search: Search): boolean => {
        if (!branch.variables.every((name, i) => bindings[name] === search.frame[branch.places[i] as number]))
          return false;
        const activation = new Activation(branch, search.facts.slice(), search.frame.slice(), flow.epoch);
        if (!this.has(activation)) this.add(activation);
        return true;
      };
      branch.searchOn(facts, branch.start(memory, remember));
    }
  }
}
