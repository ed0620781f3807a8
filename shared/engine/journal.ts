import { PonensError } from "../core/errors.ts";
import { Budget } from "./budget.ts";
import { Engine } from "./forward/engine.ts";
import type { Observer } from "./forward/observer.ts";
import type { Rulebook } from "./forward/rulebook.ts";
import type { Input } from "./input.ts";
import { type Move, MoveLog } from "./move-log.ts";
import { restoreEngine } from "./restore.ts";
import { type SavedSubject, saveEngine } from "./saved.ts";
import type { ApplyOptions, Change, Event } from "./shapes.ts";

/** A checkpoint is due once the moves since the last one weigh `SLACK`, and more for each fact that it would save. */
const SLACK: number = 256;
const WEIGHT_PER_FACT: number = 4;
const STEPS_PER_WEIGHT: number = 256;

export type Accept = ApplyOptions["accept"];

function isNews({ added, removed, emitted, sent }: Change): boolean {
  return added.length + removed.length + emitted.length + sent.length > 0;
}

/**
 * Makes each move whole or not at all. The engine keeps no undo log, which every healthy event would pay for: after
 * an error it is thrown away, and built again from the last checkpoint and the moves since.
 */
export class Journal {
  readonly #book: Rulebook;
  readonly #id: string;
  readonly #threshold: number;
  readonly #budget: Budget;
  #checkpoint: SavedSubject | undefined;
  #moves: MoveLog = new MoveLog();
  /** The match steps of those moves, which a replay takes again. */
  #steps: number = 0;
  #engine: Engine | undefined = undefined;
  /** Whether the checkpoint was restored with no time named, and has seen none since. */
  #timeless: boolean;

  constructor(
    book: Rulebook,
    id: string,
    threshold: number,
    checkpoint: SavedSubject | undefined,
    timeless: boolean = false,
  ) {
    this.#timeless = timeless;
    this.#book = book;
    this.#id = id;
    this.#threshold = threshold;
    this.#budget = new Budget(book.limits);
    this.#checkpoint = checkpoint;
    if (checkpoint !== undefined) this.#load(checkpoint, timeless);
  }

  /** Roughly how many facts are kept beside the engine's. */
  get weight(): number {
    return this.#moves.weight + (this.#checkpoint?.facts.length ?? 0);
  }

  /** Whether its engine stands, and need not be built from the moves. */
  get built(): boolean {
    return this.#engine !== undefined;
  }

  /** Whether nothing has been done to it or asked of it. */
  get blank(): boolean {
    return this.#engine === undefined && this.#checkpoint === undefined && this.#moves.weight === 0;
  }

  /** For a blank journal: keeps a move whose change is known, to be made when the engine is first needed. */
  defer(move: Move): void {
    this.#moves.add(move);
  }

  /** It has what is given and what has been reported. After a restore it has no conclusions until they are needed. */
  get engine(): Engine {
    return this.#engine ?? this.#replay();
  }

  /** An engine with its conclusions, to be read. A subject that has seen no event gets a stand-in, and stays new. */
  settled(): Engine {
    let engine: Engine = this.engine;
    this.#budget.reset();
    if (engine.selection.started) return engine;
    if (engine.isNew) engine = new Journal(this.#book, this.#id, this.#threshold, this.save()).engine;
    this.#guard((): boolean => engine.settle());
    return engine;
  }

  /** Adds to an event what the declarations of other versions take from it. */
  widen(event: Event, input: Input): void {
    if (this.#checkpoint !== undefined) this.engine.inputs?.read(event, input);
  }

  save(): SavedSubject {
    return saveEngine(this.engine);
  }

  make(move: Move, observer: Observer | undefined, accept?: Accept): Change[] {
    if (!this.engine.selection.started || this.engine.interrupted) {
      this.#budget.reset();
      this.#prepare();
    }
    this.#budget.reset();
    const changes: Change[] = this.#guard((): Change[] => this.#run(move, observer));
    if (accept !== undefined) this.#guard(() => accept(changes));
    this.#moves.add(move);
    this.#steps += this.#budget.steps;
    const weight: number = this.#moves.weight + this.#steps / STEPS_PER_WEIGHT;
    // A run that was stopped would not stop when it is replayed.
    const stopped: boolean =
      observer !== undefined && changes.some((change: Change): boolean => change.stopped !== undefined);
    if (stopped || weight > SLACK + WEIGHT_PER_FACT * this.engine.memory.size) this.#keep(this.save());
    return changes;
  }

  /** Moves the clock past deadlines without running them. The actions that they call for count as done. */
  skipTo(time: number): void {
    if (this.#dueBy(time) === undefined) {
      this.make(time, undefined);
      return;
    }
    this.engine.moveClock(time);
    this.engine.waitingTimers = undefined;
    this.#keep(this.save());
    this.#engine = undefined;
    try {
      const engine: Engine = this.settled();
      this.#guard((): void => engine.conflicts.dismiss());
      this.#keep(this.save());
    } catch (error) {
      if (!(error instanceof PonensError)) throw error;
    }
  }

  #guard<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      this.#engine = undefined;
      throw error;
    }
  }

  #keep(checkpoint: SavedSubject): void {
    this.#checkpoint = checkpoint;
    this.#timeless = this.engine.waitingTimers !== undefined;
    this.#moves = new MoveLog();
    this.#steps = 0;
  }

  #load(saved: SavedSubject | undefined, timeless: boolean): Engine {
    const engine: Engine = new Engine(this.#book, this.#id, this.#budget);
    engine.memory.threshold = this.#threshold;
    this.#budget.waived = true;
    if (saved !== undefined) restoreEngine(engine, saved);
    if (timeless && !engine.isNew) {
      const timers = [...this.#book.timers.byKey.values()];
      engine.waitingTimers = new Set(timers.filter(({ key }) => !engine.memory.heldSince?.has(key)));
    }
    this.#budget.waived = false;
    this.#engine = engine;
    return engine;
  }

  /**
   * Derives a restored or interrupted subject's conclusions, which is no part of the next move. If they are too much
   * for the limits, the move goes first: it may be the one that mends that.
   */
  #prepare(): void {
    if (this.engine.isNew) return;
    const saved: SavedSubject | undefined =
      this.engine.interrupted || this.#moves.weight > 0 ? this.save() : this.#checkpoint;
    const timeless = this.engine.waitingTimers !== undefined;
    const engine: Engine = this.engine.interrupted ? this.#load(saved, timeless) : this.engine;
    try {
      this.#guard((): boolean => engine.settle());
    } catch (error) {
      if (!(error instanceof PonensError)) throw error;
      this.#load(saved, timeless);
    }
  }

  #replay(): Engine {
    const moves: MoveLog = this.#moves;
    this.#load(this.#checkpoint, this.#timeless);
    if (moves.weight === 0) return this.engine;
    try {
      this.#budget.reset();
      this.#prepare();
      // These moves kept within the limits once.
      this.#budget.waived = true;
      for (const move of moves) this.#guard((): Change[] => this.#run(move, undefined));
    } finally {
      this.#budget.waived = false;
    }
    return this.engine;
  }

  #run(move: Move, observer: Observer | undefined): Change[] {
    const changes: Change[] = [];
    const time: number | undefined = typeof move === "number" ? move : move.at;
    if (time !== undefined) this.engine.startWaitingTimers(time);
    for (let due: number | undefined = this.#dueBy(time); due !== undefined; due = this.#dueBy(time)) {
      if (this.engine.interrupted) this.#prepare();
      const change: Change = this.engine.passDeadline(due, observer);
      if (isNews(change) || this.engine.interrupted) changes.push(change);
    }
    if (typeof move === "number") this.engine.moveClock(move);
    else {
      if (this.engine.interrupted) this.#prepare();
      changes.push(this.engine.applyEvent(move, observer));
    }
    return changes;
  }

  #dueBy(time: number | undefined): number | undefined {
    const due: number | undefined = time === undefined ? undefined : this.engine.nextDeadline();
    return due !== undefined && due <= (time as number) ? due : undefined;
  }
}
