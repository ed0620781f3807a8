import { LRUCache } from "lru-cache";
import { adorn } from "../../compiler/adornment.ts";
import type { Call, Clause, Owner, Plan, Subgoal, Vocabulary } from "../../compiler/ir.ts";
import { lowerClause, lowerNeurule, subgoalOf, variable } from "../../compiler/lowering.ts";
import { planClause } from "../../compiler/planner.ts";
import type { Schema } from "../../compiler/schema.ts";
import { cached } from "../../core/cached.ts";
import { PonensError } from "../../core/errors.ts";
import type { Limits } from "../../core/limits.ts";
import type { Condition, Expression, Neurule, Program } from "../../language/program.ts";
import { alternatives, ownVariables, walk } from "../../language/terms.ts";
import { type Decision, DecisionPartition } from "./decisions.ts";
import { Statements } from "./forms/statements.ts";

/** Fills the place, in a goal's answer, of a variable that only another branch of an `or` binds. */
export const UNBOUND: number = Number.NEGATIVE_INFINITY;

/** A goal's answers hold the values of `variables`. */
export type CompiledGoal = { call: Call; variables: string[] };

/** The partial goals that are kept take no more than this many characters as JSON. */
const PARTIAL_GOALS_SIZE: number = 100_000;

/** Compiles a rule when a goal first reaches it, and keeps the result for every later goal. */
export class GoalCompiler {
  readonly program: Program;
  readonly limits: Limits;
  readonly partition: DecisionPartition;
  readonly schema: Schema;
  readonly vocabulary: Vocabulary;
  /** Whether the base has a form that internal rules or relations serve. */
  readonly hasInternals: boolean;
  /** Whether its proofs may show values that the goal itself had no need of. */
  readonly showsReadings: boolean;
  readonly #clauses: Map<Decision, Clause[]> = new Map();
  readonly #neurules: Map<Neurule, Call> = new Map();
  readonly #goals: WeakMap<readonly Condition[], CompiledGoal> = new WeakMap();
  readonly #top: Owner;
  #partialGoals: LRUCache<string, { goal: CompiledGoal | undefined }> | undefined;
  #timers: Set<string> | undefined;
  #statements: Statements | undefined;

  constructor(program: Program, vocabulary: Vocabulary, limits: Limits) {
    this.program = program;
    this.limits = limits;
    this.schema = vocabulary.schema;
    this.hasInternals = this.schema.internal.length > 0 || program.rules.at(-1)?.internal !== undefined;
    this.showsReadings = this.hasInternals || this.schema.parameters.length + this.schema.tables.length > 0;
    this.partition = new DecisionPartition(program.rules, this.schema);
    this.vocabulary = { ...vocabulary, runsRules: (...call) => this.partition.promising(...call).length > 0 };
    this.#top = { rule: undefined, conclusion: undefined, level: program.rules.length + 2 };
  }

  clausesOf(decision: Decision): Clause[] {
    return cached(this.#clauses, decision, this.#lower);
  }

  /** A call that has an answer if this one neurule fires. */
  neurule(rule: Neurule): Call {
    return cached(this.#neurules, rule, (): Call => adorn(subgoalOf([lowerNeurule(this.vocabulary, rule)]), []));
  }

  goal(conditions: readonly Condition[]): CompiledGoal {
    return cached(this.#goals, conditions, (): CompiledGoal => {
      for (const key of timersOf(conditions)) this.#checkTimer(key);
      return this.#lowerGoal(conditions, []);
    });
  }

  /**
   * Some of a rule's conditions as a goal, or nothing if they need one of the rule's variables and do not bind it.
   * Explaining one failure takes dozens of these, and the next failure of that goal mostly takes the same, so they are
   * kept.
   */
  partialGoal(conditions: readonly Condition[], ruleVariables: Iterable<string>): CompiledGoal | undefined {
    this.#partialGoals ??= new LRUCache({ maxSize: PARTIAL_GOALS_SIZE, sizeCalculation: (_, key) => key.length });
    const outer = [...ruleVariables];
    return cached<string, { goal: CompiledGoal | undefined }>(
      this.#partialGoals,
      JSON.stringify([conditions, outer]),
      () => {
        const goal = this.#lowerGoal(conditions, outer);
        const { clauses } = goal.call.callee as Subgoal;
        return { goal: clauses.every((clause) => this.#tryPlan(clause, goal.call) !== undefined) ? goal : undefined };
      },
    ).goal;
  }

  plan(clause: Clause, call: Call): Plan {
    const plan = clause.plans?.get(call) ?? this.#tryPlan(clause, call);
    if (plan !== undefined) return plan;
    const where: string = clause.rule === undefined ? "the goal" : `rule ${clause.rule.name}`;
    throw new PonensError("bad-rules", `${where} reads a variable that nothing binds`);
  }

  get statements(): Statements {
    this.#statements ??= new Statements(this.program.rules);
    return this.#statements;
  }

  /** A subject times only the conditions that its rules wait for, so the age of any other is not known. */
  #checkTimer(key: string): void {
    this.#timers ??= new Set(this.program.rules.flatMap((rule) => timersOf(rule.conditions)));
    if (this.#timers.has(key)) return;
    const problem: string = `the goal asks how long ${key} has held, but no rule has that condition before a "for"`;
    throw new PonensError("untimed-condition", `${problem}; add such a rule, and it is timed from then on`);
  }

  #tryPlan(clause: Clause, call: Call): Plan | undefined {
    const plan = planClause(clause, call, this.vocabulary);
    if (plan !== undefined) clause.plans = (clause.plans ?? new Map<Call, Plan>()).set(call, plan);
    return plan;
  }

  readonly #lower = ({ rule, conclusion }: Decision): Clause[] => {
    if (rule.kind === "neurule") return (this.neurule(rule).callee as Subgoal).clauses;
    const owner: Owner = { rule, conclusion, level: rule.stratum };
    return alternatives(rule.conditions).map((all) => lowerClause(this.vocabulary, owner, all, conclusion.values));
  };

  #lowerGoal(conditions: readonly Condition[], outer: string[]): CompiledGoal {
    const variables: string[] = [...ownVariables(conditions)];
    const clauses: Clause[] = alternatives(conditions).map((conjunction): Clause => {
      const own = ownVariables(conjunction);
      const head: Expression[] = variables.map((name) =>
        own.has(name) ? variable(name) : { kind: "value", value: UNBOUND },
      );
      return lowerClause(this.vocabulary, this.#top, conjunction, head, outer);
    });

    return { call: adorn(subgoalOf(clauses), []), variables };
  }
}

function timersOf(conditions: readonly Condition[]): string[] {
  const keys: string[] = [];
  for (const condition of conditions)
    walk(condition, (term): number | boolean => term.kind !== "for" || keys.push(term.key));
  return keys;
}
