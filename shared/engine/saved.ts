/** A subject as it is stored: facts and what has been done about them, by name, so that any version can take it up. */

import { copyOf } from "../core/json.ts";
import type { Value } from "../core/value.ts";
import { type Entry, type Maker, premisesOf } from "./entry.ts";
import { factKey, nameOf, plainFact } from "./facts.ts";
import type { Engine } from "./forward/engine.ts";
import type { RemovedKey } from "./forward/removed-keys.ts";
import { announce } from "./forward/report.ts";
import type { Fact } from "./shapes.ts";
import type { Declared, FormerDeclared } from "./versions/declarations.ts";
import type { RuleRecord } from "./versions/former-rule.ts";
import type { Original } from "./versions/originals.ts";
import type { Received } from "./versions/remote-support.ts";
import { type SavedFormerRule, saveFirings, saveFormerRules } from "./versions/saved-firings.ts";
import type { SuspendedFiring } from "./versions/suspended-firings.ts";
import { type FormerTimer, recordTimers, type TimerRecord } from "./versions/timers.ts";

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
};

/** `facts` are indexes into `SavedSubject.facts`, ordered by the name of their type. */
export type SavedFiring = { rule: string; facts: number[]; bindings: Record<string, Value> };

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
  /** Since when the condition of each `for` has held. */
  held?: [condition: string, time: number][];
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

function isWorthSaving({ givenAt, remote, reported, relation }: Entry): boolean {
  return givenAt !== undefined || remote !== undefined || reported !== undefined || relation.readByActions;
}

function saveGiven(saved: SavedFact, at: number, maker: Maker | undefined): SavedFact {
  saved.at = at;
  if (maker !== undefined) saved.made = { rule: maker.rule, premises: premisesOf(maker) };
  return saved;
}

function saveOriginal({ fact, at, maker, hidden }: Original): SavedFact {
  const saved = saveGiven(plainFact(fact), at, maker);
  if (hidden !== undefined) saved.hidden = [...hidden];
  return saved;
}

function saveReceived({ fact, from }: Received): SavedFact {
  return { ...plainFact(fact), from: [...from] };
}

/** One fact for most entries; several for one that stands for facts given or sent in other forms. */
function saveEntry(entry: Entry, { inputs, remote: support }: Engine): SavedFact[] {
  const { givenAt, maker, remote, reported } = entry;
  const { fact, to } = announce(entry, "");
  const originals = inputs?.of(entry.relation);
  const received = remote && support.of(entry);
  const own: SavedFact = fact;
  const forms: SavedFact[] = [];
  if (originals !== undefined)
    for (const one of originals.of(entry))
      if (!originals.hasExpired(one) || one.at === givenAt) forms.push(saveOriginal(one));
  if (givenAt !== undefined && forms.length === 0) saveGiven(own, givenAt, maker);
  if (received !== undefined) for (const one of received) forms.push(saveReceived(one));
  else if (remote !== undefined) own.from = [...remote];
  if (forms.length === 0 || own.at !== undefined || own.from !== undefined) forms.push(own);
  const first = forms[0] as SavedFact;
  if (reported !== undefined) first.reported = reported;
  if (reported !== undefined && first !== own && factKey(first) !== factKey(own)) first.as = plainFact(own);
  if (to !== undefined) first.to = to;
  return forms;
}

/** What was given or sent, and has no entry under this version. */
export function saveUnmapped({ inputs, remote }: Engine): SavedFact[] {
  const facts = remote.unmapped().map(saveReceived);
  for (const originals of inputs?.byName.values() ?? [])
    for (const one of originals.all)
      if (one.entry === undefined && !originals.hasExpired(one)) facts.push(saveOriginal(one));
  return facts;
}

function saveDeclarations({ book, memory, inputs }: Engine): string[] {
  const texts: string[] = [];
  for (const [text, relation] of book.bases.declarations) {
    const shown =
      relation.attribute &&
      (relation.slots[0]?.from ?? relation.expires ?? inputs?.of(relation)) === undefined &&
      memory
        .rows(relation)
        .some(({ givenAt, values }) => givenAt !== undefined && typeof values[0] === relation.type(0));
    if (!shown) texts.push(text);
  }
  return texts;
}

function saveFormer({ inputs, former, suspended, memory }: Engine, saved: SavedSubject): void {
  const declared = inputs?.formers() ?? [];
  const rules = saveFormerRules(former?.rules ?? [], saved.facts, memory.clock);
  const timers = copyOf([...(former?.timers ?? [])]);
  const lists = Object.entries({ declared, rules, timers, suspended: suspended?.save(memory.clock) ?? [] }).filter(
    ([, { length }]) => length > 0,
  );
  if (lists.length > 0) saved.former = Object.fromEntries(lists);
}

function saveRemovals({ givens, inputs, memory }: Engine, saved: SavedSubject): void {
  const removed = givens.removedKeys?.list(memory.clock);
  if (removed?.length) saved.removed = removed;
  const unset = [...(givens.unsetAt ?? [])].map(([{ name }, time]): [string, number] => [name, time]);
  for (const { formers, unsetAt } of inputs?.byName.values() ?? [])
    if (unsetAt !== undefined) unset.push([nameOf(formers[0] as Declared), unsetAt]);
  if (unset.length > 0) saved.unset = unset;
}

export function saveEngine(engine: Engine): SavedSubject {
  const { memory } = engine;
  const acts = engine.book.blueprint.actionRules.length > 0;
  const facts = saveUnmapped(engine);
  const places = new Map<Entry, number>();
  let tag: number | undefined;
  for (const entry of memory.entries()) {
    if (!isWorthSaving(entry)) continue;
    if (acts) places.set(entry, facts.length);
    for (const fact of saveEntry(entry, engine)) {
      if (tag === entry.tag) fact.tied = true;
      tag = entry.tag;
      facts.push(fact);
    }
  }
  for (const { fact, rule, to } of engine.report.owed())
    facts.push({ ...fact, reported: rule, ...(to === undefined ? {} : { to }) });
  const saved: SavedSubject = {
    format: SAVED_FORMAT,
    id: memory.subject,
    clock: engine.timed ? memory.clock : null,
    facts,
  };
  if (engine.isNew) saved.new = true;
  if (acts) saveFirings(engine, places, saved);
  if (memory.heldSince?.size) {
    saved.held = [...memory.heldSince];
    saved.timers = recordTimers(engine);
  }
  saveRemovals(engine, saved);
  const declared = saveDeclarations(engine);
  if (declared.length > 0) saved.declared = declared;
  if ((engine.inputs ?? engine.former ?? engine.suspended) !== undefined) saveFormer(engine, saved);
  return saved;
}
