/** Shows backward chaining what a subject has been given. */
import type { Value } from "../core/value.ts";
import { type Entry, premisesOf } from "./entry.ts";
import type { Input, Tuple } from "./input.ts";
import type { Memory } from "./memory.ts";
import type { Relation } from "./relation.ts";
import type { Schema } from "./schema.ts";
import type { Table } from "./table.ts";
import { TupleMap } from "./tuple-map.ts";
import type { GivenFact, Origin, World } from "./world.ts";

const FROM_EVENT: Origin = { kind: "event" };
const SUPPOSED: Origin = { kind: "supposed" };

function originOf({ givenAt, maker, remote }: Entry): Origin | undefined {
  if (maker !== undefined) return { kind: "made", rule: maker.rule, premises: premisesOf(maker) };
  if (givenAt !== undefined) return FROM_EVENT;
  return remote && remoteOrigin(remote);
}

function remoteOrigin(remote: Map<string, string>): Origin {
  const [subject, rule]: [string, string] = remote.entries().next().value as [string, string];
  return { kind: "remote", rule, subject };
}

/** Suppositions count as an event at the subject's clock would. */
function suppose(relation: Relation, memory: Memory, { set, assert }: Input): GivenFact[] | undefined {
  const about = (tuple: Tuple): boolean => tuple.relation === relation;
  const replacing: Tuple | undefined = set.findLast(about);
  const supposed: Value[][] = [
    ...(replacing?.values.map((value: Value): Value[] => [value]) ?? []),
    ...assert
      .filter(about)
      .map(({ values }: Tuple): Value[] =>
        values.length < relation.slots.length ? [...values, memory.clock] : values,
      ),
  ];
  if (replacing === undefined && supposed.length === 0) return undefined;
  const facts: GivenFact[] = [];
  const places: TupleMap<{ values: readonly Value[]; place: number }> = new TupleMap();
  const add = (values: readonly Value[], origin: Origin | undefined): void => {
    if (origin === undefined) return;
    const key: readonly Value[] = relation.keyOf(values);
    const place: number = places.get(key)?.place ?? facts.length;
    if (!relation.event) places.set({ values: key, place });
    facts[place] = { values, origin };
  };
  for (const entry of memory.rows(relation)) {
    if (!entry.dead)
      add(entry.values, replacing === undefined ? originOf(entry) : entry.remote && remoteOrigin(entry.remote));
  }
  const oldest: number = memory.clock - (relation.expires ?? Number.POSITIVE_INFINITY);
  for (const values of supposed) if (!relation.event || Number(values.at(-1)) > oldest) add(values, SUPPOSED);
  return facts;
}

function stored(relation: Relation, memory: Memory): readonly GivenFact[] {
  const table: Table | undefined = memory.tables[relation.id];
  if (table?.given !== undefined) return table.given;
  const facts: GivenFact[] = [];
  if (table !== undefined) table.given = facts;
  for (const entry of memory.rows(relation)) {
    const origin: Origin | undefined = entry.dead ? undefined : originOf(entry);
    if (origin !== undefined) facts.push({ values: entry.values, origin });
  }
  return facts;
}

export function worldOf(memory: Memory, schema: Schema, suppositions?: Input): World {
  return {
    subject: memory.subject,
    clock: memory.clock,
    given(name: string): readonly GivenFact[] {
      const relation: Relation = schema.get(name);
      return (suppositions && suppose(relation, memory, suppositions)) ?? stored(relation, memory);
    },
    heldSince: (key: string): number | undefined => memory.heldSince?.get(key),
  };
}
