/** What a subject remembers of firings and timers under other versions, so that neither an edit nor a rollback repeats them. */
import { groupBy } from "../../core/group-by.ts";
import { nameOf } from "../facts.ts";
import type { Engine } from "../forward/engine.ts";
import { Activation } from "../forward/hold.ts";
import type { Plan } from "../forward/plan.ts";
import type { Fact } from "../shapes.ts";
import { type Difference, effectOn, mayHaveLapsed } from "./differences.ts";
import type { FormerRule } from "./former-rule.ts";
import { findReshaping } from "./reshaping.ts";
import type { FormerTimer } from "./timers.ts";

export class FormerVersions {
  readonly rules: readonly FormerRule[];
  timers: readonly FormerTimer[];
  readonly #engine: Engine;
  /** For each action rule of this version, the former rules that it stands for. */
  readonly #formers: Map<Plan, { former: FormerRule }[]>;
  #differences: Difference[] = [];
  #handedOver: boolean = false;

  constructor(engine: Engine, rules: readonly FormerRule[], timers: readonly FormerTimer[]) {
    this.#engine = engine;
    this.rules = rules;
    this.timers = timers;
    const pairs = rules.flatMap((former) => former.successors.map((plan) => ({ plan, former })));
    this.#formers = groupBy(pairs, ({ plan }) => plan);
  }

  /** Whether no event can make a difference to it. */
  get spent(): boolean {
    return this.timers.length === 0 && this.rules.every(({ firings }) => firings.size === 0);
  }

  /** A fact has become given or supported, or has stopped being so. */
  note(fact: Fact, added: boolean): void {
    this.#differences.push({ fact, added });
  }

  /** Before conclusions settle: finds what the facts that came and went have ended. */
  absorb(): void {
    if (this.#differences.length === 0) return;
    const { forms, rest } = findReshaping(this.#differences);
    const differences = groupBy(rest, ({ fact }) => nameOf(fact));
    this.#differences = [];
    if (forms.size > 0) for (const rule of this.rules) rule.reshape(forms);
    for (const rule of this.rules) rule.absorb(differences);
    this.timers = this.timers.filter(({ reads }) => !mayHaveLapsed(effectOn(reads, differences)));
  }

  /**
   * Once conclusions have first settled, and before any event: each instance that would repeat a firing counts as fired.
   * A rule that is back as it was has no more use for its former firings.
   */
  handOver(): void {
    if (this.#handedOver) return;
    this.#handedOver = true;
    const { memory, conflicts, flow } = this.#engine;
    for (const [plan, all] of this.#formers) {
      const formers = all.map(({ former }) => former).filter((former) => former.mayCover(plan));
      if (formers.length === 0) continue;
      const { fired } = conflicts.contender(plan);
      memory.budget.rule = plan.name;
      for (const branch of plan.branches) {
        branch.searchAll(
          branch.start(memory, ({ facts, frame }) => {
            const activation = new Activation(branch, facts.slice(), frame.slice(), flow.epoch);
            if (coveredBy(formers, activation) && !fired.has(activation)) fired.add(activation);
            return false;
          }),
        );
      }
    }
    this.endRun();
    for (const rule of this.rules) if (rule.successors.some((plan) => rule.isBackAs(plan))) rule.firings.clear();
  }

  /**
   * Whether an instance that has appeared since would repeat a firing. Another rule with the same actions may be no
   * renaming at all, so from here on only the rule of the same name is kept back.
   */
  covers(activation: Activation): boolean {
    const { plan } = activation;
    const formers = this.#formers.get(plan)?.map(({ former }) => former);
    return (
      formers !== undefined &&
      coveredBy(
        formers.filter(({ record }) => record.name === plan.name),
        activation,
      )
    );
  }

  /** After an event that gave or took something. */
  forgetLapsed(): void {
    for (const rule of this.rules) rule.forgetLapsed();
  }

  endRun(): void {
    for (const rule of this.rules) rule.endRun();
  }
}

/** Each of them is asked, so that each notes what it has covered. */
function coveredBy(formers: readonly FormerRule[], activation: Activation): boolean {
  return formers.filter((former) => former.covers(activation)).length > 0;
}
