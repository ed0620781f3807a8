/**
 * State machines. A transition is an action rule with no refraction: in each run, a machine takes the first transition
 * that holds, and then no other.
 */

import type { Relation } from "../../../compiler/relation.ts";
import { groupBy } from "../../../core/group-by.ts";
import type { ActionRule } from "../../../language/program.ts";
import { STOP } from "../../match/join.ts";
import type { CompiledRule } from "../../rules/rule.ts";
import type { BaseFacts } from "../facts/base-facts.ts";
import type { Run } from "../run.ts";
import type { Selection } from "../selection.ts";
import { Activation, goesBefore } from "./activation.ts";

type Machine = { attribute: Relation; starts: string; transitions: CompiledRule[]; moved: boolean };

export class Machines {
  readonly #run: Run;
  readonly #selection: Selection;
  readonly #all: Machine[];
  /** In a deadline's run: the transitions that held before it. */
  #heldBefore: Set<CompiledRule> | undefined = undefined;

  constructor(run: Run, selection: Selection) {
    const { network } = run;
    const rules = (network.compiled.transitions ?? []).map((index) => network.rule(index));
    const byMachine = groupBy(rules, ({ source }) => (source as ActionRule).transition?.machine);
    this.#all = network.compiled.declarations.attributes.flatMap(({ name, starts }) =>
      starts === undefined
        ? []
        : { attribute: network.schema.get(name), starts, transitions: byMachine.get(name) ?? [], moved: false },
    );
    this.#run = run;
    this.#selection = selection;
  }

  /** For a deadline, this is called before the clock moves. It moves a machine only if it makes a transition hold. */
  begin(isDeadline: boolean): void {
    for (const machine of this.#all) machine.moved = false;
    this.#heldBefore = isDeadline
      ? new Set(this.#all.flatMap(({ transitions }) => transitions.filter((rule) => this.#holds(rule))))
      : undefined;
  }

  /** Whether every machine has a state. */
  get started(): boolean {
    return this.#all.every(({ attribute }) => this.#run.memory.newest(attribute) !== 0);
  }

  /** Gives each machine that has no state its first. */
  start(facts: BaseFacts): void {
    const { memory } = this.#run;
    for (const { attribute, starts } of this.#all)
      if (memory.newest(attribute) === 0)
        facts.set(attribute, [starts], memory.clock, { rule: attribute.name, premises: [] });
  }

  /** The next transition to take. Its machine then counts as moved. */
  next(): Activation | undefined {
    const before = this.#heldBefore;
    for (const machine of this.#all) {
      if (machine.moved) continue;
      // One that held before is tested too, since that notes when its tests of the clock next change.
      if (before !== undefined && !machine.transitions.some((rule) => this.#holds(rule) && !before.has(rule))) continue;
      for (const rule of machine.transitions) {
        const activation = this.#best(rule);
        if (activation === undefined) continue;
        machine.moved = true;
        return activation;
      }
    }
    return undefined;
  }

  /** Those of the machines that have moved, whose tests of the clock no search has met in the new state. */
  transitionsAfterMoves(): CompiledRule[] {
    return this.#all.flatMap(({ moved, transitions }) => (moved ? transitions : []));
  }

  #holds(rule: CompiledRule): boolean {
    const { memory } = this.#run;
    return this.#selection.passes(rule) && rule.branches.some(({ whole }) => whole.join.run(memory, STOP));
  }

  #best(rule: CompiledRule): Activation | undefined {
    const { memory } = this.#run;
    let best: Activation | undefined;
    for (const branch of this.#selection.passes(rule) ? rule.branches : []) {
      branch.whole.join.run(memory, (join) => {
        memory.spend(4);
        const activation = new Activation(branch, join, memory.rows, 0);
        if (best === undefined || goesBefore(activation, best, memory)) best = activation;
        return false;
      });
    }
    return best;
  }
}
