import type { CompiledRule } from "../rules/rule.ts";
import type { Instance } from "../types.ts";
import type { Run } from "./run.ts";
import type { Selection } from "./selection.ts";
import type { Suspects } from "./suspects.ts";

/** Counts firings, and lets the observer see and stop them. */
export class Firings {
  readonly #run: Run;
  readonly #selection: Selection;
  readonly #suspects: Suspects;
  /** The time tag of the facts that this settling concludes; 0 until it concludes one. */
  tag: number = 0;

  constructor(run: Run, selection: Selection, suspects: Suspects) {
    this.#run = run;
    this.#selection = selection;
    this.#suspects = suspects;
  }

  /** The tag for a row that is about to be concluded. */
  nextTag(): number {
    if (this.tag === 0) this.tag = this.#run.memory.rows.lastId + 1;
    return this.tag;
  }

  /** Counts a firing that is about to happen. False if the run stops instead. */
  begin(rule: CompiledRule, instance?: Instance): boolean {
    const run = this.#run;
    const { observer, stats, memory } = run;
    if (rule.isInternal) {
      run.budget.fire(rule.name, memory.size);
      return true;
    }
    const objection = observer?.objection(memory, rule, stats.firings, !this.#suspects.none);
    if (objection !== undefined) {
      run.stopped = objection;
      return false;
    }
    stats.firings++;
    run.budget.fire(rule.name, memory.size);
    if (observer?.trace === undefined) return true;
    const { name, group } = rule;
    if (!rule.acts) observer.trace({ kind: "group", group, similarity: this.#selection.similarity(group) });
    observer.trace({ kind: "fire", group, ...(instance ?? { rule: name, bindings: {}, facts: [] }) });
    return true;
  }
}
