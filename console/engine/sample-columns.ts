/** The columns of sample events, and which of them most likely hold the subject and the time. */
import { isRecord } from "../../shared/core/json.ts";
import { looseName } from "../../shared/core/records/spellings.ts";
import { feedsOf } from "../../shared/engine/input/feeds.ts";
import type { ReadOptions } from "../../shared/formats/options.ts";
import { type Columns, findColumn, readRecords } from "../../shared/formats/records.ts";
import { compiled, type Rules } from "./compiled.ts";

/** The first values of each column. A field inside a JSON object is a column too, such as `device.id`. */
export type SampleColumns = Map<string, unknown[]>;

export type Roles = { subject?: string | undefined; time?: string | undefined };

const SAMPLED_RECORDS: number = 200;
const MAX_DEPTH: number = 3;
const MAX_COLUMNS: number = 200;
const EVENT_PARTS: readonly string[] = ["set", "payload", "assert", "retract"];

const TIME_NAME: RegExp = /(?:^|[^a-z])(?:time|timestamp|datetime|date|ts|at|when)(?![a-z])/;
const DATE: RegExp = /^\d{4}[-/.]\d\d?[-/.]\d\d?(?!\.?\d)|^\d\d?[-/. ](?:\d\d?|\p{L}{3,})[-/. ]\d{4}/u;
const CLOCK: RegExp = /^\d\d?:\d\d/;
/** Seconds or milliseconds since 1970, from 2001 on. */
const EPOCH: RegExp = /^\d{10}(?:\d{3})?(?:\.\d+)?$/;
const SUBJECT_NAME: RegExp = /(?:^|[^a-z])(?:id|name|device|sensor|machine|asset|unit|host|serial|thing|key)$/;
const OTHER_NAME: RegExp =
  /(?:^|[^a-z])(?:notes?|comments?|description|status|state|type|label|message|event)(?![a-z])/;

/** An Event has no columns, because it names its own subject and time. */
export async function readColumns(bytes: Uint8Array, options: ReadOptions): Promise<SampleColumns> {
  const columns: SampleColumns = new Map();
  let isTable = false;
  const onHeader = (header: Columns): void => {
    isTable = true;
    for (const name of header.columns) if (name !== "" && !columns.has(name)) columns.set(name, []);
  };
  const take = (fields: Record<string, unknown>, prefix: string, depth: number): void => {
    for (const [field, value] of Object.entries(fields)) {
      const name = prefix + field;
      if (isRecord(value)) {
        if (depth < MAX_DEPTH) take(value, `${name}.`, depth + 1);
      } else if (value !== null && !Array.isArray(value) && (columns.has(name) || columns.size < MAX_COLUMNS))
        columns.set(name, [...(columns.get(name) ?? []), value]);
    }
  };
  try {
    let count = 0;
    for await (const { fields } of readRecords(bytes, { ...options, onHeader })) {
      if (count === 0 && !isTable && EVENT_PARTS.some((part) => part in fields)) break;
      take(fields, "", 1);
      if (++count === SAMPLED_RECORDS) break;
    }
  } catch {
    // The error is ignored. `readEvents` knows the types, so it will either read this or give a better error.
  }
  return columns;
}

/** The columns that are called `subject` and `at` need no guess. */
export function namedRoles(columns: SampleColumns): Roles {
  const names = [...columns.keys()];
  return { subject: findColumn(names, "subject"), time: findColumn(names, "at") };
}

/** `inputs` are the loose names that the rules read. Such a column is a reading, and is not taken for the subject. */
export function guessRoles(columns: SampleColumns, inputs: ReadonlySet<string>): Roles {
  const all = [...columns]
    .filter(([, values]) => values.length > 0)
    .map(([name, values]) => ({ name, values, words: name.replace(/(?<=[a-z])(?=[A-Z])/g, " ").toLowerCase() }));
  const allMatch = (values: unknown[], form: RegExp): boolean => values.every((value) => form.test(String(value)));
  const isRead = (name: string): boolean => inputs.has(looseName(name));

  const times = all.filter(
    ({ words, values }) => allMatch(values, DATE) || (TIME_NAME.test(words) && allMatch(values, EPOCH)),
  );
  const clock = all.find(({ values }) => allMatch(values, CLOCK));
  const time =
    times.find(({ name, words }) => TIME_NAME.test(words) && !isRead(name)) ??
    times.find(({ name, words }) => /^(?:time|timestamp|ts|date)$/.test(words) || !isRead(name));
  const needsClock =
    time && clock && !time.values.some((value) => /:\d\d/.test(String(value)) || EPOCH.test(String(value)));

  const spare = all.filter((one) => !times.includes(one) && one !== clock && !isRead(one.name));
  const candidates = spare.filter(({ words }) => !OTHER_NAME.test(words));
  const isText = ({ values }: { values: unknown[] }): boolean => values.every((value) => typeof value === "string");
  const repeating = candidates.filter(({ values }) => new Set(values).size < values.length);
  const subject =
    repeating.find(({ words }) => SUBJECT_NAME.test(words) && words !== "unit") ??
    repeating.find(isText) ??
    candidates.find((one) => SUBJECT_NAME.test(one.words) || isText(one));
  return { subject: subject?.name, time: needsClock ? `${time.name},${clock.name}` : time?.name };
}

/** The loose names of the fields that the rules read. */
export function inputsOf(rules: Rules): Set<string> {
  try {
    const { byLooseName, starts } = feedsOf(compiled(rules).program);
    return new Set([...byLooseName.keys(), ...[...starts.keys()].map(looseName)]);
  } catch {
    // Rules with errors name no inputs.
    return new Set();
  }
}
