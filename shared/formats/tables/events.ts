/** The rows of a table as events: matches its columns to the rule base once, then converts each row. */

import { groupBy } from "../../core/group-by.ts";
import { setField } from "../../core/json.ts";
import { composed, looseName } from "../../core/records/spellings.ts";
import { formatTime } from "../../core/time.ts";
import type { Value } from "../../core/value.ts";
import type { Feed, Feeds, Need } from "../../engine/input/feeds.ts";
import {
  type EventContext,
  type EventOptions,
  type Expected,
  expectation,
  type ReadEvent,
  readId,
  readSubject,
  readTime,
  type Unfed,
  unfedSet,
  warnOfUnfed,
} from "../event-parts.ts";
import { InputError, quote, quoteList } from "../input-error.ts";
import { spellOption, warn } from "../options.ts";
import type { CellRow, Header } from "../rows.ts";
import { type CellType, readCell, timeCellReader } from "../text/cells.ts";
import { missingTest } from "../text/missing.ts";
import { NumberReader } from "../text/numbers.ts";
import { findParts, joinTime, warnOfOtherPart } from "../text/split-times.ts";
import { TimeReader } from "../text/times.ts";
import { type Column, columnLike, namedColumns, onlyColumn, timeLabel } from "./columns.ts";
import type { CellGuard, Converter, DataRow } from "./look-ahead.ts";
import { adviseIfData } from "./units.ts";

type ReadValue = (cell: string, stored?: number) => Value | undefined;
type FedColumn = Column & { feed: Feed };

const MAX_SPARE_COLUMNS: number = 100_000;

/** `unfed` is brought up to date. For InfluxDB, where a later block may feed an input, the caller warns of it. */
export function tableEvents(header: Header, { feeds, options }: EventContext, unfed: Unfed): Converter<ReadEvent> {
  const subject: Column | undefined = chosenColumn(header, "subject", options);
  const timeParts = timeColumns(header, options);
  const [time] = timeParts;
  const id: Column | undefined = chosenColumn(header, "id", options);
  const expect: Column | undefined = chosenColumn(header, "expect", options) ?? decisionColumn(header, feeds);
  const fed: FedColumn[] = matchColumns(header, feeds, options).filter(
    ({ index }: Column): boolean => index !== expect?.index,
  );
  const nested = nestedColumns(header, [...fed, expect], feeds, options);
  const used = new Set([...fed, ...nested, subject, ...timeParts, id, expect].map((column) => column?.index));
  const spare = namedColumns(header).filter(({ index }) => !used.has(index));
  noteUnfed(fed, nested, spare, unfed);
  if (header.format !== "influx") warnOfUnfed(unfed.needs, [...unfed.spare], "column", options);
  warnOfDerived(fed, feeds, options);

  const readerFor: (column: Column, feed: Feed | undefined) => ReadValue = cellReaders(header, options, feeds.zone);
  const columns: (FedColumn & { read: ReadValue })[] = fed.map(
    (column: FedColumn): FedColumn & { read: ReadValue } => ({ ...column, read: readerFor(column, column.feed) }),
  );
  const expected: Expected | undefined = expect && expectation(expect.name, feeds);
  const readExpected: ReadValue | undefined =
    expect && readerFor(expect, feeds.byField.get(expected?.attribute ?? expect.name));
  const times = new TimeReader(options, feeds.zone, timeLabel(header, ...timeParts));
  const readAt = (cell: string): number => readTime(cell, times);
  const readParts = (cells: string[]): number => times.read(joinTime(timeParts.map(({ index }) => cells[index] ?? "")));
  const timeName = timeParts.map(({ name }) => name).join(",");
  let isFirst = true;

  return (row: DataRow, guard: CellGuard): ReadEvent => {
    const { line, cells }: CellRow = row as CellRow;
    const set: Record<string, unknown> = {};
    const result: ReadEvent = { line, event: { set } };
    if (subject) result.subject = guard.read(subject.name, cells[subject.index] ?? "", readSubject);
    if (timeParts.length > 1) result.event.at = guard.read(timeName, cells, readParts);
    else if (time) {
      const cell = cells[time.index] ?? "";
      if (isFirst && cell !== "") {
        isFirst = false;
        const others = namedColumns(header).filter(({ index }) => index !== time.index);
        warnOfOtherPart(
          [time.name, cell],
          others.map(({ name, index }) => [name, cells[index] ?? ""]),
          options,
        );
      }
      result.event.at = guard.read(time.name, cell, readAt);
    }
    if (id) result.event.id = guard.read(id.name, cells[id.index] ?? "", readId);
    let hasFed = false;
    for (const { name, index } of nested) {
      const cell = cells[index] ?? "";
      if (cell === "" || !(feeds.readsWholeRecord || feeds.starts.get(name) || /^[[{]/.test(cell))) continue;
      setField(set, name, guard.read(header.columns[index] ?? name, cell, composed));
      hasFed = true;
    }
    for (const { name, index, feed, read } of columns) {
      const value: Value | undefined = guard.read(name, cells[index] ?? "", read);
      if (value === undefined) continue;
      setField(set, feed.field, value);
      hasFed = true;
    }
    if (!hasFed) {
      const filled = spare.filter(({ index }) => cells[index]).map(({ name }) => name);
      result.event.set = unfedSet(filled, feeds);
    }
    if (expect && expected && readExpected) {
      const value: Value | undefined = guard.read(expect.name, cells[expect.index] ?? "", readExpected);
      result.expected = value === undefined ? expected : { ...expected, value };
    }
    return result;
  };
}

function cellReaders(
  header: Header,
  options: EventOptions,
  zone: string | undefined,
): (column: Column, feed: Feed | undefined) => ReadValue {
  const numbers: NumberReader = new NumberReader(options, header.delimiter, header.title);
  const isMissing = missingTest(options);
  let warned: boolean = false;
  return (column: Column, feed: Feed | undefined): ReadValue => {
    const { name } = column;
    if (feed?.time) {
      const times = new TimeReader(options, zone, timeLabel(header, column));
      // It is passed on as text, because a time near 1970 in milliseconds would be taken for seconds.
      return timeCellReader(
        options,
        (cell) => formatTime(times.read(cell)),
        (count) => count,
      );
    }
    const type: CellType = {
      type: feed?.type,
      isMissing,
      isLiteral: header.format === "arff",
      onMissing: (text: string): void => {
        if (!warned)
          warn(
            options,
            "missing-marker",
            `column ${quote(name)}: ${quote(text)} is read as missing; if it is a value, list it in the input's "in [...]"`,
          );
        warned = true;
      },
    };
    if (feed?.texts.size) type.knows = (text: string): boolean => feed.texts.has(text);
    return (cell, stored) => readCell(cell, type, numbers, stored);
  };
}

function timeColumns(header: Header, options: EventOptions): Column[] {
  if (options.time === undefined) return [];
  const parts = findParts(options.time, (name) => columnLike(name, header, options));
  return parts ?? [chosenColumn(header, "time", options) as Column];
}

function chosenColumn(
  header: Header,
  option: "subject" | "time" | "id" | "expect",
  options: EventOptions,
): Column | undefined {
  const wanted: string | undefined = options[option];
  if (wanted === undefined) return undefined;
  const column = columnLike(wanted, header, options);
  if (column) return column;
  const names: string = quoteList(namedColumns(header).map(({ name }: Column): string => name));
  throw new InputError(
    options.file,
    header.line,
    `there is no column for ${spellOption(options, option, quote(wanted))}; the columns are ${names}${adviseIfData(header, options)}`,
  );
}

/** A decision that the rules do not conclude is an ordinary column. */
function decisionColumn({ decision, columns }: Header, feeds: Feeds): Column | undefined {
  if (decision === undefined) return undefined;
  const { attribute }: Expected = expectation(decision, feeds);
  return attribute !== undefined && feeds.concluded.has(attribute)
    ? { name: decision, index: columns.length - 1 }
    : undefined;
}

function matchColumns(header: Header, feeds: Feeds, options: EventOptions): FedColumn[] {
  const candidates: Map<Feed, Column[]> = new Map();
  for (const column of namedColumns(header)) {
    const exact: Feed | undefined = feeds.owned.has(column.name) ? undefined : feeds.byField.get(column.name);
    for (const feed of exact ? [exact] : (feeds.byLooseName.get(looseName(column.name)) ?? [])) {
      const columns: Column[] = candidates.get(feed) ?? [];
      columns.push(column);
      candidates.set(feed, columns);
    }
  }
  // An input's own name counts only where the column that its `from` names is absent.
  const present: Set<string> = new Set([...candidates.keys()].map(({ field }: Feed): string => field));
  const chosen: Set<string | undefined> = new Set(
    feeds.needs.map(({ fields }: Need): string | undefined =>
      fields.find((field: string): boolean => present.has(field)),
    ),
  );
  return [...candidates]
    .filter(([feed]: [Feed, Column[]]): boolean => feed.derived || chosen.has(feed.field))
    .map(
      ([feed, columns]: [Feed, Column[]]): FedColumn => ({
        ...(onlyColumn(columns, feed.field, header, options) as Column),
        feed,
      }),
    );
}

/** The columns that are passed on as text, for the paths that start at them. Each has the name that its path uses. */
function nestedColumns(
  header: Header,
  typed: readonly (Column | undefined)[],
  { starts, byField, readsWholeRecord }: Feeds,
  options: EventOptions,
): Column[] {
  const taken = new Set(typed.map((column) => column?.index));
  const free = namedColumns(header).filter(({ index }) => !taken.has(index));
  const nested = free.filter(({ name }) => starts.has(name) || (readsWholeRecord && !byField.has(name)));
  const byLooseName = groupBy(free, ({ name }) => looseName(name));
  const names = new Set(header.columns);
  for (const start of starts.keys()) {
    const column = names.has(start)
      ? undefined
      : onlyColumn(byLooseName.get(looseName(start)) ?? [], start, header, options);
    if (column !== undefined) nested.push({ index: column.index, name: start });
  }
  return nested;
}

function noteUnfed(fed: readonly FedColumn[], nested: readonly Column[], spare: readonly Column[], unfed: Unfed): void {
  const fields = new Set(fed.map(({ feed }) => feed.field));
  const starts = new Set(nested.map(({ name }) => name));
  unfed.needs = unfed.needs.filter(({ paths }) =>
    paths.every((path) => !fields.has(path.text) && !path.fields.some((field) => starts.has(field))),
  );
  for (const { name } of spare) if (unfed.spare.size < MAX_SPARE_COLUMNS) unfed.spare.add(name);
}

function warnOfDerived(fed: readonly FedColumn[], feeds: Feeds, options: EventOptions): void {
  for (const { name, feed } of fed) {
    if (!feed.derived || !feeds.concluded.has(feed.field)) continue;
    warn(
      options,
      "derived-column",
      `column ${quote(name)} sets an attribute that rules conclude; if it holds the right answers, use ${spellOption(options, "expect", quote(name))}`,
    );
  }
}
