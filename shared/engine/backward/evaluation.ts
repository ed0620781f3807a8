/**
 * Backward chaining with tabling. Each distinct call gets one table, and its callers wait on that table, so cycles
 * end and nothing is proved twice. All waiting is in two queues, never on the call stack.
 *
 * A negation, an aggregate or a neurule needs a finished table. It waits in a heap by level until nothing else is
 * left to do: by then the rules of every lower stratum have given all that they can.
 */

import type { Frame } from "../../compiler/expression.ts";
import type { Atom, Call, Check, Clause } from "../../compiler/ir.ts";
import { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import { Heap } from "../../core/heap.ts";
import { TupleMap } from "../../core/tuple-map.ts";
import type { Value } from "../../core/value.ts";
import { addAnswer, addPossibleInput, holdsAlready } from "./answers.ts";
import type { GoalBudget } from "./budget.ts";
import { contradictedInputs } from "./candidates.ts";
import type { Compiler } from "./compiler.ts";
import { consume, proceed } from "./matching.ts";
import type { Situation } from "./situation.ts";
import {
  appended,
  type Consumer,
  type Continuation,
  type Link,
  type Node,
  newTable,
  newView,
  type Relay,
  type Run,
  type Table,
  type View,
} from "./tables.ts";
import { FALSE, TRUE, type Truth, truthOf, UNDECIDED } from "./truth.ts";

/** How the rules have read a missing input: in atoms, by asking for certain values, or by taking any value. */
export type Readings = { atoms: Set<Atom>; values: Set<Value>; unrestricted: boolean };

type Deferred = { continuation: Continuation; awaited: Table | undefined; level: number; order: number };

/** Match steps charged for what takes memory, so that the limit on steps bounds memory too. */
const TABLE_STEPS: number = 40;
const WAIT_STEPS: number = 20;
const CLAUSE_STEPS: number = 3;

export class Evaluation {
  readonly compiler: Compiler;
  readonly situation: Situation;
  readonly budget: GoalBudget;
  readonly actual: View = newView("actual");
  readonly askable: View = newView("askable");
  readonly conceivable: View;
  /** The missing inputs that were looked for. While there is none, no answer to a question could change anything. */
  readonly missed: Map<Relation, Readings> = new Map();
  readonly #identities: Map<Node, number> = new Map();
  readonly #deferred: Heap<Deferred> = new Heap((a: Deferred, b: Deferred): boolean =>
    a.level === b.level ? a.order < b.order : a.level < b.level,
  );
  readonly #relays: Map<Call, Relay> = new Map();
  /** How many runs have been left to go on later. */
  #waits: number = 0;
  /** How often all work has run out. */
  #idles: number = 0;
  /** First in, first out, which keeps proofs short. */
  #ready: (Table | Consumer)[] = [];
  #next: number = 0;

  constructor(compiler: Compiler, situation: Situation, budget: GoalBudget) {
    this.compiler = compiler;
    this.situation = situation;
    this.budget = budget;
    this.conceivable = situation.declined.size === 0 ? this.askable : newView("conceivable");
  }

  /** Works until the call has all its answers, or `enough` of them. A later call takes up the work that is left. */
  solve(view: View, call: Call, enough: number = Number.POSITIVE_INFINITY): Table {
    const table: Table = this.call(view, call, []);
    while (!table.complete && table.answers.length < enough) {
      if (this.#work()) continue;
      table.complete = true;
      this.#idles++;
    }
    return table;
  }

  /** The table of a call. A new one is empty until its turn comes. */
  call(view: View, call: Call, key: readonly Value[]): Table {
    let tables = view.tables.get(call);
    const known = tables?.get(key);
    if (known !== undefined) return known;
    const refuted = view === this.actual ? this.#refutedHop(call, key) : undefined;
    if (refuted !== undefined) return refuted;
    const table = this.#open(view, call, key);
    if (tables === undefined) {
      tables = new TupleMap();
      view.tables.set(call, tables);
      // Only the first call relays. Later ones share their tables, which is cheaper when there are many.
      if (view === this.actual && mayRelay(call)) this.#startRelay(table);
    }
    tables.set(table);
    return table;
  }

  /** Makes a tail call whose answers go straight to the table at the head of the chain. */
  relay(run: Run, at: number, frame: Frame, trail: Link | undefined, key: readonly Value[]): void {
    const { view, call, relay } = run.table;
    if (relay === undefined || relay.root.complete || relay.hops.get(key) !== undefined) return;
    const hop = this.#open(view, call, key);
    hop.relay = relay;
    hop.caller = { run, at, frame: frame.slice(), trail };
    relay.hops.set(hop);
    this.#waits++;
  }

  /** Goes on from a step with each answer that a table has or gets. */
  subscribe(source: Table, { run, at, frame, trail }: Continuation): void {
    this.budget.spend(WAIT_STEPS);
    const consumer: Consumer = { run, at, frame: frame.slice(), trail, source, cursor: 0, queued: false };
    this.#waits++;
    source.consumers = appended(source.consumers, consumer);
    if (source.answers.length > 0) this.wake(consumer);
  }

  wake(consumer: Consumer): void {
    if (consumer.queued) return;
    consumer.queued = true;
    this.#ready.push(consumer);
  }

  /** Takes a step up again once `awaited` is complete. */
  defer({ run, at, frame, trail }: Continuation, awaited: Table | undefined): void {
    this.budget.spend(WAIT_STEPS);
    const continuation: Continuation = { run, at, frame: frame.slice(), trail };
    const level = awaited === undefined ? Number.NEGATIVE_INFINITY : run.plan.clause.level;
    this.#deferred.push({ continuation, awaited, level, order: this.#waits++ });
  }

  identityOf(node: Node): number {
    return cached(this.#identities, node, () => this.#identities.size);
  }

  miss(input: Relation): Readings {
    return cached(this.missed, input, () => ({ atoms: new Set(), values: new Set(), unrestricted: false }));
  }

  truthOfCheck(view: View, check: Check): Truth {
    return truthOf(check, (atom): Truth => {
      const verdict = this.situation.verdict(atom, this.budget);
      if (verdict !== undefined) return verdict.holds ? TRUE : FALSE;
      this.missAll(atom);
      const mayHaveValue = (attribute: Relation): boolean =>
        this.situation.given(attribute).length > 0 || this.situation.varies(attribute, view);
      return atom.attributes.every(mayHaveValue) ? UNDECIDED : FALSE;
    });
  }

  missAll(atom: Atom): void {
    for (const input of atom.attributes) if (this.situation.isMissing(input)) this.miss(input).atoms.add(atom);
  }

  #open(view: View, call: Call, key: readonly Value[]): Table {
    this.budget.spend(TABLE_STEPS);
    const table = newTable(view, call, key);
    this.#ready.push(table);
    return table;
  }

  #startRelay(root: Table): void {
    root.relay = { root, hops: new TupleMap(), idles: this.#idles };
    root.relay.hops.set(root);
    this.#relays.set(root.call, root.relay);
  }

  /** A hop keeps no answers, so it serves another caller only if its whole relay has ended with none. */
  #refutedHop(call: Call, key: readonly Value[]): Table | undefined {
    const relay = mayRelay(call) ? this.#relays.get(call) : undefined;
    if (relay === undefined || relay.idles === this.#idles || relay.root.answers.length > 0) return undefined;
    const hop = relay.hops.get(key);
    if (hop !== undefined) hop.complete = true;
    return hop;
  }

  /** Does one piece of work, if any is left. */
  #work(): boolean {
    if (this.#next < this.#ready.length) {
      const task = this.#ready[this.#next++] as Table | Consumer;
      if (this.#next === this.#ready.length || (this.#next > 4096 && 2 * this.#next > this.#ready.length)) {
        this.#ready = this.#ready.slice(this.#next);
        this.#next = 0;
      }
      if ("cursor" in task) consume(this, task);
      else this.#begin(task);
      return true;
    }
    const deferred = this.#deferred.pop();
    if (deferred === undefined) return false;
    if (deferred.awaited !== undefined) deferred.awaited.complete = true;
    const { run, at, frame, trail } = deferred.continuation;
    this.budget.turnTo(run.plan.clause.rule);
    if (!run.table.complete) proceed(this, run, at, frame, trail, true);
    return true;
  }

  /** A table whose rules have nothing to wait for is complete at once. */
  #begin(table: Table): void {
    const waits = this.#waits;
    this.#fill(table);
    if (this.#waits === waits) table.complete = true;
  }

  #fill(table: Table): void {
    const { callee, slots } = table.call;
    if (!(callee instanceof Relation)) {
      for (const clause of callee.clauses) this.#start(table, clause);
      return;
    }
    for (const node of this.situation.lookUp(table.call, table.values)) addAnswer(this, table, node);
    if (this.situation.isMissing(callee)) {
      const readings = this.miss(callee);
      if (slots.length === 0) readings.unrestricted = true;
      else readings.values.add(table.values[0] as Value);
      if (this.situation.varies(callee, table.view)) addPossibleInput(this, table, callee);
    }
    for (const decision of this.compiler.partition.promising(callee, slots, table.values)) {
      if (table.complete) return;
      if (decision.constants !== undefined && holdsAlready(table, decision.constants)) continue;
      for (const clause of this.compiler.clausesOf(decision)) this.#start(table, clause);
    }
  }

  #start(table: Table, clause: Clause): void {
    if (table.complete) return;
    this.budget.turnTo(clause.rule);
    this.budget.spend(CLAUSE_STEPS);
    if (table.view !== this.actual && this.#isContradictory(clause)) return;
    const plan = this.compiler.plan(clause, table.call);
    const frame = plan.frame.slice();
    for (let at = 0; at < table.values.length; at++) {
      const place = plan.head[table.call.slots[at] as number] as number;
      if (frame[place] !== undefined && frame[place] !== table.values[at]) return;
      frame[place] = table.values[at];
    }
    proceed(this, { table, plan }, 0, frame, undefined);
  }

  #isContradictory(clause: Clause): boolean {
    clause.contradicted ??= contradictedInputs(
      clause.literals.flatMap((literal): Check[] => (literal.kind === "check" ? [literal.check] : [])),
      this.budget,
    );
    return clause.contradicted.some((input) => this.situation.isMissing(input));
  }
}

/** Whether a rule that ends by making this same call may pass its answers straight up. */
function mayRelay({ callee }: Call): boolean {
  return callee instanceof Relation && !callee.attribute;
}
