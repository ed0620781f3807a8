import { adorn } from "../../compiler/adornment.ts";
import type { Relation } from "../../compiler/relation.ts";
import type { Fact } from "../../core/facts.ts";
import { overLimit } from "../../core/limits.ts";
import { List } from "../../core/lists.ts";
import type { Value } from "../../core/value.ts";
import type { Input, Template } from "../input/input.ts";
import type { Late } from "../input/notices.ts";
import { GIVEN, HOLDS, POSTPONED, REMOTE } from "../memory/layout.ts";
import type { Maker, Row } from "../memory/rows.ts";
import { RemoteSupport, type SupportInput } from "../versions/remote-support.ts";
import type { Propagation } from "./propagation.ts";
import type { Report } from "./report.ts";
import type { Run } from "./run.ts";

/** Up to this many values of an attribute are quicker to scan than to hash. */
const FEW: number = 8;

/** The facts that events and actions put into a subject, and take out. */
export class BaseFacts {
  /** Events that are not kept, each followed by its id. They go when their run has come to rest. */
  readonly passing: List<number> = new List();
  /** The parts of the event that had no effect because of their time. It is set only while an event applies. */
  #late: Late[] | undefined = undefined;
  #applying: boolean = false;
  readonly #run: Run;
  readonly #propagation: Propagation;
  readonly #report: Report;

  constructor(run: Run, propagation: Propagation, report: Report) {
    this.#run = run;
    this.#propagation = propagation;
    this.#report = report;
  }

  /** Gives back the parts that had no effect because of their time, if there are any. */
  apply({ at: stated, retract, support, set, assert, arrays, unmapped }: Input, time: number): Late[] | undefined {
    const { inputs } = this.#run.state;
    this.#late = undefined;
    this.#applying = true;
    inputs?.prepare(stated !== undefined);
    for (const template of retract) this.#retract(template, time);
    if (support !== undefined) this.#support(support);
    for (const { relation, values, at = time, originals } of set) this.set(relation, values, at, undefined, originals);
    if (unmapped !== undefined) inputs?.give(unmapped, time);
    for (const { tuples } of arrays ?? [])
      for (const { relation, values, originals } of tuples) this.assert(relation, values, time, undefined, originals);
    for (const { relation, values, originals } of assert) this.assert(relation, values, time, undefined, originals);
    this.#applying = false;
    return this.#late;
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
    const { memory, state } = this.#run;
    const expired = values.length > 0 && this.#hasExpired(relation, time);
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
    if (values.length === 0) state.noteUnset(relation, time);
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
    if (Number.isNaN(time) || (relation.attribute && this.#isLate(relation, time))) return 0;
    const rival = this.withKey(relation, values);
    const originals = state.inputs?.of(relation);
    if (relation.key !== undefined && this.#isLateForKey(relation, values, time, rival)) {
      originals?.giveLate(forms?.[0] ?? relation.toFact(values), time);
      return 0;
    }
    const expired = this.#hasExpired(relation, time);
    if (rival !== 0 && (expired || !memory.hasKey(rival, relation.whole.slots, values, relation.whole.slots))) {
      if (originals?.hasRoom) originals.unmap(rival);
      this.take(rival, maker !== undefined);
    }
    if (!expired && relation.event) this.#checkWindows(relation, time);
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
    else state.differences?.push({ fact: rows.toFact(row), added: false });
    rows.take(row);
    memory.snapshots?.delete(rows.relation(row));
    if (byAction) this.#report.retract(row, true);
    this.#propagation.release(row);
  }

  /** A rule's `remove`, or the first half of a `modify` that changes a key. */
  remove(row: Row): void {
    const {
      memory: { rows, clock },
      state,
    } = this.#run;
    const relation = rows.relation(row);
    if (relation.key !== undefined && rows.is(row, GIVEN)) {
      this.#noteRemoved(relation, rows.valuesOf(row), clock);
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
    const { expires, event, windows } = rows.relation(row);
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
    } else if (event) {
      this.passing.push(row);
      this.passing.push(rows.id(row));
    }
  }

  /** The commonest change of all, one input value for another, needs no new row. False if this is not that case. */
  #replace(row: Row, value: Value, time: number): boolean {
    const { memory, state, observer } = this.#run;
    const { rows } = memory;
    const relation = rows.relation(row);
    if (relation.derived || !rows.is(row, GIVEN) || rows.is(row, REMOTE) || rows.reported(row) !== 0) return false;
    if (rows.maker(row) !== undefined || observer !== undefined) return false;
    if (rows.value(row, 0) !== value) {
      state.differences?.push(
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
    const row = this.#rowFor(relation, values);
    const originals = state.inputs?.of(relation);
    if (originals !== undefined) for (const fact of forms ?? [rows.toFact(row)]) originals.give(row, fact, time, maker);
    else if (!rows.is(row, GIVEN)) state.differences?.push({ fact: rows.toFact(row), added: true });
    this.date(row, time, maker);
    this.#establish(row, maker?.rule);
    return row;
  }

  /** A fact that was taken out and is given again before conclusions settle is a new fact. */
  #rowFor(relation: Relation, values: readonly Value[]): Row {
    const { memory } = this.#run;
    const { identity, whole, event } = relation;
    const place = event ? 0 : memory.locate(identity, values, identity.slots);
    if (place <= 0) return memory.insert(relation, values, whole.slots, 0, place);
    const known = identity === whole ? place : memory.find(relation, values);
    if (memory.rows.is(known, HOLDS)) return known;
    if (known !== 0) this.#propagation.delete(known);
    return memory.insert(relation, values, whole.slots, 0);
  }

  #establish(row: Row, rule: string | undefined): void {
    const { memory, observer } = this.#run;
    memory.snapshots?.delete(memory.rows.relation(row));
    if (!memory.rows.is(row, HOLDS)) {
      observer?.changed("add", memory.rows, row, rule);
      this.#propagation.enter(row);
    }
    if (rule !== undefined) this.#report.touch(row);
  }

  #support({ from, add, withdraw }: SupportInput): void {
    const { memory, state, network, budget } = this.#run;
    state.received ??= new RemoteSupport(memory);
    const { received } = state;
    // A sender that has moved to another version withdraws its facts and sends them again in their new form.
    const reshaped = add.length > 0 && [...add, ...withdraw].some(({ fitted }) => !fitted?.exact);
    const differences = reshaped ? undefined : state.differences;
    const weakened: Row[] = [];
    const release = (row: Row): void => {
      if (received.release(row)) this.#propagation.release(row);
    };
    for (const { fact, fitted } of withdraw) {
      const row = fitted === undefined ? 0 : memory.find(fitted.relation, fitted.values);
      if (!received.withdraw(fact, fitted?.exact === true, row, from)) continue;
      differences?.push({ fact, added: false });
      if (reshaped) weakened.push(row);
      else release(row);
    }
    for (const { fact, fitted, rule } of add) {
      const row = fitted === undefined ? 0 : this.#rowFor(fitted.relation, fitted.values);
      if (!memory.rows.is(row, HOLDS)) differences?.push({ fact, added: true });
      received.add(fact, fitted?.exact === true, row, from, rule);
      if (row !== 0) this.#establish(row, rule);
    }
    for (const row of weakened) release(row);
    if (received.size > network.limits.facts && add.length > 0 && !budget.waived)
      throw overLimit(network.limits, "facts", "facts that other subjects have sent under another version");
  }

  #retract({ relation, values }: Template, time: number): void {
    const { memory, state } = this.#run;
    const { rows } = memory;
    const slots = relation.whole.slots.filter((slot) => values[slot] !== undefined);
    const { key } = relation;
    const byKey =
      key !== undefined && key.slots.length === slots.length && key.slots.every((slot) => values[slot] !== undefined);
    const adornment = byKey ? key : slots.length === relation.arity ? relation.whole : adorn(relation, slots);
    const found = memory.select(adornment, values, adornment.slots).filter((row) => {
      const since = rows.givenAt(row);
      if (relation.event || !(since > time)) return rows.is(row, GIVEN);
      return !this.#noteLate({
        cause: "retraction",
        relation,
        key: key && relation.keyOf(rows.valuesOf(row)),
        time,
        since,
      });
    });
    const tookOriginal = state.inputs?.retract(relation, values, time);
    if (relation.attribute && (found.length > 0 || tookOriginal || slots.length === 0)) state.noteUnset(relation, time);
    // A retraction by key alone may have overtaken the fact that it is meant for.
    if (byKey) this.#noteRemoved(relation, values, time);
    else if (key !== undefined) for (const row of found) this.#noteRemoved(relation, rows.valuesOf(row), time);
    for (const row of found) this.take(row, false);
  }

  #noteRemoved(relation: Relation, values: readonly (Value | undefined)[], time: number): void {
    this.#run.state.noteRemoved([relation.name, relation.keyOf(values), time], relation.expires);
  }

  #noteLate(late: Late): true {
    if (!this.#applying) return true;
    this.#late ??= [];
    this.#late.push(late);
    return true;
  }

  #hasExpired(relation: Relation, time: number): boolean {
    const { clock } = this.#run.memory;
    if (relation.expires === undefined || time + relation.expires > clock) return false;
    return this.#noteLate({ cause: "expired", relation, time, since: clock });
  }

  /** An event may be kept for longer than any rule looks back. */
  #checkWindows(relation: Relation, time: number): void {
    const { clock } = this.#run.memory;
    if (time === clock || clock - time < (relation.windows.at(-1) ?? Number.POSITIVE_INFINITY)) return;
    if (!this.#run.network.readsWithoutWindow(relation))
      this.#noteLate({ cause: "outside-windows", relation, time, since: clock });
  }

  #isLate(relation: Relation, time: number): boolean {
    const { memory, state } = this.#run;
    if (time >= memory.clock) return false;
    let later = state.inputs?.of(relation)?.latest();
    for (const row of memory.rowsOf(relation)) if (memory.rows.givenAt(row) > time) later ??= memory.rows.givenAt(row);
    if (later !== undefined && later > time)
      return this.#noteLate({ cause: "superseded", relation, time, since: later });
    const since = state.unsetAt?.get(relation) ?? time;
    return since > time && this.#noteLate({ cause: "removed", relation, time, since });
  }

  #isLateForKey(relation: Relation, values: readonly Value[], time: number, rival: Row): boolean {
    const { memory, state } = this.#run;
    const given = state.inputs?.of(relation)?.latest(values) ?? memory.rows.givenAt(rival);
    if (given > time)
      return this.#noteLate({ cause: "superseded", relation, key: relation.keyOf(values), time, since: given });
    if (time >= memory.clock) return false;
    const key = relation.keyOf(values);
    const since = state.removedKeys?.removedAt(relation.name, key) ?? time;
    return since > time && this.#noteLate({ cause: "removed", relation, key, time, since });
  }
}
