import { cached } from "../core/cached.ts";
import { PonensError } from "../core/errors.ts";
import { factKey, plainFact } from "../core/facts.ts";
import { parseTime } from "../core/time.ts";
import type { Answer, AskOptions } from "./backward/types.ts";
import type { BaseTypes } from "./base-types.ts";
import { Observer } from "./forward/observer.ts";
import { supportEvents } from "./forward/report.ts";
import type { Input } from "./input/input.ts";
import { HOLDS } from "./memory/layout.ts";
import type { Row } from "./memory/rows.ts";
import { netChange, removesByAction } from "./net-change.ts";
import type { Runtime } from "./runtime.ts";
import { saveState, saveUnmapped } from "./state/save.ts";
import type { SavedSubject } from "./state/saved.ts";
import { type Move, Transactions } from "./transactions.ts";
import type {
  ApplyOptions,
  Change,
  DerivedFact,
  Event,
  Fact,
  Instance,
  LookAheadOptions,
  NearMatch,
  Sent,
  Support,
} from "./types.ts";

const BYTES_WHEN_EMPTY: number = 3000;
const BYTES_PER_FACT: number = 200;
const DEFAULT_NEARNESS: number = 0.5;

/** These cover some hundreds of deadlines. */
export const LOOK_AHEAD_STEPS: number = 5000;

/** One machine, order or customer: a set of facts, kept closed under a rule base. */
type Supposed<Types extends BaseTypes> = Omit<AskOptions, "set" | "assert"> & Pick<Event<Types>, "set" | "assert">;

export class Subject<Types extends BaseTypes = BaseTypes> {
  readonly id: string;
  readonly #runtime: Runtime;
  readonly #transactions: Transactions;

  /** Use `RuleBase.createSubject` or `RuleBase.restoreSubject`. */
  constructor(runtime: Runtime, id: string, saved?: SavedSubject, timeless?: boolean) {
    this.id = id;
    this.#runtime = runtime;
    this.#transactions = new Transactions(runtime, id, runtime.threshold, saved, timeless);
  }

  /** The latest time that it has seen, in epoch milliseconds. */
  get clock(): number | null {
    const { timed, memory } = this.#transactions.state;
    return timed ? memory.clock : null;
  }

  get factCount(): number {
    return this.#transactions.state.memory.size;
  }

  /** An estimate of the memory that it takes, for caches. */
  get approximateBytes(): number {
    const { rows, slots } = this.#transactions.state.memory;
    return BYTES_WHEN_EMPTY + BYTES_PER_FACT * rows.end + slots.ints.byteLength;
  }

  /** Gives a change for each deadline on the way that changed something, then the event's. If it throws, nothing has changed. */
  apply(event: Event<Types>, options?: ApplyOptions<Types>): Change<Types>[] {
    return this.#make(this.#read(event), options);
  }

  /** As `apply`, but gives one change: the net difference in the outputs, and all that the deadlines and the event emitted. */
  update(event: Event<Types>, options?: ApplyOptions<Types>): Change<Types> {
    const input = this.#read(event);
    const isDue = (at: number): boolean => (this.nextDeadline() ?? Number.POSITIVE_INFINITY) <= at;
    const needsOutputs = input.at !== undefined && removesByAction(this.#runtime.network.program) && isDue(input.at);
    const reported = needsOutputs ? new Set((this as Subject).outputs().map(factKey)) : undefined;
    return netChange(this.#make(input, options), (key) => reported?.has(key) ?? true) as Change<Types>;
  }

  /** Lets time pass with no event. */
  advance(time: string | number | Date, options?: ApplyOptions<Types>): Change<Types>[] {
    return this.#make(this.#readTime(time), options);
  }

  /** Moves the clock past deadlines whose rules run away, and fires nothing. The next change reports what went. */
  skipTo(time: string | number | Date): void {
    this.#transactions.skipTo(this.#readTime(time));
  }

  /** When time alone may next change something, in epoch milliseconds. */
  nextDeadline(): number | null {
    return this.#transactions.nextDeadline() ?? null;
  }

  /**
   * A time before which time alone adds and removes no output, and emits and sends nothing. It is `null` if time alone
   * never will. It passes over the deadlines that only change what is not reported, as far as `steps` allow.
   */
  nextReport(options?: LookAheadOptions): number | null {
    const { until, steps, ...others }: LookAheadOptions = options ?? {};
    for (const name in others)
      throw new PonensError("bad-option", `unknown option ${JSON.stringify(name)}; the options are until and steps`);
    if (steps != null && !(typeof steps === "number" && steps > 0))
      throw new PonensError("bad-option", '"steps" must be a number above 0');
    const end = until == null ? Number.POSITIVE_INFINITY : parseTime(until, "until", this.#runtime.network.schema.zone);
    return this.#transactions.nextReport(end, steps ?? LOOK_AHEAD_STEPS) ?? null;
  }

  /** When the last of the facts that expire will have gone, in epoch milliseconds. */
  lastExpiry(): number | null {
    return this.#transactions.state.deadlines?.lastExpiry() ?? null;
  }

  /** All that holds, oldest first. */
  facts(): Fact<Types>[] {
    const facts = factsOf(this.#transactions);
    this.#markCoverage(facts);
    return facts as Fact<Types>[];
  }

  /** The given facts that it keeps, but which this version of the rules cannot hold. */
  unmapped(): Fact[] {
    return saveUnmapped(this.#transactions.state).map(({ fact }) => plainFact(fact));
  }

  /** What changes have reported as added, and not yet as removed. */
  outputs(): DerivedFact<Types>[] {
    const outputs: object[] = this.#transactions.state
      .announced()
      .flatMap(({ fact, rule, to }) => (to === undefined ? [{ ...fact, rule }] : []));
    return outputs as DerivedFact<Types>[];
  }

  /** The events that would withdraw all that it has concluded at other subjects. */
  withdrawals(): Sent<Types>[] {
    const { state } = this.#transactions;
    return supportEvents(
      state,
      [],
      state.announced().filter(({ to }) => to !== undefined),
    ) as Sent<Types>[];
  }

  /** What other subjects have concluded at this one. */
  supports(): Support[] {
    const supports = new Map<string, Support>();
    for (const fact of this.save().facts)
      for (const [from, rule] of fact.from ?? [])
        cached(supports, from, () => ({ from, add: [], withdraw: [] })).add.push({ ...plainFact(fact), rule });
    return [...supports.values()];
  }

  /** The instances that wait to fire after a run that was stopped or halted: conclusions, then each ruleset's in order. */
  conflictSet(): Instance[] {
    return this.#transactions.settled().waiting();
  }

  /** The rules of whose conditions at least this share hold, but not all. */
  nearMatches(threshold: number = DEFAULT_NEARNESS): NearMatch[] {
    return this.#runtime.nearMatcher.find(this.#transactions.settled().state.memory, threshold);
  }

  /** Proves a goal backward, or explains an emitted event. It leaves the subject as it was. */
  ask(goal: string, chosen?: Supposed<Types>): Answer {
    const runtime = this.#runtime;
    return runtime.goalSupport.ask(runtime, this.#transactions, runtime.goal(goal), (chosen ?? {}) as AskOptions);
  }

  /**
   * Plain JSON, which `restoreSubject` takes up under this or any later version of the rules. With `reuse`, an earlier
   * result, it is the same, but shares the facts that have not changed.
   */
  save(options?: { reuse?: SavedSubject }): SavedSubject {
    return saveState(this.#transactions.state, options?.reuse);
  }

  #read(event: Event): Input {
    const input = this.#runtime.reader.read(event);
    this.#transactions.state.inputs?.read(event, input);
    return input;
  }

  #readTime(time: string | number | Date): number {
    return parseTime(time, "time", this.#runtime.network.schema.zone);
  }

  #make(move: Move, options: ApplyOptions<Types> | undefined): Change<Types>[] {
    return this.#makeUntyped(move, options as ApplyOptions | undefined) as Change<Types>[];
  }

  #makeUntyped(move: Move, options: ApplyOptions | undefined): Change[] {
    const observer = options == null ? undefined : this.#observer(options);
    const accept = options?.accept ?? undefined;
    if (!this.#runtime.network.approximate) return this.#transactions.make(move, observer, accept);
    return this.#transactions.make(move, observer, (changes) => {
      this.#markCoverage(changes.flatMap(({ added }) => added));
      accept?.(changes);
    });
  }

  #observer(options: ApplyOptions): Observer | undefined {
    const { trace, until, maxFirings, accept, ...others } = options;
    for (const name in others)
      throw new PonensError(
        "bad-option",
        `unknown option ${JSON.stringify(name)}; the options are trace, until, maxFirings and accept`,
      );
    if (accept != null && typeof accept !== "function")
      throw new PonensError("bad-option", '"accept" must be a function');
    if ((trace ?? until ?? maxFirings) === undefined) return undefined;
    return new Observer(
      options,
      until === undefined ? undefined : this.#runtime.conditions(until),
      this.#runtime.network.joins.vocabulary,
    );
  }

  /**
   * A fact's coverage is the highest threshold at which it would still hold: that of the weakest firing on its best
   * derivation. An exact fact gets no mark.
   */
  #markCoverage(facts: readonly (Fact & { coverage?: number })[]): void {
    const { levels } = this.#runtime;
    let unmarked = facts;
    for (const level of levels.length > 1 ? levels : []) {
      if (unmarked.length === 0) return;
      // The last level is the subject's own, so all that is left holds there.
      const held =
        level === levels.at(-1) ? unmarked : factsOf(new Transactions(this.#runtime, this.id, level, this.save()));
      const keys = new Set(held.map(factKey));
      for (const fact of unmarked) if (level < 1 && keys.has(factKey(fact))) fact.coverage = level;
      unmarked = unmarked.filter((fact) => !keys.has(factKey(fact)));
    }
  }
}

function factsOf(transactions: Transactions): Fact[] {
  const { rows } = transactions.settled().state.memory;
  const isFact = (row: Row): boolean => {
    const { tokens, parameter, remote, internal } = rows.relation(row);
    return rows.is(row, HOLDS) && !tokens && !parameter && (remote ?? internal) === undefined;
  };
  return rows
    .all()
    .filter(isFact)
    .map((row) => rows.toFact(row));
}
