import { LRUCache } from "lru-cache";
import type { CompiledProgram } from "../compiler/artifact.ts";
import { ExpressionCompiler, type HostFunction } from "../compiler/expression.ts";
import { PonensError } from "../core/errors.ts";
import { type Limits, resolveLimits } from "../core/limits.ts";
import type { Goal } from "../language/event-goal.ts";
import { withRowsAboveDenied } from "../language/internal.ts";
import type { Condition } from "../language/program.ts";
import type { CheckOptions } from "../language/resolve/context.ts";
import { GoalCompiler } from "./backward/compiler.ts";
import { decideNeurules } from "./backward/solve.ts";
import { worldOf } from "./backward/subject-world.ts";
import { type DataOptions, SharedData } from "./data/shared-data.ts";
import type { NearMatcher } from "./explain/near-matches.ts";
import { Engine } from "./forward/engine.ts";
import type { GoalSupport } from "./goals.ts";
import { EventReader } from "./input/event-reader.ts";
import { Budget } from "./memory/budget.ts";
import type { Room } from "./memory/rows.ts";
import { coverageLevels } from "./rules/approximate.ts";
import { RuleNetwork } from "./rules/rule-network.ts";
import { SubjectState } from "./state/subject-state.ts";
import { Bases } from "./versions/basis.ts";

export type LoadOptions = {
  /** Pure functions that rules may call. */
  functions?: Record<string, HostFunction>;
  limits?: Partial<Limits>;
  /** Lets a rule with no variables conclude once this share of its conditions holds. */
  approximate?: number;
  goals?: GoalSupport;
};

const MAX_ROOM: number = 128;
const LARGE_RUN: number = 50_000;
const GOALS_KEPT: number = 256;
const MAX_KEPT_GOAL_LENGTH: number = 4096;

/** What is made when it is first needed, and does not depend on the parameters and tables. */
type Reused = {
  idle?: Engine | undefined;
  goals?: LRUCache<string, Goal>;
  goalCompiler?: GoalCompiler;
  nearMatcher?: NearMatcher;
};

/** All that the subjects of one rule base share. */
export class Runtime {
  readonly network: RuleNetwork;
  readonly bases: Bases;
  readonly reader: EventReader;
  readonly data: SharedData;
  readonly threshold: number;
  /** Every coverage that an approximate firing can have. */
  readonly levels: readonly number[];
  readonly #options: LoadOptions;
  /** The subject of an engine that has none. */
  readonly #nobody: SubjectState;
  /** The subjects of one base tend to be alike, so a new one starts with room for what the last one needed. */
  readonly #room: Room = { rows: 16, values: 32 };
  readonly #reused: Reused;

  /** With `other`, it has all that another runtime of the same rules has compiled, and other data. */
  constructor(compiled: CompiledProgram, options: LoadOptions, other?: { runtime: Runtime; data: SharedData }) {
    this.threshold = options.approximate ?? 1;
    this.#options = options;
    if (other !== undefined) {
      const { runtime, data } = other;
      this.network = runtime.network;
      this.bases = runtime.bases;
      this.reader = runtime.reader;
      this.levels = runtime.levels;
      this.data = data;
      this.#nobody = runtime.#nobody;
      this.#reused = runtime.#reused;
      return;
    }
    const limits = resolveLimits(options.limits);
    const expressions = new ExpressionCompiler(compiled.declarations, options.functions ?? {}, limits);
    this.network = new RuleNetwork(compiled, expressions, limits, this.threshold !== 1, (memory, rule) => {
      memory.firesNeurule ??= decideNeurules(this.goalCompiler, worldOf(memory));
      return memory.firesNeurule(rule);
    });
    this.bases = new Bases(this.network);
    this.reader = new EventReader(this.network.schema, limits);
    this.levels = this.network.approximate ? coverageLevels(this.network.program.rules, this.threshold) : [1];
    this.data = SharedData.defaults({ schema: this.network.schema, declarations: compiled.declarations, limits });
    this.#nobody = new SubjectState("", this.network, this.bases, new Budget(limits), this.#room, this.data);
    this.#reused = { idle: undefined };
  }

  withData(options: DataOptions): Runtime {
    return new Runtime(this.network.compiled, this.#options, { runtime: this, data: this.data.with(options) });
  }

  get goalSupport(): GoalSupport {
    const { goals } = this.#options;
    if (goals === undefined)
      throw new TypeError('this rule base was loaded without "goals", so it only chains forward');
    return goals;
  }

  get goalCompiler(): GoalCompiler {
    const { program, joins, limits } = this.network;
    this.#reused.goalCompiler ??= new GoalCompiler(
      { ...program, rules: program.rules.map(withRowsAboveDenied) },
      joins.vocabulary,
      limits,
    );
    return this.#reused.goalCompiler;
  }

  get nearMatcher(): NearMatcher {
    this.#reused.nearMatcher ??= new this.goalSupport.NearMatcher(this.network);
    return this.#reused.nearMatcher;
  }

  createState(id: string, threshold: number): SubjectState {
    const state = new SubjectState(id, this.network, this.bases, this.#nobody.memory.budget, this.#room, this.data);
    state.memory.threshold = threshold;
    return state;
  }

  takeEngine(state: SubjectState): Engine {
    const engine = this.#reused.idle ?? new Engine(state);
    this.#reused.idle = undefined;
    engine.attach(state);
    return engine;
  }

  /** For an engine that is at rest. One whose lists have grown large is not kept. */
  returnEngine(engine: Engine): void {
    const {
      memory: { rows },
      budget,
    } = engine.run;
    this.#room.rows = Math.min(MAX_ROOM, 8 + rows.end + (rows.end >> 2));
    this.#room.values = Math.min(4 * MAX_ROOM, 16 + rows.valuesEnd + (rows.valuesEnd >> 2));
    if (budget.steps + engine.run.trail.size + engine.created > LARGE_RUN) return;
    engine.attach(this.#nobody);
    this.#reused.idle = engine;
  }

  /** A goal as `ask` takes it. */
  goal(text: string): Goal {
    if (typeof text !== "string") throw new PonensError("bad-option", 'a goal is text, such as "failure = ?kind"');
    this.#reused.goals ??= new LRUCache({ max: GOALS_KEPT });
    const goal =
      this.#reused.goals.get(text) ?? this.goalSupport.readAnyGoal(text, this.network.program, this.#checkOptions());
    if (text.length <= MAX_KEPT_GOAL_LENGTH) this.#reused.goals.set(text, goal);
    return goal;
  }

  /** A goal that must be conditions. For an emitted event, the error is that of an unknown name. */
  conditions(text: string): Condition[] {
    const goal = this.goal(text);
    return Array.isArray(goal) ? goal : this.goalSupport.readGoal(text, this.network.program, this.#checkOptions());
  }

  #checkOptions(): CheckOptions {
    return { hostFunctions: Object.keys(this.#options.functions ?? {}), limits: this.network.limits };
  }
}
