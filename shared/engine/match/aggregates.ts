/** The two ways to find an aggregate's value: by keeping it up as facts come and go, or by scanning its facts. */

import type { Frame } from "../../compiler/expression.ts";
import type { Subgoal, Vocabulary } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import { plain, type Stored } from "../../core/hashing.ts";
import { TupleMap } from "../../core/tuple-map.ts";
import type { Value } from "../../core/value.ts";
import { type Accumulator, AGGREGATES, createAccumulator, type Order } from "../../language/aggregates.ts";
import { relationOfPattern } from "../../language/internal.ts";
import type { Aggregate } from "../../language/program.ts";
import { hasPart, ownAttributes, partsOf, patternVariables, type Term } from "../../language/terms.ts";
import { HOLDS } from "../memory/layout.ts";
import type { Row } from "../memory/rows.ts";
import type { AggregateGroup, WorkingMemory } from "../memory/working-memory.ts";
import { type Join, windowOf } from "./join.ts";

/** Gives the aggregate for the parameters at these places of the frame. */
export type Aggregator = { result(memory: WorkingMemory, frame: Frame, places: readonly number[]): Value | undefined };

type Groups = TupleMap<AggregateGroup>;

/** The head of an aggregate's clause has its parameters, the fact and the value. This gives a join with some of those bound. */
type JoinFor = (bound: number[]) => Join;

/**
 * Whether each fact belongs to one group, which its own slots name, for as long as the attributes that the aggregate
 * reads keep their values. When one of those changes, all the groups are built again. That is no more work than a scan
 * only if there is just one group. A parameter never changes under a subject.
 */
export function isIncremental(
  { parameters, clauses }: Subgoal,
  aggregate: Aggregate,
  { expressions, schema }: Vocabulary,
): boolean {
  // An attribute inside `coalesce` is read as an aggregate.
  const isUnsteady = (term: Term): boolean =>
    term.kind === "aggregate" ? term !== aggregate : term.kind === "call" && expressions.readsClock(term.name);
  if (hasPart(aggregate, isUnsteady)) return false;
  if (parameters.length > 0 && attributesOf(aggregate, schema).some(({ parameter }) => !parameter)) return false;
  const args = clauses[0]?.literals.flatMap((literal) => (literal.kind === "scan" ? literal.args : [])) ?? [];
  return parameters.every((name) => args.some((arg) => arg?.kind === "variable" && arg.name === name));
}

function attributesOf(aggregate: Aggregate, schema: Schema): Relation[] {
  return ownAttributes(partsOf(aggregate)).map((name) => schema.get(name));
}

/** The value of each attribute, if it has one. Gives nothing if one has several. */
function valuesOf(memory: WorkingMemory, attributes: readonly Relation[]): (Value | undefined)[] | undefined {
  const { rows } = memory;
  const values: (Value | undefined)[] = [];
  for (const attribute of attributes) {
    const [row, other] = memory.rowsOf(attribute).filter((one) => rows.is(one, HOLDS));
    if (other !== undefined) return undefined;
    values.push(row === undefined ? undefined : rows.value(row, 0));
  }
  return values;
}

/** An event's time is its last slot. Ids ascend in the order of arrival, and a restored subject keeps that order. */
function orderOf({ rows }: WorkingMemory, row: Row): Order {
  return { time: rows.value(row, rows.relation(row).arity - 1) as number, arrival: rows.id(row) };
}

export function scanningAggregate(
  aggregate: Aggregate,
  parameters: number,
  joinFor: JoinFor,
  decimal: boolean,
): Aggregator {
  const { byTime } = AGGREGATES[aggregate.operator];
  const join = joinFor([...Array(parameters).keys()]);
  return {
    result(memory, frame, places) {
      const accumulator = createAccumulator(aggregate, decimal);
      // A fact may match by several values of an attribute, and counts once.
      const seen = new Set<Row>();
      join.load(frame, 0, places).run(memory, () => {
        memory.spend(4);
        const row = join.at(parameters) as Row;
        if (!seen.has(row)) accumulator.add(join.at(join.head.length - 1), byTime && orderOf(memory, row));
        seen.add(row);
        return false;
      });
      return accumulator.result();
    },
  };
}

/** Keeps an accumulator for each key, in every subject that has read the aggregate. */
export class IncrementalAggregate {
  readonly window: number;

  readonly #create: () => Accumulator;
  readonly #byTime: true | undefined;
  readonly #ofNothing: Value | undefined;
  /** These find all its facts, and test one. */
  readonly #all: Join;
  readonly #join: Join;
  readonly #key: Value[];
  readonly #relation: Relation;
  /** Where it has one group and takes every fact: the slot of its value, or -1 if it takes none. */
  readonly #slot: number | undefined;

  /** The attributes that it reads, their values when each subject's groups were built, and the way for several values. */
  readonly #attributes: Relation[];
  readonly #builtFor: WeakMap<Groups, (Value | undefined)[]> = new WeakMap();
  readonly #scanning: Aggregator | undefined;

  constructor(aggregate: Aggregate, parameters: number, joinFor: JoinFor, { schema, expressions }: Vocabulary) {
    const { operator, pattern, value } = aggregate;
    const { decimal } = expressions;
    const relation = schema.get(relationOfPattern(pattern));
    this.#attributes = attributesOf(aggregate, schema);
    this.#scanning =
      this.#attributes.length === 0 ? undefined : scanningAggregate(aggregate, parameters, joinFor, decimal);
    this.window = windowOf(relation, pattern.within);

    this.#create = () => createAccumulator(aggregate, decimal);
    this.#byTime = AGGREGATES[operator].byTime;
    this.#ofNothing = this.#create().result();
    this.#relation = relation;
    const names = patternVariables(pattern);
    const takesAll =
      parameters === 0 &&
      !pattern.tests.some(({ slot }) => relation.slots[relation.position(slot)]?.optional) &&
      new Set(names).size === pattern.tests.length &&
      new Set(pattern.tests.map(({ slot }) => slot)).size === names.length;
    const test = value?.kind === "variable" ? pattern.tests[names.indexOf(value.name)] : undefined;
    this.#slot = !takesAll ? undefined : value === undefined ? -1 : test && relation.position(test.slot);
    this.#all = joinFor([]);
    this.#join = joinFor([parameters]);
    this.#key = Array.from({ length: parameters }, () => "");
  }

  result(memory: WorkingMemory, frame: Frame, places: readonly number[]): Value | undefined {
    let groups = this.#groupsIn(memory);
    if (groups === undefined) {
      const values = valuesOf(memory, this.#attributes);
      if (values === undefined) return this.#scanning?.result(memory, frame, places);
      groups = this.#build(memory);
      if (values.length > 0) this.#builtFor.set(groups, values);
    }
    const group = groups.get(this.#keyAt(frame, places));
    return group === undefined ? this.#ofNothing : group.accumulator.result();
  }

  /** For a row that has come to hold (1), or that still holds and is about to go (-1). */
  update(memory: WorkingMemory, row: Row, change: 1 | -1): void {
    const groups = this.#groupsIn(memory);
    if (groups !== undefined) this.#change(memory, groups, row, change);
  }

  /** Groups that were built for other values of the attributes are dropped. */
  #groupsIn(memory: WorkingMemory): Groups | undefined {
    const groups = memory.groups?.get(this);
    if (groups === undefined || this.#attributes.length === 0) return groups;
    const before = this.#builtFor.get(groups);
    if (valuesOf(memory, this.#attributes)?.every((value, at) => value === before?.[at])) return groups;
    memory.groups?.delete(this);
    return undefined;
  }

  #build(memory: WorkingMemory): Groups {
    const groups = new TupleMap<AggregateGroup>();
    const { rows } = memory;
    let group: AggregateGroup | undefined;
    if (this.#slot !== undefined) {
      const all = memory.slots.get(this.#relation.id);
      const list = all < 0 ? memory.buckets.list(all) : [0, all];
      const accumulator = this.#create();
      let size = 0;
      for (let at = 1; at < list.length; at++) {
        const row = list[at] as Row;
        if (row <= 0 || !rows.is(row, HOLDS) || rows.detail(row) > this.window) continue;
        accumulator.add(this.#slot < 0 ? row : rows.value(row, this.#slot), this.#byTime && orderOf(memory, row));
        size++;
      }
      memory.spend(list.length);
      if (size > 0) groups.set({ values: [], size, accumulator });
    } else
      this.#all.run(memory, (join) => {
        if (group === undefined || this.#key.length > 0) group = this.#groupOf(groups, join);
        group.size++;
        const order = this.#byTime && orderOf(memory, join.at(this.#key.length) as Row);
        group.accumulator.add(join.at(join.head.length - 1), order);
        return false;
      });
    memory.groups ??= new Map();
    memory.groups.set(this, groups);
    return groups;
  }

  #change(memory: WorkingMemory, groups: Groups, row: Row, change: 1 | -1): void {
    const join = this.#join;
    join.frame[join.inputs[0] as number] = row;
    if (!join.first(memory)) return;
    const group = this.#groupOf(groups, join);
    const value = join.at(join.head.length - 1);
    const order = this.#byTime && orderOf(memory, row);
    group.size += change;
    if (group.size === 0) groups.delete(group.values);
    else if (change > 0) group.accumulator.add(value, order);
    else group.accumulator.remove(value, order);
  }

  #groupOf(groups: Groups, { frame, head }: Join): AggregateGroup {
    const key = this.#keyAt(frame, head);
    let group = groups.get(key);
    if (group === undefined) {
      group = { values: key.slice(), size: 0, accumulator: this.#create() };
      groups.set(group);
    }
    return group;
  }

  #keyAt(frame: Frame, places: readonly number[]): Value[] {
    const key = this.#key;
    for (let i = 0; i < key.length; i++) key[i] = plain(frame[places[i] as number] as Stored);
    return key;
  }
}
