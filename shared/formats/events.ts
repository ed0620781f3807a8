/** Reads any data file as events for a rule base. */

import { parseEach } from "../core/records/batches.ts";
import { looseName } from "../core/records/spellings.ts";
import { type Feeds, feedsOf } from "../engine/input/feeds.ts";
import type { Declarations, Program } from "../language/program.ts";
import {
  type EventContext,
  type EventOptions,
  type Expected,
  type ReadEvent,
  type Unfed,
  warnOfUnfed,
} from "./event-parts.ts";
import { splitRows } from "./json/batches.ts";
import { JsonEvents } from "./json/events.ts";
import { TextFields } from "./json/text-fields.ts";
import { resolveOptions } from "./options.ts";
import type { Header, ObjectRow, Row } from "./rows.ts";
import type { Bytes } from "./source.ts";
import { tableEvents } from "./tables/events.ts";
import { type CellGuard, type Converter, convertRows, type DataRow } from "./tables/look-ahead.ts";
import { withNesting } from "./tables/nested.ts";
import type { ColumnKinds } from "./tables/units.ts";
import { TimeReader } from "./text/times.ts";
import { TimeOrder } from "./time-order.ts";

export type { EventOptions, Expected, ReadEvent };

/**
 * Streams CSV, TSV, JSON, JSON Lines, ARFF or an RSES table, with cells typed by the rule base. If it is given the whole
 * Program, a string that a rule tests for, such as "NA", is read as a value and not as missing. Throws InputError, or
 * PonensError for a bad option.
 */
export async function* readEvents(
  bytes: Bytes,
  declarations: Declarations | Program,
  given: EventOptions = {},
): AsyncGenerator<ReadEvent> {
  const options: EventOptions = resolveOptions(given);
  const feeds: Feeds = feedsOf(declarations);
  const context: EventContext = { feeds, options, times: new TimeReader(options, feeds.zone, options.time) };
  const texts = new TextFields(declarations, options);
  const json: JsonEvents = new JsonEvents(context, texts);
  const timeNames = options.time === undefined ? [] : [options.time, ...options.time.split(",")];
  const wanted: Set<string> = new Set([...feeds.byLooseName.keys(), ...[...feeds.starts.keys()].map(looseName)]);
  for (const name of [options.subject, ...timeNames, options.id, options.expect])
    if (name !== undefined) wanted.add(looseName(name));

  const unfed: Unfed = { needs: feeds.needs, spare: new Set() };
  let hasBlocks = false;
  const start = (header: Header | undefined): Converter<ReadEvent> => {
    if (header === undefined) return (row: DataRow, guard: CellGuard) => json.convert(row as ObjectRow, guard);
    hasBlocks = header.format === "influx";
    return withNesting(tableEvents(header, context, unfed), feeds);
  };
  const each = options.each === undefined ? undefined : parseEach(options.each);
  const split = each && ((rows: Iterable<Row>) => splitRows(rows, each, options));
  const keepsSpelling = (name: string, written: string): boolean => texts.keepsSpelling(name, written);
  const kinds = kindsOf(feeds, timeNames);
  const order = new TimeOrder(options);
  for await (const events of convertRows(bytes, options, { wanted, kinds, keepsSpelling, split, start })) {
    for (const event of events) {
      order.look(event);
      yield event;
    }
  }
  if (hasBlocks) warnOfUnfed(unfed.needs, [...unfed.spare], "column", options);
  json.end();
}

function kindsOf({ byLooseName }: Feeds, timeNames: readonly string[]): ColumnKinds {
  const times = timeNames.map(looseName);
  return (name) => {
    const { type, time } = byLooseName.get(name)?.[0] ?? {};
    if (time || type === "number" || times.includes(name)) return "number";
    return type === undefined ? undefined : "text";
  };
}
