import { adorn } from "../../compiler/adornment.ts";
import type { Frame } from "../../compiler/expression.ts";
import type { Clause, Plan, Rival, Step, StepOf, Subgoal, Vocabulary } from "../../compiler/ir.ts";
import { lowerClause, lowerSubgoal, NO_OWNER, subgoalOf, variable } from "../../compiler/lowering.ts";
import { planClause } from "../../compiler/planner.ts";
import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import { PonensError } from "../../core/errors.ts";
import { store } from "../../core/hashing.ts";
import type { Value } from "../../core/value.ts";
import { dependsOnClock, relationOfPattern } from "../../language/internal.ts";
import type { Condition, Expression, Neurule, Pattern } from "../../language/program.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import { type Aggregator, IncrementalAggregate, isIncremental, scanningAggregate } from "./aggregates.ts";
import { linkCheck, linkWeighing, weighsInputs } from "./checks.ts";
import { allOf, anyOf, Join, type Link, linkFetch, linkScan, type Reorder, STOP, type Watcher } from "./join.ts";
import { isSameForAll, remembering } from "./table-aggregates.ts";
import { counterOf, linkTableScan } from "./table-scan.ts";
import { watched, watchStep } from "./watching.ts";

export type JoinHooks = {
  /** Has the facts of a pattern reported to an aggregate. Without it, aggregates scan their facts each time. */
  subscribe?: (pattern: Pattern, aggregate: IncrementalAggregate) => void;
  firesNeurule?: (memory: WorkingMemory, rule: Neurule) => boolean;
};

/** A step that binds nothing is a filter: it need not call the next step, so a long rule needs no deep stack. */
type Linked = { filter: Link } | { before: (next: Link) => Link };

/** Turns plans into chains of closures, for forward chaining. No rule text ever becomes code. */
export class JoinCompiler {
  readonly vocabulary: Vocabulary;
  readonly #hooks: JoinHooks;
  readonly #subgoals: WeakMap<Subgoal, Join[]> = new WeakMap();
  /** Rules that have the same aggregate share its accumulators. */
  readonly #incremental: Map<string, IncrementalAggregate> = new Map();

  constructor(vocabulary: Vocabulary, hooks: JoinHooks = {}) {
    this.vocabulary = vocabulary;
    this.#hooks = hooks;
  }

  /** A join for a clause, where the caller gives the `bound` slots of its head. */
  join(clause: Clause, bound: readonly number[], watcher?: Watcher): Join {
    const plan = planClause(clause, adorn(subgoalOf([clause]), bound), this.vocabulary);
    if (plan === undefined) throw new PonensError("unbound-variable", "a condition uses a variable that nothing binds");
    const join = new Join(plan, bound);
    join.watcher = watcher;
    join.first = this.#linkFrom(plan, 0, join);
    return join;
  }

  #linkFrom(plan: Plan, from: number, join: Join): Link {
    const { steps, head } = plan;
    const pending: (Relation | undefined)[] = [];
    let links: Link[] = [];
    let rest: Link = () => join.visit(join);
    for (let at = steps.length - 1; at >= from; at--) {
      const step = steps[at] as Step;
      const linked = this.#link(step, at, join, [...pending]);
      const watcher = step.kind !== "scan" && join.watcher && dependsOnClock(step.source) ? join.watcher : undefined;
      const watch = (link: Link): Link => (watcher ? watchStep(link, watcher, plan, at, join.frame) : link);
      if ("filter" in linked) links.push(watch(linked.filter));
      else [rest, links] = [watch(linked.before(sequence(links.reverse(), rest))), []];
      if (step.kind === "scan" && step.identity !== undefined) pending[head.indexOf(step.identity)] = step.relation;
    }
    return sequence(links.reverse(), rest);
  }

  /** Each other order is planned and linked when it is first the better one. */
  #reorder(rivals: readonly Rival[], at: number, join: Join): Reorder | undefined {
    if (rivals.length === 0) return undefined;
    const links = new Map<Rival, Link>();
    const link = (rival: Rival): Link => this.#linkFrom(rival.plan(), at, join);
    const counters = rivals.map((rival) => ({ rival, countIn: counterOf(rival, join.frame) }));
    return (memory, count) => {
      let best: Rival | undefined;
      let fewest = count / 2;
      for (const { rival, countIn } of counters) {
        const size = countIn(memory);
        if (size >= fewest) continue;
        best = rival;
        fewest = size;
      }
      return best && cached(links, best, link);
    };
  }

  /** Whether the conditions can be satisfied. If time can change that, the moment is noted for `target`. */
  exists(conditions: Condition[], target?: object): Link {
    const link = this.#exists(lowerSubgoal(this.vocabulary, NO_OWNER, { kind: "and", conditions }, []), [], []);
    return target !== undefined && conditions.some(dependsOnClock) ? watched(link, target) : link;
  }

  /** A join whose head has the values of `parameters`, which the caller gives, and then each combination of those of `terms`. */
  calculation(terms: readonly Expression[], parameters: readonly string[], target?: object): Join {
    const clause = lowerClause(this.vocabulary, NO_OWNER, [], [...parameters.map(variable), ...terms], parameters);
    return this.join(clause, [...parameters.keys()], target && { whole: target });
  }

  #link(step: Step, at: number, join: Join, pending: readonly (Relation | undefined)[]): Linked {
    const { frame } = join;
    switch (step.kind) {
      case "scan":
        if (step.relation.table) {
          if (step.slots.length === 0 && step.identity === undefined)
            return { filter: linkTableScan(step, join, STOP) };
          return { before: (next) => linkTableScan(step, join, next, this.#reorder(step.rivals, at, join)) };
        }
        if (step.fetch) return { before: (next) => linkFetch(step, join, next) };
        if (step.slots.length === 0 && step.identity === undefined)
          return { filter: linkScan(step, join, pending, STOP) };
        return { before: (next) => linkScan(step, join, pending, next, this.#reorder(step.rivals, at, join)) };
      case "test": {
        const { holds } = step;
        return { filter: (memory) => holds(frame, memory) };
      }
      case "bind":
        return linkBind(step, frame);
      case "check":
        return { filter: linkCheck(step.check) };
      case "semi-join":
        return { filter: this.#exists(step.call.callee, frame, step.keys) };
      case "anti-join": {
        const holds = this.#exists(step.call.callee, frame, step.keys);
        return { filter: (memory) => !holds(memory) };
      }
      case "timer": {
        const holds = this.#exists(step.call.callee, frame, step.keys);
        const { key, duration } = step.lasting;
        const hasElapsed: Link = ({ clock, heldSince }) => clock - (heldSince?.get(key) ?? Number.NaN) >= duration;
        return { filter: duration <= 0 ? holds : allOf([hasElapsed, holds]) };
      }
      case "aggregate": {
        const { keys, place } = step;
        const aggregator = this.#aggregator(step);
        return {
          filter: (memory) => {
            frame[place] = aggregator.result(memory, frame, keys);
            return true;
          },
        };
      }
      case "weigh": {
        const { unit } = step;
        return {
          filter: weighsInputs(unit)
            ? linkWeighing(unit)
            : (memory) => this.#hooks.firesNeurule?.(memory, unit.rule) === true,
        };
      }
    }
  }

  #exists(subgoal: Subgoal, frame: Frame, keys: readonly number[]): Link {
    const joins = cached(this.#subgoals, subgoal, ({ clauses }) =>
      clauses.map((clause) => this.join(clause, [...keys.keys()])),
    );
    return anyOf(
      joins.map((join): Link => (keys.length === 0 ? join.first : (memory) => join.load(frame, 0, keys).first(memory))),
    );
  }

  #aggregator({ aggregate, call: { callee } }: StepOf<"aggregate">): Aggregator {
    const { parameters, clauses } = callee;
    const { subscribe } = this.#hooks;
    const { expressions } = this.vocabulary;
    const joinFor = (bound: number[]): Join => this.join(clauses[0] as Clause, bound);
    const relation = this.vocabulary.schema.get(relationOfPattern(aggregate.pattern));
    if (relation.table) {
      const scanning = scanningAggregate(aggregate, parameters.length, joinFor, expressions.decimal);
      return isSameForAll(aggregate, this.vocabulary) ? remembering(scanning) : scanning;
    }
    // An attribute's value is replaced in place, which no accumulator hears of.
    if (subscribe === undefined || aggregate.of !== undefined || !isIncremental(callee, aggregate, this.vocabulary))
      return scanningAggregate(aggregate, parameters.length, joinFor, expressions.decimal);
    return cached(this.#incremental, JSON.stringify([aggregate, parameters]), () => {
      const incremental = new IncrementalAggregate(aggregate, parameters.length, joinFor, this.vocabulary);
      subscribe(aggregate.pattern, incremental);
      return incremental;
    });
  }
}

/** Filters, and then the rest of the join. */
function sequence(filters: readonly Link[], rest: Link): Link {
  if (filters.length === 0) return rest;
  const passes = allOf(filters);
  return (memory) => passes(memory) && rest(memory);
}

function linkBind({ place, options }: StepOf<"bind">, frame: Frame): Linked {
  const [only] = options;
  if (only !== undefined && options.length === 1) {
    return {
      filter: (memory) => {
        frame[place] = store(only(frame, memory));
        return frame[place] !== undefined;
      },
    };
  }
  return {
    before: (next) => (memory) => {
      memory.spend(options.length);
      // Two options may come to one value, and an aggregate must not meet its facts twice.
      const tried = new Set<Value>();
      for (const option of options) {
        const value = option(frame, memory);
        if (value === undefined || tried.has(value)) continue;
        tried.add(value);
        frame[place] = store(value);
        if (next(memory)) return true;
      }
      return false;
    },
  };
}
