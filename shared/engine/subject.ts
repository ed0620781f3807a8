import { PonensError } from "../core/errors.ts";
import type { Answer, AskOptions } from "./backward/answer.ts";
import { markCoverage } from "./coverage.ts";
import type { Entry } from "./entry.ts";
import { plainFact } from "./facts.ts";
import type { Engine } from "./forward/engine.ts";
import { Observer } from "./forward/observer.ts";
import { type Announced, supportEvents } from "./forward/report.ts";
import { Glance } from "./glance.ts";
import type { Input } from "./input.ts";
import { type Accept, Journal } from "./journal.ts";
import type { Kit } from "./kit.ts";
import { Lull } from "./lull/lull.ts";
import { isReading, type Move } from "./move-log.ts";
import { addNotices } from "./notices.ts";
import { type SavedSubject, saveUnmapped } from "./saved.ts";
import type { ApplyOptions, Change, DerivedFact, Event, Fact, Instance, NearMatch, Sent, Support } from "./shapes.ts";
import { worldOf } from "./subject-world.ts";
import { parseTime } from "./times.ts";

const BYTES_WHEN_EMPTY: number = 2000;
const BYTES_PER_FACT: number = 600;
const LITERALS_PER_BYTE: number = 4;
const DEFAULT_NEARNESS: number = 0.5;

/** Every path shows its changes to `accept`, so that is where an event's own notices are added. */
function withNotices(move: Move, accept: Accept): Accept {
  const notices = typeof move === "number" ? undefined : move.notices;
  if (notices === undefined) return accept;
  return (changes) => {
    addNotices(changes, notices);
    accept?.(changes);
  };
}

/** One machine, order or customer: a set of facts, kept closed under a rule base. */
export class Subject {
  readonly id: string;
  readonly #kit: Kit;
  readonly #journal: Journal;
  #lull: Lull | undefined = undefined;
  /** The event that a glance has answered, until there is another. */
  #glanced: Input | undefined = undefined;

  /** Use `RuleBase.createSubject` or `RuleBase.restoreSubject`. */
  constructor(kit: Kit, id: string, saved?: SavedSubject, timeless?: boolean) {
    this.id = id;
    this.#kit = kit;
    this.#journal = new Journal(kit.book, id, kit.threshold, saved, timeless);
  }

  /** The latest time that it has seen, in epoch milliseconds. */
  get clock(): number | null {
    if (this.#journal.blank || this.#glanced !== undefined) return this.#glanced?.at ?? null;
    const { timed, memory }: Engine = this.#journal.engine;
    return this.#lull?.time ?? (timed ? memory.clock : null);
  }

  get factCount(): number {
    return this.#current().engine.memory.size;
  }

  /** An estimate of the memory that it takes, for caches. */
  get approximateBytes(): number {
    const stored: number = this.#journal.built ? this.#journal.engine.memory.size : this.#journal.weight;
    const facts: number = Math.ceil(stored + this.#journal.weight / 4);
    return BYTES_WHEN_EMPTY + BYTES_PER_FACT * facts + Math.ceil(this.#kit.book.literals.length / LITERALS_PER_BYTE);
  }

  /** Gives a change for each deadline on the way that changed something, then the event's. If it throws, nothing has changed. */
  apply(event: Event, options?: ApplyOptions): Change[] {
    const input = this.#kit.reader.read(event);
    this.#journal.widen(event, input);
    return this.#make(input, options);
  }

  /** Lets time pass with no event. */
  advance(time: string | number | Date, options?: ApplyOptions): Change[] {
    return this.#make(parseTime(time, "time"), options);
  }

  /** Moves the clock past deadlines whose rules run away, and fires nothing. The next change reports what went. */
  skipTo(time: string | number | Date): void {
    this.#glanced = undefined;
    this.#lull?.catchUp(false);
    this.#journal.skipTo(parseTime(time, "time"));
  }

  /** When time alone may next change something, in epoch milliseconds. */
  nextDeadline(): number | null {
    if (this.#journal.blank || this.#glanced !== undefined) return null;
    return this.#journal.engine.nextDeadline() ?? null;
  }

  /** All that holds, oldest first. */
  facts(): Fact[] {
    const entries: Entry[] = this.#current().settled().memory.entries();
    const facts: Fact[] = [];
    for (const entry of entries) if (entry.holds && entry.relation.abroad === undefined) facts.push(entry.toFact());
    this.#markCoverage(facts);
    return facts;
  }

  /** The given facts that it keeps, but which this version of the rules cannot hold. */
  unmapped(): Fact[] {
    return saveUnmapped(this.#current().engine).map(plainFact);
  }

  /** What changes have reported as added, and not yet as removed. */
  outputs(): DerivedFact[] {
    const announced: Announced[] = this.#current().engine.report.announced();
    return announced.flatMap(({ fact, rule, to }: Announced): DerivedFact[] =>
      to === undefined ? [{ ...fact, rule }] : [],
    );
  }

  /** The events that would withdraw all that it has concluded at other subjects. */
  withdrawals(): Sent[] {
    const engine: Engine = this.#current().engine;
    return supportEvents(
      engine,
      [],
      engine.report.announced().filter(({ to }: Announced): boolean => to !== undefined),
    );
  }

  /** What other subjects have concluded at this one. */
  supports(): Support[] {
    const supports: Map<string, Support> = new Map();
    for (const fact of this.save().facts) {
      for (const [from, rule] of fact.from ?? []) {
        const support: Support = supports.get(from) ?? { from, add: [], withdraw: [] };
        supports.set(from, support);
        support.add.push({ ...plainFact(fact), rule });
      }
    }
    return [...supports.values()];
  }

  /** The instances that wait to fire after a run that was stopped or halted: conclusions, then each ruleset's in order. */
  conflictSet(): Instance[] {
    const engine: Engine = this.#current().settled();
    return [...engine.conclusions.waiting(), ...engine.conflicts.list()];
  }

  /** The rules of whose conditions at least this share hold, but not all. */
  nearMatches(threshold: number = DEFAULT_NEARNESS): NearMatch[] {
    return this.#kit.nearMatcher.find(this.#current().settled().memory, threshold);
  }

  /** Proves a goal backward. It runs no action and stores nothing. */
  ask(goal: string, chosen?: AskOptions): Answer {
    const options: AskOptions = chosen ?? {};
    const { book, reader }: Kit = this.#kit;
    const supposed: Input = reader.read({ set: options.set, assert: options.assert });
    return book.prover.ask(
      this.#kit.goal(goal),
      worldOf(this.#current().engine.memory, book.schema, supposed),
      options,
    );
  }

  /** Plain JSON, which `restoreSubject` takes up under this or any later version of the rules. */
  save(): SavedSubject {
    return this.#current().save();
  }

  /** The journal, with every event in it. */
  #current(): Journal {
    this.#lull?.catchUp(true);
    return this.#journal;
  }

  #glance(input: Input, accept: Accept): Change[] | undefined {
    const kit: Kit = this.#kit;
    const change: Change | undefined = kit.glances ? new Glance(kit.book).take(this.id, input) : undefined;
    kit.glances = change !== undefined;
    if (change === undefined) return undefined;
    const changes = [change];
    accept?.(changes);
    this.#journal.defer(input);
    this.#glanced = input;
    return changes;
  }

  /** Answers without the engine, where that can be done. */
  #skim(input: Input, accept: Accept): Change[] | undefined {
    if (this.#journal.blank) return isReading(input) ? this.#glance(input, accept) : undefined;
    const { circuit }: Kit = this.#kit;
    if (circuit === undefined || this.#journal.engine.isNew) return undefined;
    this.#lull ??= new Lull(circuit, this.#journal, this.id);
    return this.#lull.apply(input, accept);
  }

  #make(move: Move, options: ApplyOptions | undefined): Change[] {
    const observer: Observer | undefined = options == null ? undefined : this.#observer(options);
    const accept = withNotices(move, options?.accept ?? undefined);
    this.#glanced = undefined;
    const skimmed: Change[] | undefined =
      observer === undefined && typeof move !== "number" ? this.#skim(move, accept) : undefined;
    if (skimmed !== undefined) return skimmed;
    this.#lull?.catchUp(false);
    if (!this.#kit.book.approximate) return this.#journal.make(move, observer, accept);
    return this.#journal.make(move, observer, (changes) => {
      this.#markCoverage(changes.flatMap(({ added }) => added));
      accept?.(changes);
    });
  }

  #observer(options: ApplyOptions): Observer | undefined {
    const { trace, until, maxFirings, accept, ...others }: ApplyOptions = options;
    for (const name in others) {
      throw new PonensError(
        "bad-option",
        `unknown option ${JSON.stringify(name)}; the options are trace, until, maxFirings and accept`,
      );
    }
    if (accept != null && typeof accept !== "function")
      throw new PonensError("bad-option", '"accept" must be a function');
    if ((trace ?? until ?? maxFirings) === undefined) return undefined;
    return new Observer(options, until === undefined ? undefined : this.#kit.goal(until), this.#kit.book);
  }

  #markCoverage(facts: readonly Fact[]): void {
    const { book, levels }: Kit = this.#kit;
    if (book.approximate && facts.length > 0) markCoverage(facts, this.save(), book, levels);
  }
}
