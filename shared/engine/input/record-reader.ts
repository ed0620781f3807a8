/** Picks attributes and facts out of an event's `set` or `payload`, at a cost that follows the event and not the base. */

import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import { cached } from "../../core/cached.ts";
import { EventError } from "../../core/errors.ts";
import { interned } from "../../core/interned.ts";
import { collectionError, isCollection, isRecord } from "../../core/json.ts";
import type { Limits } from "../../core/limits.ts";
import { PathFollower } from "../../core/records/follow.ts";
import { fieldPath, type Path, parseValuePath, readsWholeRecord } from "../../core/records/path.ts";
import type { Value } from "../../core/value.ts";
import type { Slot } from "../../language/program.ts";
import { FactReader, type Fields, type Part } from "./fact-reader.ts";
import type { Input } from "./input.ts";
import { Misspellings } from "./misspellings.ts";
import { badJsonNotice } from "./notices.ts";
import { respelled, type ValueReader } from "./value-reader.ts";
import { checkNesting, sharedDataError } from "./values.ts";
import { readsOnlyViews, ViewReader } from "./view-reader.ts";

/**
 * One way for a top-level field to reach an attribute: as it is, as the start of a path, or by the attribute's own
 * name. It counts only if the record has none of the `rivals`, which are tried before it.
 */
type Feed = { relation: Relation; way: "field" | "path" | "name"; path: Path; rivals: readonly string[] };

const NO_RIVALS: readonly string[] = [];

export class RecordReader {
  readonly #limits: Limits;
  readonly #values: ValueReader;
  readonly #feeds: Map<string, Feed[]> = new Map();
  /** Those whose paths start at no one field, as `$.*.id` does. */
  readonly #wholeFeeds: Feed[] = [];
  readonly #facts: FactReader;
  readonly #views: ViewReader | undefined;
  readonly #onlyViews: boolean;
  /** The parameters and tables whose names no declaration reads as a field. A `set` that has one is rejected. */
  readonly #shared: Relation[];
  readonly #declared: readonly Relation[];
  #misspellings: Misspellings | undefined = undefined;

  constructor(schema: Schema, limits: Limits, values: ValueReader) {
    this.#limits = limits;
    this.#values = values;
    this.#declared = schema.declared;
    this.#facts = new FactReader(schema, limits, values);
    const viewed = schema.declared.filter(({ view }) => view !== undefined);
    this.#views = viewed.length === 0 ? undefined : new ViewReader(viewed, values);
    const owned: Relation[] = [];
    this.#onlyViews = readsOnlyViews(schema.declared);
    for (const relation of schema.declared) {
      if (!relation.input && (relation.starts !== undefined || relation.decided)) owned.push(relation);
      else if (relation.attribute && relation.view === undefined) this.#addAttribute(relation);
    }
    // A device may report a `status` to the machine `status`. That field is for the declaration that reads it.
    for (const relation of owned)
      if (!this.#feeds.has(relation.name) && !this.#facts.reads(relation.name)) this.#addAttribute(relation);
    this.#shared = [...schema.parameters, ...schema.tables].filter(
      ({ name }) => !this.#feeds.has(name) && !this.#facts.reads(name),
    );
  }

  #addAttribute(relation: Relation): void {
    const { name } = relation;
    const from = relation.slots[0]?.from ?? name;
    // An input whose name has a dot has always read that path too.
    const path = from === name && !name.includes(".") ? fieldPath(name) : parseValuePath(from);
    const add = (field: string, way: Feed["way"], rivals: readonly string[]): void => {
      cached(this.#feeds, interned(field), (): Feed[] => []).push({ relation, way, path, rivals });
    };
    for (const [i, field] of path.fields.entries())
      add(field, field === from && !path.many ? "field" : "path", i === 0 ? NO_RIVALS : path.fields.slice(0, i));
    if (readsWholeRecord(path)) this.#wholeFeeds.push({ relation, way: "path", path, rivals: path.fields });
    if (!path.fields.includes(name)) add(name, "name", path.fields);
  }

  read(record: unknown, part: Part, input: Input, isSupposed: boolean): void {
    if (!isRecord(record)) throw new EventError(part, "must be an object");
    if (isCollection(record)) throw collectionError(record, part);
    const isSet = part === "set";
    if (isSet && this.#shared.length > 0) this.#refuseShared(record);
    let follower: PathFollower | undefined;
    let hasOthers = false;
    for (const field in record) {
      const given = record[field];
      if (typeof given === "object") checkNesting(given, this.#limits, 3);
      const feeds = this.#feeds.get(field);
      hasOthers ||= feeds === undefined;
      if (feeds === undefined || given === undefined || (this.#onlyViews && !isSupposed)) continue;
      for (const feed of feeds) {
        const { relation, way, rivals } = feed;
        if (!(isSet || relation.input) || (rivals !== NO_RIVALS && hasAny(record, rivals))) continue;
        if (way === "path") {
          follower ??= new PathFollower();
          this.#follow(feed, record, part, follower, input);
        } else if (way === "field" || (isSet && feeds.length === 1))
          this.#set(relation, given, part, field, !isSet, input);
      }
    }
    if (hasOthers && isSet && this.#wholeFeeds.length === 0) input.misspelt = this.#findMisspelt(record);
    this.#views?.read(record, part, input, isSupposed);
    if (this.#wholeFeeds.length > 0 || !this.#facts.isEmpty) {
      follower ??= new PathFollower();
      this.#readWhole(record, part, follower, input);
    }
    if (follower?.badJson !== undefined) input.notices = [badJsonNotice(follower.badJson), ...(input.notices ?? [])];
  }

  #findMisspelt(record: Fields): Input["misspelt"] {
    if (this.#misspellings === undefined) {
      const viewed = this.#declared.flatMap(({ view, name, slots }) =>
        view === undefined ? [] : parseValuePath(slots[0]?.from ?? name).fields,
      );
      const fed = this.#onlyViews ? [] : this.#feeds.keys();
      this.#misspellings = new Misspellings([...fed, ...viewed, ...this.#facts.fields()]);
    }
    return this.#misspellings.find(record);
  }

  #refuseShared(record: Fields): void {
    for (const relation of this.#shared)
      if (Object.hasOwn(record, relation.name) && record[relation.name] !== undefined)
        throw sharedDataError(`set.${relation.name}`, relation);
  }

  /** Reads what starts at no one field of the record. */
  #readWhole(record: Fields, part: Part, follower: PathFollower, input: Input): void {
    const isSet = part === "set";
    for (const feed of this.#wholeFeeds)
      if (!hasAny(record, feed.rivals) && (isSet || feed.relation.input) && !(isSet && isNamed(feed, record)))
        this.#follow(feed, record, part, follower, input);
    this.#facts.read({ record, part, follower, input });
  }

  #follow({ relation, path }: Feed, record: Fields, part: Part, follower: PathFollower, input: Input): void {
    if (!path.many) {
      this.#set(relation, follower.one(record, path, part), part, path.text, true, input);
      return;
    }
    const found = follower.all(record, path, part);
    if (found === undefined) return;
    const values: Value[] = [];
    for (const one of found)
      for (const { value, place } of (Array.isArray(one.value) && follower.members(one)) || [one]) {
        const given = respelled(value, relation.slots[0] as Slot);
        if (given != null) values.push(this.#values.exact(given, relation, 0, place));
      }
    input.set.push({ relation, values });
  }

  /** `isOutside` says that the value is part of a record from outside, whose text is read as a file's cells are. */
  #set(relation: Relation, written: unknown, part: Part, field: string, isOutside: boolean, input: Input): void {
    const slot = relation.slots[0] as Slot;
    const given = isOutside ? respelled(written, slot) : written;
    if (given === undefined) return;
    if (given !== null && !Array.isArray(given)) {
      input.set.push({ relation, values: [this.#values.exact(given, relation, 0, part, field)] });
      return;
    }
    if (relation.starts !== undefined && given !== null && given.length > 1)
      throw new EventError(`${part}.${field}`, `"${relation.name}" is a machine, so it has one state`);
    const values = Array.from(given ?? [], (one: unknown, i) =>
      this.#values.exact((isOutside ? respelled(one, slot) : one) ?? one, relation, 0, part, `${field}[${i}]`),
    );
    input.set.push({ relation, values });
  }
}

function hasAny(record: Fields, fields: readonly string[]): boolean {
  for (const field of fields) if (Object.hasOwn(record, field) && record[field] !== undefined) return true;
  return false;
}

function isNamed({ relation }: Feed, record: Fields): boolean {
  return hasAny(record, [relation.name]);
}
