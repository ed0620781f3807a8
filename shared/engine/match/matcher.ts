import { exactLiteral } from "../../compiler/partition/literals.ts";
import { compare, type Value } from "../../core/value.ts";
import type { Aggregate, Condition, Expression, Lasting } from "../../language/program.ts";
import { alternatives, opensScope, ownAttributes, type Term, walk } from "../../language/terms.ts";
import type { Evaluate, ExpressionCompiler } from "../expression.ts";
import type { Filters } from "../filters.ts";
import type { Relation } from "../relation.ts";
import type { Schema } from "../schema.ts";
import { compileAggregate } from "./aggregate.ts";
import { type Conjunction, Layout, normalize, type Scan } from "./conjunction.ts";
import { orderJoin, type Stage } from "./join-order.ts";
import { fixedStep, scanStep, valuesStep } from "./scan.ts";
import { type Search, STOP, type Step } from "./search.ts";

/** Without `filters`, nothing is kept up between searches: aggregates scan their facts each time. */
export type MatchTools = { schema: Schema; filters?: Filters; expressions: ExpressionCompiler };

type Bound = ReadonlySet<string>;

/** Compiles the conditions and expressions of one rule, or one goal, into steps over one frame. */
export class Matcher {
  readonly tools: MatchTools;
  readonly layout: Layout = new Layout();
  readonly #aggregates: Map<Aggregate, Evaluate<Search>> = new Map();

  constructor(tools: MatchTools) {
    this.tools = tools;
  }

  normalize(conditions: readonly Condition[], keepFacts: boolean): Conjunction {
    return normalize(conditions, this.tools.schema, this.layout, keepFacts);
  }

  /** Runs `then` for each match, given values for the `bound` variables and facts for the `fixed` patterns. */
  join(conjunction: Conjunction, bound: Bound, fixed: readonly Scan[], then: Step): Step {
    return orderJoin(conjunction, bound, fixed).reduceRight(
      (next: Step, stage: Stage): Step => this.#stage(stage, next),
      then,
    );
  }

  /** Whether the conditions can be satisfied. */
  exists(conditions: readonly Condition[], bound: Bound): Step {
    return anyOf(
      alternatives(conditions).map((one: Condition[]): Step => this.join(this.normalize(one, false), bound, [], STOP)),
    );
  }

  expression(expression: Expression, bound: Bound): Evaluate<Search> {
    return this.tools.expressions.compile<Search>(expression, {
      variable: (name: string): number => this.layout.variable(name),
      attribute: (name: string): number => this.layout.attribute(name),
      aggregate: (aggregate: Aggregate): Evaluate<Search> => {
        const evaluate: Evaluate<Search> = this.#aggregates.get(aggregate) ?? compileAggregate(aggregate, bound, this);
        this.#aggregates.set(aggregate, evaluate);
        return evaluate;
      },
    });
  }

  /** The attributes that these terms mention outside any `not`, aggregate or `for`, in written order. */
  attributesIn(terms: readonly Term[]): Relation[] {
    const names: Set<string> = new Set();
    const note = (term: Term): boolean => {
      if (term.kind === "attribute") names.add(term.name);
      if (term.kind === "known") names.add(term.attribute);
      return !opensScope(term);
    };
    for (const term of terms) walk(term, note);
    return [...names].map((name: string): Relation => this.tools.schema.get(name));
  }

  /** Runs `then` for each combination of values of the attributes in these terms. */
  eachValue(terms: readonly Term[], then: Step): Step {
    return ownAttributes(terms).reduceRight(
      (next: Step, name: string): Step => valuesStep(this.tools.schema.get(name), this.layout.attribute(name), next),
      then,
    );
  }

  #stage(stage: Stage, next: Step): Step {
    const { bound }: Stage = stage;
    switch (stage.kind) {
      case "fixed":
        return fixedStep(stage.scan, bound, this.layout, next);
      case "scan":
        return scanStep(stage.scan, stage.pending, bound, this.layout, next);
      case "bind":
        return this.#anyOption(
          stage.options,
          (option: Expression): Step => this.#bind(stage.variable, option, bound, next),
        );
      case "test": {
        const passes: Step = allOf(stage.conditions.map((condition: Condition): Step => this.#test(condition, bound)));
        return next === STOP ? passes : (search: Search): boolean => passes(search) && next(search);
      }
    }
  }

  /** `in` is one comparison, so no option counts while one of them reads an attribute that has no value. */
  #anyOption(options: readonly Expression[], stepFor: (option: Expression) => Step): Step {
    const attributes: string[] = options.length > 1 ? ownAttributes(options) : [];
    const known: Step[] = attributes.map(
      (attribute: string): Step => this.#test({ kind: "known", attribute }, new Set()),
    );
    return allOf([...known, anyOf(options.map(stepFor))]);
  }

  /** Later stages choose their own values of the same attributes, so all of this one's results are gathered first. */
  #bind(variable: string, option: Expression, bound: Bound, next: Step): Step {
    const place: number = this.layout.variable(variable);
    const evaluate: Evaluate<Search> = this.expression(option, bound);
    const proceed = (search: Search, value: Value | undefined): boolean => {
      search.spend(1);
      search.frame[place] = value;
      return value !== undefined && next(search);
    };
    if (ownAttributes([option]).length === 0)
      return (search: Search): boolean => proceed(search, evaluate(search.frame, search));
    let results: (Value | undefined)[] = [];
    const gather: Step = this.eachValue([option], (search: Search): boolean => {
      results.push(evaluate(search.frame, search));
      return false;
    });
    return (search: Search): boolean => {
      results = [];
      gather(search);
      for (const value of results.length > 1 ? new Set(results) : results) if (proceed(search, value)) return true;
      return false;
    };
  }

  #test(condition: Condition, bound: Bound): Step {
    switch (condition.kind) {
      case "compare":
        return this.#comparison(condition, bound);
      case "in":
        return this.#anyOption(
          condition.options,
          (right: Expression): Step =>
            this.#comparison({ kind: "compare", operator: "=", left: condition.left, right }, bound),
        );
      case "known":
        return valuesStep(this.tools.schema.get(condition.attribute), this.layout.attribute(condition.attribute), STOP);
      case "not": {
        const holds: Step = this.exists([condition.condition], bound);
        return (search: Search): boolean => !holds(search);
      }
      case "or":
        return anyOf(condition.conditions.map((branch: Condition): Step => this.exists([branch], bound)));
      case "for":
        return this.#lasting(condition, bound);
      default:
        return this.exists([condition], bound);
    }
  }

  #comparison(condition: Extract<Condition, { kind: "compare" }>, bound: Bound): Step {
    const { operator } = condition;
    const literal: Condition | undefined = exactLiteral(condition);
    if (
      operator === "=" &&
      literal?.kind === "compare" &&
      literal.left.kind === "attribute" &&
      literal.right.kind === "value"
    ) {
      const relation: Relation = this.tools.schema.get(literal.left.name);
      const values: Value[] = [literal.right.value];
      return (search: Search): boolean => search.memory.find(relation, values)?.holds === true;
    }
    const left: Evaluate<Search> = this.expression(condition.left, bound);
    const right: Evaluate<Search> = this.expression(condition.right, bound);
    return this.eachValue([condition], (search: Search): boolean =>
      compare(operator, left(search.frame, search), right(search.frame, search)),
    );
  }

  #lasting({ condition, duration, key }: Lasting, bound: Bound): Step {
    const holds: Step = this.exists([condition], bound);
    if (duration <= 0) return holds;
    return (search: Search): boolean => {
      const since: number | undefined = search.memory.heldSince?.get(key);
      return since !== undefined && search.clock - since >= duration && holds(search);
    };
  }
}

function anyOf(steps: readonly Step[]): Step {
  if (steps.length === 1) return steps[0] as Step;
  return (search: Search): boolean => {
    search.spend(steps.length);
    for (const step of steps) if (step(search)) return true;
    return false;
  };
}

function allOf(steps: readonly Step[]): Step {
  if (steps.length === 1) return steps[0] as Step;
  return (search: Search): boolean => {
    search.spend(steps.length);
    for (const step of steps) if (!step(search)) return false;
    return true;
  };
}
