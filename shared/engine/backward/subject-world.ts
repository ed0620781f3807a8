/** Shows backward chaining what a subject has been given. */

import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import { TupleMap } from "../../core/tuple-map.ts";
import type { Value } from "../../core/value.ts";
import type { Input, Tuple } from "../input/input.ts";
import { GIVEN } from "../memory/layout.ts";
import { premisesOf, type Row } from "../memory/rows.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import type { FactOrigin, GivenFact, World } from "./world.ts";

const FROM_EVENT: FactOrigin = { kind: "event" };
const SUPPOSED: FactOrigin = { kind: "supposed" };

function originOf(memory: WorkingMemory, row: Row): FactOrigin | undefined {
  const maker = memory.rows.maker(row);
  if (maker !== undefined) return { kind: "made", rule: maker.rule, premises: premisesOf(maker) };
  return memory.rows.is(row, GIVEN) ? FROM_EVENT : remoteOrigin(memory, row);
}

function remoteOrigin(memory: WorkingMemory, row: Row): FactOrigin | undefined {
  const supporter = memory.firstSupporter(row);
  return supporter && { kind: "remote", rule: supporter[1], subject: supporter[0] };
}

/** Suppositions count as an event at the subject's clock would. */
function suppose(relation: Relation, memory: WorkingMemory, { set, assert }: Input): GivenFact[] | undefined {
  const about = (tuple: Tuple): boolean => tuple.relation === relation;
  const replacing = set.findLast(about);
  const supposed: Value[][] = [
    ...(replacing?.values.map((value): Value[] => [value]) ?? []),
    ...assert
      .filter(about)
      .map(({ values }): Value[] => (values.length < relation.slots.length ? [...values, memory.clock] : values)),
  ];
  if (replacing === undefined && supposed.length === 0) return undefined;
  const facts: GivenFact[] = [];
  const places = new TupleMap<{ values: readonly Value[]; place: number }>();
  const add = (values: readonly Value[], origin: FactOrigin | undefined): void => {
    if (origin === undefined) return;
    const key: readonly Value[] = relation.keyOf(values);
    const place = places.get(key)?.place ?? facts.length;
    if (!relation.event) places.set({ values: key, place });
    facts[place] = { values, origin };
  };
  for (const row of memory.rowsOf(relation))
    add(memory.rows.valuesOf(row), (replacing === undefined ? originOf : remoteOrigin)(memory, row));
  const oldest = memory.clock - (relation.expires ?? Number.POSITIVE_INFINITY);
  for (const values of supposed) if (!relation.event || Number(values.at(-1)) > oldest) add(values, SUPPOSED);
  return facts;
}

function stored(relation: Relation, memory: WorkingMemory): readonly GivenFact[] {
  if (memory.slots.get(relation.id) === 0) return [];
  memory.snapshots ??= new Map();
  return cached(memory.snapshots, relation, () => {
    const facts: GivenFact[] = [];
    for (const row of memory.rowsOf(relation)) {
      const origin = originOf(memory, row);
      if (origin !== undefined) facts.push({ values: memory.rows.valuesOf(row), origin });
    }
    return facts;
  }) as GivenFact[];
}

export function worldOf(memory: WorkingMemory, suppositions?: Input): World {
  return {
    subject: memory.subject,
    clock: memory.clock,
    given: (relation) => (suppositions && suppose(relation, memory, suppositions)) ?? stored(relation, memory),
    heldSince: (key) => memory.heldSince?.get(key),
  };
}
