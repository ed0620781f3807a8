/**
 * The meaning of a rule base, written to be read: after every change all conclusions and all instances are worked
 * out again from nothing. Events must be well typed, with times in epoch milliseconds.
 */

import type { Value } from "../../shared/core/value.ts";
import type { Emitted, Event, Fact } from "../../shared/engine/types.ts";
import { dependsOnClock } from "../../shared/language/internal.ts";
import type { Action, ActionRule, Duration, Expression, Program } from "../../shared/language/program.ts";
import { ownAttributes, resultExpressions, type Term, walk } from "../../shared/language/terms.ts";
import { conclude, type Derivation, keyOf } from "./conclude.ts";
import { best, type Instance, instancesOf } from "./conflict-set.ts";
import { evaluate, hasPassed, holds, patternsOf, timedBindings, timerKey } from "./match.ts";
import { type Handle, type Held, isGiven, Memory, oldestFirst, rulesOf } from "./memory.ts";
import { Beyond, nextChange, type Row, rowsOf, slotsOf, valuesOf } from "./world.ts";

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

const pauseKey = ({ rule, bindings }: Instance) =>
  JSON.stringify([rule.name, rule.per?.map((variable) => variable.kind === "variable" && bindings[variable.name])]);
const newEventsOf = ({ conjunction, rows }: Instance<Held>) =>
  rows.filter((_, index) => patternsOf(conjunction)[index].new);

export class ReferenceSubject extends Memory {
  readonly #terms: Term[] = [];
  readonly #testsClock: boolean;
  #instances: Instance<Held>[] = [];
  /** The instances that have fired, and when `every` lets each fire again. */
  #fired = new Map<string, number>();
  readonly #coolUntil = new Map<string, number>();
  readonly #reported = new Map<string, Row>();
  #abroad: Derivation[] = [];
  /** `stale` has the transitions that held before a deadline. */
  #run!: Run & { taken: Held[]; reasons: Map<string, string[]>; moved: Set<string>; stale: Set<ActionRule> };

  constructor(program: Program, subject: string) {
    super(program, subject);
    this.#testsClock = program.rules.some((rule) =>
      [...rule.conditions, ...resultExpressions(rule)].some(dependsOnClock),
    );
    for (const rule of this.program.rules) {
      for (const term of [...rule.conditions, ...resultExpressions(rule)]) walk(term, (part) => this.#terms.push(part));
    }
  }

  /** A run for each deadline on the way, then the event's own. */
  apply(event: Event): Run[] {
    const time = (event.at as number | undefined) ?? this.clock;
    const runs = this.advance(time);
    return [...runs, this.#runAfter(() => this.take(event, time), [])];
  }

  advance(time: number): Run[] {
    const runs: Run[] = [];
    this.#refuseAfterHalt(time);
    for (let next = this.#nextDeadline(time); next <= time; next = this.#nextDeadline(time)) {
      this.clock = next;
      const expired = () => this.rows.filter((row) => this.expiry(row) <= this.clock);
      runs.push(this.#runAfter(() => this.withdraw(expired()), this.#instances));
      this.#refuseAfterHalt(time);
    }
    this.clock = Math.max(this.clock, time);
    return runs;
  }

  /** What a `halt` left waiting fires at the next deadline, and an engine is free to test the clock more often. */
  #refuseAfterHalt(time: number): void {
    const waits = this.#run?.halted && this.#instances.some((instance) => this.#mayFire(instance));
    if (waits && time > this.clock && this.#testsClock) throw new Beyond("the clock moves on after a halt");
  }

  /** One that is later than `limit` need not be the first. */
  #nextDeadline(limit: number): number {
    const times = [...this.rows.map((row) => this.expiry(row)), ...this.#coolUntil.values(), ...this.#fired.values()];
    for (const term of this.#terms) {
      if (term.kind === "for" && typeof term.duration === "number")
        times.push((this.since.get(timerKey(term, {})) ?? Infinity) + term.duration);
      if (term.kind !== "pattern" || term.within === undefined) continue;
      for (const row of rowsOf(this, term.fact)) times.push((row.values.at(-1) as number) + term.within);
    }
    const next = Math.min(...times.filter((time) => time > this.clock));
    return Math.min(next, nextChange(this.clockReads, this.clock, Math.min(next, limit)));
  }

  #runAfter(change: () => void, heldAlready: Instance[]): Run {
    const supportedBefore = this.#abroad;
    const heldBefore = [...this.rows];
    const lists = { added: [], removed: [], emitted: [], sent: [], fired: [], taken: [] };
    const stale = new Set(heldAlready.map(({ rule }) => rule));
    this.#run = { at: this.clock, ...lists, halted: false, reasons: new Map(), moved: new Set(), stale };
    change();
    for (const { name, starts } of this.program.attributes)
      if (starts !== undefined && !rowsOf(this, name).some(isGiven)) this.set(name, [starts], this.clock, name);
    for (let passing = true; passing; ) {
      this.#settle();
      this.#moveMachines();
      this.#fireCycles();
      passing = this.arrived.length + this.changed.size > 0;
      this.withdraw(this.arrived.filter((row) => this.typeOf(row)?.expires === undefined));
      this.arrived = [];
      this.changed.clear();
    }
    this.#report(heldBefore);
    this.#tell("withdraw", supportedBefore, this.#abroad);
    this.#tell("add", this.#abroad, supportedBefore);
    return this.#run;
  }

  #settle(): void {
    const given = this.rows.filter((row) => isGiven(row) || row.remote.size > 0);
    this.clockReads = [];
    const derivations = conclude({ ...this, rows: given });
    const tag = ++this.lastTag;
    for (const row of this.rows) Object.assign(row, { concludedBy: [], isDefault: false });
    for (const found of derivations.filter(({ to }) => to === undefined)) {
      const row = this.find(found) ?? this.create(found, tag);
      if (found.rule === undefined) row.isDefault = true;
      else row.concludedBy.push(found.rule);
    }
    this.#abroad = derivations.filter((found) => found.to !== undefined);
    this.rows = this.rows.filter((row) => given.includes(row) || row.isDefault || row.concludedBy.length > 0);
    if (this.rows.length > MAX_FACTS) throw new Beyond("the rules run on");

    const timers = this.#terms.flatMap((term) =>
      term.kind === "for" ? timedBindings(this, term).map((bindings) => timerKey(term, bindings)) : [],
    );
    this.since = new Map(timers.map((key) => [key, this.since.get(key) ?? this.clock]));
    this.latched = new Set(this.#terms.flatMap((term) => (term.kind === "until" && holds(this, term) ? term.key : [])));
    this.#instances = instancesOf(this).filter((instance) => this.#suitsState(instance));
    this.#fired = new Map([...this.#fired].filter(([key]) => this.#instances.some((one) => one.key === key)));
    const { reasons } = this.#run;
    for (const row of this.rows) reasons.set(keyOf(row), [...(reasons.get(keyOf(row)) ?? []), ...rulesOf(row)]);
  }

  /** For a transition, whether its machine is in a state that it leaves, and has been for long enough. */
  #suitsState({ rule: { transition }, bindings }: Instance): boolean {
    if (transition === undefined) return true;
    const { machine, from, after } = transition;
    if (from !== undefined && !from.includes(valuesOf(this, machine)[0] as string)) return false;
    return after === undefined || hasPassed(this, this.setAt.get(machine) as number, after, bindings);
  }

  #moveMachines(): void {
    const { moved, stale, halted } = this.#run;
    const open = this.#instances.filter(({ rule }) => rule.transition && !moved.has(rule.transition.machine));
    const machine = open.find(({ rule }) => !stale.has(rule))?.rule.transition?.machine;
    const rule = open.find((one) => one.rule.transition?.machine === machine)?.rule;
    if (machine === undefined || rule === undefined || halted) return;
    moved.add(machine);
    const { strategy } = this.program.rulesets[rule.ruleset ?? 0];
    this.#fire(
      best(
        this,
        strategy,
        open.filter((one) => one.rule === rule),
      ) as Instance<Held>,
    );
    this.#moveMachines();
  }

  #fireCycles(): void {
    for (let count = -1; count < this.#run.fired.length; ) {
      count = this.#run.fired.length;
      this.program.rulesets.forEach(({ strategy }, index) => {
        const eligible = this.#instances.filter((one) => (one.rule.ruleset ?? 0) === index && this.#mayFire(one));
        const chosen = best(this, strategy, eligible);
        if (chosen && !this.#run.halted) this.#fire(chosen);
        this.#moveMachines();
      });
    }
  }

  #mayFire(instance: Instance<Held>): boolean {
    const { rule, key, rows } = instance;
    return (
      rule.transition === undefined &&
      (this.#fired.get(key) ?? -Infinity) <= this.clock &&
      (this.#coolUntil.get(pauseKey(instance)) ?? -Infinity) <= this.clock &&
      !(rule.once && rows.some(({ madeBy }) => madeBy.includes(rule.name))) &&
      !newEventsOf(instance).some(({ seenBy }) => seenBy.includes(rule.name))
    );
  }

  #fire(instance: Instance<Held>): void {
    const { rule, key, rows, bindings, conjunction } = instance;
    const facts = rows.toSorted((a, b) => Number("key" in a) - Number("key" in b)).map((row) => this.toFact(row));
    if (this.#run.fired.push({ rule: rule.name, bindings, facts }) > MAX_FIRINGS) throw new Beyond("the rules run on");

    const ordered = { ...this, rows: oldestFirst(this.rows) };
    const expressions = resultExpressions(rule);
    const reading = Object.fromEntries(
      ownAttributes(expressions).map((name) => [name, valuesOf(ordered, name).at(-1)]),
    );
    const values = new Map(expressions.map((part) => [part, evaluate(this, part, bindings, reading)]));
    const endOf = (duration?: Duration) => {
      const length = typeof duration === "object" ? values.get(duration) : duration;
      return typeof length === "number" && length > 0 ? this.clock + Math.ceil(length) : undefined;
    };
    this.#fired.set(key, endOf(rule.every) ?? Infinity);
    this.#coolUntil.set(pauseKey(instance), endOf(rule.cooldown) ?? -Infinity);
    for (const row of newEventsOf(instance)) row.seenBy = [...row.seenBy, rule.name];

    const handles = new Map(patternsOf(conjunction).map((pattern, index) => [pattern.as, this.handleOf(rows[index])]));
    if (rule.transition) {
      const { machine, to } = rule.transition;
      this.#act(rule.name, { kind: "set", attribute: machine, value: { kind: "value", value: to } }, () => to, handles);
    }
    for (const action of rule.actions) {
      if (this.#needs(action, handles).some((part) => values.get(part) === undefined)) continue;
      this.#act(rule.name, action, (part) => values.get(part) as Value, handles);
    }
    this.#settle();
  }

  /** The values without which an action is skipped. */
  #needs(action: Action, handles: Map<string | undefined, Handle>): Expression[] {
    if (action.kind === "set") return [action.value];
    if (action.kind === "modify") {
      const slots = this.typeOf((handles.get(action.handle) as Handle).row)?.slots;
      return action.slots
        .filter(({ name }) => !slots?.find((slot) => slot.name === name)?.optional)
        .map(({ value }) => value);
    }
    if (action.kind !== "make" && action.kind !== "send") return [];
    const slots = this.typeOf({ relation: action.fact, values: [] })?.slots;
    return action.values.filter((_, index) => !slots?.[index].optional).concat(action.kind === "send" ? action.to : []);
  }

  #act(
    rule: string,
    action: Action,
    value: (part: Expression) => Value,
    handles: Map<string | undefined, Handle>,
  ): void {
    const givenBefore = this.rows.filter(isGiven);
    if (action.kind === "halt") this.#run.halted = true;
    else if (action.kind === "set") this.set(action.attribute, [value(action.value)], this.clock, rule);
    else if (action.kind === "unset") this.set(action.attribute, [], this.clock, rule);
    else if (action.kind === "make")
      this.add({ relation: action.fact, values: action.values.map(value) }, this.clock, rule);
    else if (action.kind === "send") {
      const fact = this.toFact({ relation: action.fact, values: action.values.map(value) });
      this.#run.sent.push({ to: String(value(action.to)), kind: "assert", fact });
    } else if (action.kind === "emit") {
      const fields = action.fields
        .map((field) => [field.name, value(field.value)])
        .filter(([, one]) => one !== undefined);
      this.#run.emitted.push({ name: action.name, fields: Object.fromEntries(fields), rule });
    } else if (action.kind === "remove") this.remove([(handles.get(action.handle) as Handle).row], this.clock);
    else {
      const old = (handles.get(action.handle) as Handle).row;
      const values = (slotsOf(this.program, old.relation) as string[]).map((slot, index) => {
        const change = action.slots.find(({ name }) => name === slot);
        return change ? value(change.value) : old.values[index];
      });
      this.modify(handles.get(action.handle) as Handle, values, rule);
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
