import type { Value } from "../../core/value.ts";
import type { Entry, Maker } from "../entry.ts";
import type { Input, Template } from "../input.ts";
import type { Memory } from "../memory.ts";
import type { Late } from "../notices.ts";
import type { Relation } from "../relation.ts";
import type { Fact } from "../shapes.ts";
import type { Engine } from "./engine.ts";
import { type RemovedKey, RemovedKeys } from "./removed-keys.ts";

/** Up to this many values of an attribute are quicker to scan than to hash. */
const FEW: number = 8;
const NONE_LATE: Late[] = [];

/** The facts that events, actions and other subjects put into one subject, and take out. */
export class Givens {
  /** When an attribute last lost its values, so that a late event cannot bring one back. */
  unsetAt: Map<Relation, number> | undefined = undefined;
  removedKeys: RemovedKeys | undefined = undefined;
  /** Events that are not kept. They go when their run has come to rest. */
  passing: Entry[] = [];
  /** Only while an event applies: what an action does is no part of it. */
  #late: Late[] | undefined = undefined;
  readonly #engine: Engine;
  readonly #memory: Memory;

  constructor(engine: Engine) {
    this.#engine = engine;
    this.#memory = engine.memory;
  }

  /** Gives back the parts that had no effect because of their time, if there are any. */
  apply({ at: stated, retract, support, set, assert, unmapped }: Input, time: number): Late[] | undefined {
    const { inputs } = this.#engine;
    this.#late = NONE_LATE;
    inputs?.prepare(stated !== undefined);
    for (const template of retract) this.#retract(template, time);
    if (support !== undefined) this.#engine.remote.apply(support);
    for (const { relation, values, at = time, originals } of set) this.set(relation, values, at, undefined, originals);
    if (unmapped !== undefined) inputs?.give(unmapped, time);
    for (const { relation, values, originals } of assert) this.assert(relation, values, time, undefined, originals);
    const late = this.#late;
    this.#late = undefined;
    return late.length === 0 ? undefined : late;
  }

  /** New values come before old ones go, so that a literal which both satisfy never stops holding. */
  set(
    relation: Relation,
    values: readonly Value[],
    time: number,
    maker: Maker | undefined,
    forms?: readonly Fact[],
  ): void {
    if (this.#isLate(relation, time)) return;
    const expired: boolean = values.length > 0 && this.#hasExpired(relation, time);
    const rows: readonly Entry[] = this.#memory.rows(relation);
    const originals = this.#engine.inputs?.of(relation);
    const simple = rows.length === 1 && values.length === 1 && !expired && originals === undefined;
    if (simple && this.#update(rows[0] as Entry, values, time)) return;
    const wasEmpty: boolean = rows.length === 0;
    const given = originals && (expired ? [] : (forms ?? values.map((value) => relation.toFact([value]))));
    if (values.length === 0) this.noteUnset(relation, time);
    for (let i = 0; i < values.length && !expired; i++)
      this.#give(relation, values.length === 1 ? values : [values[i] as Value], time, maker, given?.slice(i, i + 1));
    if (given !== undefined) originals?.keepOnly(given);
    if (wasEmpty) return;
    const many: Set<Value> | undefined = values.length > FEW ? new Set(values) : undefined;
    for (const entry of this.#memory.rows(relation).slice()) {
      const value: Value = entry.values[0] as Value;
      if (expired || !(many?.has(value) ?? values.includes(value))) this.take(entry, maker !== undefined);
    }
  }

  /** Gives nothing back for a fact that is too late or has already expired. `forms` are its originals, if they differ. */
  assert(
    relation: Relation,
    given: readonly Value[],
    at: number,
    maker: Maker | undefined,
    forms?: readonly Fact[],
  ): Entry | undefined {
    const values: readonly Value[] = given.length < relation.slots.length ? [...given, at] : given;
    const time: number = relation.event ? Number(values.at(-1)) : at;
    if (Number.isNaN(time) || (relation.attribute && this.#isLate(relation, time))) return undefined;
    const rival: Entry | undefined = this.withKey(relation, values);
    const originals = this.#engine.inputs?.of(relation);
    if (relation.key !== undefined && this.#isLateForKey(relation, values, time, rival)) {
      originals?.giveLate(forms?.[0] ?? relation.toFact(values), time);
      return undefined;
    }
    const expired: boolean = this.#hasExpired(relation, time);
    if (rival !== undefined && (expired || rival !== this.#memory.find(relation, values))) {
      if (originals?.hasRoom) originals.unmap(rival);
      this.take(rival, maker !== undefined);
    }
    if (!expired && relation.event) this.#checkWindows(relation, time);
    if (!expired) return this.#give(relation, values, time, maker, forms);
    if (relation.key !== undefined) originals?.retract(relation.onlyKey(values), time);
    return undefined;
  }

  /** Ends a fact's being given. It stays if something else supports it. */
  take(entry: Entry, byAction: boolean): void {
    if (entry.givenAt === undefined) return;
    const originals = this.#engine.inputs?.of(entry.relation);
    if (originals !== undefined) originals.take(entry);
    else this.#engine.former?.note(entry.toFact(), false);
    entry.givenAt = undefined;
    entry.maker = undefined;
    this.#memory.noteGiven(entry);
    if (byAction) this.#engine.report.noteTaken(entry);
    this.#engine.flow.release(entry);
  }

  /** A rule's `remove`, or the first half of a `modify` that changes a key. */
  remove(entry: Entry): void {
    const { relation, values, givenAt }: Entry = entry;
    if (relation.key && givenAt !== undefined) {
      this.noteRemoved(relation, relation.keyOf(values), this.#memory.clock);
      this.#engine.inputs?.retract(relation, relation.onlyKey(values), this.#memory.clock);
    }
    this.take(entry, true);
  }

  /** A subject that has seen no time has no late events to fear. */
  noteRemoved(relation: Relation, key: Value[], time: number): void {
    if (this.#engine.timed) this.keepRemoved([relation.name, key, time], relation.expires);
  }

  keepRemoved(removed: RemovedKey, expires?: number): void {
    this.removedKeys ??= new RemovedKeys();
    this.removedKeys.note(removed, expires);
  }

  noteUnset(relation: Relation, time: number): void {
    this.unsetAt ??= new Map();
    this.unsetAt.set(relation, Math.max(time, this.unsetAt.get(relation) ?? time));
  }

  /** The given fact that has the same key, if the relation has keys. */
  withKey(relation: Relation, values: readonly Value[]): Entry | undefined {
    const { key: index }: Relation = relation;
    if (index === undefined) return undefined;
    const hasKey = (entry: Entry): boolean =>
      entry.givenAt !== undefined &&
      index.positions.every((position: number): boolean => entry.values[position] === values[position]);
    return this.#memory.tables[relation.id]?.candidates(index, relation.keyOf(values)).findLast(hasKey);
  }

  /** Starts the clocks of a fact that has just become given. */
  date(entry: Entry, time: number): void {
    const { relation }: Entry = entry;
    entry.givenAt = time;
    if (relation.expires === undefined) {
      if (relation.event) this.passing.push(entry);
      return;
    }
    const age: number = this.#memory.clock - time;
    while (age >= (relation.windows[entry.windowsLeft] ?? Number.POSITIVE_INFINITY)) entry.windowsLeft++;
    this.#engine.deadlines.follow(entry);
  }

  /** The commonest change of all, one input value for another, needs no new entry. False if this is not that case. */
  #update(entry: Entry, values: readonly Value[], time: number): boolean {
    const { relation, givenAt, remote, reported, maker }: Entry = entry;
    if (
      relation.derived ||
      givenAt === undefined ||
      (remote ?? reported ?? maker ?? this.#engine.observer) !== undefined
    )
      return false;
    entry.givenAt = time;
    if (entry.values[0] === values[0]) return true;
    const { former, flow } = this.#engine;
    former?.note(entry.toFact(), false);
    former?.note(relation.toFact(values), true);
    flow.replace(entry, values);
    return true;
  }

  #noteLate(late: Late): true {
    if (this.#late === NONE_LATE) this.#late = [late];
    else this.#late?.push(late);
    return true;
  }

  #hasExpired(relation: Relation, time: number): boolean {
    const { clock } = this.#memory;
    if (relation.expires === undefined || time + relation.expires > clock) return false;
    return this.#noteLate({ cause: "expired", relation, time, since: clock });
  }

  /** An event may be kept for longer than any rule looks back. */
  #checkWindows(relation: Relation, time: number): void {
    const { clock } = this.#memory;
    if (time === clock || clock - time < (relation.windows.at(-1) ?? Number.POSITIVE_INFINITY)) return;
    if (!this.#engine.book.readsWithoutWindow(relation))
      this.#noteLate({ cause: "outside-windows", relation, time, since: clock });
  }

  #isLate(relation: Relation, time: number): boolean {
    if (time >= this.#memory.clock) return false;
    const later =
      this.#engine.inputs?.of(relation)?.latest() ??
      this.#memory.rows(relation).find(({ givenAt }) => (givenAt ?? time) > time)?.givenAt ??
      time;
    if (later > time) return this.#noteLate({ cause: "superseded", relation, time, since: later });
    const since = this.unsetAt?.get(relation) ?? time;
    return since > time && this.#noteLate({ cause: "removed", relation, time, since });
  }

  #isLateForKey(relation: Relation, values: readonly Value[], time: number, rival: Entry | undefined): boolean {
    const given = this.#engine.inputs?.of(relation)?.latest(values) ?? rival?.givenAt ?? time;
    if (given > time)
      return this.#noteLate({ cause: "superseded", relation, key: relation.keyOf(values), time, since: given });
    if (time >= this.#memory.clock) return false;
    const key = relation.keyOf(values);
    const since = this.removedKeys?.removedAt(relation.name, key) ?? time;
    return since > time && this.#noteLate({ cause: "removed", relation, key, time, since });
  }

  #give(
    relation: Relation,
    values: readonly Value[],
    time: number,
    maker: Maker | undefined,
    forms?: readonly Fact[],
  ): Entry {
    const entry: Entry = this.entryFor(relation, values);
    const originals = this.#engine.inputs?.of(relation);
    if (originals !== undefined) for (const fact of forms ?? [entry.toFact()]) originals.give(entry, fact, time, maker);
    else if (entry.givenAt === undefined) this.#engine.former?.note(entry.toFact(), true);
    this.#memory.noteGiven(entry);
    if (entry.givenAt === undefined) this.date(entry, time);
    else if (time > entry.givenAt) entry.givenAt = time;
    if (!entry.holds) this.enter(entry, maker?.rule);
    if (maker === undefined) return entry;
    entry.maker = maker;
    this.#engine.report.touch(entry);
    return entry;
  }

  /** A fact that was taken out and is given again before conclusions settle is a new fact. */
  entryFor(relation: Relation, values: readonly Value[]): Entry {
    const memory: Memory = this.#memory;
    const known: Entry | undefined = relation.event ? undefined : memory.find(relation, values);
    if (known?.holds) return known;
    if (known !== undefined) this.#engine.flow.drop(known);
    return memory.create(relation, values, ++memory.lastTag);
  }

  enter(entry: Entry, rule: string | undefined): void {
    this.#engine.observer?.added(entry, rule);
    this.#engine.flow.enter(entry);
  }

  #retract({ relation, values }: Template, time: number): void {
    const positions: number[] = [...values.keys()].filter(
      (position: number): boolean => values[position] !== undefined,
    );
    const key: Value[] = positions.map((position: number): Value => values[position] as Value);
    const rows: readonly Entry[] = this.#memory.tables[relation.id]?.candidates(relation.index(positions), key) ?? [];
    this.#memory.budget.spend(rows.length);
    const matches = (entry: Entry): boolean =>
      entry.givenAt !== undefined &&
      positions.every((position: number): boolean => entry.values[position] === values[position]);
    const found: Entry[] = [];
    for (const entry of rows.filter(matches)) {
      const since = entry.givenAt as number;
      if (relation.event || since <= time) found.push(entry);
      else
        this.#noteLate({
          cause: "retraction",
          relation,
          key: relation.key && relation.keyOf(entry.values),
          time,
          since,
        });
    }
    const tookOriginal = this.#engine.inputs?.retract(relation, values, time);
    if (relation.attribute && (found.length > 0 || tookOriginal || key.length === 0)) this.noteUnset(relation, time);
    if (relation.key !== undefined) {
      // A retraction by key alone may have overtaken the fact that it is meant for.
      const byKey: boolean =
        `${positions}` === `${relation.key.positions.toSorted((a: number, b: number): number => a - b)}`;
      if (byKey) this.noteRemoved(relation, relation.keyOf(values), time);
      else for (const entry of found) this.noteRemoved(relation, relation.keyOf(entry.values), time);
    }
    for (const entry of found) this.take(entry, false);
  }
}
