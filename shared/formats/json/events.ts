/** JSON records as events. The keys `set`, `assert` and `retract` mark a whole Event; any other record is a `set`. */

import { findPath, isRecord, setField } from "../../core/json.ts";
import { composed } from "../../core/records/spellings.ts";
import { asValue, convert, type Value } from "../../core/value.ts";
import type { Event } from "../../engine/types.ts";
import {
  type EventContext,
  type EventOptions,
  type Expected,
  expectation,
  type ReadEvent,
  readSubject,
  readTime,
  unfedSet,
  warnOfUnfed,
} from "../event-parts.ts";
import { EventWarnings } from "../event-warnings.ts";
import type { Feed, Need } from "../feeds.ts";
import { CellError } from "../input-error.ts";
import { findColumn } from "../records.ts";
import { looseName, type ObjectRow } from "../rows.ts";
import type { CellGuard } from "../tables/look-ahead.ts";
import { readCell } from "../text/cells.ts";
import { NumberReader } from "../text/numbers.ts";

type Fields = Record<string, unknown>;

const EVENT_FIELDS: readonly string[] = ["subject", "id", "at", "set", "assert", "retract"];
const MAX_REMEMBERED_NAMES: number = 10_000;

export class JsonEvents {
  readonly #context: EventContext;
  readonly #numbers: NumberReader;
  readonly #expected: Expected | undefined;
  readonly #warnings: EventWarnings;
  /** A cache of the feeds that match a field name loosely, for names with no exact match. */
  readonly #alike: Map<string, readonly Feed[]> = new Map();
  /**
   * The inputs that no record has fed so far. Undefined until the first plain record, because an Event may set only
   * some inputs.
   */
  #unfed: readonly Need[] | undefined;

  constructor(context: EventContext) {
    this.#context = context;
    this.#warnings = new EventWarnings(context);
    this.#numbers = new NumberReader(context.options, undefined);
    this.#expected =
      context.options.expect === undefined ? undefined : expectation(context.options.expect, context.feeds);
  }

  convert({ line, fields }: ObjectRow, guard: CellGuard): ReadEvent {
    const { subject, time, expect }: EventOptions = this.#context.options;
    const isEvent: boolean = this.#isEvent(fields);
    const result: ReadEvent = isEvent
      ? this.#readEvent(line, fields, guard)
      : { line, event: { set: this.#readSet(fields, guard) } };
    const find = (name: string): unknown =>
      findField(fields, name) ?? (isEvent && isRecord(fields.set) ? findField(fields.set, name) : undefined);
    if (subject !== undefined)
      result.subject ??= guard.read(subject, find(subject), (value: unknown): string =>
        readSubject(asText(value).trim()),
      );
    if (time !== undefined)
      result.event.at ??= guard.read(time, find(time), (value: unknown): number =>
        readTime(asText(value).trim(), this.#context.times),
      );
    if (expect !== undefined && this.#expected) {
      const value: Value | undefined = guard.read(expect, find(expect), (found: unknown): Value | undefined =>
        this.#readExpected(found),
      );
      result.expected = value === undefined ? this.#expected : { ...this.#expected, value };
      if (isRecord(result.event.set)) result.event.set = withoutField(result.event.set, expect);
    }
    return result;
  }

  /** Gives the warnings that need the whole file, such as that no record had a certain field. */
  end(): void {
    const { subject, time, expect }: EventOptions = this.#context.options;
    const paths: (string | undefined)[] = [subject, time, expect, ...this.#context.feeds.byField.keys()];
    const used: Set<string | undefined> = new Set(
      paths.flatMap((path?: string): (string | undefined)[] => [path, path?.split(".")[0]]),
    );
    const spare: string[] = [...this.#alike.keys()].filter(
      (name: string): boolean => this.#alike.get(name)?.length === 0 && !used.has(name),
    );
    warnOfUnfed(this.#unfed ?? [], spare, "field", this.#context.options);
    this.#warnings.end();
  }

  /** A record of nothing but a subject and `at` is an Event too: it moves the clock. */
  #isEvent(fields: Fields): boolean {
    if (Object.hasOwn(fields, "set") || Object.hasOwn(fields, "assert") || Object.hasOwn(fields, "retract"))
      return true;
    return (
      Object.hasOwn(fields, "at") &&
      Object.keys(fields).every(
        (name: string): boolean => EVENT_FIELDS.includes(name) && !this.#context.feeds.byField.has(name),
      )
    );
  }

  /** An Event has the same meaning here as on the queue, so its values are not converted. The engine validates them. */
  #readEvent(line: number, fields: Fields, guard: CellGuard): ReadEvent {
    const { options, times }: EventContext = this.#context;
    const event: Fields = {};
    for (const name of Object.keys(fields)) {
      const isChosen: boolean = name === options.subject || name === options.time || name === options.expect;
      if (name !== "subject" && (!isChosen || EVENT_FIELDS.includes(name))) setField(event, name, fields[name]);
    }
    if (Object.hasOwn(event, "support")) guard.read("support", undefined, refuseSupport);
    this.#warnings.look(line, event);
    if (typeof event.at === "string")
      event.at = guard.read("at", event.at, (text: string): number => readTime(text.trim(), times));
    if (isRecord(event.set)) composeTexts(event.set);
    const result: ReadEvent = { line, event: event as Event };
    if (fields.subject !== undefined) result.subject = guard.read("subject", fields.subject, readExactSubject);
    return result;
  }

  #readSet(fields: Fields, guard: CellGuard): Fields {
    const { feeds }: EventContext = this.#context;
    const set: Fields = {};
    for (const name of Object.keys(fields)) {
      const value: unknown = fields[name];
      const exact: Feed | undefined = feeds.byField.get(name);
      if (exact) this.#put(set, exact, name, value, guard);
      // A nested object is kept, because a dotted `from` path may refer to a field inside it.
      else if (typeof value === "object" && value !== null) setField(set, name, value);
      for (const feed of exact ? [] : this.#feedsLike(name)) {
        if (!Object.hasOwn(fields, feed.field)) this.#put(set, feed, name, value, guard);
      }
    }
    this.#unfed ??= feeds.needs;
    if (this.#unfed.length > 0) {
      this.#unfed = this.#unfed.filter((need: Need): boolean =>
        need.fields.every((field: string): boolean => findPath(set, field) === undefined),
      );
    }
    return Object.keys(set).length > 0 ? set : unfedSet(this.#spareFields(fields), feeds);
  }

  #spareFields(fields: Fields): string[] {
    const { subject, time, expect } = this.#context.options;
    const chosen = [subject, time, expect].map((name) => name && looseName(name));
    return Object.keys(fields).filter(
      (name) => fields[name] !== null && !chosen.includes(looseName(name)) && this.#feedsLike(name).length === 0,
    );
  }

  #put(set: Fields, feed: Feed, name: string, value: unknown, guard: CellGuard): void {
    const clean: unknown =
      typeof value === "string"
        ? guard.read(name, value, (text: string): Value | undefined => this.#readText(text, feed))
        : value;
    if (clean !== undefined) setField(set, feed.field, clean);
  }

  /** JSON has its own types, so a string stays a string unless the input is a number or a boolean. */
  #readText(text: string, feed: Feed | undefined): Value | undefined {
    return feed?.type === "number" || feed?.type === "boolean"
      ? readCell(text.trim(), feed, this.#numbers)
      : composed(text);
  }

  #readExpected(found: unknown): Value | undefined {
    const feed: Feed | undefined = this.#context.feeds.byField.get(this.#expected?.attribute ?? "");
    if (typeof found === "string") return this.#readText(found, feed);
    const value: Value | undefined = asValue(found);
    return value === undefined ? undefined : (convert(value, feed?.type) ?? value);
  }

  #feedsLike(name: string): readonly Feed[] {
    const feeds: readonly Feed[] = this.#alike.get(name) ?? this.#context.feeds.byLooseName.get(looseName(name)) ?? [];
    if (this.#alike.size < MAX_REMEMBERED_NAMES) this.#alike.set(name, feeds);
    return feeds;
  }
}

function asText(value: unknown): string {
  if (value === undefined || value === null) return "";
  if (typeof value === "object") throw new CellError("expected text or a number, not an object or an array");
  return String(value);
}

function readExactSubject(value: unknown): string {
  if (value === "" || (typeof value !== "string" && typeof value !== "number"))
    throw new CellError("the subject must be some text or a number");
  return String(value);
}

function refuseSupport(): never {
  throw new CellError("only the engine writes this field of an event");
}

function composeTexts(set: Fields): void {
  for (const name of Object.keys(set)) {
    const value: unknown = set[name];
    if (typeof value === "string") setField(set, name, composed(value));
  }
}

function findField(fields: Fields, name: string): unknown {
  return findPath(fields, name) ?? findPath(fields, findColumn(Object.keys(fields), name) ?? name);
}

function withoutField(fields: Fields, path: string): Fields {
  const name: string | undefined = findColumn(Object.keys(fields), path);
  if (name !== undefined)
    return Object.fromEntries(Object.entries(fields).filter(([key]: [string, unknown]): boolean => key !== name));
  const [head = "", ...rest]: string[] = path.split(".");
  const inner: unknown = findPath(fields, head);
  return rest.length > 0 && isRecord(inner) ? { ...fields, [head]: withoutField(inner, rest.join(".")) } : fields;
}
