import { cached } from "../../core/cached.ts";
import { formatTime } from "../../core/time.ts";
import { type Input, isEmpty } from "../input/input.ts";
import { aheadNotice, lateNotice } from "../input/notices.ts";
import { HOLDS } from "../memory/layout.ts";
import type { Branch, Timer } from "../rules/rule.ts";
import { addToken } from "../rules/tokens.ts";
import type { SubjectState } from "../state/subject-state.ts";
import type { Change, Instance } from "../types.ts";
import { SuspendedFirings } from "../versions/suspended-firings.ts";
import { Actions } from "./actions/actions.ts";
import type { ConflictSets } from "./actions/conflict-sets.ts";
import { BaseFacts } from "./base-facts.ts";
import { Conclusions } from "./conclusions.ts";
import { Firings } from "./firing.ts";
import type { Observer } from "./observer.ts";
import { Propagation } from "./propagation.ts";
import { Report } from "./report.ts";
import { RuleQueues } from "./rule-queues.ts";
import { Run } from "./run.ts";
import { Selection } from "./selection.ts";
import { Suspects } from "./suspects.ts";

const compiledActions: WeakMap<Branch, Actions> = new WeakMap();

/**
 * Forward chaining: the cycle, and its parts. An engine at rest holds nothing of any subject, so one serves all the
 * subjects of a base in turn. It stays with a subject only while work is left, as after a `halt`. After an error it is
 * thrown away.
 */
export class Engine {
  readonly run: Run;
  readonly report: Report;
  readonly propagation: Propagation;
  readonly facts: BaseFacts;
  readonly conflicts: ConflictSets;
  /** Whether no rule has work left. */
  atRest: boolean = true;
  readonly #selection: Selection;
  readonly #firings: Firings;
  readonly #conclusions: Conclusions;
  #firstId: number = 0;

  constructor(state: SubjectState) {
    const run = new Run(state);
    const selection = new Selection(run);
    const queues = new RuleQueues(run, selection);
    const suspects = new Suspects(run);
    this.run = run;
    this.report = new Report(run);
    this.propagation = new Propagation(run, selection, queues, suspects, this.report);
    this.facts = new BaseFacts(run, this.propagation, this.report);
    this.conflicts = queues.conflicts;
    this.#selection = selection;
    this.#firings = new Firings(run, selection, suspects);
    this.#conclusions = new Conclusions(run, selection, queues, suspects, this.propagation, this.report, this.#firings);
  }

  /** How many rows it has made in this subject. */
  get created(): number {
    return this.run.memory.rows.lastId - this.#firstId;
  }

  attach(state: SubjectState): void {
    this.#firstId = state.memory.rows.lastId;
    this.run.state = state;
    this.run.memory = state.memory;
    state.memory.budget = this.run.budget;
    this.#selection.version++;
  }

  /** Passes each deadline up to the move's time, as a run of its own. False if one of those was interrupted. */
  passDeadlines(time: number, observer: Observer | undefined, changes: Change[]): boolean {
    const { state, memory } = this.run;
    if (state.waitingTimers !== undefined) {
      for (const timer of state.waitingTimers)
        if (!memory.heldSince?.has(timer.key))
          state.startTimer(timer, state.timed ? Math.max(time, memory.clock) : time);
      memory.trail.assign(state, "waitingTimers", undefined);
    }
    for (let due = state.deadlines?.next(); due !== undefined && due <= time; due = state.deadlines?.next()) {
      if (this.run.interrupted) return false;
      const change = this.#passDeadline(due, observer);
      const { added, removed, emitted, sent } = change;
      if (added.length + removed.length + emitted.length + sent.length > 0 || this.run.interrupted)
        changes.push(change);
    }
    return true;
  }

  applyEvent(input: Input, observer: Observer | undefined): Change {
    const { state, memory } = this.run;
    this.#begin(observer);
    state.followsMove = input.support?.moved ?? isEmpty(input);
    if (input.support?.moved) state.suspended ??= new SuspendedFirings(memory.trail);
    if (input.at !== undefined) state.moveClock(input.at);
    const late = this.facts.apply(input, input.at ?? memory.clock);
    const change = this.#finish(input.id);
    if (state.former !== undefined && !isEmpty(input)) state.former.forgetLapsed();
    const ahead = input.assert.length === 0 ? undefined : aheadNotice(input.assert, memory.clock, state.timed);
    if ((input.notices ?? ahead ?? late) !== undefined)
      change.notices = [...(input.notices ?? []), ...(ahead ? [ahead] : []), ...(late ? [lateNotice(late)] : [])];
    return change;
  }

  /** Brings conclusions, timers and refraction up to date with the base facts. False if the run was stopped. */
  settle(): boolean {
    const { state, memory, network, budget } = this.run;
    const { timers } = this.propagation;
    memory.firesNeurule = undefined;
    state.former?.absorb();
    if (!state.started && network.timers.size > 0) for (const timer of network.timers.values()) timers.add(timer);
    if (network.anyChange.entering.wakes.length > 0) this.propagation.signal(network.anyChange);
    if (!this.#conclusions.settle()) return false;
    budget.checkFacts(memory.size, memory.remoteSize);
    if (timers.size > 0) this.#judgeTimers(timers);
    this.conflicts.refraction.review();
    memory.rows.recycle();
    state.former?.handOver((rule) => this.#selection.admits(rule));
    return true;
  }

  /** The instances that wait after a run that was stopped: conclusions, and then each ruleset's in order. */
  waiting(): Instance[] {
    return [...this.#conclusions.waiting(), ...this.conflicts.list().map((one) => one.describe(this.run.memory.rows))];
  }

  /** Timers are judged on settled facts only. */
  #judgeTimers(timers: Set<Timer>): void {
    const { state, memory } = this.run;
    for (const timer of timers) {
      if (!timer.holds(memory)) {
        memory.heldSince?.delete(timer.key);
        state.waitingTimers?.delete(timer);
      } else if (!memory.heldSince?.has(timer.key) && !state.waitingTimers?.has(timer))
        state.startTimer(timer, memory.clock);
    }
    timers.clear();
  }

  #passDeadline(time: number, observer: Observer | undefined): Change {
    const { state, memory, budget } = this.run;
    const { rows } = memory;
    this.#begin(observer);
    state.moveClock(time);
    observer?.trace?.({ kind: "deadline", at: formatTime(memory.clock) });
    for (let cause = state.deadlines?.takeDue(); cause !== undefined; cause = state.deadlines?.takeDue()) {
      budget.spend(4);
      if (typeof cause !== "number") this.propagation.signal(cause.successors);
      else if (rows.givenAt(cause) + (rows.relation(cause).expires as number) <= memory.clock)
        this.facts.take(cause, false);
      else {
        this.propagation.leaveWindow(cause);
        state.schedule(cause);
      }
    }
    return this.#finish(null);
  }

  #begin(observer: Observer | undefined): void {
    const { run } = this;
    run.observer = observer;
    run.state.isNew = false;
    run.stats = { firings: 0, rulesExamined: 0, profilesExamined: 0 };
    run.stopped = undefined;
    run.network.profiles.runs++;
    this.report.begin();
  }

  #finish(id: string | null): Change {
    const { run } = this;
    const { passing } = this.facts;
    while (this.settle()) {
      this.#act();
      if (run.interrupted || passing.size === 0) break;
      for (let i = 0; i < passing.size; i += 2)
        if (run.memory.rows.id(passing.at(i)) === passing.at(i + 1)) this.facts.take(passing.at(i), false);
      passing.clear();
    }
    run.observer = undefined;
    run.state.former?.endRun();
    const change = this.report.close(id);
    run.state.followsMove = false;
    this.atRest = run.stopped === undefined;
    if (run.stopped !== undefined) change.stopped = run.stopped;
    return change;
  }

  /** In each cycle, each ruleset fires its best instance. */
  #act(): void {
    const { run, conflicts } = this;
    const { rows } = run.memory;
    while (conflicts.size > 0 && run.stopped === undefined) {
      run.budget.spend(conflicts.sets.length);
      for (const set of conflicts.sets) {
        const activation = run.stopped === undefined ? conflicts.choose(set) : undefined;
        if (activation === undefined) continue;
        const { branch } = activation;
        if (!this.#firings.begin(branch.rule, run.observer && activation.describe(rows))) return;
        conflicts.commit(activation);
        const actions =
          compiledActions.get(branch) ?? cached(compiledActions, branch, () => new Actions(branch, run.network.joins));
        // An instance that takes away one of its own facts seldom needs a token.
        const token = actions.consumes ? 0 : addToken(run.memory, activation, false);
        const id = rows.id(token);
        actions.perform(run, this.facts, this.report, activation);
        if (actions.consumes && activation.hasItsFacts(rows)) conflicts.refraction.addUnverified(activation);
        this.settle();
        if (id !== 0 && rows.id(token) === id) rows.flag(token, HOLDS, true);
      }
    }
  }
}
