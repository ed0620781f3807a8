import { cached } from "../../core/cached.ts";
import { formatTime } from "../../core/time.ts";
import { type Input, isEmpty } from "../input/input.ts";
import { aheadNotice, lateNotice, noTimeNotice } from "../input/notices.ts";
import { HOLDS } from "../memory/layout.ts";
import type { Branch, Timer } from "../rules/rule.ts";
import { addToken } from "../rules/tokens.ts";
import type { SubjectState } from "../state/subject-state.ts";
import type { Change, Instance } from "../types.ts";
import { SuspendedFirings } from "../versions/suspended-firings.ts";
import { Actions } from "./actions/actions.ts";
import type { Activation } from "./actions/activation.ts";
import type { ConflictSets } from "./actions/conflict-sets.ts";
import { Machines } from "./actions/machines.ts";
import { markNewEvents } from "./actions/marks.ts";
import { nextFiring, pauseAfter, scheduleFiring, scheduleInherited } from "./actions/repetition.ts";
import { ClockTests } from "./clock-tests.ts";
import { Conclusions } from "./conclusions.ts";
import { applyInput } from "./facts/apply-input.ts";
import { BaseFacts } from "./facts/base-facts.ts";
import { judgeBindings } from "./facts/held.ts";
import { Firings } from "./firing.ts";
import { lookAhead } from "./look-ahead/look-ahead.ts";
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
  /** Each is there only if the base has such rules. */
  readonly #clock: ClockTests | undefined;
  readonly #machines: Machines | undefined;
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
    const { clockRules, transitions } = run.network.compiled;
    this.#clock = clockRules && new ClockTests(run, selection, this.propagation);
    this.#machines = transitions && new Machines(run, selection);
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
    const { state } = this.run;
    if (state.waitingTimers !== undefined) this.#startWaiting(state.waitingTimers, time);
    // A subject that has seen no time goes straight to its first, and not through every change of a test since 1970.
    const first = this.#clock !== undefined && !state.timed && state.started ? time : undefined;
    for (let due = first ?? this.nextDeadline(time); due !== undefined && due <= time; due = this.nextDeadline(time)) {
      if (this.run.interrupted) return false;
      const change = this.#passDeadline(due, observer);
      const { added, removed, emitted, sent } = change;
      if (added.length + removed.length + emitted.length + sent.length > 0 || this.run.interrupted)
        changes.push(change);
    }
    return true;
  }

  /** One that is later than `limit` may turn out to change nothing. */
  nextDeadline(limit: number): number | undefined {
    const next = this.run.state.deadlines?.next();
    if (this.#clock === undefined || !this.run.state.started) return next;
    const change = this.#clock.next(this.run.interrupted ? Number.NEGATIVE_INFINITY : Math.min(limit, next ?? limit));
    return change === undefined ? next : Math.min(change, next ?? change);
  }

  /** The first deadline that may not be silent. `lookAhead` says what `until` and `steps` mean. */
  nextReport(until: number, steps: number): number | undefined {
    const { state } = this.run;
    const next = state.deadlines?.next();
    if (next === undefined || next >= until || !this.#mayBeSilent()) return this.nextDeadline(Number.POSITIVE_INFINITY);
    return lookAhead(state, until, this.#clock?.next(until) ?? Number.POSITIVE_INFINITY, steps);
  }

  /** Any deadline finishes the work that a `halt` or a new version has left, and may change the verdict of a neurule. */
  #mayBeSilent(): boolean {
    const { state, network, interrupted } = this.run;
    if (!state.started || !state.timed || interrupted || state.waitingBindings?.length) return false;
    if (network.approximate || network.anyChange.entering.wakes.length > 0) return false;
    if (this.atRest) return true;
    return !this.report.hasNews && this.#machines?.started !== false && this.conflicts.list().length === 0;
  }

  applyEvent(input: Input, observer: Observer | undefined): Change {
    const { state, memory } = this.run;
    this.#begin(observer, false);
    if (!state.timed && state.emissions !== undefined) memory.trail.assign(state, "emissions", undefined);
    state.followsMove = input.support?.moved ?? isEmpty(input);
    if (input.support?.moved) state.suspended ??= new SuspendedFirings(memory.trail);
    if (input.at !== undefined) state.moveClock(input.at);
    const late = applyInput(this.run, this.facts, this.propagation, input, input.at ?? memory.clock);
    const change = this.#finish(input.id);
    if (state.former !== undefined && !isEmpty(input)) state.former.forgetLapsed();
    if (state.foreign !== undefined && !isEmpty(input)) memory.trail.assign(state, "foreign", undefined);
    const ahead = input.assert.length === 0 ? undefined : aheadNotice(input.assert, memory.clock, state.timed);
    if ((input.notices ?? ahead ?? late) !== undefined)
      change.notices = [...(input.notices ?? []), ...(ahead ? [ahead] : []), ...(late ? [lateNotice(late)] : [])];
    if (this.#clock !== undefined && !state.timed && this.run.network.readsClock)
      change.notices = [...(change.notices ?? []), noTimeNotice()];
    return change;
  }

  /** Brings conclusions, timers and refraction up to date with the base facts. False if the run was stopped. */
  settle(): boolean {
    const { state, memory, network, budget } = this.run;
    const { timers, bindings } = this.propagation;
    const { started } = state;
    memory.firesNeurule = undefined;
    state.former?.absorb();
    if (!started && memory.data.parameters.size > 0) this.#enterParameters();
    if (!started && network.timers.size > 0) for (const timer of network.timers.values()) timers.add(timer);
    if (network.anyChange.entering.wakes.length > 0) this.propagation.signal(network.anyChange);
    if (!this.#conclusions.settle()) return false;
    const defers = !started && state.waitingTimers !== undefined;
    while (bindings.length > 0 && judgeBindings(this.run, this.facts, bindings.splice(0), memory.clock, defers))
      if (!this.#conclusions.settle()) return false;
    budget.checkFacts(memory.size, memory.remoteSize);
    if (timers.size > 0) this.#judgeTimers(timers);
    this.conflicts.refraction.review();
    memory.rows.recycle();
    state.former?.handOver((rule) => this.#selection.admits(rule));
    if (!started && this.#clock !== undefined) {
      scheduleInherited(state, defers ? undefined : memory.clock);
      this.#clock.watchActionRules();
    }
    return true;
  }

  /** The instances that wait do not fire, and count as if they had. */
  dropWaiting(): void {
    const { state, memory } = this.run;
    for (const activation of this.conflicts.list()) {
      addToken(memory, activation, true);
      if (activation.branch.rule.repeats) scheduleFiring(activation, nextFiring(activation, state), state);
    }
  }

  /** The instances that wait after a run that was stopped: conclusions, and then each ruleset's in order. */
  waiting(): Instance[] {
    return [...this.#conclusions.waiting(), ...this.conflicts.list().map((one) => one.describe(this.run.memory))];
  }

  #enterParameters(): void {
    const { memory } = this.run;
    for (const [parameter, value] of memory.data.parameters)
      if (memory.slots.get(parameter.id) === 0)
        this.propagation.enter(memory.insert(parameter, [value], parameter.whole.slots, 0));
  }

  /** Starts the timers that a new version has brought. */
  #startWaiting(timers: ReadonlySet<Timer>, time: number): void {
    const { state, memory } = this.run;
    const since = state.timed ? Math.max(time, memory.clock) : time;
    for (const timer of timers) if (!memory.heldSince?.has(timer.key)) state.startTimer(timer, since);
    memory.trail.assign(state, "waitingTimers", undefined);
    scheduleInherited(state, since);
    if (!judgeBindings(this.run, this.facts, state.waitingBindings?.splice(0) ?? [], since, false)) return;
    this.atRest = false;
    this.settle();
    this.#clock?.watchActionRules();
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
    this.#begin(observer, true);
    if (this.#clock === undefined) state.moveClock(time);
    else this.#clock.moveClock(time);
    observer?.trace?.({ kind: "deadline", at: formatTime(memory.clock) });
    for (let cause = state.deadlines?.takeDue(); cause !== undefined; cause = state.deadlines?.takeDue()) {
      budget.spend(4);
      if (typeof cause !== "number") this.propagation.signal(cause.successors);
      else if (rows.relation(cause).tokens) this.#clock?.wakeInstance(cause);
      else if (rows.givenAt(cause) + (rows.relation(cause).expires as number) <= memory.clock)
        this.facts.take(cause, false);
      else {
        this.propagation.leaveWindow(cause);
        state.schedule(cause);
      }
    }
    return this.#finish(null);
  }

  #begin(observer: Observer | undefined, isDeadline: boolean): void {
    const { run } = this;
    run.observer = observer;
    run.state.isNew = false;
    run.stats = { firings: 0, rulesExamined: 0, profilesExamined: 0 };
    run.stopped = undefined;
    run.network.profiles.runs++;
    this.report.begin();
    this.#machines?.begin(isDeadline);
  }

  #finish(id: string | null): Change {
    const { run } = this;
    const machines = this.#machines;
    if (machines !== undefined) {
      machines.start(this.facts);
      this.conflicts.wokeTransition = true;
    }
    while (this.settle()) {
      this.#act();
      if (run.interrupted || this.facts.passing.size === 0) break;
      this.facts.takePassing();
    }
    if (this.#clock !== undefined) this.#watchClock(this.#clock);
    run.observer = undefined;
    run.state.former?.endRun();
    const change = this.report.close(id);
    run.state.followsMove = false;
    this.atRest = run.stopped === undefined;
    if (run.stopped !== undefined) change.stopped = run.stopped;
    return change;
  }

  /** At the end of a run, makes sure that each change which time alone can bring has its deadline. */
  #watchClock(clock: ClockTests): void {
    const { state, memory, stopped, interrupted } = this.run;
    if (interrupted) return;
    scheduleInherited(state, memory.clock);
    if (stopped === "halt") clock.watchActionRules();
    else for (const rule of this.#machines?.transitionsAfterMoves() ?? []) clock.watch(rule);
    if (memory.watches !== undefined) memory.watches.version++;
  }

  /** Machines move first. Then, in each cycle, each ruleset fires its best instance. */
  #act(): void {
    const { run, conflicts } = this;
    if (conflicts.wokeTransition) this.#move();
    while (conflicts.size > 0 && run.stopped === undefined) {
      run.budget.spend(conflicts.sets.length);
      for (const set of conflicts.sets) {
        const activation = run.stopped === undefined ? conflicts.choose(set) : undefined;
        if (activation !== undefined) this.#fire(activation);
        if (conflicts.wokeTransition) this.#move();
      }
    }
  }

  #move(): void {
    const { run } = this;
    while (run.stopped === undefined) {
      const activation = this.#machines?.next();
      if (activation === undefined || !this.#begins(activation)) break;
      this.#actionsOf(activation).perform(run, this.facts, this.report, activation);
      this.settle();
    }
    this.conflicts.wokeTransition = false;
  }

  #fire(activation: Activation): void {
    const { run, conflicts } = this;
    const { state, memory } = run;
    const { rows } = memory;
    const { rule } = activation.branch;
    if (!this.#begins(activation)) return;
    conflicts.commit(activation);
    const actions = this.#actionsOf(activation);
    // An instance that takes away one of its own facts seldom needs a token.
    const at = state.timed ? memory.clock : undefined;
    const token = actions.consumes ? 0 : addToken(memory, activation, false, at);
    const id = rows.id(token);
    const due = rule.repeats ? nextFiring(activation, state) : 0;
    if (rule.marks) markNewEvents(activation, state);
    if (rule.pauses !== undefined) this.facts.assert(rule.pauses, ...pauseAfter(activation, state), undefined);
    actions.perform(run, this.facts, this.report, activation);
    if (actions.consumes && activation.hasItsFacts(rows)) conflicts.refraction.addUnverified(activation, at);
    if (rule.repeats) scheduleFiring(activation, due, state);
    this.settle();
    if (id !== 0 && rows.id(token) === id) rows.flag(token, HOLDS, true);
  }

  /** False if the run stops instead. */
  #begins(activation: Activation): boolean {
    const { observer, memory } = this.run;
    return this.#firings.begin(activation.branch.rule, observer && activation.describe(memory));
  }

  #actionsOf({ branch }: Activation): Actions {
    return (
      compiledActions.get(branch) ?? cached(compiledActions, branch, () => new Actions(branch, this.run.network.joins))
    );
  }
}
