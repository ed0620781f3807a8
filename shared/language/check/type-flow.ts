/** Infers the types of attributes and slots that declare none, from the evidence of the whole base. */
import { groupBy } from "../../core/group-by.ts";
import type { ValueType } from "../../core/value.ts";

/** A set of types, as bits. */
type Types = number;
const BITS: Readonly<Record<ValueType, Types>> = { number: 1, string: 2, boolean: 4 };
const ANY: Types = 7;

/**
 * A type variable. Variables that are compared with each other are merged, because their values must be converted
 * alike.
 */
export type Unknown = {
  merged: Unknown | undefined;
  /** The types that it is compared with or computed as. */
  used: Types;
  /** The types that rules give it. */
  given: Types;
};

export type Flow = { from: Unknown; to: Unknown };

export function createUnknown(): Unknown {
  return { merged: undefined, used: 0, given: 0 };
}

function rootOf(unknown: Unknown): Unknown {
  let current: Unknown = unknown;
  while (current.merged !== undefined) {
    current.merged = current.merged.merged ?? current.merged;
    current = current.merged;
  }
  return current;
}

export function noteUse(unknown: Unknown, type: ValueType): void {
  rootOf(unknown).used |= BITS[type];
}

/** With no type, the value may be anything. */
export function noteGiven(unknown: Unknown, type: ValueType | undefined): void {
  rootOf(unknown).given |= type === undefined ? ANY : BITS[type];
}

export function merge(left: Unknown, right: Unknown): void {
  const [kept, dropped]: [Unknown, Unknown] = [rootOf(left), rootOf(right)];
  if (kept === dropped) return;
  dropped.merged = kept;
  kept.used |= dropped.used;
  kept.given |= dropped.given;
}

/** Runs `step` along the flows until it changes nothing. A set only grows, so each flow is followed a few times. */
function spread(flows: readonly Flow[], step: (from: Unknown, to: Unknown) => boolean): void {
  const leaving: Map<Unknown, Flow[]> = groupBy(flows, ({ from }: Flow): Unknown => from);
  const changed: Set<Unknown> = new Set(leaving.keys());
  for (const from of changed) {
    changed.delete(from);
    for (const { to } of leaving.get(from) ?? []) if (step(from, to)) changed.add(to);
  }
}

/**
 * Propagates types through the values that rules copy. A source with no uses of its own takes the types that its copy
 * is used as. Other values given to the copy's target say nothing about the source: `then result = code` beside `then
 * result = 0` must not reject an event whose code is a string.
 */
export function settle(written: readonly Flow[]): void {
  const flows: Flow[] = written.map(
    ({ from, to }: Flow): Flow => ({
      from: rootOf(from),
      to: rootOf(to),
    }),
  );
  const backward: Flow[] = flows.flatMap(({ from, to }: Flow): Flow[] =>
    from.used === 0 ? [{ from: to, to: from }] : [],
  );
  spread(backward, (copy: Unknown, source: Unknown): boolean => {
    const before: Types = source.used;
    source.used |= copy.used;
    return source.used !== before;
  });
  const forward = (from: Unknown, to: Unknown): boolean => {
    const before: Types = to.given;
    to.given |= from.used | from.given;
    return to.given !== before;
  };
  spread(flows, forward);
  for (const { from } of flows) if ((from.used | from.given) === 0) from.given = ANY;
  spread(flows, forward);
}

/** The one type that all evidence agrees on. */
export function typeOf(unknown: Unknown): ValueType | undefined {
  const { used, given }: Unknown = rootOf(unknown);
  return (Object.keys(BITS) as ValueType[]).find((type: ValueType): boolean => BITS[type] === (used | given));
}
