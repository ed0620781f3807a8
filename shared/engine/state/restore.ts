/** Takes up a saved subject, under the version that saved it or any other. */

import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import { type Fact, factKey, isFact, nameOf, plainFact } from "../../core/facts.ts";
import { copyOf } from "../../core/json.ts";
import { convert } from "../../core/value.ts";
import { keyOfRepeat } from "../forward/actions/repetition.ts";
import type { Engine } from "../forward/engine.ts";
import { GIVEN, HOLDS, REMOTE } from "../memory/layout.ts";
import type { Maker, Row } from "../memory/rows.ts";
import type { CompiledRule } from "../rules/rule.ts";
import { fromFiring, tokenOf } from "../rules/tokens.ts";
import { type FormerDeclared, inferDeclared, isCoveredBy } from "../versions/declarations.ts";
import { type Fitted, fitFact, relationOf } from "../versions/fitting.ts";
import { FormerInputs, kindAndName } from "../versions/former-inputs.ts";
import { FormerVersions } from "../versions/former-versions.ts";
import { readDeclared } from "../versions/notation.ts";
import type { Original } from "../versions/original.ts";
import type { Originals } from "../versions/originals.ts";
import { RemoteSupport } from "../versions/remote-support.ts";
import { withRenamings } from "../versions/renaming.ts";
import { restoreFirings } from "../versions/saved-firings.ts";
import { SuspendedFirings } from "../versions/suspended-firings.ts";
import { restoreTimers } from "../versions/timers.ts";
import { restoreEmissions } from "./emissions.ts";
import { restoreInternal, rowsAsHeld } from "./internal-facts.ts";
import { refuse, type SavedFact, type SavedFiring, type SavedSubject } from "./saved.ts";
import { isSeries, readSeries, type Series } from "./series.ts";
import type { Announced, SubjectState } from "./subject-state.ts";

/** Of the declarations of other versions, a subject keeps this many: the latest. */
const MAX_FORMER_DECLARATIONS: number = 256;

/** Finds how this version holds each saved fact, and makes room for them. A series stands at the index of its first event. */
function fitAll(facts: readonly SavedFact[], state: SubjectState): (Fitted | Series | undefined)[] {
  const fits: (Fitted | Series | undefined)[] = new Array(facts.length);
  let values = 0;
  let states: Map<Relation, number> | undefined;
  for (let index = 0; index < facts.length; ) {
    const fact = facts[index];
    if (!isFact(fact)) refuse(`facts[${index}] is not a fact`);
    const series = readSeries(facts, index, state);
    const fitted = series ?? fitToVersion(fact, state.network.schema);
    values += (fitted?.relation.arity ?? 0) * (series?.count ?? 1);
    fits[index] = fitted;
    if (fitted?.relation.starts !== undefined) {
      // Of the values that an attribute had before it was a machine, the latest is its state.
      states ??= new Map();
      const earlier = states.get(fitted.relation);
      if (earlier !== undefined) fits[earlier] = undefined;
      states.set(fitted.relation, index);
    }
    index += series?.count ?? 1;
  }
  state.memory.rows.makeRoom(facts.length, values);
  return fits;
}

function fitToVersion(fact: SavedFact, schema: Schema): Fitted | undefined {
  const fitted = fitFact(
    fact,
    fact.at === undefined ? "conclusion" : fact.made === undefined ? "event" : "action",
    schema,
  );
  if (fitted === undefined || fact.to === undefined) return fitted;
  return { ...fitted, relation: schema.remote(fitted.relation), values: [fact.to, ...fitted.values] };
}

/** The names of the keyed facts of which two or more have one key under this version. */
function clashes(saved: SavedSubject, fits: readonly (Fitted | undefined)[]): Set<string> {
  const keys = new Set<string>();
  const names = new Set<string>();
  for (let i = 0; i < fits.length; i++) {
    const fitted = fits[i];
    if (fitted?.relation.key === undefined || saved.facts[i]?.at === undefined) continue;
    const { relation, values } = fitted;
    const { size } = keys;
    if (keys.add(`${relation.id}${JSON.stringify(relation.keyOf(values))}`).size === size) names.add(relation.name);
  }
  return names;
}

/** The declarations under which the subject has run and which this version does not cover, noted or shown by its facts. */
function formerDeclarations(
  saved: SavedSubject,
  fits: readonly (Fitted | undefined)[],
  { network, bases }: SubjectState,
): FormerDeclared[] {
  const noted = (saved.declared ?? []).filter((text) => !bases.declarations.has(text)).map(readDeclared);
  const formers = [...(saved.former?.declared ?? []), ...noted]
    .filter((declared) => !isCoveredBy(declared, relationOf(declared, network.schema)))
    .slice(-MAX_FORMER_DECLARATIONS);
  const known = new Set(formers.map(kindAndName));
  const clashing = clashes(saved, fits);
  for (let i = 0; i < fits.length; i++) {
    const fitted = fits[i];
    if (isSeries(fitted)) {
      i += fitted.count - 1;
      continue;
    }
    const fact = saved.facts[i] as SavedFact;
    const plain = fits[i]?.exact && fact.hidden === undefined && !(clashing.size > 0 && clashing.has(nameOf(fact)));
    if (fact.at === undefined || plain || known.has(kindAndName(fact))) continue;
    known.add(kindAndName(fact));
    formers.push(inferDeclared(fact));
  }
  for (const [attribute] of saved.unset ?? [])
    if (relationOf({ attribute }, network.schema) === undefined && !known.has(kindAndName({ attribute })))
      formers.push({ attribute });
  return noted.length === 0 ? formers : withRenamings(formers, saved.declared ?? [], network.schema);
}

/** Puts the saved facts into a new subject, one by one. */
class Placement {
  /** The given facts that have expired under this version, or by the time of the restore. */
  readonly expired: Fact[] = [];
  readonly #engine: Engine;
  /** The tag for a fact that is as recent as the one before it. */
  #tag: number = 0;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Gives the first of its rows, which follow one another. */
  placeSeries({ relation, values, count }: Series): Row {
    const {
      run: { memory },
      facts,
      propagation,
    } = this.#engine;
    const first = memory.insertAll(relation, values, count);
    for (let i = 0; i < count; i++) {
      facts.date(first + i, Number(values[(i + 1) * relation.arity - 1]), undefined);
      propagation.enter(first + i);
    }
    this.#tag = memory.rows.lastId;
    return first;
  }

  /** Conclusions come back as overdeleted rows: those that are derived again keep their identity. */
  place(fact: SavedFact, fitted: Fitted | undefined, retractions: Announced[]): Row {
    const {
      run: { state, memory },
      propagation,
      report,
    } = this.#engine;
    const { rows } = memory;
    const { at, reported } = fact;
    const maker = fact.made && copyOf(fact.made);
    const originals = at === undefined ? undefined : state.inputs?.byName.get(kindAndName(fact));
    const original = originals && {
      fact: plainFact(fact),
      at: at as number,
      maker,
      row: 0,
      after: rows.lastId,
      hidden: fact.hidden?.slice(),
    };
    let row = 0;
    if (fitted !== undefined && !(original && originals.isHidden(original))) {
      const { relation, values } = fitted;
      if (!fact.tied || this.#tag === 0) this.#tag = rows.lastId + 1;
      row =
        (relation.event ? 0 : memory.find(relation, values)) ||
        memory.insert(relation, values, relation.whole.slots, this.#tag);
      if (at !== undefined && !this.#give(row, fitted, at, maker, originals, original))
        this.expired.push(plainFact(fact));
    } else if (original !== undefined) {
      if (originals?.hasExpired(original)) this.expired.push(original.fact);
      else originals?.keep({ ...original, marks: fact.marks && copyOf(fact.marks) });
    }
    if (fact.from !== undefined)
      for (const [from, rule] of fact.from) {
        state.received ??= new RemoteSupport(memory);
        state.received.add(plainFact(fact), fitted?.exact === true, row, from, rule);
      }
    if (reported !== undefined) {
      const same =
        row !== 0 && (fact.as === undefined ? fitted?.exact : factKey(fact.as) === factKey(rows.toFact(row)));
      if (!same) retractions.push({ fact: plainFact(fact.as ?? fact), rule: reported, to: fact.to });
      else if (rows.reported(row) === 0) rows.setReported(row, state.numberOf(reported));
    }
    if (row === 0) return row;
    if (fact.marks !== undefined) state.mark(row, copyOf(fact.marks));
    if (!rows.is(row, GIVEN | REMOTE)) propagation.overdelete(row);
    else if (!rows.is(row, HOLDS)) propagation.enter(row);
    report.touch(row);
    return row;
  }

  /** False if it has expired. Of two facts with one key the later holds, and the other is kept unmapped. */
  #give(
    row: Row,
    { relation, values }: Fitted,
    at: number,
    maker: Maker | undefined,
    originals: Originals | undefined,
    original: Original | undefined,
  ): boolean {
    const {
      facts,
      run: { memory },
    } = this.#engine;
    const time = relation.event ? Number(values[values.length - 1]) : at;
    if (!(time + (relation.expires ?? Number.POSITIVE_INFINITY) > memory.clock)) return false;
    const found = facts.withKey(relation, values);
    const rival = found === row ? 0 : found;
    const loses = memory.rows.givenAt(rival) > time;
    if (original !== undefined) originals?.keep(Object.assign(original, { row: loses ? 0 : row }));
    if (loses) {
      if (original !== undefined) originals?.hideHere(original);
      return true;
    }
    if (rival !== 0) {
      originals?.unmap(rival);
      facts.take(rival, false);
    }
    facts.date(row, time, maker);
    return true;
  }
}

function restoreRemovals(state: SubjectState, saved: SavedSubject): void {
  const { schema } = state.network;
  for (const [name, key, time] of saved.removed ?? []) {
    const relation = schema.find(name);
    const slots = relation?.key?.slots;
    if (relation === undefined || slots?.length !== key.length) state.noteRemoved([name, key, time]);
    else
      state.noteRemoved(
        [name, key.map((value, i) => convert(value, relation.type(slots[i] as number)) ?? value), time],
        relation.expires,
      );
  }
  for (const [attribute, time] of saved.unset ?? []) {
    const relation = relationOf({ attribute }, schema);
    if (relation !== undefined) state.noteUnset(relation, time);
    else (state.inputs?.byName.get(kindAndName({ attribute })) as Originals).unsetAt = time;
  }
}

/** Notes when the instances of rules with `every` were to fire next. The latest version's times win. */
function restoreRepeats(state: SubjectState, saved: SavedSubject): void {
  const note = (
    rule: string,
    effect: string | undefined,
    { bindings, due }: Pick<SavedFiring, "bindings" | "due">,
  ): void => {
    if (due === undefined) return;
    state.formerRepeats ??= new Map();
    // The times of a rule that has gone belong to the rule with the same actions, which is that rule under a new name.
    const owner = state.network.actionRule(rule) === undefined ? effect : undefined;
    state.formerRepeats.set(keyOfRepeat(owner ?? rule, bindings), due);
  };
  for (const { name, effect, fired } of saved.former?.rules ?? []) for (const one of fired) note(name, effect, one);
  const effects = new Map(saved.rules?.map(({ name, effect }) => [name, effect]));
  for (const one of saved.fired ?? []) note(one.rule, effects.get(one.rule), one);
}

/** Fills the new subject that the engine is working on. */
export function restoreState(engine: Engine, saved: SavedSubject): void {
  const { state, memory, network } = engine.run;
  state.isNew = saved.new === true;
  if (saved.clock !== null) state.moveClock(saved.clock);
  const fits = fitAll(saved.facts, state);
  const formers = formerDeclarations(saved, fits, state);
  if (formers.length > 0) state.inputs = new FormerInputs(state, formers);
  const placement = new Placement(engine);
  const retractions: Announced[] = [];
  const placed: Row[] = new Array(fits.length);
  for (let i = 0; i < fits.length; ) {
    const fact = saved.facts[i] as SavedFact;
    const fitted = fits[i];
    if (!isSeries(fitted)) placed[i++] = placement.place(fact, fitted, retractions);
    else if (state.inputs?.byName.has(kindAndName(fact)))
      for (const one of saved.facts.slice(i, i + fitted.count))
        placed[i++] = placement.place(one, fitToVersion(one, network.schema), retractions);
    else for (let row = placement.placeSeries(fitted), end = i + fitted.count; i < end; ) placed[i++] = row++;
  }
  state.pendingRetractions = retractions;
  engine.report.settleRetractions();
  restoreRemovals(state, saved);
  if (saved.internal !== undefined || network.schema.internal.length > 0) restoreInternal(engine, saved);
  restoreRepeats(state, saved);
  if (saved.emitted) state.emissions = restoreEmissions(memory.trail, saved.emitted, network.compiled.actionRules);
  if (saved.former?.suspended) state.suspended = new SuspendedFirings(memory.trail, saved.former.suspended);
  const inherit = (rule: CompiledRule, { facts: indexes, bindings, at, due }: SavedFiring): void => {
    const facts = indexes.map((index) => placed[index] ?? 0);
    const match = facts.some((row) => memory.rows.id(row) === 0)
      ? undefined
      : fromFiring(rule, memory.rows, { facts, bindings });
    if (match === undefined) return;
    engine.conflicts.refraction.addUnverified(match, at);
    if (rule.repeats && due !== undefined) memory.rows.give(tokenOf(memory, match), due, undefined);
  };
  const rules = restoreFirings(state, saved, inherit, placement.expired.length > 0);
  const timers = restoreTimers(state, saved, rowsAsHeld(saved));
  if (rules.length + timers.length === 0) return;
  state.former = new FormerVersions(state, rules, timers);
  for (const fact of placement.expired) state.differences?.push({ fact, added: false });
  state.former.absorb();
}
