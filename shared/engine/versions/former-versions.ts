/** What a subject remembers of firings and timers under other versions, so that neither an edit nor a rollback repeats them. */

import { nameOf } from "../../core/facts.ts";
import { groupBy } from "../../core/group-by.ts";
import type { CompiledRule } from "../rules/rule.ts";
import { addToken, forEachMatch, type Match } from "../rules/tokens.ts";
import type { BasisRead } from "./basis.ts";
import type { VersionContext } from "./context.ts";
import { impactOn, mayHaveLapsed } from "./differences.ts";
import type { FormerFiring, FormerRule } from "./former-rule.ts";
import { findReshaping } from "./reshaping.ts";

/** A running timer as a saved subject describes it. `rules` are those that have it. */
export type TimerRecord = { basis?: string; reads?: BasisRead[]; rules?: string[] };

/** A timer that ran under another version. It runs on if that version is back before anything could have stopped it. */
export type FormerTimer = TimerRecord & { key: string; since: number };

export class FormerVersions {
  readonly rules: readonly FormerRule[];
  timers: readonly FormerTimer[];
  readonly #context: VersionContext;
  /** For each action rule of this version, the former rules that it stands for. */
  readonly #formers: Map<CompiledRule, { former: FormerRule }[]>;

  #handedOver: boolean = false;

  constructor(context: VersionContext, rules: readonly FormerRule[], timers: readonly FormerTimer[]) {
    this.#context = context;
    context.differences = [];
    this.rules = rules;
    this.timers = timers;
    const pairs = rules.flatMap((former) => former.successors.map((successor) => ({ successor, former })));
    this.#formers = groupBy(pairs, ({ successor }) => successor);
  }

  /** Before conclusions settle: finds what the facts that came and went have ended. */
  absorb(): void {
    const { differences: noted = [], memory } = this.#context;
    if (noted.length === 0) return;
    const { forms, rest } = findReshaping(noted.splice(0));
    const differences = groupBy(rest, ({ fact }) => nameOf(fact));

    if (forms.size > 0) for (const rule of this.rules) rule.reshape(forms);
    for (const rule of this.rules) rule.absorb(differences);
    const running = this.timers.filter(({ reads }) => !mayHaveLapsed(impactOn(reads, differences)));
    memory.trail.assign<FormerVersions, "timers">(this, "timers", running);
  }

  /**
   * Once conclusions have first settled, and before any event: each instance that would repeat a firing counts as fired.
   * A rule that is back as it was has no more use for its former firings.
   */
  handOver(admits: (rule: CompiledRule) => boolean): void {
    if (this.#handedOver) return;
    this.#handedOver = true;
    const { memory } = this.#context;
    for (const [successor, all] of this.#formers) {
      const formers = all.map(({ former }) => former).filter((former) => former.mayCover(successor));
      if (formers.length === 0 || !admits(successor)) continue;
      memory.budget.rule = successor.name;
      forEachMatch(memory, successor, (match) => {
        const repeated = coveringAmong(formers, match);
        if (repeated !== undefined) addToken(memory, match, true, repeated.at);
      });
    }
    this.endRun();
    for (const rule of this.rules)
      if (rule.successors.some((successor) => rule.isBackAs(successor)))
        for (const firing of rule.firings) rule.firings.delete(firing);
  }

  /**
   * The firing that an instance which has appeared since would repeat. Another rule with the same actions may be no
   * renaming at all, so from here on only the rule of the same name is kept back.
   */
  covering(match: Match): FormerFiring | undefined {
    const successor = match.branch.rule;
    const formers = this.#formers.get(successor)?.map(({ former }) => former);
    return (
      formers &&
      coveringAmong(
        formers.filter(({ record }) => record.name === successor.name),
        match,
      )
    );
  }

  /** The clock may have ended any instance of the rule. Those that still hold have tokens of their own. */
  forgetFor(successor: CompiledRule): void {
    for (const { former } of this.#formers.get(successor) ?? [])
      for (const firing of former.firings) former.firings.delete(firing);
  }

  /** After an event that gave or took something. */
  forgetLapsed(): void {
    for (const rule of this.rules) rule.forgetLapsed();
  }

  endRun(): void {
    for (const rule of this.rules) rule.endRun();
  }
}

/** That of the latest version. Each of them is asked, so that each notes what it has covered. */
function coveringAmong(formers: readonly FormerRule[], match: Match): FormerFiring | undefined {
  return formers.flatMap((former) => former.covering(match) ?? []).at(-1);
}
