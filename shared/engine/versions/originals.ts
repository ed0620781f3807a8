/**
 * Where versions declare a name differently, the subject keeps each given fact of that name as it was given. The
 * rows in memory are then only this version's view of those originals: one row may stand for several, and an
 * unmapped original has none. It is the originals that are saved.
 */

import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import { type Fact, factKey, nameOf } from "../../core/facts.ts";
import type { Value } from "../../core/value.ts";
import { INDEX_SLOT } from "../../language/syntax/words.ts";
import type { Maker, Row } from "../memory/rows.ts";
import { type Trail, TrailedMap, TrailedSet } from "../memory/trail.ts";
import type { VersionContext } from "./context.ts";
import { type Declared, declare, type FormerDeclared, fingerprintOf, isRead, keyNamesOf } from "./declarations.ts";
import { keyUnder, relationOf, slotValue, valueAt } from "./fitting.ts";
import { type Original, OriginalIndex } from "./original.ts";

/** Events add no more unmapped facts of one name than this. */
const MAX_UNMAPPED: number = 1000;

/** Whether the first fact says nothing that the second does not. */
function isPartOf(part: Fact, whole: Fact): boolean {
  if ("attribute" in part) return part.value === slotValue(whole, "");
  return Object.entries(part.slots).every(([slot, value]) => slotValue(whole, slot) === value);
}

/** The originals of one attribute, or of one type of fact. */
export class Originals {
  /** This version's, if it has one of that name and kind. */
  readonly relation: Relation | undefined;
  /** The relation whose retractions reach them: this version's, or else the one that theirs was renamed to. */
  readonly retractedAs: Relation | undefined;
  readonly formers: readonly FormerDeclared[];
  /** Oldest first. */
  readonly all: TrailedSet<Original>;
  /** For an attribute that this version lacks: when it last lost its values. */
  unsetAt: number | undefined = undefined;
  readonly #context: VersionContext;
  readonly #declaration: string | undefined;
  readonly #trail: Trail;
  readonly #zone: string | undefined;
  readonly #byRow: TrailedMap<Row, TrailedSet<Original>>;
  readonly #lookups: Map<string, OriginalIndex> = new Map();
  /** Whether equal facts are separate occurrences, under some declaration. */
  readonly #hasOccurrences: boolean;
  /** How long an unmapped original lasts. */
  readonly #expires: number;

  constructor(context: VersionContext, relation: Relation | undefined, formers: readonly FormerDeclared[]) {
    this.#context = context;
    this.#trail = context.memory.trail;
    this.#zone = context.network.schema.zone;
    this.all = new TrailedSet(this.#trail);
    this.#byRow = new TrailedMap(this.#trail);
    this.relation = relation;
    const renamed = formers.at(-1)?.renamed;
    this.retractedAs =
      relation ?? (renamed === undefined ? undefined : relationOf({ fact: renamed }, context.network.schema));
    this.formers = formers;
    this.#declaration = relation && fingerprintOf(declare(relation));
    this.#hasOccurrences = relation?.event === true || formers.some((former) => "event" in former);
    this.#expires = Math.max(...formers.map(({ expires }) => expires ?? Number.POSITIVE_INFINITY));
  }

  of(row: Row): Original[] {
    return [...(this.#byRow.get(row) ?? [])];
  }

  isHidden({ hidden }: Original): boolean {
    return this.#declaration !== undefined && hidden?.includes(this.#declaration) === true;
  }

  hasExpired({ at, row }: Original): boolean {
    const expires = row === 0 ? this.#expires : (this.relation?.expires ?? Number.POSITIVE_INFINITY);
    return at + expires <= this.#context.memory.clock;
  }

  /** Keeps an original as it is, with no effect on the others. */
  keep(original: Original): void {
    const { row } = original;
    this.all.add(original);
    if (row !== 0) cached(this.#byRow, row, () => new TrailedSet(this.#trail)).add(original);
    for (const lookup of this.#lookups.values()) lookup.add(original);
  }

  /** For a row that loses its key to another. A version with another key, or none, may still hold it. */
  unmap(row: Row): void {
    for (const original of this.of(row)) {
      this.#trail.assign(original, "row", 0);
      this.#trail.assign(original, "after", this.#context.memory.rows.id(row));
      this.hideHere(original);
    }
    this.#byRow.delete(row);
  }

  /** Whether it has room for more that only other versions can hold. */
  get hasRoom(): boolean {
    return this.all.size - this.#byRow.size < MAX_UNMAPPED;
  }

  hideHere(original: Original): void {
    if (this.#declaration !== undefined) this.#hide(original, this.#declaration);
  }

  /** The row has been given, in this form. */
  give(row: Row, fact: Fact, at: number, maker: Maker | undefined): void {
    const relation = this.relation as Relation;
    const values = this.#context.memory.rows.valuesOf(row);
    const rivals = relation.key === undefined ? [] : this.#at(relation.key.slots).find(relation.keyOf(values));
    // A fact that is given again without the slots that this version lacks is still the same fact.
    const same = (rivals.length > 0 ? rivals : this.#equals(fact, row)).find(
      (other) => other.row === row && isPartOf(fact, other.fact),
    );
    for (const twin of this.#equals(fact, 0)) if (twin.row === 0) this.#delete(twin);

    const full = this.#byRow.has(row) && this.all.size >= this.#context.network.limits.facts;
    const original = same ?? (full ? (this.of(row).at(-1) as Original) : this.#add(fact, at, row));
    this.#trail.assign(original, "at", Math.max(original.at, at));
    this.#trail.assign(original, "maker", maker ?? original.maker);
    this.#trail.assign(original, "hidden", undefined);
    this.#applyFormerKeys(original);
    for (const rival of rivals) {
      if (rival === original) continue;
      if (rival.row === 0) this.hideHere(rival);
      if (maker !== undefined || !this.#isNeeded(rival)) this.#delete(rival);
    }
  }

  /** An event has given a fact that only a former declaration takes. */
  giveUnmapped(fact: Fact, at: number): Original | undefined {
    const same = this.#equals(fact, 0)[0];
    if (same === undefined && !this.hasRoom) return undefined;
    const original = same ?? this.#add(fact, at, 0);
    this.#trail.assign(original, "at", Math.max(original.at, at));
    if (original.row === 0) this.#trail.assign(original, "hidden", undefined);
    if (original.row === 0) this.hideHere(original);
    this.#applyFormerKeys(original);
    return original;
  }

  /** A fact has come too late for this version's key. A version with another key, or none, would have taken it. */
  giveLate(fact: Fact, at: number): void {
    const key = keyNamesOf(declare(this.relation as Relation));
    const alike = this.formers.filter((former) => keyNamesOf(former) === key);
    if (alike.length === this.formers.length) return;
    const original = this.giveUnmapped(fact, at);
    if (original === undefined || original.row !== 0) return;
    for (const former of alike) this.#hide(original, fingerprintOf(former));
    if (!this.#isNeeded(original)) this.#delete(original);
  }

  /** An event has set an attribute that this version lacks. */
  setUnmapped(facts: readonly Fact[], at: number): void {
    if (Math.max(this.unsetAt ?? at, this.latest() ?? at) > at) return;
    if (facts.length === 0) this.#trail.assign<Originals, "unsetAt">(this, "unsetAt", at);
    for (const fact of facts) this.giveUnmapped(fact, at);
    this.keepOnly(facts);
  }

  /** A record has the array that feeds a former declaration. Under that one, the facts that it gave before are gone. */
  endArray(former: Declared, kept: readonly Fact[], at: number): void {
    const keys = new Set(kept.map(factKey));
    const isKeyed = "key" in former;
    for (const original of [...this.all]) {
      const { fact, maker, row } = original;
      const marks = row === 0 ? original.marks : this.#context.marks?.get(row);
      if (maker !== undefined || marks?.apart || original.at > at || keys.has(factKey(fact))) continue;
      if (!isKeyed && slotValue(fact, INDEX_SLOT) === undefined) continue;
      this.#hide(original, fingerprintOf(former));
      if (!this.#isNeeded(original)) this.#delete(original);
    }
  }

  /** After a `set`: the attribute has no other values. */
  keepOnly(facts: readonly Fact[]): void {
    const kept = new Set(facts.map((fact) => slotValue(fact, "")));
    for (const original of this.all) if (!kept.has(slotValue(original.fact, ""))) this.#delete(original);
  }

  /** The row has stopped being a base fact. */
  take(row: Row): void {
    for (const original of this.of(row)) this.#delete(original);
  }

  /** When the attribute, or a fact with this version's key for these values, was last given. */
  latest(values?: readonly Value[]): number | undefined {
    const key = this.relation?.key;
    const found = key && values ? this.#at(key.slots).find(key.slots.map((position) => values[position])) : this.all;
    let latest: number | undefined;
    for (const { at } of found) latest = Math.max(latest ?? at, at);
    return latest;
  }

  /**
   * Takes the originals that a retraction matches. One that names a single fact, by its key or by all its slots, also
   * takes an original that lacks some of those slots and agrees on the rest. Says whether any went.
   */
  retract(values: readonly (Value | undefined)[], time: number): boolean {
    const relation = this.retractedAs as Relation;
    const named = [...values.keys()].filter((position) => values[position] !== undefined);
    const identifying = relation.key?.slots ?? [...values.keys()];
    const single = identifying.every((position) => values[position] !== undefined);
    const lookup = this.#at(named);
    const found = lookup.find(named.map((position) => values[position]));
    if (single && named.length > 1) {
      for (const present of this.#partialShapes(named))
        found.push(...this.#at(present).find(present.map((position) => values[position])));
    }
    const matches = ({ fact }: Original): boolean =>
      named.every(
        (position) => (valueAt(fact, relation, position, this.#zone) ?? values[position]) === values[position],
      );
    this.#context.memory.budget.spend(found.length);
    const names = JSON.stringify(named.map((position) => relation.slots[position]?.name).sort());
    if (this.formers.some((former) => keyNamesOf(former) === names))
      this.#noteRemoved({ fact: relation.toFact(values), hidden: undefined }, time);
    let took = false;
    for (const original of found.filter(matches)) {
      took ||= relation.event || original.at <= time;
      if (original.at > time) this.#retractLate(original);
      else {
        this.#noteRemoved(original, time);
        this.#delete(original);
      }
    }
    return took;
  }

  /** A retraction that is dated before a fact takes it under the declarations that make it an event, and no others. */
  #retractLate(original: Original): void {
    for (const former of this.formers) if ("event" in former) this.#hide(original, fingerprintOf(former));
    if (this.relation?.event) {
      if (original.row !== 0) this.unmap(original.row);
      this.hideHere(original);
    }
    if (!this.#isNeeded(original)) this.#delete(original);
  }

  /** Originals are about in order of time, so this stops at the first that lasts. Saving leaves out any that it misses. */
  dropExpired(): void {
    for (const original of this.all) {
      if (!this.hasExpired(original)) return;
      this.#delete(original);
    }
  }

  /** False if it was hidden already. */
  #hide(original: Original, declaration: string): boolean {
    if (original.hidden?.includes(declaration)) return false;
    this.#trail.assign(original, "hidden", [...(original.hidden ?? []), declaration]);
    return true;
  }

  /** For each former declaration that has only some of these positions' slots, those that it has. */
  #partialShapes(positions: readonly number[]): number[][] {
    const { slots } = this.retractedAs as Relation;
    return this.formers
      .map((former) =>
        positions.filter(
          (position) => "slots" in former && former.slots.some(({ name }) => name === slots[position]?.name),
        ),
      )
      .filter(({ length }) => length > 0 && length < positions.length);
  }

  /** The originals that say the same as this fact, and are not separate occurrences. */
  #equals(fact: Fact, row: Row): Original[] {
    if (this.#hasOccurrences) return [];
    const equal = this.#lookup("whole", (one) => [factKey(one)]).like(fact);
    if (row === 0 || equal.length > 0 || "attribute" in fact) return equal;
    const bare = Object.keys(fact.slots).every((slot) => this.relation?.position(slot) !== -1);
    return bare ? this.of(row) : [];
  }

  /** Under a former key the latest fact replaces the others. Those that hold here are only hidden from that version. */
  #applyFormerKeys(original: Original): void {
    for (const former of this.formers) {
      if (!("fact" in former) || former.key === undefined) continue;
      const slots = former.slots.filter(({ name }) => former.key?.includes(name));
      const lookup = this.#lookup(JSON.stringify(slots), (fact) => keyUnder(former, fact, this.#zone));
      if (this.#isLateUnder(former, original)) {
        this.#hide(original, fingerprintOf(former));
        continue;
      }
      for (const rival of lookup.like(original.fact)) {
        if (rival === original) continue;
        const older = rival.at > original.at ? original : rival;
        if (this.#hide(older, fingerprintOf(former)))
          this.#context.differences?.push({ fact: older.fact, added: false });
        if (!this.#isNeeded(older)) this.#delete(older);
      }
    }
  }

  /** A version with no key takes a fact that is dated before the removal of its former key. The former version would not. */
  #isLateUnder(former: Declared, { fact, at }: Original): boolean {
    if (this.relation?.key !== undefined) return false;
    return (
      (this.#context.removedKeys?.removedAt(nameOf(former), keyUnder(former, fact, this.#zone) as Value[]) ?? at) > at
    );
  }

  /** Notes the removal of a former key, unless it would be mistaken for another key that this version has. */
  #noteRemoved({ fact, hidden }: Pick<Original, "fact" | "hidden">, time: number): void {
    const own = this.relation && keyNamesOf(declare(this.relation));
    for (const former of this.formers) {
      if (own !== undefined && own !== keyNamesOf(former)) continue;
      const key = keyUnder(former, fact, this.#zone);
      if (key.length > 0 && !key.includes(undefined) && !hidden?.includes(fingerprintOf(former)))
        this.#context.noteRemoved([nameOf(former), key as Value[], time], former.expires);
    }
  }

  /** Whether it holds here, or would under some former declaration. */
  #isNeeded({ row, hidden }: Original): boolean {
    const { clock } = this.#context.memory;
    return (
      row !== 0 || this.formers.some((former) => isRead(former, clock) && !hidden?.includes(fingerprintOf(former)))
    );
  }

  #at(positions: readonly number[]): OriginalIndex {
    const relation = this.retractedAs as Relation;
    return this.#lookup(`${positions}`, (fact) =>
      positions.map((position) => valueAt(fact, relation, position, this.#zone)),
    );
  }

  #lookup(name: string, keyOf: (fact: Fact) => (Value | undefined)[]): OriginalIndex {
    let lookup = this.#lookups.get(name);
    if (lookup === undefined) {
      lookup = new OriginalIndex(keyOf);
      for (const original of this.all) lookup.add(original);
      this.#lookups.set(name, lookup);
    }
    return lookup;
  }

  #add(fact: Fact, at: number, row: Row): Original {
    const original: Original = {
      fact,
      at,
      maker: undefined,
      row,
      after: this.#context.memory.rows.lastId,
      hidden: undefined,
    };
    this.keep(original);
    this.#context.differences?.push({ fact, added: true });
    return original;
  }

  #delete(original: Original): void {
    if (!this.all.delete(original)) return;
    for (const lookup of this.#lookups.values()) lookup.delete(original);
    const { row } = original;
    const siblings = this.#byRow.get(row);
    if (siblings?.delete(original) && siblings.size === 0) this.#byRow.delete(row);
    this.#context.differences?.push({ fact: original.fact, added: false });
  }
}
