/**
 * The meaning of a rule base, written to be read: after every change all conclusions and all instances are worked
 * out again from nothing. Events must be well typed, with times in epoch milliseconds.
 */

import { orderValues, type Value } from "../../shared/core/value.ts";
import type { Emitted, Event, Fact } from "../../shared/engine/types.ts";
import type { Action, Expression, Program } from "../../shared/language/program.ts";
import { resultExpressions, type Term, walk } from "../../shared/language/terms.ts";
import { conclude, type Derivation, keyOf } from "./conclude.ts";
import { best, type Instance, instancesOf } from "./conflict-set.ts";
import { Beyond, evaluate, holds, patternsOf, type Row, rowsOf, slotsOf } from "./match.ts";
import { type Held, isGiven, Memory, rulesOf } from "./memory.ts";

export type Firing = { rule: string; bindings: Record<string, Value | undefined>; facts: Fact[] };
export type Message = { to: string; kind: "assert" | "add" | "withdraw"; fact: Fact };

/** `rules` are those that an added fact held by at some point of the run; the engine may name any of them. */
export type Run = {
  at: number;
  added: { fact: Fact; rules: string[] }[];
  removed: Fact[];
  emitted: Emitted[];
  sent: Message[];
  fired: Firing[];
  halted: boolean;
};

const MAX_FIRINGS = 40;
const MAX_FACTS = 60;

export class ReferenceSubject extends Memory {
  readonly #terms: Term[] = [];
  #instances: Instance<Held>[] = [];
  #fired = new Set<string>();
  readonly #coolUntil = new Map<string, number>();
  readonly #reported = new Map<string, Row>();
  #abroad: Derivation[] = [];
  #run!: Run & { taken: Held[]; reasons: Map<string, string[]> };

  constructor(program: Program, subject: string) {
    super(program, subject);
    for (const rule of program.rules) {
      for (const term of [...rule.conditions, ...resultExpressions(rule)]) walk(term, (part) => this.#terms.push(part));
    }
  }

  /** A run for each deadline on the way, then the event's own. */
  apply(event: Event): Run[] {
    const time = (event.at as number | undefined) ?? this.clock;
    const runs = this.advance(time);
    return [...runs, this.#runAfter(() => this.take(event, time))];
  }

  advance(time: number): Run[] {
    const runs: Run[] = [];
    for (let next = this.nextDeadline(); next <= time; next = this.nextDeadline()) {
      this.clock = next;
      const expired = () => this.rows.filter((row) => this.expiry(row) <= this.clock);
      runs.push(this.#runAfter(() => this.withdraw(expired())));
    }
    this.clock = Math.max(this.clock, time);
    return runs;
  }

  nextDeadline(): number {
    const times = [...this.rows.map((row) => this.expiry(row)), ...this.#coolUntil.values()];
    for (const term of this.#terms) {
      if (term.kind === "for") times.push((this.since.get(term.key) ?? Infinity) + term.duration);
      if (term.kind !== "pattern" || term.within === undefined) continue;
      for (const row of rowsOf(this, term.fact)) times.push((row.values.at(-1) as number) + term.within);
    }
    return Math.min(...times.filter((time) => time > this.clock));
  }

  #runAfter(change: () => void): Run {
    const supportedBefore = this.#abroad;
    const heldBefore = [...this.rows];
    const lists = { added: [], removed: [], emitted: [], sent: [], fired: [] };
    this.#run = { at: this.clock, ...lists, halted: false, taken: [], reasons: new Map() };
    change();
    for (let passing = true; passing; ) {
      this.#settle();
      this.#fireCycles();
      const unkept = this.rows.filter((row) => this.typeOf(row)?.event && this.typeOf(row)?.expires === undefined);
      this.withdraw(unkept);
      passing = unkept.length > 0;
    }
    this.#report(heldBefore);
    this.#tell("withdraw", supportedBefore, this.#abroad);
    this.#tell("add", this.#abroad, supportedBefore);
    return this.#run;
  }

  #settle(): void {
    const given = this.rows.filter((row) => isGiven(row) || row.remote.size > 0);
    const derivations = conclude({ ...this, rows: given });
    const tag = ++this.lastTag;
    for (const row of this.rows) row.concludedBy = [];
    for (const found of derivations.filter(({ to }) => to === undefined)) {
      (this.find(found) ?? this.create(found, tag)).concludedBy.push(found.rule);
    }
    this.#abroad = derivations.filter((found) => found.to !== undefined);
    this.rows = this.rows.filter((row) => given.includes(row) || row.concludedBy.length > 0);
    if (this.rows.length > MAX_FACTS) throw new Beyond("the rules run on");

    const lasting = this.#terms.filter((term) => term.kind === "for").filter((term) => holds(this, term.condition));
    this.since = new Map(lasting.map(({ key }) => [key, this.since.get(key) ?? this.clock]));
    this.#instances = instancesOf(this);
    this.#fired = new Set(this.#instances.map(({ key }) => key).filter((key) => this.#fired.has(key)));
    const { reasons } = this.#run;
    for (const row of this.rows) reasons.set(keyOf(row), [...(reasons.get(keyOf(row)) ?? []), ...rulesOf(row)]);
  }

  #fireCycles(): void {
    for (let count = -1; count < this.#run.fired.length; ) {
      count = this.#run.fired.length;
      this.program.rulesets.forEach(({ strategy }, index) => {
        const eligible = this.#instances.filter(
          ({ rule, key }) =>
            (rule.ruleset ?? 0) === index &&
            !this.#fired.has(key) &&
            (this.#coolUntil.get(rule.name) ?? -Infinity) <= this.clock,
        );
        const chosen = best(this, strategy, eligible);
        if (chosen && !this.#run.halted) this.#fire(chosen);
      });
    }
  }

  #fire({ rule, key, rows, bindings, conjunction }: Instance<Held>): void {
    const facts = rows.map((row) => this.toFact(row));
    if (this.#run.fired.push({ rule: rule.name, bindings, facts }) > MAX_FIRINGS) throw new Beyond("the rules run on");
    this.#fired.add(key);
    if (rule.cooldown) this.#coolUntil.set(rule.name, this.clock + rule.cooldown);

    const oldestFirst = this.rows.toSorted((a, b) => a.tag - b.tag || orderValues(a.values[0], b.values[0]));
    const reading = Object.fromEntries(oldestFirst.map((row) => [row.relation, row.values[0]]));
    const values = new Map(resultExpressions(rule).map((part) => [part, evaluate(this, part, bindings, reading)]));
    const handles = new Map(patternsOf(conjunction).map((pattern, index) => [pattern.as, rows[index]]));
    for (const action of rule.actions) {
      const parts = resultExpressions({ ...rule, actions: [action] });
      if (action.kind !== "emit" && parts.some((part) => values.get(part) === undefined)) continue;
      this.#act(rule.name, action, (part) => values.get(part) as Value, handles);
    }
    this.#settle();
  }

  #act(rule: string, action: Action, value: (part: Expression) => Value, handles: Map<string | undefined, Held>): void {
    const givenBefore = this.rows.filter(isGiven);
    if (action.kind === "halt") this.#run.halted = true;
    else if (action.kind === "set") this.set(action.attribute, [value(action.value)], this.clock, rule);
    else if (action.kind === "unset") this.set(action.attribute, [], this.clock, rule);
    else if (action.kind === "make")
      this.assert({ relation: action.fact, values: action.values.map(value) }, this.clock, rule);
    else if (action.kind === "send") {
      const fact = this.toFact({ relation: action.fact, values: action.values.map(value) });
      this.#run.sent.push({ to: String(value(action.to)), kind: "assert", fact });
    } else if (action.kind === "emit") {
      const fields = action.fields
        .map((field) => [field.name, value(field.value)])
        .filter(([, one]) => one !== undefined);
      this.#run.emitted.push({ name: action.name, fields: Object.fromEntries(fields), rule });
    } else {
      const old = handles.get(action.handle) as Held;
      this.remove([old], this.clock);
      if (action.kind === "modify") {
        const values = (slotsOf(this.program, old.relation) as string[]).map((slot, index) => {
          const change = action.slots.find(({ name }) => name === slot);
          return change ? value(change.value) : old.values[index];
        });
        handles.set(action.handle, this.assert({ relation: old.relation, values }, this.clock, rule) ?? old);
      }
    }
    this.#run.taken.push(...givenBefore.filter((row) => !isGiven(row)));
  }

  #report(heldBefore: Held[]): void {
    const { added, removed, taken, reasons } = this.#run;
    const takenOld = taken.filter((row) => heldBefore.includes(row)).map((row) => [this.identity(row), row] as const);
    for (const [key, row] of new Map([...this.#reported, ...takenOld])) {
      if (this.find(row) || !this.declarationOf(row).output) continue;
      removed.push(this.toFact(row));
      this.#reported.delete(key);
    }
    for (const row of this.rows) {
      if (!this.declarationOf(row).output || rulesOf(row).length === 0 || this.#reported.has(this.identity(row)))
        continue;
      added.push({ fact: this.toFact(row), rules: reasons.get(keyOf(row)) as string[] });
      this.#reported.set(this.identity(row), row);
    }
  }

  #tell(kind: Message["kind"], these: Derivation[], butNot: Derivation[]): void {
    const byKey = (list: Derivation[]) => new Map(list.map((found) => [`${found.to} ${keyOf(found)}`, found]));
    const others = byKey(butNot);
    for (const [key, found] of byKey(these)) {
      if (!others.has(key)) this.#run.sent.push({ to: found.to as string, kind, fact: this.toFact(found) });
    }
  }
}
