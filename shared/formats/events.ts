/** Reads any data file as events for a rule base. */

import { parseEach } from "../core/records/batches.ts";
import { looseName } from "../core/records/spellings.ts";
import { type Feeds, feedsOf } from "../engine/input/feeds.ts";
import type { Declarations, Program } from "../language/program.ts";
import type { EventContext, EventOptions, Expected, ReadEvent } from "./event-parts.ts";
import { splitRows } from "./json/batches.ts";
import { JsonEvents } from "./json/events.ts";
import { resolveOptions } from "./options.ts";
import type { Header, ObjectRow, Row } from "./rows.ts";
import type { Bytes } from "./source.ts";
import { tableEvents } from "./tables/events.ts";
import { type CellGuard, type Converter, convertRows, type DataRow } from "./tables/look-ahead.ts";
import { TimeReader } from "./text/times.ts";

export type { EventOptions, Expected, ReadEvent };

/**
 * Streams CSV, TSV, JSON, JSON Lines or an RSES table, with cells typed by the rule base. If it is given the whole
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
  const context: EventContext = { feeds, options, times: new TimeReader(options, feeds.zone) };
  const json: JsonEvents = new JsonEvents(context);
  const wanted: Set<string> = new Set([...feeds.byLooseName.keys(), ...[...feeds.starts.keys()].map(looseName)]);
  for (const name of [options.subject, options.time, options.id, options.expect])
    if (name !== undefined) wanted.add(looseName(name));

  const start = (header: Header | undefined): Converter<ReadEvent> =>
    header
      ? tableEvents(header, context)
      : (row: DataRow, guard: CellGuard): ReadEvent => json.convert(row as ObjectRow, guard);
  const each = options.each === undefined ? undefined : parseEach(options.each);
  const split = each && ((rows: Iterable<Row>) => splitRows(rows, each, options));
  for await (const events of convertRows(bytes, options, { wanted, split, start })) {
    for (const event of events) yield event;
  }
  json.end();
}
