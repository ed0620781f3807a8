import { PonensError } from "../../core/errors.ts";
import type { Limits } from "../../core/limits.ts";
import type { Condition, Expression, Neurule, Program, Rule } from "../../language/program.ts";
import { alternatives, ownVariables, type Term, walk } from "../../language/terms.ts";
import { ExpressionCompiler, type HostFunction } from "../expression.ts";
import { cached } from "./cached.ts";
import type { Atom } from "./checks.ts";
import { type Access, type Clause, type Owner, type Plan, type Subgoal, UNBOUND } from "./clauses.ts";
import { type Decision, DecisionPartition, type Relation } from "./decisions.ts";
import { lowerClause, lowerNeurule, variable } from "./lowering.ts";
import { planClause } from "./planner.ts";

/** A goal's answers hold the values of `variables`. */
export type Goal = { access: Access; variables: string[] };

/** Compiles a rule when a goal first reaches it, and keeps the result for every later goal. */
export class Compiler {
  readonly program: Program;
  readonly limits: Limits;
  readonly partition: DecisionPartition;
  readonly expressions: ExpressionCompiler;
  readonly atoms: Map<string, Atom> = new Map();
  readonly #clauses: Map<Decision, Clause[]> = new Map();
  readonly #neurules: Map<Neurule, Access> = new Map();
  readonly #goals: WeakMap<readonly Condition[], Goal> = new WeakMap();
  readonly #top: Owner;
  #timers: Set<string> | undefined;
  #descriptions: Map<string, string | undefined> | undefined;

  constructor(program: Program, functions: Record<string, HostFunction>, limits: Limits) {
    this.program = program;
    this.limits = limits;
    this.partition = new DecisionPartition(program);
    this.expressions = new ExpressionCompiler(program.functions, functions, limits);
    this.#top = { rule: undefined, conclusion: undefined, level: program.rules.length + 2 };
  }

  clausesOf(decision: Decision): Clause[] {
    return cached(this.#clauses, decision, this.#lower);
  }

  /** A call that has an answer if this one neurule fires. */
  neurule(rule: Neurule): Access {
    return cached(
      this.#neurules,
      rule,
      (): Access =>
        this.accessTo({ kind: "subgoal", parameters: [], results: 1, clauses: [lowerNeurule(this, rule)] }, []),
    );
  }

  goal(conditions: readonly Condition[]): Goal {
    return cached(this.#goals, conditions, (): Goal => {
      for (const key of timersOf(conditions)) this.#checkTimer(key);
      return this.#lowerGoal(conditions, []);
    });
  }

  /** Some of a rule's conditions as a goal, or nothing if they need one of the rule's variables and do not bind it. */
  partialGoal(conditions: readonly Condition[], ruleVariables: Iterable<string>): Goal | undefined {
    const goal: Goal = this.#lowerGoal(conditions, [...ruleVariables]);
    const { clauses }: Subgoal = goal.access.callee as Subgoal;
    return clauses.every((clause: Clause): boolean => this.#tryPlan(clause, goal.access) !== undefined)
      ? goal
      : undefined;
  }

  plan(clause: Clause, access: Access): Plan {
    const plan: Plan | undefined = clause.plans.get(access) ?? this.#tryPlan(clause, access);
    if (plan !== undefined) return plan;
    const where: string = clause.rule === undefined ? "the goal" : `rule ${clause.rule.name}`;
    throw new PonensError("bad-rules", `${where} reads a variable that nothing binds`);
  }

  readonly accessTo = (callee: Relation | Subgoal, slots: number[]): Access => {
    callee.accesses ??= new Map();
    const width: number =
      callee.kind === "subgoal" ? callee.parameters.length + callee.results : (callee.type?.slots.length ?? 1);
    const relays: boolean = callee.kind === "relation" && callee.type !== undefined;
    return cached(
      callee.accesses,
      slots.join(),
      (): Access => ({ callee, slots, ground: slots.length === width, relays }),
    );
  };

  descriptionOf(name: string): string | undefined {
    this.#descriptions ??= new Map(
      this.program.rules.map((rule: Rule): [string, string | undefined] => [rule.name, rule.description]),
    );
    return this.#descriptions.get(name);
  }

  /** A subject times only the conditions that its rules wait for, so the age of any other is not known. */
  #checkTimer(key: string): void {
    this.#timers ??= new Set(this.program.rules.flatMap((rule: Rule): string[] => timersOf(rule.conditions)));
    if (this.#timers.has(key)) return;
    const problem: string = `the goal asks how long ${key} has held, but no rule has that condition before a "for"`;
    throw new PonensError("untimed-condition", `${problem}; add such a rule, and it is timed from then on`);
  }

  #tryPlan(clause: Clause, access: Access): Plan | undefined {
    const plan: Plan | undefined = planClause(clause, access, this.expressions, this.accessTo);
    if (plan !== undefined) clause.plans.set(access, plan);
    return plan;
  }

  readonly #lower = ({ rule, conclusion }: Decision): Clause[] => {
    if (rule.kind === "neurule") return (this.neurule(rule).callee as Subgoal).clauses;
    const owner: Owner = { rule, conclusion, level: rule.stratum };
    return alternatives(rule.conditions).map(
      (all: Condition[]): Clause => lowerClause(this, owner, all, conclusion.values),
    );
  };

  #lowerGoal(conditions: readonly Condition[], outer: string[]): Goal {
    const variables: string[] = [...ownVariables(conditions)];
    const clauses: Clause[] = alternatives(conditions).map((conjunction: Condition[]): Clause => {
      const own: Set<string> = ownVariables(conjunction);
      const head: Expression[] = variables.map((name: string) =>
        own.has(name) ? variable(name) : { kind: "value", value: UNBOUND },
      );
      return lowerClause(this, this.#top, conjunction, head, outer);
    });
    const subgoal: Subgoal = { kind: "subgoal", parameters: [], results: variables.length, clauses };
    return { access: this.accessTo(subgoal, []), variables };
  }
}

function timersOf(conditions: readonly Condition[]): string[] {
  const keys: string[] = [];
  for (const condition of conditions)
    walk(condition, (term: Term): number | boolean => term.kind !== "for" || keys.push(term.key));
  return keys;
}
