import { LRUCache } from "lru-cache";
import { PonensError } from "../core/errors.ts";
import { type Limits, resolveLimits } from "../core/limits.ts";
import type { readGoal } from "../language/goal.ts";
import type { Condition } from "../language/program.ts";
import type { Blueprint } from "./artifact.ts";
import type { HostFunction } from "./expression.ts";
import { coverageLevels } from "./forward/approximate.ts";
import { Rulebook } from "./forward/rulebook.ts";
import { InputReader } from "./input.ts";
import { type Circuit, compileCircuit } from "./lull/circuit.ts";
import { NearMatcher } from "./near-matches.ts";

export type LoadOptions = {
  /** Pure functions that rules may call. */
  functions?: Record<string, HostFunction>;
  limits?: Partial<Limits>;
  /** Lets a rule with no variables conclude once this share of its conditions holds. */
  approximate?: number;
  /** Passed in, so that a program which only chains forward holds no parser. */
  readGoal?: typeof readGoal;
};

const GOALS_KEPT: number = 256;
const MAX_KEPT_GOAL_LENGTH: number = 4096;

/** All that a subject needs of its rule base. */
export class Kit {
  readonly book: Rulebook;
  readonly reader: InputReader;
  readonly circuit: Circuit | undefined;
  /** False once a glance has failed on this base, since the next most likely would too. */
  glances: boolean = true;
  readonly threshold: number;
  readonly levels: readonly number[];
  readonly #options: LoadOptions;
  #goals: LRUCache<string, Condition[]> | undefined = undefined;
  #nearMatcher: NearMatcher | undefined = undefined;

  constructor(blueprint: Blueprint, options: LoadOptions) {
    const { functions = {}, limits, approximate }: LoadOptions = options;
    this.threshold = approximate ?? 1;
    this.book = new Rulebook(blueprint, functions, resolveLimits(limits), this.threshold !== 1);
    this.reader = new InputReader(this.book.schema, this.book.limits);
    this.levels = this.book.approximate ? coverageLevels(this.book.program.rules, this.threshold) : [1];
    this.circuit = compileCircuit(this.book);
    this.#options = options;
  }

  get nearMatcher(): NearMatcher {
    this.#nearMatcher ??= new NearMatcher(this.book);
    return this.#nearMatcher;
  }

  goal(text: string): Condition[] {
    const { readGoal: read, functions = {} }: LoadOptions = this.#options;
    if (typeof text !== "string") throw new PonensError("bad-option", 'a goal is text, such as "failure = ?kind"');
    if (read === undefined)
      throw new TypeError('this rule base was loaded without "readGoal", so it cannot read goals');
    const { blueprint, limits }: Rulebook = this.book;
    this.#goals ??= new LRUCache({ max: GOALS_KEPT });
    const goal: Condition[] =
      this.#goals.get(text) ?? read(text, blueprint.declarations, { hostFunctions: Object.keys(functions), limits });
    if (text.length <= MAX_KEPT_GOAL_LENGTH) this.#goals.set(text, goal);
    return goal;
  }
}
