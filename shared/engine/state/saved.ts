/** A subject as it is stored: facts and what has been done about them, by name, so that any version can take it up. */

import { PonensError } from "../../core/errors.ts";
import { type Fact, isFact } from "../../core/facts.ts";
import { copyOf, isRecord } from "../../core/json.ts";
import { asValue, type Value } from "../../core/value.ts";
import type { InternalRelation } from "../../language/program.ts";
import type { FormerDeclared } from "../versions/declarations.ts";
import type { FormerFiring, RuleRecord } from "../versions/former-rule.ts";
import type { FormerTimer, TimerRecord } from "../versions/former-versions.ts";
import { isWrittenDeclared } from "../versions/notation.ts";
import type { SuspendedFiring } from "../versions/suspended-firings.ts";
import type { SavedEmissions } from "./emissions.ts";
import type { Marks } from "./marks.ts";
import type { RemovedKey } from "./removed-keys.ts";

export const SAVED_FORMAT: number = 1;

/** With none of `at`, `made` and `from` it is a conclusion, kept only for its place in the order or for `reported`. */
export type SavedFact = Fact & {
  /** When an event or an action last gave it, in epoch milliseconds. */
  at?: number;
  made?: { rule: string; premises: Fact[] };
  /** The other subjects that support it, each with its rule. */
  from?: [subject: string, rule: string][];
  /** The rule under whose name it was reported as added, or sent. */
  reported?: string;
  /** The fact as it was reported, where that version held it in another form. */
  as?: Fact;
  /** The fingerprints of the declarations under which it does not hold, although it fits them. */
  hidden?: string[];
  /** The subject at which it was concluded. */
  to?: string;
  /** It is as recent as the fact before it. */
  tied?: true;
  marks?: Marks;
};

/** The rows of one internal relation that cannot be derived again. Each has its time, and then its values. */
export type SavedInternal = InternalRelation & {
  rows: [at: number, ...values: Value[]][];
  /** For new events: the marks of each row. */
  marks?: Marks[];
  /** For pauses: the fingerprint of the rule's actions, by which a renamed rule is found. */
  effect?: string;
};

/**
 * `facts` are indexes into `SavedSubject.facts`, ordered by the name of their type. It last fired `at` that time, where
 * that is known. With `every`, it fires next at `due`.
 */
export type SavedFiring = { rule: string; facts: number[]; bindings: Record<string, Value>; at?: number; due?: number };

/** Plain JSON. Empty lists are left out. */
export type SavedSubject = {
  format: number;
  id: string;
  clock: number | null;
  /** It has seen no event. */
  new?: true;
  /** Oldest first. */
  facts: SavedFact[];
  /** The instances that have fired and still hold. */
  fired?: SavedFiring[];
  /** When each rule that is cooling down last fired. */
  cooling?: [rule: string, time: number][];
  emitted?: SavedEmissions;
  /** Since when the condition of each `for` has held. */
  held?: [condition: string, time: number][];
  internal?: SavedInternal[];
  /** When attributes lost their values. */
  unset?: [attribute: string, time: number][];
  /** When keyed facts were taken out. */
  removed?: RemovedKey[];
  /** Firings under the random strategy. */
  draws?: number;
  /** How its version declares the inputs and facts, but for attributes whose saved values show as much. */
  declared?: string[];
  /** The rules of `fired` and `cooling`. */
  rules?: RuleRecord[];
  /** The timers of `held`, in its order. */
  timers?: TimerRecord[];
  /** What it keeps of other versions, for a rollback. */
  former?: {
    declared?: FormerDeclared[];
    rules?: SavedFormerRule[];
    timers?: FormerTimer[];
    suspended?: SuspendedFiring[];
  };
};

/** Each of a firing's `facts` is an index into `SavedSubject.facts` if it is among the given facts there. */
export type SavedFormerRule = RuleRecord & {
  fired: (Omit<FormerFiring, "facts"> & { facts: (number | Fact)[] })[];
  firedAt?: number;
};

const LISTS = ["fired", "cooling", "held", "internal", "unset", "removed", "declared", "rules", "timers"] as const;
const FORMER_LISTS = ["declared", "rules", "timers", "suspended"] as const;

export function refuse(problem: string): never {
  throw new PonensError("bad-subject", `this is not a saved subject: ${problem}`);
}

function isEmissions(emitted: SavedEmissions): boolean {
  const { last, firings = [] } = emitted ?? {};
  const isList = <T>(list: T[] | undefined, isItem: (item: T) => boolean): boolean =>
    Array.isArray(list) && list.every(isItem);
  return (
    isList(last, (one) => typeof one?.[0] === "string" && (one[1] === null || Number.isFinite(one[1]))) &&
    isList(
      firings,
      (one) =>
        typeof one?.rule === "string" &&
        isRecord(one.bindings) &&
        isList(one.premises, isFact) &&
        isList(one.events, (event) => isRecord(event?.fields)),
    )
  );
}

/** Checks a saved subject, and copies all but its facts, which are checked and copied as they are restored. */
export function readSaved(saved: SavedSubject): SavedSubject {
  if (!isRecord(saved) || typeof saved.format !== "number")
    refuse('it has no "format"; pass what save() gave, parsed if it was stored as JSON');
  if (saved.format !== SAVED_FORMAT) {
    throw new PonensError(
      "unknown-format",
      `this subject is saved in format ${saved.format}, and this release reads format ${SAVED_FORMAT}`,
    );
  }
  if (typeof saved.id !== "string") refuse('its "id" is not text');
  if (saved.clock !== null && !Number.isFinite(saved.clock)) refuse('its "clock" is not a time');
  if (!Array.isArray(saved.facts)) refuse('its "facts" is not a list');
  for (const list of LISTS) if (!Array.isArray(saved[list] ?? [])) refuse(`its "${list}" is not a list`);
  for (const list of FORMER_LISTS)
    if (!Array.isArray(saved.former?.[list] ?? [])) refuse(`its "former.${list}" is not a list`);
  const isKnown = (fact: unknown): boolean => (typeof fact === "number" ? fact in saved.facts : isFact(fact));
  const firings = [...(saved.fired ?? []), ...(saved.former?.rules ?? []).flatMap((rule) => rule?.fired)];
  if (!firings.every((one) => isRecord(one?.bindings) && Array.isArray(one.facts) && one.facts.every(isKnown)))
    refuse("one of its firings is damaged");
  const isDeclared = (one: unknown): boolean =>
    isRecord(one) && (typeof one.attribute === "string" || (typeof one.fact === "string" && Array.isArray(one.slots)));
  if (!(saved.declared ?? []).every(isWrittenDeclared) || !(saved.former?.declared ?? []).every(isDeclared))
    refuse("one of its declarations is damaged");
  if (![saved.rules, saved.timers, saved.former?.timers].every((list) => list?.every(isRecord) ?? true))
    refuse("its record of a rule or a timer is damaged");
  if (!(saved.former?.suspended ?? []).every((one) => Array.isArray(one) && typeof one[1] === "number"))
    refuse("one of its firings is damaged");
  const isRow = (row: unknown): boolean =>
    Array.isArray(row) && Number.isFinite(row[0]) && row.every((value) => asValue(value) !== undefined);
  if (
    !(saved.internal ?? []).every(
      (one) => typeof one?.of === "string" && Array.isArray(one.rows) && one.rows.every(isRow),
    )
  )
    refuse('its "internal" is damaged');
  if (saved.emitted !== undefined && !isEmissions(saved.emitted)) refuse('its "emitted" is damaged');
  const { facts, ...rest } = saved;
  return { ...copyOf(rest), facts };
}
