import { Budget } from "../memory/budget.ts";
import { RowTrail } from "../memory/rows.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import type { RuleNetwork } from "../rules/rule-network.ts";
import type { SubjectState } from "../state/subject-state.ts";
import type { Change, Stats } from "../types.ts";
import type { Observer } from "./observer.ts";

/** What every part of an engine shares: the subject that it is working on, and the counts and options of this run. */
export class Run {
  readonly network: RuleNetwork;
  readonly budget: Budget;
  readonly trail: RowTrail = new RowTrail();
  state: SubjectState;
  memory: WorkingMemory;
  stats: Stats = { firings: 0, rulesExamined: 0, profilesExamined: 0 };
  observer: Observer | undefined = undefined;
  stopped: Change["stopped"] = undefined;

  constructor(state: SubjectState, budget: Budget = new Budget(state.network.limits)) {
    this.network = state.network;
    this.budget = budget;
    this.state = state;
    this.memory = state.memory;
  }

  /** A run that its observer stopped has left work half done. */
  get interrupted(): boolean {
    return this.stopped === "goal" || this.stopped === "firings";
  }
}
