/** Reads what forward chaining remembers of a subject's action rules: firings, cooldowns and emits. */

import type { Value } from "../../../core/value.ts";
import { isInternalName } from "../../../language/internal.ts";
import { isMarked } from "../../forward/actions/marks.ts";
import { Observer } from "../../forward/observer.ts";
import type { Input } from "../../input/input.ts";
import { Budget } from "../../memory/budget.ts";
import { HOLDS } from "../../memory/layout.ts";
import type { CompiledRule } from "../../rules/rule.ts";
import { forEachMatch, matchOf, toFiring } from "../../rules/tokens.ts";
import type { Emission, Moment } from "../../state/emissions.ts";
import { saveState } from "../../state/save.ts";
import type { SavedSubject } from "../../state/saved.ts";
import type { SubjectState } from "../../state/subject-state.ts";
import type { ApplyOptions, Change } from "../../types.ts";

type Values = Record<string, Value>;

/** The part of `Transactions` that explanations use. */
export type LiveSubject = {
  readonly state: SubjectState;
  settled(): LiveSubject;
  copyFrom(saved: SavedSubject): LiveSubject;
  make(event: Input, observer: Observer): Change[];
};

/** A match for which a rule has fired. With `every`, it fires again at `due`. */
export type Fired = { bindings: Values; at: number | undefined; due: number };

export type Pause = { bindings: Values; start: number; end: number };

/** What a copy of the subject did with the suppositions. `acted` are the rules that changed facts or halted, in order. */
export type Trial = { emissions: Emission[]; acted: string[] };

export class FiringRecords {
  readonly #subject: LiveSubject;
  #settled: LiveSubject | undefined;

  constructor(subject: LiveSubject) {
    this.#subject = subject;
  }

  get now(): Moment {
    return this.#subject.state.now;
  }

  /** The first firings that emitted at the subject's present time. */
  emissions(): Emission[] {
    return this.#subject.state.emissions?.firingsAt(this.now) ?? [];
  }

  lastEmitted(rule: string): Moment | undefined {
    return this.#subject.state.emissions?.last.get(rule);
  }

  /** The fingerprint of a rule's conditions in this version, if it has that rule. */
  basisOf(name: string): string | undefined {
    const rule = this.#subject.state.network.actionRule(name);
    return rule && this.#subject.state.bases.ofRule(rule).id;
  }

  fired(name: string): Fired[] {
    const rule = this.#compiled(name);
    const { memory } = this.#upToDate().state;
    const { rows } = memory;
    return (rule.tokens === undefined ? [] : memory.rowsOf(rule.tokens)).map((token) => {
      const written = Object.entries(toFiring(matchOf(rule, rows, token)).bindings);
      const bindings = Object.fromEntries(written.filter(([variable]) => !isInternalName(variable)));
      return { bindings, at: rows.firedAt(token), due: rows.givenAt(token) };
    });
  }

  /** The cooldowns that are running: one, or one for each value of `per`. */
  pauses(name: string): Pause[] {
    const rule = this.#compiled(name);
    const { state } = this.#subject;
    const { memory } = state;
    const { cooldown, pauses } = rule;
    if (cooldown !== undefined && state.isCooling(rule)) {
      const start = memory.firedAt?.get(cooldown.key) as number;
      return [{ bindings: {}, start, end: start + cooldown.duration }];
    }
    if (pauses?.internal?.kind !== "pause") return [];
    const { variables } = pauses.internal;
    const running = memory.rowsOf(pauses).filter((row) => memory.rows.is(row, HOLDS));
    return running.map((row) => {
      const values = memory.rows.valuesOf(row);
      const bindings = Object.fromEntries(variables.map((variable, at) => [variable, values[at] as Value]));
      return { bindings, start: values.at(-1) as number, end: memory.rows.givenAt(row) };
    });
  }

  /** Whether a rule with `once` matches a fact that it has made or modified. */
  isDoneWith(name: string): boolean {
    const { state } = this.#upToDate();
    const { memory } = state;
    const { budget } = memory;
    let isDone = false;
    memory.budget = new Budget(this.#subject.state.network.limits);
    try {
      forEachMatch(memory, this.#compiled(name), (match) => {
        isDone ||= isMarked(match, state);
      });
    } finally {
      memory.budget = budget;
    }
    return isDone;
  }

  /**
   * Gives an event to a copy of the subject. Only a real run shows what priorities, `halt` and other rules' actions make
   * of it. `isWanted` picks the firings to describe.
   */
  try(event: Input, isWanted: (name: string, fields: Values) => boolean): Trial {
    const { state } = this.#subject;
    const { network } = state;
    const copy = this.#subject.copyFrom({ ...saveState(state), emitted: undefined });
    const acted = new Set<string>();
    const trace: ApplyOptions["trace"] = (step) => {
      if (step.kind === "fire" && canInterfere(network.actionRule(step.rule))) acted.add(step.rule);
    };
    const changes = copy.make(event, new Observer({ trace }, undefined, network.joins.vocabulary));
    const described = copy.state.emissions?.firingsAt(copy.state.now) ?? [];
    // Only the first firings are described, and these come first among the emitted events too.
    const others = changes
      .flatMap(({ emitted }) => emitted)
      .slice(described.reduce((count, { events }) => count + events.length, 0))
      .filter(({ name, fields }) => isWanted(name, fields))
      .map(({ rule, ...one }): Emission => ({ rule, basis: "", bindings: {}, premises: [], events: [one] }));
    return { emissions: [...described, ...others], acted: [...acted] };
  }

  #compiled(name: string): CompiledRule {
    return this.#subject.state.network.actionRule(name) as CompiledRule;
  }

  /** A restored subject knows which of its firings still hold only once its conclusions are derived. */
  #upToDate(): LiveSubject {
    this.#settled ??= this.#subject.settled();
    return this.#settled;
  }
}

function canInterfere(rule: CompiledRule | undefined): boolean {
  return rule?.source.kind === "act" && rule.source.actions.some(({ kind }) => kind !== "emit" && kind !== "send");
}
