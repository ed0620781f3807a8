import { Heap } from "../../core/heap.ts";
import type { Entry } from "../entry.ts";
import type { Scan } from "../match/conjunction.ts";
import type { Search } from "../match/search.ts";
import type { Branch } from "./branch.ts";
import type { Alarm } from "./deadlines.ts";
import type { Engine } from "./engine.ts";
import type { Flow } from "./flow.ts";
import { Activation, insertTag } from "./hold.ts";
import type { Plan } from "./plan.ts";
import { compareTags, orderWithinRule } from "./recency.ts";
import { Refraction } from "./refraction.ts";
import { type Door, Seeds } from "./seeds.ts";

/** An instance that waits takes memory as well as time, so it costs this many steps. */
const STEPS_TO_KEEP: number = 50;
/** More seeds than this are dropped for one search from the top. */
const MAX_SEEDS: number = 4096;

/**
 * One action rule in one subject. As in LEAPS, it searches only when it may be the next to fire, and at first only
 * for the best instance: firing that one often ends all the others.
 */
export class Contender implements Alarm {
  readonly plan: Plan;
  readonly fired: Refraction;
  /** Whether it is in its ruleset's conflict set. */
  active: boolean = false;
  /** For a rule with a cooldown. */
  firedAt: number | undefined = undefined;
  readonly #engine: Engine;
  readonly #before: (a: Activation, b: Activation) => boolean;
  readonly #candidates: Heap<Activation>;
  #seeds: Seeds = new Seeds();
  #unfinished: Seeds | undefined = undefined;

  constructor(engine: Engine, plan: Plan) {
    this.plan = plan;
    this.fired = new Refraction(engine, plan);
    this.#engine = engine;
    this.#before = orderWithinRule(plan.strategy, engine.memory.subject);
    this.#candidates = new Heap(this.#before);
  }

  wake(door: Door | undefined, entry: Entry | undefined): void {
    this.#seeds.add(this.#seeds.size < MAX_SEEDS ? door : undefined, entry);
  }

  /** When its cooldown ends. */
  due(): number | undefined {
    const { rule }: Plan = this.plan;
    return this.firedAt === undefined || rule.kind !== "act" ? undefined : this.firedAt + (rule.cooldown ?? 0);
  }

  ring(engine: Engine): void {
    engine.wake(this.plan, undefined, undefined);
  }

  get cooling(): boolean {
    return this.firedAt !== undefined && (this.due() as number) > this.#engine.memory.clock;
  }

  /** The best instance that holds and has not fired. */
  best(): Activation | undefined {
    const engine: Engine = this.#engine;
    const idle: boolean = this.cooling || !engine.selection.admits(this.plan);
    if (idle || this.#seeds.whole) {
      this.#candidates.clear();
      this.#unfinished = undefined;
    }
    // Whatever ends the idleness starts a search from the top.
    if (idle) return void this.#seeds.clear();
    engine.examine(this.plan.index);
    engine.memory.budget.rule = this.plan.name;
    if (this.#seeds.size > 0) this.#findBest();
    for (;;) {
      if (this.#unfinished !== undefined) this.#findAll(this.#unfinished);
      const first: Activation | undefined = this.#candidates.peek();
      if (first === undefined || this.#isEligible(first)) return first;
      this.pop();
    }
  }

  /** Takes the best instance out. */
  pop(): void {
    const first: Activation = this.#candidates.pop() as Activation;
    this.#unfinished = first.rest;
    first.rest = undefined;
  }

  /** Every instance that holds and has not fired, best first. */
  list(): Activation[] {
    const found: Map<string, Activation> = new Map();
    if (this.cooling) return [];
    const whole: Seeds = new Seeds();
    whole.add(undefined, undefined);
    this.#search(whole, undefined, (activation: Activation): void => {
      this.#engine.memory.budget.spend(STEPS_TO_KEEP);
      found.set(JSON.stringify(activation.values), activation);
    });
    return [...found.values()].sort((a: Activation, b: Activation): number => (this.#before(a, b) ? -1 : 1));
  }

  #isEligible(activation: Activation): boolean {
    const { memory }: Engine = this.#engine;
    const { epoch }: Flow = this.#engine.flow;
    if (this.fired.has(activation)) return false;
    if (activation.checked !== epoch && !activation.branch.verify(activation, memory)) return false;
    activation.checked = epoch;
    if (!this.#engine.wouldRepeat(activation)) return true;
    this.fired.add(activation);
    return false;
  }

  #findAll(seeds: Seeds): void {
    this.#unfinished = undefined;
    this.#search(seeds, undefined, (activation: Activation): void => {
      this.#engine.memory.budget.spend(STEPS_TO_KEEP);
      this.#candidates.push(activation);
    });
  }

  /** Branch and bound: a scan goes newest first, and ends once no older fact could lead to a better instance. */
  #findBest(): void {
    const seeds: Seeds = this.#seeds;
    let best: Activation | undefined;
    let more: boolean = false;
    const prune: Search["prune"] = (search: Search, pending: readonly Scan[]): boolean => {
      if (best === undefined || !isOutdone(search, pending, best)) return false;
      more = true;
      return true;
    };
    this.#search(seeds, this.plan.strategy === "random" ? undefined : prune, (activation: Activation): void => {
      more ||= best !== undefined;
      if (best === undefined || this.#before(activation, best)) best = activation;
    });
    if (best !== undefined && more) {
      best.rest = seeds;
      this.#seeds = new Seeds();
    } else seeds.clear();
    if (best !== undefined) this.#candidates.push(best);
  }

  #search(seeds: Seeds, prune: Search["prune"], visit: (activation: Activation) => void): void {
    const { memory }: Engine = this.#engine;
    const { epoch }: Flow = this.#engine.flow;
    seeds.search(this.plan, (branch: Branch): Search => {
      const search: Search = branch.start(memory, ({ facts, frame }: Search): boolean => {
        memory.budget.spend(4);
        const activation: Activation = new Activation(branch, facts.slice(), frame.slice(), epoch);
        if (!this.fired.has(activation)) visit(activation);
        return false;
      });
      search.prune = prune;
      return search;
    });
  }
}

/** Room for the tags of the most recent instance that a partial match could become. */
const hoped: number[] = [];

function isOutdone({ facts, memory }: Search, pending: readonly Scan[], best: Activation): boolean {
  let lead: number = 0;
  let next: number = 0;
  for (let position: number = 0; position < facts.length; position++) {
    const scan: Scan | undefined = next < pending.length ? pending[next] : undefined;
    let tag: number;
    if (scan?.position === position) {
      tag = memory.tables[scan.relation.id]?.newestTag ?? 0;
      next++;
    } else tag = (facts[position] as Entry).tag;
    if (position === 0) lead = tag;
    insertTag(hoped, position, tag);
  }
  const bestLead: number = best.facts[0]?.tag ?? 0;
  if (best.plan.strategy === "mea" && lead !== bestLead) return lead < bestLead;
  return compareTags(hoped, facts.length, best.tags) > 0;
}
