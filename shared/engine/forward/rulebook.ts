import type { Limits } from "../../core/limits.ts";
import type { Condition, Lasting, Program, Rule } from "../../language/program.ts";
import { resultExpressions, type Term, walk } from "../../language/terms.ts";
import type { Blueprint } from "../artifact.ts";
import { Prover } from "../backward/prover.ts";
import type { Entry } from "../entry.ts";
import { ExpressionCompiler, type HostFunction } from "../expression.ts";
import { Filter, Filters, Sieve } from "../filters.ts";
import type { ReadTools } from "../match/reads.ts";
import type { Relation } from "../relation.ts";
import { Schema } from "../schema.ts";
import { Bases } from "../versions/basis.ts";
import { withoutGates } from "./approximate.ts";
import { Directory } from "./directory.ts";
import type { Head } from "./head.ts";
import { Plan } from "./plan.ts";
import { TimerPlans } from "./timers.ts";

/** What all the subjects of one rule base share. A rule is compiled when some subject first opens it. */
export class Rulebook implements ReadTools {
  readonly blueprint: Blueprint;
  readonly limits: Limits;
  readonly functions: Record<string, HostFunction>;
  readonly approximate: boolean;
  readonly schema: Schema;
  readonly filters: Filters;
  readonly expressions: ExpressionCompiler;
  /** The filter of each literal in the profiles. */
  readonly literals: Filter[];
  readonly directory: Directory;
  readonly timers: TimerPlans;
  readonly bases: Bases = new Bases(this);
  /** Signalled whenever what is given may have changed, the clock included. */
  readonly anyChange: Filter = new Filter();
  /** The last run that examined each rule, and each group's rules all together, so that a run counts a rule once. */
  readonly examinedIn: Float64Array;
  readonly searchedIn: Float64Array;
  runs: number = 0;
  /** How many branches have been compiled. */
  slots: number = 0;
  /** Room for `Sieve.sift`. */
  readonly sifted: Filter[] = [];

  readonly #plans: (Plan | undefined)[];
  /** By relation id: filters whose `heads` are those that may conclude the facts that pass. */
  readonly #concluders: Map<number, Sieve> = new Map();
  #actionRules: Map<string, number> | undefined = undefined;
  #unwindowed: Set<string> | undefined = undefined;
  #program: Program | undefined = undefined;
  #prover: Prover | undefined = undefined;

  constructor(blueprint: Blueprint, functions: Record<string, HostFunction>, limits: Limits, approximate: boolean) {
    this.blueprint = approximate ? withoutGates(blueprint) : blueprint;
    this.limits = limits;
    this.approximate = approximate;
    this.schema = new Schema(blueprint);
    this.filters = new Filters(this.schema);
    this.expressions = new ExpressionCompiler(blueprint.declarations.functions, functions, limits);
    this.literals = blueprint.literals.map((literal: Condition, id: number): Filter => {
      const filter: Filter = this.filters.of(literal);
      filter.literal = id;
      return filter;
    });
    this.directory = new Directory(this.blueprint, this.literals);
    this.examinedIn = new Float64Array(blueprint.premises.length);
    this.searchedIn = new Float64Array(this.directory.groups.length);
    this.functions = functions;
    this.#plans = blueprint.premises.map((): undefined => undefined);
    this.timers = new TimerPlans(blueprint.timers);
    this.timers.compile(this);
  }

  get program(): Program {
    const { declarations, premises, rule }: Blueprint = this.blueprint;
    this.#program ??= { ...declarations, rules: premises.map((_: number[], index: number): Rule => rule(index)) };
    return this.#program;
  }

  get prover(): Prover {
    this.#prover ??= new Prover(this.program, this.functions, this.limits);
    return this.#prover;
  }

  plan(index: number): Plan {
    return this.#plans[index] ?? this.#compile(index);
  }

  actionRule(name: string): Plan | undefined {
    this.#actionRules ??= new Map(this.blueprint.actionRules);
    const index: number | undefined = this.#actionRules.get(name);
    return index === undefined ? undefined : this.plan(index);
  }

  /** Whether some rule reads a type of event however old it is. */
  readsWithoutWindow({ name }: Relation): boolean {
    if (this.#unwindowed === undefined) {
      const names = new Set<string>();
      const visit = (term: Term): void => {
        if (term.kind === "pattern" && term.within === undefined) names.add(term.fact);
      };
      for (const rule of this.program.rules)
        for (const term of [...rule.conditions, ...resultExpressions(rule)]) walk(term, visit);
      this.#unwindowed = names;
    }
    return this.#unwindowed.has(name);
  }

  timerSignal(timer: Lasting): Filter {
    return this.timers.signal(timer);
  }

  /** The heads of compiled rules that may conclude a fact, in written order. No other rule's premises hold. */
  concluders({ relation, values }: Entry): readonly Head[] {
    const count: number = this.#concluders.get(relation.id)?.sift(values, this.sifted) ?? 0;
    if (count === 1) return (this.sifted[0] as Filter).heads;
    const heads: Head[] = this.sifted.slice(0, count).flatMap((filter: Filter): Head[] => filter.heads);
    return heads.sort((a: Head, b: Head): number => a.plan.index - b.plan.index);
  }

  #compile(index: number): Plan {
    const plan: Plan = new Plan(index, this);
    this.#plans[index] = plan;
    for (const head of plan.heads) {
      const sieve: Sieve = this.#concluders.get(head.relation.id) ?? new Sieve(head.relation);
      this.#concluders.set(head.relation.id, sieve);
      head.conclusion = sieve.equalTo(head.positions, head.constants);
      const { heads }: Filter = head.conclusion;
      heads.splice(placeAfter(heads, index), 0, head);
    }
    return plan;
  }
}

function placeAfter(heads: readonly Head[], index: number): number {
  let low: number = 0;
  for (let high: number = heads.length; low < high; ) {
    const middle: number = (low + high) >> 1;
    if ((heads[middle] as Head).plan.index <= index) low = middle + 1;
    else high = middle;
  }
  return low;
}
