/**
 * A raw payload on its way from the intake function, which has no rules, to the infer function, which reads it as a
 * file's record is read. It travels as a `set` with one more field, which a container of an earlier release ignores.
 */

import { isRecord, setField } from "../../core/json.ts";
import { PathFollower } from "../../core/records/follow.ts";
import { type Feeds, feedsOf, isRead } from "../../engine/input/feeds.ts";
import { RecordMatcher } from "../../engine/input/record-matcher.ts";
import { respelled } from "../../engine/input/value-reader.ts";
import type { Declarations } from "../../language/program.ts";
import { RAW_FIELD } from "./sources.ts";

type Fields = Record<string, unknown>;

const LONG_DIGITS: RegExp = /^-?\d{16,}$/;

/** The event as its sender knows it. Any other event is given back. */
export function withoutRawField(event: unknown): unknown {
  if (!isRecord(event) || !isRecord(event.set) || !isRecord(event.set[RAW_FIELD])) return event;
  const { [RAW_FIELD]: _, ...set } = event.set;
  return { ...event, set };
}

/** Any event that is not a raw payload is given back. */
export function readRawRecord(event: unknown, declarations: Declarations): unknown {
  if (!isRecord(event) || !isRecord(event.set) || !isRecord(event.set[RAW_FIELD])) return event;
  const { [RAW_FIELD]: raw, ...fields } = event.set;
  const { envelope } = raw as Fields;
  const feeds = feedsOf(declarations);
  const record = isRecord(envelope) ? fromEventBridge(envelope, fields, feeds) : fields;
  const set = new RecordMatcher(feeds).toSet(record, respelled, true);
  roundLongNumbers(set, feeds);
  return { ...event, set };
}

/** Rules read an EventBridge event either whole, as `detail.size`, or by the fields of its detail, as `size`. */
function fromEventBridge(envelope: Fields, detail: Fields, feeds: Feeds): Fields {
  const read = Object.entries(detail).filter(([name]) => isRead(name, feeds));
  const readsEnvelope =
    isRead("detail", feeds) ||
    isRead("detail-type", feeds) ||
    (read.length === 0 && Object.keys(envelope).some((name) => feeds.starts.has(name)));
  return readsEnvelope ? { ...envelope, detail, ...Object.fromEntries(read) } : detail;
}

/**
 * A payload's whole number that is too long for a double has kept its digits, as text. Where the rules want a number,
 * as for a count of nanoseconds, it is rounded as any JSON parser would round it.
 */
export function roundLongNumbers(set: Fields, { needs, byField }: Feeds): void {
  const follower = new PathFollower();
  for (const { paths } of needs)
    for (const path of paths) {
      const feed = byField.get(path.text);
      const value = feed?.type === "number" && !feed.time ? follower.one(set, path, "set") : undefined;
      if (typeof value === "string" && LONG_DIGITS.test(value)) setField(set, path.text, Number(value));
    }
}
