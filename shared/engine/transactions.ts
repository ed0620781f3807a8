import { PonensError } from "../core/errors.ts";
import type { Engine } from "./forward/engine.ts";
import type { Observer } from "./forward/observer.ts";
import type { Input } from "./input/input.ts";
import type { Runtime } from "./runtime.ts";
import { restoreState } from "./state/restore.ts";
import { saveState } from "./state/save.ts";
import type { SavedSubject } from "./state/saved.ts";
import type { SubjectState } from "./state/subject-state.ts";
import type { Change, Instance } from "./types.ts";

/** An event, or a time for the clock to advance to. */
export type Move = Input | number;

/** Ids are 32-bit integers. A subject that has used this many is saved and restored, which numbers its rows anew. */
const MAX_ID: number = 2 ** 30;

/** So is one that has room for this many rows and uses few of them, which gives the room back. */
const MANY_ROWS: number = 16_384;

/** Makes each move of one subject whole or not at all. */
export class Transactions {
  state: SubjectState;
  readonly #runtime: Runtime;
  /** An engine is kept only while it has work left for this subject. */
  #engine: Engine | undefined = undefined;

  /** `timeless` says that the saved subject is taken up with no time named. */
  constructor(runtime: Runtime, id: string, threshold: number, saved?: SavedSubject, timeless: boolean = false) {
    this.#runtime = runtime;
    this.state = runtime.createState(id, threshold);
    if (saved !== undefined) this.#restore(saved, timeless);
  }

  /** The subject with its conclusions, to be read. One that has seen no event gets a stand-in, and stays new. */
  settled(): Transactions {
    const { started, isNew } = this.state;
    if (started) return this;
    const settled = isNew ? this.copyFrom(saveState(this.state)) : this;
    settled.#settle();
    return settled;
  }

  /** Another subject under the same rules. */
  copyFrom(saved: SavedSubject): Transactions {
    return new Transactions(this.#runtime, saved.id, this.state.memory.threshold, saved);
  }

  waiting(): Instance[] {
    this.#engine?.run.budget.reset();
    return this.#engine?.waiting() ?? [];
  }

  /** The deadlines of tests of the clock are known only once the conclusions are. */
  nextDeadline(): number | undefined {
    const { network, isNew, deadlines } = this.state;
    if (network.compiled.clockRules === undefined || isNew) return deadlines?.next();
    return this.#foresee((engine) => engine.nextDeadline(Number.POSITIVE_INFINITY));
  }

  nextReport(until: number, steps: number): number | undefined {
    if (this.state.isNew || this.state.deadlines === undefined) return this.nextDeadline();
    return this.#foresee((engine) => engine.nextReport(until, steps));
  }

  #foresee(find: (engine: Engine) => number | undefined): number | undefined {
    if (!this.state.started) this.#prepare();
    const engine = this.#take();
    engine.run.budget.reset();
    // These searches were within the limits when they were last made.
    engine.run.budget.waived = true;
    try {
      return find(engine);
    } finally {
      engine.run.budget.waived = false;
      this.#release();
    }
  }

  make(move: Move, observer: Observer | undefined, accept?: (changes: Change[]) => void): Change[] {
    const { rows } = this.state.memory;
    if (rows.lastId > MAX_ID || (rows.end > MANY_ROWS && rows.end > 16 * rows.size)) this.#reload(this.state);
    if (!this.state.started || this.#engine?.run.interrupted) this.#prepare();
    const before = this.state;
    const changes: Change[] = [];
    const time = typeof move === "number" ? move : move.at;
    before.begin(this.#take().run.trail);
    try {
      this.#take().run.budget.reset();
      while (time !== undefined && !this.#take().passDeadlines(time, observer, changes)) this.#prepare();
      if (typeof move === "number") this.state.moveClock(move);
      else {
        if (this.#take().run.interrupted) this.#prepare();
        changes.push(this.#take().applyEvent(move, observer));
      }
      accept?.(changes);
    } catch (error) {
      before.undo();
      this.#reload(before);
      this.#prepare();
      throw error;
    }
    this.state.commit();
    this.#release();
    return changes;
  }

  /** Moves the clock past deadlines without running them. The actions that they call for count as done. */
  skipTo(time: number): void {
    // Deriving the conclusions starts the timers that a new version has brought, at the old clock.
    if (!this.state.started) this.#prepare();
    if (!((this.nextDeadline() ?? Number.POSITIVE_INFINITY) <= time)) return void this.make(time, undefined);
    this.state.moveClock(time);
    this.state.waitingTimers = undefined;
    this.#reload(this.state);
    this.#prepare();
    if (!this.state.started) return;
    try {
      this.#take().dropWaiting();
    } catch (error) {
      if (!(error instanceof PonensError)) throw error;
    }
  }

  #take(): Engine {
    this.#engine ??= this.#runtime.takeEngine(this.state);
    return this.#engine;
  }

  #release(): void {
    if (!this.#engine?.atRest) return;
    this.#runtime.returnEngine(this.#engine);
    this.#engine = undefined;
  }

  #restore(saved: SavedSubject, timeless: boolean): void {
    const { state } = this;
    const engine = this.#take();
    engine.atRest = false;
    engine.run.budget.waived = true;
    restoreState(engine, saved);
    engine.run.budget.waived = false;
    const { timers, schema, compiled } = state.network;
    if (!timeless || state.isNew || (timers.size + schema.internal.length === 0 && !compiled.clockRules)) return;
    state.waitingTimers = new Set([...timers.values()].filter(({ key }) => !state.memory.heldSince?.has(key)));
    state.waitingBindings = [];
  }

  /** Builds the subject again from what would be saved of it. Its conclusions are derived when they are next needed. */
  #reload(from: SubjectState): void {
    this.state = this.#runtime.createState(from.memory.subject, from.memory.threshold);
    this.#engine = undefined;
    this.#restore(saveState(from), from.waitingTimers !== undefined);
  }

  /** Derives the conclusions of a restored subject, in a transaction of its own. */
  #settle(): void {
    const { state } = this;
    const engine = this.#take();
    state.begin(engine.run.trail);
    try {
      engine.atRest = false;
      engine.run.budget.reset();
      engine.settle();
      engine.report.settleRetractions();
    } catch (error) {
      state.undo();
      this.#reload(state);
      throw error;
    }
    state.commit();
  }

  /**
   * Deriving a restored or interrupted subject's conclusions is no part of the next move. If they are too much for the
   * limits, the move goes first: it may be the one that mends that.
   */
  #prepare(): void {
    if (this.state.isNew) return;
    if (this.#engine?.run.interrupted) this.#reload(this.state);
    try {
      this.#settle();
      this.#take().run.budget.reset();
    } catch (error) {
      if (!(error instanceof PonensError)) throw error;
    }
  }
}
