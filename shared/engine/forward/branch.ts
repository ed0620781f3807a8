import { setField } from "../../core/json.ts";
import type { Value } from "../../core/value.ts";
import type { Condition } from "../../language/program.ts";
import { ownVariables } from "../../language/terms.ts";
import type { Entry } from "../entry.ts";
import type { Frame } from "../expression.ts";
import type { Cell, Conjunction, Scan } from "../match/conjunction.ts";
import { Matcher, type MatchTools } from "../match/matcher.ts";
import { REPORT, Search, STOP, type Step } from "../match/search.ts";
import type { Memory } from "../memory.ts";
import type { Fact, Instance } from "../shapes.ts";
import type { Script } from "./actions.ts";
import type { Head } from "./head.ts";
import type { Hold, Match } from "./hold.ts";
import type { Plan } from "./plan.ts";

/** One alternative of a rule's conditions: a flat conjunction. Each of its joins is compiled when it is first needed. */
export class Branch {
  readonly plan: Plan;
  /** Its place in each subject's list of watches. */
  readonly slot: number;
  readonly conditions: readonly Condition[];
  readonly matcher: Matcher;
  readonly conjunction: Conjunction;
  /** The variables that the author named, in alphabetical order, and their places in a frame. */
  readonly variables: readonly string[];
  readonly places: readonly number[];
  /** The patterns' positions ordered by relation: the same facts come out alike from any branch and any version. */
  readonly order: readonly number[];
  readonly heads: Head[] = [];
  /** For an action rule, once it has fired by this branch. */
  script: Script | undefined = undefined;
  /** Whether it reads more than the facts that it matches. */
  watched: boolean = false;
  /** It needs some conclusion beyond its matched facts, and a second check could pick one that rests on its own. */
  mayPickItself: boolean = false;
  /** The places of the variables that the matched facts do not settle. */
  readonly #free: readonly number[];
  #verdict: Step | undefined = undefined;
  #fromTop: Step | undefined = undefined;
  #again: Step | undefined = undefined;
  #fromFacts: Step | undefined = undefined;

  constructor(plan: Plan, slot: number, conditions: readonly Condition[], tools: MatchTools) {
    this.plan = plan;
    this.slot = slot;
    this.conditions = conditions;
    this.matcher = new Matcher(tools);
    this.conjunction = this.matcher.normalize(conditions, true);
    const { scans }: Conjunction = this.conjunction;
    const place = (name: string): number => this.matcher.layout.variable(name);
    const matched = (name: string): boolean =>
      scans.some(({ cells }: Scan): boolean =>
        cells.some((cell: Cell): boolean => "variable" in cell && cell.variable === name),
      );
    const nameAt = (position: number): string => (scans[position] as Scan).relation.name;
    this.variables = [...ownVariables(conditions)].sort();
    this.places = this.variables.map(place);
    this.#free = this.variables.filter((name: string): boolean => !matched(name)).map(place);
    this.order = [...scans.keys()].sort(
      (a: number, b: number): number => Number(nameAt(a) > nameAt(b)) - Number(nameAt(a) < nameAt(b)),
    );
  }

  /** For conditions that are weighed or counted, where not all of them need to hold. */
  decideBy(verdict: Step): void {
    this.#verdict = verdict;
  }

  join(bound: readonly string[], fixed: readonly Scan[]): Step {
    const verdict: Step | undefined = this.#verdict;
    if (verdict !== undefined) return (search: Search): boolean => verdict(search) && search.found(search);
    return this.matcher.join(this.conjunction, new Set(bound), fixed, REPORT);
  }

  start(memory: Memory, found: Step): Search {
    return new Search(memory, found, new Array(this.matcher.layout.size), new Array(this.order.length));
  }

  searchAll(search: Search): boolean {
    this.#fromTop ??= this.join([], []);
    return this.#fromTop(search);
  }

  /** Whether the same facts and variables still satisfy the branch, and `then` as well. */
  verify({ facts, frame }: Hold, memory: Memory, then: Step = STOP): boolean {
    for (const entry of facts) if (!entry.holds) return false;
    this.#again ??= this.join(this.variables, this.conjunction.scans);
    return this.#again(new Search(memory, then, frame, facts));
  }

  /** Finds the matches on exactly these facts, which are given in `order`. */
  searchOn(facts: readonly Entry[], search: Search): void {
    const { scans }: Conjunction = this.conjunction;
    if (facts.length !== scans.length) return;
    for (const [i, position] of this.order.entries()) {
      if (facts[i]?.relation !== scans[position]?.relation) return;
      search.facts[position] = facts[i] as Entry;
    }
    this.#fromFacts ??= this.join([], scans);
    this.#fromFacts(search);
  }

  /** A key that tells the instances of the rule apart, whichever branch finds them. */
  identify(facts: readonly Entry[], frame: Frame): Value[] {
    const { order }: Branch = this;
    const free: readonly number[] = this.#free;
    const key: Value[] = new Array(order.length + free.length);
    for (let i: number = 0; i < order.length; i++) key[i] = (facts[order[i] as number] as Entry).id;
    for (let i: number = 0; i < free.length; i++) key[order.length + i] = frame[free[i] as number] as Value;
    if (this.plan.branches.length > 1) return [JSON.stringify([key.slice(0, order.length), this.bindings(frame)])];
    return key;
  }

  bindings(frame: Frame): Record<string, Value> {
    const bindings: Record<string, Value> = {};
    for (const [i, name] of this.variables.entries())
      setField(bindings, name, frame[this.places[i] as number] as Value);
    return bindings;
  }
}

export function describeMatch({ branch, facts, frame }: Match): Instance {
  return {
    rule: branch.plan.name,
    bindings: branch.bindings(frame),
    facts: facts.map((entry: Entry): Fact => entry.toFact()),
  };
}
