/** Shows backward chaining what a subject has been given. */

import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import { hashOf } from "../../core/hashing.ts";
import type { Value } from "../../core/value.ts";
import type { Input } from "../input/input.ts";
import { isEmpty } from "../input/input.ts";
import { GIVEN } from "../memory/layout.ts";
import { premisesOf, type Row } from "../memory/rows.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import { historyAfterSet } from "./forms/history.ts";
import { GivenRelation, type World } from "./given.ts";
import { TableRows } from "./table-rows.ts";
import { AnswerNode, type FactOrigin } from "./tables.ts";

const FROM_EVENT: FactOrigin = { kind: "event" };
const SUPPOSED: FactOrigin = { kind: "supposed" };
const INITIAL: FactOrigin = { kind: "initial" };
const PARAMETER: FactOrigin = { kind: "parameter" };
const NO_FACTS: GivenRelation = new GivenRelation([]);

function originOf(memory: WorkingMemory, row: Row): FactOrigin | undefined {
  const { rows } = memory;
  const maker = rows.maker(row);
  if (maker === undefined && !rows.is(row, GIVEN)) return remoteOrigin(memory, row);
  const { starts, name, expires, event } = rows.relation(row);
  if (maker === undefined)
    return expires === undefined || event ? FROM_EVENT : { kind: "event", at: rows.givenAt(row) };
  if (starts !== undefined && maker.rule === name) return INITIAL;
  return { kind: "made", rule: maker.rule, premises: premisesOf(maker), at: rows.givenAt(row) };
}

function remoteOrigin(memory: WorkingMemory, row: Row): FactOrigin | undefined {
  const supporter = memory.firstSupporter(row);
  return supporter && { kind: "remote", rule: supporter[1], subject: supporter[0] };
}

function nodesOf(relation: Relation, memory: WorkingMemory, findOrigin: typeof originOf): AnswerNode[] {
  const nodes: AnswerNode[] = [];
  for (const row of memory.rowsOf(relation)) {
    const origin = findOrigin(memory, row);
    if (origin !== undefined) nodes.push(new AnswerNode(relation, memory.rows.valuesOf(row), origin));
  }
  return nodes;
}

/** The subject keeps the result, and with it the indexes that goals build, until the relation's base facts change. */
function stored(relation: Relation, memory: WorkingMemory): GivenRelation {
  if (memory.slots.get(relation.id) === 0) return NO_FACTS;
  // A value that is given again has a later time, and is no change.
  if (relation.attribute && relation.expires !== undefined)
    return new GivenRelation(nodesOf(relation, memory, originOf));
  memory.snapshots ??= new Map();
  return cached(
    memory.snapshots,
    relation,
    () => new GivenRelation(nodesOf(relation, memory, originOf)),
  ) as GivenRelation;
}

/** Suppositions count as an event at the subject's clock would. Returns nothing if none is about the relation. */
function supposed(relation: Relation, memory: WorkingMemory, { set, assert }: Input): GivenRelation | undefined {
  const { internal } = relation;
  if (internal !== undefined && internal.kind !== "new") return supposedHistory(relation, memory, set);
  const replacing = set.findLast((tuple) => tuple.relation === relation);
  const added = replacing?.values.map((value) => new AnswerNode(relation, [value], SUPPOSED)) ?? [];
  const oldest = memory.clock - (relation.expires ?? Number.POSITIVE_INFINITY);
  for (const tuple of assert) {
    if (internal === undefined ? tuple.relation !== relation : tuple.relation.name !== internal.of) continue;
    const values = tuple.values.length < relation.arity ? [...tuple.values, memory.clock] : tuple.values;
    if (!relation.event || Number(values.at(-1)) > oldest) added.push(new AnswerNode(relation, values, SUPPOSED));
  }
  if (replacing === undefined && added.length === 0) return undefined;
  // Setting an attribute takes away its other values, except those that other subjects support.
  const kept = replacing === undefined ? stored(relation, memory).nodes : nodesOf(relation, memory, remoteOrigin);
  const all = kept.concat(added);
  return new GivenRelation(relation.event ? all : latestByKey(all, (relation.key ?? relation.whole).slots));
}

/** What the supposed value of an attribute makes of one of its companions. */
function supposedHistory(companion: Relation, memory: WorkingMemory, set: Input["set"]): GivenRelation | undefined {
  const tuple = set.findLast(({ relation }) => relation.name === companion.internal?.of);
  if (tuple?.relation.companions === undefined) return undefined;
  const own = stored(tuple.relation, memory).nodes.filter(({ origin }) => origin?.kind !== "remote");
  const before = own.map(({ values }) => values[0] as Value);
  const values = historyAfterSet(tuple.relation, before, tuple.values, memory.clock).get(companion);
  return values && new GivenRelation(values.map((value) => new AnswerNode(companion, [value], SUPPOSED)));
}

/** An event, and so a supposition, starts a machine that has no state. */
function given(relation: Relation, memory: WorkingMemory, suppositions: Input | undefined): GivenRelation {
  const value = relation.parameter ? memory.data.parameters.get(relation) : undefined;
  if (value !== undefined) return new GivenRelation([new AnswerNode(relation, [value], PARAMETER)]);
  if (suppositions === undefined) return stored(relation, memory);
  const facts = supposed(relation, memory, suppositions) ?? stored(relation, memory);
  if (relation.starts === undefined || facts.nodes.length > 0 || isEmpty(suppositions)) return facts;
  return new GivenRelation([new AnswerNode(relation, [relation.starts], INITIAL)]);
}

/**
 * Of the nodes that agree in `slots`, keeps the last one in the place of the first. An open hash table of places
 * allocates nothing for each fact, where a `TupleMap` would make a map for each shared first value.
 */
function latestByKey(nodes: readonly AnswerNode[], slots: readonly number[]): readonly AnswerNode[] {
  if (nodes.length < 2) return nodes;
  const latest: AnswerNode[] = [];
  const mask = -1 >>> Math.clz32(2 * nodes.length);
  // Each cell holds a place in `latest` counted from 1, or 0 if it is empty.
  const places = new Int32Array(mask + 1);
  for (const node of nodes) {
    let cell = hashOf(node.values, 0, slots) & mask;
    while (places[cell] !== 0 && !agree(latest[(places[cell] as number) - 1] as AnswerNode, node, slots))
      cell = (cell + 1) & mask;
    places[cell] ||= latest.length + 1;
    latest[(places[cell] as number) - 1] = node;
  }
  return latest;
}

function agree(a: AnswerNode, b: AnswerNode, slots: readonly number[]): boolean {
  for (const slot of slots) if (a.values[slot] !== b.values[slot]) return false;
  return true;
}

export function worldOf(memory: WorkingMemory, suppositions?: Input): World {
  return {
    subject: memory.subject,
    clock: memory.clock,
    given: (relation) => given(relation, memory, suppositions),
    tables: new TableRows(memory.data),
    heldSince: (key) => memory.heldSince?.get(key),
  };
}
