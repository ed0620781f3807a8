import type { Relation } from "../../../compiler/relation.ts";
import type { Fact } from "../../../core/facts.ts";
import { List } from "../../../core/lists.ts";
import { orderValues, type Value } from "../../../core/value.ts";
import { GIVEN, HOLDS, POSTPONED, REMOTE } from "../../memory/layout.ts";
import type { Maker, Row } from "../../memory/rows.ts";
import type { Difference } from "../../versions/differences.ts";
import type { Propagation } from "../propagation.ts";
import type { Report } from "../report.ts";
import type { Run } from "../run.ts";
import { Lateness } from "./lateness.ts";

/** Up to this many values of an attribute are quicker to scan than to hash. */
const FEW: number = 8;

/** The facts that events and actions put into a subject, and take out. */
export class BaseFacts {
  /** Events that are not kept, each followed by its id. They go when their run has come to rest. */
  readonly passing: List<number> = new List();
  readonly lateness: Lateness;
  /** Leads from a kept event that came with this run to its row among the new events, and back. */
  readonly twins: Map<Row, Row> = new Map();
  readonly #run: Run;
  readonly #propagation: Propagation;
  readonly #report: Report;

  constructor(run: Run, propagation: Propagation, report: Report) {
    this.lateness = new Lateness(run);
    this.#run = run;
    this.#propagation = propagation;
    this.#report = report;
  }

  /** Ends the events that are not kept, and whatever else holds for one run only. */
  takePassing(): void {
    const { passing } = this;
    const { rows } = this.#run.memory;
    for (let i = 0; i < passing.size; i += 2)
      if (rows.id(passing.at(i)) === passing.at(i + 1)) this.take(passing.at(i), false);
    passing.clear();
    if (this.twins.size > 0) this.twins.clear();
  }

  set(
    relation: Relation,
    values: readonly Value[],
    time: number,
    maker: Maker | undefined,
    forms?: readonly Fact[],
  ): void {
    if (this.lateness.isLate(relation, time)) return;
    const before = relation.companions && !this.#isVoid(relation, time) ? this.#valuesSet(relation) : undefined;
    this.#write(relation, values, time, maker, forms);
    if (before !== undefined) this.#noteHistory(relation, before, time);
  }

  /** A fact that an event asserts or an action makes. If it is an event it is new, and no array replaces it. */
  add(relation: Relation, given: readonly Value[], at: number, maker: Maker | undefined, forms?: readonly Fact[]): Row {
    const row = this.assert(relation, given, at, maker, forms);
    if (relation.companions === undefined) return row;
    if (row !== 0 && relation.companions.fed !== undefined) this.#run.state.mark(row, { apart: true });
    return this.announce(relation, given, at, row);
  }

  /** Lets `new` match a kept event, whose `row` is 0 if it has expired. Gives that row, or else the new one. */
  announce({ companions }: Relation, given: readonly Value[], at: number, row: Row): Row {
    const twin = companions?.new === undefined ? 0 : this.assert(companions.new, given, at, undefined);
    if (row === 0 || twin === 0) return row || twin;
    this.twins.set(row, twin).set(twin, row);
    this.#run.memory.rows.tie(twin, row);
    return row;
  }

  /** Whether a `set` is so late that its value has expired, and there is no older value for it to replace. */
  #isVoid(attribute: Relation, time: number): boolean {
    const { memory } = this.#run;
    if (attribute.expires === undefined || time + attribute.expires > memory.clock) return false;
    return !memory.rowsOf(attribute).some((row) => memory.rows.is(row, GIVEN));
  }

  /** The values that were given, oldest first, or, if there are none, the default. */
  #valuesSet(attribute: Relation): Value[] {
    const { memory } = this.#run;
    const { rows } = memory;
    const values = memory
      .rowsOf(attribute)
      .filter((row) => rows.is(row, GIVEN))
      .sort((a, b) => rows.tag(a) - rows.tag(b) || orderValues(rows.value(a, 0), rows.value(b, 0)))
      .map((row) => rows.value(row, 0));
    return values.length === 0 && attribute.default !== undefined ? [attribute.default] : values;
  }

  /** Keeps `previous` and `changed`, and the time at which a machine entered its state. */
  #noteHistory(attribute: Relation, before: readonly Value[], time: number): void {
    const { clock } = this.#run.memory;
    const { previous, changed, entered } = attribute.companions ?? {};
    // An action reads the newest of several values, so they are given afresh, in their order.
    if (previous !== undefined && before.length > 1) this.#write(previous, [], clock, undefined);
    if (previous !== undefined) this.#write(previous, before, clock, undefined);
    if (entered !== undefined) this.#write(entered, [time], clock, undefined);
    if (changed === undefined) return;
    const after = this.#valuesSet(attribute);
    const isSame = after.length === before.length && new Set([...before, ...after]).size === before.length;
    if (!isSame) this.#give(changed, [true], clock, undefined);
  }

  /** New values come before old ones go, so that a literal which both satisfy never stops holding. */
  #write(
    relation: Relation,
    values: readonly Value[],
    time: number,
    maker: Maker | undefined,
    forms?: readonly Fact[],
  ): void {
    const { memory, state } = this.#run;
    const expired = values.length > 0 && this.lateness.hasExpired(relation, time);
    const before = memory.slots.get(relation.id);
    const originals = state.inputs?.of(relation);
    if (
      before > 0 &&
      values.length === 1 &&
      !expired &&
      originals === undefined &&
      this.#replace(before, values[0] as Value, time)
    )
      return;
    const given = originals && (expired ? [] : (forms ?? values.map((value) => relation.toFact([value]))));
    if (values.length === 0 && relation.internal === undefined) state.noteUnset(relation, time);
    for (let i = 0; i < values.length && !expired; i++)
      this.#give(relation, values.length === 1 ? values : [values[i] as Value], time, maker, given?.slice(i, i + 1));
    if (given !== undefined) originals?.keepOnly(given);
    if (before === 0) return;
    const many = values.length > FEW ? new Set(values) : undefined;
    for (const row of memory.rowsOf(relation)) {
      const value = memory.rows.value(row, 0);
      if (expired || !(many?.has(value) ?? values.includes(value))) this.take(row, maker !== undefined);
    }
  }

  /** Gives 0 for a fact that is too late or has already expired. `forms` are its originals, if they differ. */
  assert(
    relation: Relation,
    given: readonly Value[],
    at: number,
    maker: Maker | undefined,
    forms?: readonly Fact[],
  ): Row {
    const { memory, state } = this.#run;
    const values = given.length < relation.arity ? [...given, at] : given;
    const time = relation.event ? Number(values[values.length - 1]) : at;
    if (Number.isNaN(time) || (relation.attribute && this.lateness.isLate(relation, time))) return 0;
    const rival = this.withKey(relation, values);
    const originals = state.inputs?.of(relation);
    if (relation.key !== undefined && this.lateness.isLateForKey(relation, values, time, rival)) {
      originals?.giveLate(forms?.[0] ?? relation.toFact(values), time);
      return 0;
    }
    const expired = this.lateness.hasExpired(relation, time);
    if (rival !== 0 && (expired || !memory.hasKey(rival, relation.whole.slots, values, relation.whole.slots))) {
      if (originals?.hasRoom) originals.unmap(rival);
      this.take(rival, maker !== undefined);
    }
    if (!expired && relation.event) this.lateness.checkWindows(relation, time);
    if (!expired) return this.#give(relation, values, time, maker, forms);
    if (relation.key !== undefined) originals?.retract(relation.onlyKey(values), time);
    return 0;
  }

  /** Ends a fact's being given. It stays if something else supports it. */
  take(row: Row, byAction: boolean): void {
    const { memory, state } = this.#run;
    const { rows } = memory;
    if (!rows.is(row, GIVEN)) return;
    const originals = state.inputs?.of(rows.relation(row));
    if (originals !== undefined) originals.take(row);
    else this.#differences(rows.relation(row))?.push({ fact: rows.toFact(row), added: false });
    state.unmarkApart(row);
    rows.take(row);
    memory.snapshots?.delete(rows.relation(row));
    if (byAction) this.#report.retract(row, true);
    this.#propagation.release(row);
    if (this.twins.size > 0) this.#unlink(row, byAction);
  }

  /** An action that takes a new event away takes the kept one too, and the other way round. */
  #unlink(row: Row, byAction: boolean): void {
    const twin = this.twins.get(row);
    if (twin === undefined) return;
    this.twins.delete(row);
    this.twins.delete(twin);
    if (byAction) this.take(twin, true);
  }

  /** Only what events and actions give can end a firing of another version. */
  #differences({ internal }: Relation): Difference[] | undefined {
    return internal === undefined ? this.#run.state.differences : undefined;
  }

  /** A rule's `remove`, or the first half of a `modify` that changes a key. */
  remove(row: Row): void {
    const {
      memory: { rows, clock },
      state,
    } = this.#run;
    const relation = rows.relation(row);
    if (relation.key !== undefined && rows.is(row, GIVEN)) {
      this.noteRemoved(relation, rows.valuesOf(row), clock);
      state.inputs?.retract(relation, relation.onlyKey(rows.valuesOf(row)), clock);
    }
    this.take(row, true);
  }

  /** The given fact that has the same key, if the relation has keys. */
  withKey({ key }: Relation, values: readonly Value[]): Row {
    if (key === undefined) return 0;
    const { memory } = this.#run;
    const newest = memory.locate(key, values, key.slots);
    if (newest <= 0 || memory.rows.is(newest, GIVEN)) return Math.max(0, newest);
    return memory.select(key, values, key.slots).findLast((row) => memory.rows.is(row, GIVEN)) ?? 0;
  }

  /** Marks a row as given, and starts its clocks if it was not. */
  date(row: Row, time: number, maker: Maker | undefined): void {
    const {
      memory: { rows, clock },
      state,
    } = this.#run;
    const { expires, event, windows, internal } = rows.relation(row);
    if (rows.is(row, GIVEN)) {
      rows.give(row, Math.max(time, rows.givenAt(row)), maker);
      if (expires !== undefined) rows.flag(row, POSTPONED, true);
      return;
    }
    rows.give(row, time, maker);
    if (expires !== undefined) {
      let left = 0;
      while (left < windows.length && clock - time >= (windows[left] as number)) rows.setDetail(row, ++left);
      state.schedule(row, time + (left < windows.length ? Math.min(expires, windows[left] as number) : expires));
    } else if (event || internal?.kind === "changed") {
      this.passing.push(row);
      this.passing.push(rows.id(row));
    }
  }

  /** The commonest change of all, one input value for another, needs no new row. False if this is not that case. */
  #replace(row: Row, value: Value, time: number): boolean {
    const { memory, observer } = this.#run;
    const { rows } = memory;
    const relation = rows.relation(row);
    if (
      relation.derived ||
      relation.concluded ||
      !rows.is(row, GIVEN) ||
      rows.is(row, REMOTE) ||
      rows.reported(row) !== 0
    )
      return false;
    if (rows.maker(row) !== undefined || observer !== undefined) return false;
    if (rows.value(row, 0) !== value) {
      this.#differences(relation)?.push(
        { fact: rows.toFact(row), added: false },
        { fact: relation.toFact([value]), added: true },
      );
      memory.snapshots?.delete(relation);
      this.#propagation.replace(row, value, 0);
    }
    rows.give(row, time, undefined);
    if (relation.expires !== undefined) rows.flag(row, POSTPONED, true);
    return true;
  }

  #give(
    relation: Relation,
    values: readonly Value[],
    time: number,
    maker: Maker | undefined,
    forms?: readonly Fact[],
  ): Row {
    const { memory, state } = this.#run;
    const { rows } = memory;
    const row = this.rowFor(relation, values);
    const originals = state.inputs?.of(relation);
    if (originals !== undefined) for (const fact of forms ?? [rows.toFact(row)]) originals.give(row, fact, time, maker);
    else if (!rows.is(row, GIVEN)) this.#differences(relation)?.push({ fact: rows.toFact(row), added: true });
    this.date(row, time, maker);
    this.establish(row, maker?.rule);
    return row;
  }

  /** A fact that was taken out and is given again before conclusions settle is a new fact. */
  rowFor(relation: Relation, values: readonly Value[]): Row {
    const { memory } = this.#run;
    const { identity, whole, event } = relation;
    const place = event ? 0 : memory.locate(identity, values, identity.slots);
    if (place <= 0) return memory.insert(relation, values, whole.slots, 0, place);
    const known = identity === whole ? place : memory.find(relation, values);
    if (memory.rows.is(known, HOLDS)) return known;
    if (known !== 0) this.#propagation.delete(known);
    return memory.insert(relation, values, whole.slots, 0);
  }

  establish(row: Row, rule: string | undefined): void {
    const { memory, observer } = this.#run;
    memory.snapshots?.delete(memory.rows.relation(row));
    if (!memory.rows.is(row, HOLDS)) {
      observer?.changed("add", memory.rows, row, rule);
      this.#propagation.enter(row);
    }
    if (rule !== undefined) this.#report.touch(row);
  }

  noteRemoved(relation: Relation, values: readonly (Value | undefined)[], time: number): void {
    this.#run.state.noteRemoved([relation.name, relation.keyOf(values), time], relation.expires);
  }
}
