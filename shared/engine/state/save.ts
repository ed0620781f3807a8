/** Writes a subject in the saved format. */

import type { Relation } from "../../compiler/relation.ts";
import { factKey, nameOf, plainFact } from "../../core/facts.ts";
import { copyOf } from "../../core/json.ts";
import { GIVEN, REMOTE } from "../memory/layout.ts";
import { type Maker, premisesOf, type Row } from "../memory/rows.ts";
import type { Declared } from "../versions/declarations.ts";
import type { Original } from "../versions/original.ts";
import type { Received } from "../versions/remote-support.ts";
import { saveFirings, saveFormerRules } from "../versions/saved-firings.ts";
import { recordTimers } from "../versions/timers.ts";
import { EarlierFacts } from "./earlier-facts.ts";
import { saveInternal } from "./internal-facts.ts";
import { SAVED_FORMAT, type SavedFact, type SavedSubject } from "./saved.ts";
import type { SubjectState } from "./subject-state.ts";

function saveGiven(saved: SavedFact, at: number, maker: Maker | undefined): SavedFact {
  saved.at = at;
  if (maker !== undefined) saved.made = { rule: maker.rule, premises: premisesOf(maker) };
  return saved;
}

function saveOriginal({ fact, at, maker, hidden, marks }: Original): SavedFact {
  const saved = saveGiven(plainFact(fact), at, maker);
  if (hidden !== undefined) saved.hidden = [...hidden];
  if (marks !== undefined) saved.marks = copyOf(marks);
  return saved;
}

function saveReceived({ fact, from }: Received): SavedFact {
  return { ...plainFact(fact), from: from.entries() };
}

/** Those that are worth saving, oldest first. */
function originalsOf(row: Row, { inputs, memory: { rows } }: SubjectState): Original[] {
  const originals = inputs?.of(rows.relation(row));
  return originals?.of(row).filter((one) => !originals.hasExpired(one) || one.at === rows.givenAt(row)) ?? [];
}

/** One fact for most rows; several for one that stands for facts sent in other forms. Of its originals, only the first. */
function saveRow(row: Row, state: SubjectState): SavedFact[] {
  const { rows, supporters } = state.memory;
  const givenAt = rows.givenAt(row);
  const { fact, to } = state.announce(row, "");
  const reported = rows.reported(row) === 0 ? undefined : state.nameOf(rows.reported(row));
  const original = state.inputs && originalsOf(row, state)[0];
  const remote = rows.is(row, REMOTE) ? supporters?.get(row) : undefined;
  const received = remote && state.received?.of(row);
  const own: SavedFact = fact;
  const forms: SavedFact[] = [];
  if (original !== undefined) forms.push(saveOriginal(original));
  if (rows.is(row, GIVEN) && forms.length === 0) saveGiven(own, givenAt, rows.maker(row));
  if (received !== undefined) for (const one of received) forms.push(saveReceived(one));
  else if (remote !== undefined) own.from = remote.entries();
  if (forms.length === 0 || own.at !== undefined || own.from !== undefined) forms.push(own);
  const first = forms[0] as SavedFact;
  if (reported !== undefined) first.reported = reported;
  if (reported !== undefined && first !== own && factKey(first) !== factKey(own)) first.as = plainFact(own);
  if (to !== undefined) first.to = to;
  const marks = state.marks?.get(row);
  if ((marks?.apart ?? marks?.rules) !== undefined) first.marks = copyOf(marks);
  return forms;
}

/** `after` is the id of the last row that is older. */
type Placed = { fact: SavedFact; after: number };

/** What was given or sent, and has no row under this version. */
export function saveUnmapped({ inputs, received }: SubjectState): Placed[] {
  const facts = received?.unmapped().map((one) => ({ fact: saveReceived(one), after: one.after })) ?? [];
  for (const originals of inputs?.byName.values() ?? [])
    for (const one of originals.all)
      if (one.row === 0 && !originals.hasExpired(one)) facts.push({ fact: saveOriginal(one), after: one.after });
  return facts;
}

/** The unmapped facts, and the originals that share a row with an older one, oldest first. */
function withoutOwnRow(state: SubjectState, all: readonly Row[]): Placed[] {
  const facts = saveUnmapped(state);
  for (const row of state.inputs === undefined ? [] : all)
    for (const one of originalsOf(row, state).slice(1))
      facts.push({ fact: saveOriginal(one), after: Math.max(one.after, state.memory.rows.id(row)) });
  return facts.sort((a, b) => a.after - b.after);
}

/** An attribute's declaration is left out where its saved value shows as much. */
function saveDeclarations({ bases, memory, inputs }: SubjectState, saved: readonly Row[]): string[] {
  const { rows } = memory;
  const shown = new Set<Relation>();
  for (const row of saved) {
    const relation = rows.relation(row);
    const plain =
      relation.attribute &&
      (relation.slots[0]?.from ?? relation.slots[0]?.time ?? relation.expires ?? inputs?.of(relation)) === undefined;
    if (plain && rows.is(row, GIVEN) && typeof rows.value(row, 0) === relation.type(0)) shown.add(relation);
  }
  const texts: string[] = [];
  for (const [text, relation] of bases.declarations) if (!shown.has(relation)) texts.push(text);
  return texts;
}

function saveFormer({ inputs, former, suspended, memory }: SubjectState, saved: SavedSubject): void {
  const declared = inputs?.formers() ?? [];
  const rules = saveFormerRules(former?.rules ?? [], saved.facts, memory.clock);
  const timers = copyOf([...(former?.timers ?? [])]);
  const lists = Object.entries({ declared, rules, timers, suspended: suspended?.save(memory.clock) ?? [] }).filter(
    ([, { length }]) => length > 0,
  );
  if (lists.length > 0) saved.former = Object.fromEntries(lists);
}

function saveRemovals({ removedKeys, unsetAt, inputs, memory }: SubjectState, saved: SavedSubject): void {
  const removed = removedKeys?.list(memory.clock);
  if (removed?.length) saved.removed = removed;
  const unset = (unsetAt?.entries() ?? []).map(([{ name }, time]): [string, number] => [name, time]);
  for (const { formers, unsetAt } of inputs?.byName.values() ?? [])
    if (unsetAt !== undefined) unset.push([nameOf(formers[0] as Declared), unsetAt]);
  if (unset.length > 0) saved.unset = unset;
}

/** The result may share facts with `earlier`. */
export function saveState(state: SubjectState, earlier?: SavedSubject): SavedSubject {
  const { memory } = state;
  const { rows } = memory;
  const acts = state.network.compiled.actionRules.length > 0;
  const facts: SavedFact[] = [];
  const places = new Int32Array(acts ? rows.end : 0).fill(-1);
  const known = earlier && new EarlierFacts(state, earlier.facts);
  const all = rows.all();
  const waiting = withoutOwnRow(state, all).reverse();
  let tag = 0;
  for (const row of all) {
    const { tokens, internal, readByActions } = rows.relation(row);
    if (tokens || internal !== undefined) continue;
    // A conclusion is derived again, so it is saved only if it was reported, or if actions may ask how recent it is.
    if (!rows.is(row, GIVEN | REMOTE) && rows.reported(row) === 0 && !readByActions) continue;
    while (waiting.length > 0 && (waiting.at(-1) as Placed).after < rows.id(row))
      facts.push((waiting.pop() as Placed).fact);
    if (acts) places[row] = facts.length;
    const same = tag === rows.tag(row) ? undefined : known?.find(row);
    if (same !== undefined) {
      tag = rows.tag(row);
      facts.push(same);
      continue;
    }
    for (const fact of saveRow(row, state)) {
      if (tag === rows.tag(row)) fact.tied = true;
      tag = rows.tag(row);
      facts.push(fact);
    }
  }
  for (const { fact } of waiting.reverse()) facts.push(fact);
  for (const { fact, rule, to } of state.pendingRetractions)
    facts.push({ ...plainFact(fact), reported: rule, ...(to === undefined ? {} : { to }) });
  const saved: SavedSubject = {
    format: SAVED_FORMAT,
    id: memory.subject,
    clock: state.timed ? memory.clock : null,
    facts,
  };
  if (state.isNew) saved.new = true;
  if (acts)
    saveFirings(
      state,
      all.filter((row) => rows.relation(row).tokens),
      places,
      saved,
    );
  const emitted = state.emissions?.save(state.now);
  if (emitted !== undefined) saved.emitted = emitted;
  if (memory.heldSince?.size) {
    saved.held = memory.heldSince.entries();
    saved.timers = recordTimers(state);
  }
  const internal =
    state.foreign !== undefined || state.network.schema.internal.length > 0 ? saveInternal(state, all) : [];
  if (internal.length > 0) saved.internal = internal;
  saveRemovals(state, saved);
  const declared = saveDeclarations(state, all);
  if (declared.length > 0) saved.declared = declared;
  if ((state.inputs ?? state.former ?? state.suspended) !== undefined) saveFormer(state, saved);
  return saved;
}
