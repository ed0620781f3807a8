/** A JSON record from outside as an event's `set`: the same for a file, a request and an intake queue. */

import { setField } from "../../core/json.ts";
import { looseName } from "../../core/records/spellings.ts";
import type { Feed, Feeds } from "./feeds.ts";

type Fields = Record<string, unknown>;

/** Gives `undefined` for text that says there is no value. `name` is the record's own name for the field. */
export type TextReader = (text: string, feed: Feed, name: string) => unknown;

const MAX_REMEMBERED_NAMES: number = 10_000;
const NO_FEEDS: readonly Feed[] = [];

export class RecordMatcher {
  /** For each name that was seen and has no exact match, the feeds that match it loosely. */
  readonly alike: Map<string, readonly Feed[]> = new Map();
  readonly #feeds: Feeds;

  constructor(feeds: Feeds) {
    this.#feeds = feeds;
  }

  /** Renames the fields that match loosely, and reads their text. Unless `keepsAll`, unread scalars are left out. */
  toSet(fields: Fields, readText: TextReader, keepsAll: boolean): Fields {
    const { byField, starts, readsWholeRecord, owned } = this.#feeds;
    const set: Fields = {};
    for (const name of Object.keys(fields)) {
      if (owned.has(name)) continue;
      const value = fields[name];
      const exact = byField.get(name);
      if (exact !== undefined && !isOverruled(exact, fields)) {
        put(set, exact, name, value, readText);
        continue;
      }
      // An object is always kept, because an earlier version of the rules may have a path into it.
      if (keepsAll || readsWholeRecord || starts.has(name) || (typeof value === "object" && value !== null))
        setField(set, name, value);
      for (const feed of exact === undefined ? this.feedsLike(name) : NO_FEEDS)
        if (!Object.hasOwn(fields, feed.field) && !isOverruled(feed, fields)) put(set, feed, name, value, readText);
    }
    return set;
  }

  feedsLike(name: string): readonly Feed[] {
    const feeds =
      this.alike.get(name) ??
      this.#feeds.byLooseName.get(looseName(name))?.filter(({ isViewed }) => !isViewed) ??
      NO_FEEDS;
    if (this.alike.size < MAX_REMEMBERED_NAMES) this.alike.set(name, feeds);
    return feeds;
  }
}

function isOverruled({ rivals }: Feed, fields: Fields): boolean {
  return rivals?.some((rival) => Object.hasOwn(fields, rival)) === true;
}

function put(set: Fields, feed: Feed, name: string, value: unknown, readText: TextReader): void {
  const clean = typeof value === "string" && !feed.isViewed ? readText(value, feed, name) : value;
  if (clean !== undefined) setField(set, feed.field, clean);
}
