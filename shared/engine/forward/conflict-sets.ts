import { Heap } from "../../core/heap.ts";
import type { Entry } from "../entry.ts";
import type { Instance } from "../shapes.ts";
import { describeMatch } from "./branch.ts";
import { Contender } from "./contender.ts";
import type { Engine } from "./engine.ts";
import type { Activation } from "./hold.ts";
import type { Plan } from "./plan.ts";
import { compareStandings, type Standing, standingOf } from "./recency.ts";
import type { Firing } from "./refraction.ts";
import type { Door } from "./seeds.ts";

function outranks({ plan: p }: Contender, { plan: q }: Contender): boolean {
  return p.priority !== q.priority ? p.priority > q.priority : p.rank < q.rank;
}

/** One subject's action rules: for each ruleset, those that may have an instance to fire. */
export class ConflictSets {
  readonly contenders: Map<Plan, Contender> = new Map();
  /** Firings under the random strategy. */
  draws: number = 0;
  /** Saved firings, until the conclusions that they may rest on have been derived again. */
  inherited: [Plan, Firing][] = [];
  /** The instance that has just fired. Most end themselves, so it is remembered only if it outlasts the settling. */
  firing: Activation | undefined = undefined;
  readonly #engine: Engine;
  readonly #sets: (Heap<Contender> | undefined)[] = [];
  readonly #shaken: Activation[] = [];

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** One more than the last ruleset that has had a rule woken. */
  get rulesets(): number {
    return this.#sets.length;
  }

  contender(plan: Plan): Contender {
    let contender: Contender | undefined = this.contenders.get(plan);
    if (contender === undefined) {
      contender = new Contender(this.#engine, plan);
      this.contenders.set(plan, contender);
    }
    return contender;
  }

  wake(plan: Plan, door: Door | undefined, entry: Entry | undefined): void {
    const contender: Contender = this.contender(plan);
    contender.wake(door, entry);
    if (contender.active) return;
    contender.active = true;
    const set: Heap<Contender> = this.#sets[plan.ruleset] ?? new Heap(outranks);
    this.#sets[plan.ruleset] = set;
    set.push(contender);
  }

  doubt(fired: Activation): void {
    this.#shaken.push(fired);
  }

  /** Once conclusions have settled: forgets the firings that no longer hold. */
  review(): void {
    if (this.firing !== undefined) this.contender(this.firing.plan).fired.admit(this.firing);
    this.firing = undefined;
    for (let fired: Activation | undefined = this.#shaken.pop(); fired !== undefined; fired = this.#shaken.pop()) {
      this.contender(fired.plan).fired.review(fired);
    }
    if (this.inherited.length === 0) return;
    for (const [plan, firing] of this.inherited) this.contender(plan).fired.adopt(firing);
    this.inherited = [];
  }

  /** The instance that a ruleset would fire now. */
  choose(ruleset: number): Activation | undefined {
    const set: Heap<Contender> | undefined = this.#sets[ruleset];
    if (set === undefined) return undefined;
    for (let first: Contender | undefined = set.peek(); first !== undefined; first = set.peek()) {
      const best: Activation | undefined = first.best();
      const { strategy }: Plan = first.plan;
      if (best !== undefined)
        return strategy === "first" || strategy === "last" ? best : this.#contest(set, first, best);
      first.active = false;
      set.pop();
      // A long run may pass through very many rules, each once.
      if (first.firedAt === undefined && first.fired.none) this.contenders.delete(first.plan);
    }
    return undefined;
  }

  /** Notes that the chosen instance fires. */
  commit(activation: Activation): void {
    const { rule, strategy }: Plan = activation.plan;
    const contender: Contender = this.contender(activation.plan);
    contender.pop();
    this.firing = activation;
    if (strategy === "random") this.draws++;
    if (rule.kind === "act" && rule.cooldown !== undefined) this.coolDown(activation.plan, this.#engine.memory.clock);
  }

  coolDown(plan: Plan, firedAt: number): void {
    const contender: Contender = this.contender(plan);
    contender.firedAt = firedAt;
    this.#engine.deadlines.setAlarm(contender);
  }

  /** Every instance that waits, ruleset by ruleset, best first. */
  list(): Instance[] {
    return this.#sets.flatMap((set: Heap<Contender> | undefined): Instance[] => {
      const lists: Activation[][] = (set?.items ?? [])
        .map((one: Contender): Activation[] => one.list())
        .filter(({ length }: Activation[]): boolean => length > 0);
      const standing = ([best]: Activation[]): Standing => this.#standing(best as Activation);
      return lists
        .sort((a: Activation[], b: Activation[]): number => compareStandings(standing(a), standing(b)))
        .flatMap((list: Activation[]): Instance[] => list.map(describeMatch));
    });
  }

  /** Counts every instance that waits as fired. */
  dismiss(): void {
    for (const contender of this.contenders.values())
      for (const activation of contender.list()) contender.fired.add(activation);
  }

  /** Among the rules that priority and rank leave tied, the facts decide. */
  #contest(set: Heap<Contender>, first: Contender, best: Activation): Activation {
    if (set.items.length === 1) return best;
    let winner: Standing = this.#standing(best);
    let idle: boolean = false;
    for (const rival of set.items) {
      if (rival === first || outranks(first, rival)) continue;
      const activation: Activation | undefined = rival.best();
      rival.active = activation !== undefined;
      idle ||= !rival.active;
      const standing: Standing | undefined = activation && this.#standing(activation);
      if (standing !== undefined && compareStandings(standing, winner) < 0) winner = standing;
    }
    this.#engine.memory.budget.spend(set.items.length);
    if (idle) set.keep(({ active }: Contender): boolean => active);
    return winner.activation;
  }

  #standing(activation: Activation): Standing {
    return standingOf(activation, this.#engine.memory, this.draws);
  }
}
