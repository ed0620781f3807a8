/** Takes up a saved subject, under the version that saved it or any other. */

import { PonensError } from "../core/errors.ts";
import { copyOf, isRecord } from "../core/json.ts";
import { convert } from "../core/value.ts";
import type { Entry } from "./entry.ts";
import { factKey, isFact, plainFact } from "./facts.ts";
import type { Engine } from "./forward/engine.ts";
import { SAVED_FORMAT, type SavedFact, type SavedSubject } from "./saved.ts";
import { type FormerDeclared, inferDeclared, isCoveredBy } from "./versions/declarations.ts";
import { type Fitted, fitFact, relationOf } from "./versions/fitting.ts";
import { FormerInputs, kindAndName } from "./versions/former-inputs.ts";
import { FormerVersions } from "./versions/former-versions.ts";
import { isWrittenDeclared, readDeclared } from "./versions/notation.ts";
import type { Original, Originals } from "./versions/originals.ts";
import { withRenamings } from "./versions/renaming.ts";
import { restoreFirings } from "./versions/saved-firings.ts";
import { SuspendedFirings } from "./versions/suspended-firings.ts";
import { restoreTimers } from "./versions/timers.ts";

const LISTS = ["fired", "cooling", "held", "unset", "removed", "declared", "rules", "timers"] as const;
const FORMER_LISTS = ["declared", "rules", "timers", "suspended"] as const;
/** Of the declarations of other versions, a subject keeps this many: the latest. */
const MAX_FORMER_DECLARATIONS: number = 256;

/** Checks a saved subject and copies it, since a subject keeps it to roll back to. */
export function readSaved(saved: SavedSubject): SavedSubject {
  const refuse = (problem: string): never => {
    throw new PonensError("bad-subject", `this is not a saved subject: ${problem}`);
  };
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
  const damaged: number = saved.facts.findIndex((fact: SavedFact): boolean => !isFact(fact));
  if (damaged >= 0) refuse(`facts[${damaged}] is not a fact`);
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
  return copyOf(saved);
}

function fitToVersion(fact: SavedFact, { book: { schema } }: Engine): Fitted | undefined {
  const fitted = fitFact(
    fact,
    fact.at === undefined ? "conclusion" : fact.made === undefined ? "event" : "action",
    schema,
  );
  if (fitted === undefined || fact.to === undefined) return fitted;
  return { ...fitted, relation: schema.abroad(fitted.relation), values: [fact.to, ...fitted.values] };
}

/** The names of the keyed facts of which two or more have one key under this version. */
function clashes(saved: SavedSubject, fits: readonly (Fitted | undefined)[]): Set<string> {
  const keys = new Set<string>();
  const names = new Set<string>();
  for (const [i, fitted] of fits.entries()) {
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
  { book }: Engine,
): FormerDeclared[] {
  const noted = (saved.declared ?? []).filter((text) => !book.bases.declarations.has(text)).map(readDeclared);
  const formers = [...(saved.former?.declared ?? []), ...noted]
    .filter((declared) => !isCoveredBy(declared, relationOf(declared, book.schema)))
    .slice(-MAX_FORMER_DECLARATIONS);
  const known = new Set(formers.map(kindAndName));
  const clashing = clashes(saved, fits);
  for (const [i, fact] of saved.facts.entries()) {
    const plain = fits[i]?.exact && fact.hidden === undefined && !("fact" in fact && clashing.has(fact.fact));
    if (fact.at === undefined || plain || known.has(kindAndName(fact))) continue;
    known.add(kindAndName(fact));
    formers.push(inferDeclared(fact));
  }
  for (const [attribute] of saved.unset ?? [])
    if (relationOf({ attribute }, book.schema) === undefined && !known.has(kindAndName({ attribute })))
      formers.push({ attribute });
  return noted.length === 0 ? formers : withRenamings(formers, saved.declared ?? [], book.schema);
}

/** Puts the saved facts into a new engine, one by one. */
class Placement {
  /** The given facts that have expired under this version, or by the time of the restore. */
  readonly expired: SavedFact[] = [];
  readonly #engine: Engine;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Conclusions come back as entries that do not hold: those that are derived again keep their identity. */
  place(fact: SavedFact, fitted: Fitted | undefined): Entry | undefined {
    const { memory, inputs, report, remote, conclusions, flow } = this.#engine;
    const { at, made: maker, hidden, reported } = fact;
    const originals = at === undefined ? undefined : inputs?.byName.get(kindAndName(fact));
    const original = originals && { fact: plainFact(fact), at: at as number, maker, entry: undefined, hidden };
    const holdable = fitted !== undefined && !(original && originals.isHidden(original));
    let entry: Entry | undefined;
    if (holdable) {
      const { relation, values } = fitted;
      if (!fact.tied || memory.lastTag === 0) memory.lastTag++;
      entry =
        (relation.event ? undefined : memory.find(relation, values)) ?? memory.create(relation, values, memory.lastTag);
      if (at !== undefined) this.#give(fact, entry, originals, original);
    } else if (original !== undefined) {
      if (originals?.hasExpired(original)) this.expired.push(fact);
      else originals?.keep(original);
    }
    for (const [from, rule] of fact.from ?? []) remote.add(plainFact(fact), fitted?.exact === true, entry, from, rule);
    if (reported !== undefined) {
      const same = fact.as === undefined ? fitted?.exact : entry && factKey(fact.as) === factKey(entry.toFact());
      if (entry !== undefined && same) entry.reported ??= reported;
      else report.orphans.push({ fact: plainFact(fact.as ?? fact), rule: reported, to: fact.to });
    }
    if (entry === undefined) return undefined;
    if (entry.givenAt === undefined && entry.remote === undefined) conclusions.suspend(entry);
    else if (!entry.holds) flow.enter(entry);
    report.touch(entry);
    return entry;
  }

  /** Of two facts with one key the later holds, and the other is kept unmapped. */
  #give(fact: SavedFact, entry: Entry, originals: Originals | undefined, original: Original | undefined): void {
    const { givens, memory } = this.#engine;
    const { relation, values } = entry;
    const time = relation.event ? Number(values.at(-1)) : (fact.at as number);
    if (!(time + (relation.expires ?? Number.POSITIVE_INFINITY) > memory.clock)) {
      this.expired.push(fact);
      return;
    }
    const rival = givens.withKey(relation, values);
    const loses = rival !== undefined && rival !== entry && (rival.givenAt as number) > time;
    if (original !== undefined) originals?.keep(Object.assign(original, { entry: loses ? undefined : entry }));
    if (loses) {
      if (original !== undefined) originals?.hideHere(original);
      return;
    }
    if (rival !== undefined && rival !== entry) {
      originals?.unmap(rival);
      givens.take(rival, false);
    }
    if (entry.givenAt === undefined) givens.date(entry, time);
    else entry.givenAt = Math.max(entry.givenAt, time);
    entry.maker = fact.made ?? entry.maker;
  }
}

function restoreRemovals({ book, givens, inputs }: Engine, saved: SavedSubject): void {
  for (const [name, key, time] of saved.removed ?? []) {
    const relation = book.schema.find(name);
    const positions = relation?.key?.positions;
    if (relation === undefined || positions?.length !== key.length) givens.keepRemoved([name, key, time]);
    else
      givens.noteRemoved(
        relation,
        key.map((value, i) => convert(value, relation.type(positions[i] as number)) ?? value),
        time,
      );
  }
  for (const [attribute, time] of saved.unset ?? []) {
    const relation = relationOf({ attribute }, book.schema);
    if (relation !== undefined) givens.noteUnset(relation, time);
    else (inputs?.byName.get(kindAndName({ attribute })) as Originals).unsetAt = time;
  }
}

/** Fills a new engine. */
export function restoreEngine(engine: Engine, saved: SavedSubject): void {
  engine.isNew = saved.new === true;
  if (saved.clock !== null) engine.moveClock(saved.clock);
  const fits = saved.facts.map((fact) => fitToVersion(fact, engine));
  const formers = formerDeclarations(saved, fits, engine);
  if (formers.length > 0) engine.inputs = new FormerInputs(engine, formers);
  const placement = new Placement(engine);
  const entries = saved.facts.map((fact, i) => placement.place(fact, fits[i]));
  restoreRemovals(engine, saved);
  if (saved.former?.suspended) engine.suspended = new SuspendedFirings(saved.former.suspended);
  const rules = restoreFirings(engine, saved, entries, placement.expired.length > 0);
  const timers = restoreTimers(engine, saved);
  if (rules.length + timers.length === 0) return;
  engine.former = new FormerVersions(engine, rules, timers);
  for (const fact of placement.expired) engine.former.note(fact, false);
  engine.former.absorb();
}
