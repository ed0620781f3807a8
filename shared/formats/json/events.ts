/** JSON records as events. A record is either a whole Event, or data from outside that becomes a `set`. */

import { isRecord, setField } from "../../core/json.ts";
import { type Element, findInElement, idOfElement } from "../../core/records/batches.ts";
import { PathFollower } from "../../core/records/follow.ts";
import { EACH, type Path, parseValuePath } from "../../core/records/path.ts";
import { composed, isNoReading, looseName } from "../../core/records/spellings.ts";
import { asValue, convert, type Value } from "../../core/value.ts";
import { type Feed, isRead, type Need } from "../../engine/input/feeds.ts";
import { RecordMatcher } from "../../engine/input/record-matcher.ts";
import type { Event } from "../../engine/types.ts";
import {
  type EventContext,
  type Expected,
  expectation,
  type ReadEvent,
  readId,
  readSubject,
  readTime,
  unfedSet,
  warnOfUnfed,
} from "../event-parts.ts";
import { EventWarnings } from "../event-warnings.ts";
import { CellError } from "../input-error.ts";
import { spellOption } from "../options.ts";
import { findColumn } from "../records.ts";
import type { ObjectRow } from "../rows.ts";
import type { CellGuard } from "../tables/look-ahead.ts";
import { readCell } from "../text/cells.ts";
import { type MissingTest, missingTest } from "../text/missing.ts";
import { NumberReader } from "../text/numbers.ts";
import { findParts, joinTime, warnOfOtherPart } from "../text/split-times.ts";
import { findBatch } from "./batches.ts";
import { withoutMissing } from "./missing.ts";
import type { TextFields } from "./text-fields.ts";

type Fields = Record<string, unknown>;
type Role = (typeof ROLES)[number];

/** The options that name a field of each record. */
const ROLES = ["subject", "time", "id", "expect"] as const;
const EVENT_FIELDS: readonly string[] = ["subject", "id", "at", "set", "payload", "assert", "retract"];

export class JsonEvents {
  readonly #context: EventContext;
  readonly #numbers: NumberReader;
  readonly #expected: Expected | undefined;
  readonly #warnings: EventWarnings;
  readonly #matcher: RecordMatcher;
  readonly #paths: Partial<Record<Role, Path>> = {};
  /** The path of an array in the first plain record, whose elements the rules could read. */
  #batch: string | undefined;
  /**
   * The inputs that no record has fed so far. Undefined until the first plain record, because an Event may set only
   * some inputs.
   */
  #unfed: readonly Need[] | undefined;
  readonly #texts: TextFields;
  readonly #isMissing: MissingTest | undefined;
  /** The fields that hold the time, from the first record that has them. */
  #timeParts: Path[] | undefined;

  constructor(context: EventContext, texts: TextFields) {
    this.#context = context;
    this.#texts = texts;
    this.#isMissing = missingTest(context.options);
    this.#warnings = new EventWarnings(context);
    this.#matcher = new RecordMatcher(context.feeds);
    for (const role of ROLES) {
      const text = context.options[role];
      if (text !== undefined) this.#paths[role] = parseValuePath(text);
    }
    this.#numbers = new NumberReader(context.options, undefined);
    this.#expected =
      context.options.expect === undefined ? undefined : expectation(context.options.expect, context.feeds);
  }

  convert({ line, fields, element }: ObjectRow, guard: CellGuard): ReadEvent {
    const { subject, time, id, expect } = this.#paths;
    const follower = new PathFollower();
    const isEvent = element === undefined && this.#isEvent(fields);
    const result: ReadEvent = isEvent
      ? this.#readEvent(line, fields, guard)
      : { line, event: { set: this.#readSet(this.#present(fields), guard, follower) } };
    if (element !== undefined) result.element = element.place;
    const { event } = result;
    const inner = isEvent ? (fields.set ?? fields.payload) : undefined;
    const find = (path: Path): unknown =>
      findField(fields, path, follower, element) ?? (isRecord(inner) ? findField(inner, path, follower) : undefined);
    if (subject !== undefined)
      result.subject ??= guard.read(subject.text, find(subject), (value) => readSubject(asText(value)));
    if (time !== undefined && event.at == null) {
      const { times } = this.#context;
      this.#timeParts ??= this.#findTime(time, find, fields);
      const parts = this.#timeParts;
      event.at =
        parts !== undefined && parts.length > 1
          ? guard.read(time.text, parts, () => times.read(joinTime(parts.map((part) => asText(find(part))))))
          : guard.read(time.text, find(time), (value) => readTime(asText(value), times));
    }
    if (id !== undefined && typeof event.id !== "string")
      event.id = guard.read(id.text, find(id), (value) => {
        const text = readId(asText(value));
        return element ? idOfElement(text, element, id, follower) : text;
      });
    if (expect !== undefined && this.#expected) {
      const value = guard.read(expect.text, find(expect), (found) => this.#readExpected(found));
      result.expected = value === undefined ? this.#expected : { ...this.#expected, value };
      if (isRecord(event.set)) event.set = withoutField(event.set, expect.text);
      if (isRecord(event.payload)) event.payload = withoutField(event.payload, expect.text);
    }
    return result;
  }

  #findTime(time: Path, find: (path: Path) => unknown, fields: Fields): Path[] | undefined {
    const parts = findParts(time.text, (name) => {
      const path = parseValuePath(name);
      return find(path) == null ? undefined : path;
    });
    const value = find(time);
    if (typeof value === "string") {
      const others = Object.entries(fields).filter(
        (field): field is [string, string] => typeof field[1] === "string" && field[1] !== value,
      );
      warnOfOtherPart([time.text, value], others, this.#context.options);
    }
    return parts;
  }

  #present(fields: Fields): Fields {
    if (this.#isMissing === undefined) return fields;
    return withoutMissing(fields, this.#isMissing, (name, text) => this.#texts.isKnown(name, text));
  }

  /** Gives the warnings that need the whole file, such as that no record had a certain field. */
  end(): void {
    const { feeds, options } = this.#context;
    const chosen = new Set([...Object.values(this.#paths), ...(this.#timeParts ?? [])].flatMap(({ fields }) => fields));
    const spare = [...this.#matcher.alike]
      .filter(([name, alike]) => alike.length === 0 && !chosen.has(name) && !feeds.starts.has(name))
      .map(([name]) => name);
    const advice =
      this.#batch && `; to make an event of each element, use ${spellOption(options, "each", this.#batch)}`;
    warnOfUnfed(this.#unfed ?? [], spare, "field", options, advice);
    this.#warnings.end();
  }

  /**
   * The keys `set`, `assert` and `retract` mark an Event. A record of nothing but a subject and `at` is one too: it moves
   * the clock. Many sources have a `payload` of their own, so that marks an Event only if the rules read no such field.
   */
  #isEvent(fields: Fields): boolean {
    if (Object.hasOwn(fields, "set") || Object.hasOwn(fields, "assert") || Object.hasOwn(fields, "retract"))
      return true;
    const { feeds, options } = this.#context;
    const hasPayload = Object.hasOwn(fields, "payload");
    if (!hasPayload && !Object.hasOwn(fields, "at")) return false;
    if (hasPayload && (!isRecord(fields.payload) || isRead("payload", feeds))) return false;
    const isAddressed = hasPayload && Object.hasOwn(fields, "subject") && options.subject === undefined;
    return Object.keys(fields).every(
      (name) => EVENT_FIELDS.includes(name) && (isAddressed || !feeds.byField.has(name)),
    );
  }

  /** An Event has the same meaning here as on the queue, so its values are not converted. The engine validates them. */
  #readEvent(line: number, fields: Fields, guard: CellGuard): ReadEvent {
    const { options, times }: EventContext = this.#context;
    const event: Fields = {};
    for (const name of Object.keys(fields)) {
      const isChosen: boolean = ROLES.some((role) => name === options[role]);
      if (name !== "subject" && (!isChosen || EVENT_FIELDS.includes(name))) setField(event, name, fields[name]);
    }
    if (Object.hasOwn(event, "support")) guard.read("support", undefined, refuseSupport);
    this.#warnings.look(line, event);
    if (typeof event.at === "string")
      event.at = guard.read("at", event.at, (text: string): number => readTime(text.trim(), times));
    for (const part of ["set", "payload"]) if (isRecord(event[part])) event[part] = this.#present(event[part]);
    if (isRecord(event.set)) composeTexts(event.set);
    const result: ReadEvent = { line, event: event as Event };
    if (fields.subject !== undefined) result.subject = guard.read("subject", fields.subject, readExactSubject);
    return result;
  }

  #readSet(fields: Fields, guard: CellGuard, follower: PathFollower): Fields {
    const { feeds, options } = this.#context;
    const set = this.#matcher.toSet(
      fields,
      (text, feed, name) => guard.read(name, text, () => this.#readText(text, feed)),
      false,
    );
    const isFirst = this.#unfed === undefined;
    this.#unfed ??= feeds.needs;
    if (this.#unfed.length > 0)
      this.#unfed = this.#unfed.filter(({ paths }) => !paths.some((path) => hasPath(set, path, follower)));
    if (isFirst && this.#unfed.length > 0 && options.each === undefined) this.#batch = findBatch(fields, feeds);
    return Object.keys(set).length > 0 ? set : unfedSet(this.#spareFields(fields), feeds);
  }

  #spareFields(fields: Fields): string[] {
    const chosen = Object.values(this.#paths).map(({ text }) => looseName(text));
    return Object.keys(fields).filter(
      (name) =>
        fields[name] !== null && !chosen.includes(looseName(name)) && this.#matcher.feedsLike(name).length === 0,
    );
  }

  /** JSON has its own types, so a string stays a string unless the input is a number or a boolean. */
  #readText(text: string, feed: Feed | undefined): Value | undefined {
    if (feed?.time) return text.trim() === "" || isNoReading(text.trim()) ? undefined : text;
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
}

function asText(value: unknown): string {
  if (value === undefined || value === null) return "";
  if (typeof value === "object") throw new CellError("expected text or a number, not an object or an array");
  return String(value).trim();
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

/** For a path with `[*]`, the array is enough: it may rightly be empty. */
function hasPath(set: Fields, path: Path, follower: PathFollower): boolean {
  if (follower.one(set, path, "set") !== undefined) return true;
  return path.many && follower.walk(set, path.steps.slice(0, path.steps.indexOf(EACH)), "set") !== undefined;
}

function findField(fields: Fields, path: Path, follower: PathFollower, element?: Element): unknown {
  const found = element ? findInElement(element, path, follower) : follower.one(fields, path, "$");
  if (found != null) return found;
  const alike = findColumn(Object.keys(fields), path.text);
  return alike === undefined ? undefined : fields[alike];
}

function withoutField(fields: Fields, path: string): Fields {
  const name: string | undefined = findColumn(Object.keys(fields), path);
  if (name !== undefined)
    return Object.fromEntries(Object.entries(fields).filter(([key]: [string, unknown]): boolean => key !== name));
  const [head = "", ...rest]: string[] = path.split(".");
  const inner: unknown = Object.hasOwn(fields, head) ? fields[head] : undefined;
  return rest.length > 0 && isRecord(inner) ? { ...fields, [head]: withoutField(inner, rest.join(".")) } : fields;
}
