/** The state of one goal's evaluation: its tables, and the work that waits for them. `solve.ts` does that work. */

import { adorn } from "../../compiler/adornment.ts";
import type { Frame } from "../../compiler/expression.ts";
import type { Atom, Call, Check } from "../../compiler/ir.ts";
import { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import { Heap } from "../../core/heap.ts";
import { TupleMap } from "../../core/tuple-map.ts";
import type { Value } from "../../core/value.ts";
import type { Order } from "../../language/aggregates.ts";
import type { GoalBudget } from "./budget.ts";
import { testsMember } from "./candidates.ts";
import type { GoalCompiler } from "./compiler.ts";
import type { Evidence } from "./evidence.ts";
import {
  type AnswerNode,
  AnswerTable,
  appended,
  type ClauseRun,
  type Consumer,
  type Continuation,
  newView,
  type PassedStep,
  type TailChain,
  type View,
} from "./tables.ts";
import { FALSE, TRUE, type Truth, truthOf, UNDECIDED } from "./truth.ts";

/**
 * How the rules have read a missing input: in atoms, by asking for certain values, or by taking any value. `several`
 * says that they expect more than one value.
 */
export type Readings = { atoms: Set<Atom>; values: Set<Value>; unrestricted: boolean; several: boolean };

type Deferred = { continuation: Continuation; awaited: AnswerTable | undefined; level: number; order: number };

/** Match steps charged for what takes memory, so that the limit on steps bounds memory too. */
const TABLE_STEPS: number = 40;
const WAIT_STEPS: number = 20;

export class Evaluation {
  readonly compiler: GoalCompiler;
  readonly evidence: Evidence;
  readonly budget: GoalBudget;
  readonly actual: View = newView("actual");
  readonly askable: View = newView("askable");
  readonly conceivable: View;
  /** The missing inputs that were looked for. While there is none, no answer to a question could change anything. */
  readonly missed: Map<Relation, Readings> = new Map();
  readonly #identities: Map<AnswerNode, number> = new Map();
  /** The nodes by their identities. */
  readonly #identified: AnswerNode[] = [];
  readonly #arrivals: Map<Relation, Map<AnswerNode, number>> = new Map();
  readonly #deferred: Heap<Deferred> = new Heap((a: Deferred, b: Deferred): boolean =>
    a.level === b.level ? a.order < b.order : a.level < b.level,
  );
  readonly #chains: Map<Call, TailChain> = new Map();
  /** How many runs have been left to go on later. */
  suspensions: number = 0;
  /** How often all work has run out. */
  fixpoints: number = 0;
  /** An error has stopped it halfway, so it can take no more calls. */
  interrupted: boolean = false;
  /** The facts that were reported under a rule that may not be the one that they were found by. */
  reportedBy: Map<AnswerNode, string> | undefined = undefined;
  /** First in, first out, which keeps proofs short. */
  #ready: (AnswerTable | Consumer)[] = [];
  #next: number = 0;

  constructor(compiler: GoalCompiler, evidence: Evidence, budget: GoalBudget) {
    this.compiler = compiler;
    this.evidence = evidence;
    this.budget = budget;
    this.conceivable = evidence.declined.size === 0 ? this.askable : newView("conceivable");
  }

  /** The table of a call. A new one is empty until its turn comes. */
  call(view: View, call: Call, key: readonly Value[]): AnswerTable {
    let tables = view.tables.get(call);
    const known = tables?.get(key);
    if (known !== undefined) return known;
    const refuted = view === this.actual ? this.#refutedTailCall(call, key) : undefined;
    if (refuted !== undefined) return refuted;
    const table = this.#open(view, call, key);
    if (tables === undefined) {
      tables = new TupleMap();
      view.tables.set(call, tables);
      // Only the first call starts a chain of tail calls. Later ones share their tables, which is cheaper when there are many.
      if (view === this.actual && mayStartChain(call)) this.#startChain(table);
    }
    tables.set(table);
    return table;
  }

  /** Makes a tail call whose answers go straight to the table at the head of the chain. */
  callTail(run: ClauseRun, at: number, frame: Frame, passed: PassedStep | undefined, key: readonly Value[]): void {
    const { view, call, chain } = run.table;
    if (chain === undefined || chain.root.complete || chain.tailCalls.get(key) !== undefined) return;
    const tailCall = this.#open(view, call, key);
    tailCall.chain = chain;
    tailCall.caller = { run, at, frame: frame.slice(), passed };
    chain.tailCalls.set(tailCall);
    this.suspensions++;
  }

  /** Goes on from a step with each answer that a table has or gets. */
  subscribe(source: AnswerTable, { run, at, frame, passed }: Continuation): void {
    this.budget.spend(WAIT_STEPS);
    const consumer: Consumer = { run, at, frame: frame.slice(), passed, source, cursor: 0, queued: false };
    this.suspensions++;
    source.consumers = appended(source.consumers, consumer);
    if (source.answers.length > 0) this.wake(consumer);
  }

  wake(consumer: Consumer): void {
    if (consumer.queued) return;
    consumer.queued = true;
    this.#ready.push(consumer);
  }

  /** Takes a step up again once `awaited` is complete. */
  defer({ run, at, frame, passed }: Continuation, awaited: AnswerTable | undefined): void {
    this.budget.spend(WAIT_STEPS);
    const continuation: Continuation = { run, at, frame: frame.slice(), passed };
    const level = awaited === undefined ? Number.NEGATIVE_INFINITY : run.plan.clause.level;
    this.#deferred.push({ continuation, awaited, level, order: this.suspensions++ });
  }

  /** Takes the oldest task from the queue: a table to fill, or a consumer that has answers to read. */
  nextTask(): AnswerTable | Consumer | undefined {
    if (this.#next === this.#ready.length) return undefined;
    const task = this.#ready[this.#next++];
    if (this.#next > 4096 && 2 * this.#next > this.#ready.length) {
      this.#ready = this.#ready.slice(this.#next);
      this.#next = 0;
    }
    return task;
  }

  /** Takes the deferred step of the lowest level. The queue must be empty, so the table that it awaits is complete. */
  nextDeferred(): Continuation | undefined {
    const deferred = this.#deferred.pop();
    if (deferred?.awaited !== undefined) deferred.awaited.complete = true;
    return deferred?.continuation;
  }

  identityOf(node: AnswerNode): number {
    return cached(this.#identities, node, () => this.#identified.push(node) - 1);
  }

  /** Where an event stands among those of its type, which are given in the order of their arrival. */
  orderOf(identity: number): Order {
    const event = this.#identified[identity] as AnswerNode;
    const arrivals = cached(this.#arrivals, event.relation as Relation, (relation) => {
      const events = this.evidence.given(relation);
      this.budget.spend(events.length);
      return new Map(events.map((node, place) => [node, place]));
    });
    return { time: event.values.at(-1) as number, arrival: arrivals.get(event) as number };
  }

  miss(input: Relation): Readings {
    return cached(this.missed, input, () => ({
      atoms: new Set(),
      values: new Set(),
      unrestricted: false,
      several: false,
    }));
  }

  truthOfCheck(view: View, check: Check): Truth {
    return truthOf(check, (atom): Truth => {
      const verdict = this.evidence.verdict(atom, this.budget);
      if (verdict !== undefined) return verdict.holds ? TRUE : FALSE;
      this.missAll(atom);
      const mayHaveValue = (attribute: Relation): boolean =>
        this.evidence.given(attribute).length > 0 || this.evidence.varies(this.inputBehind(attribute), view);
      return atom.attributes.every(mayHaveValue) ? UNDECIDED : FALSE;
    });
  }

  missAll(atom: Atom): void {
    for (const attribute of atom.attributes) {
      const input = this.inputBehind(attribute);
      if (!this.evidence.isMissing(input)) continue;
      const readings = this.miss(input);
      if (input === attribute) readings.atoms.add(atom);
      else readings.unrestricted = true;
      readings.several ||= testsMember(atom);
    }
  }

  /** The attribute to ask for. A first value for `mode` makes `changed(mode)` hold. */
  inputBehind(attribute: Relation): Relation {
    return attribute.internal?.kind === "changed" ? this.compiler.schema.get(attribute.internal.of) : attribute;
  }

  /** Since when the condition with this key has held, for a binding of its variables. */
  heldSince(key: string, binding: readonly Value[] = []): number {
    const { schema, hasInternals } = this.compiler;
    const since = hasInternals ? schema.findInternal("since", key) : undefined;
    const [row] = since === undefined ? [] : this.evidence.lookUp(adorn(since, [...binding.keys()]), binding);
    return row === undefined ? this.evidence.heldSince(key) : (row.values.at(-1) as number);
  }

  #open(view: View, call: Call, key: readonly Value[]): AnswerTable {
    this.budget.spend(TABLE_STEPS);
    const table = new AnswerTable(view, call, key);
    this.#ready.push(table);
    return table;
  }

  #startChain(root: AnswerTable): void {
    root.chain = { root, tailCalls: new TupleMap(), fixpoints: this.fixpoints };
    root.chain.tailCalls.set(root);
    this.#chains.set(root.call, root.chain);
  }

  /** The table of a tail call keeps no answers, so it serves another caller only if its whole chain has ended with none. */
  #refutedTailCall(call: Call, key: readonly Value[]): AnswerTable | undefined {
    const chain = mayStartChain(call) ? this.#chains.get(call) : undefined;
    if (chain === undefined || chain.fixpoints === this.fixpoints || chain.root.answers.length > 0) return undefined;
    const tailCall = chain.tailCalls.get(key);
    if (tailCall !== undefined) tailCall.complete = true;
    return tailCall;
  }
}

/** Whether a rule that ends by making this same call may pass its answers straight up. */
function mayStartChain({ callee }: Call): boolean {
  return callee instanceof Relation && !callee.attribute;
}
