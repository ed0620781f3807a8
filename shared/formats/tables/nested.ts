/** An input with `as` reads only real JSON, so a row's paths and cells of JSON are made into that first. */

import { isRecord, setField } from "../../core/json.ts";
import { PathFollower } from "../../core/records/follow.ts";
import { EACH, parseValuePath, type Step } from "../../core/records/path.ts";
import type { Feeds } from "../../engine/input/feeds.ts";
import type { ReadEvent } from "../event-parts.ts";
import type { Converter } from "./look-ahead.ts";

type Fields = Record<string, unknown>;

export function withNesting(convert: Converter<ReadEvent>, { byField }: Feeds): Converter<ReadEvent> {
  const paths = [...byField.values()].filter(({ isViewed }) => isViewed).map(({ field }) => parseValuePath(field));
  if (paths.length === 0) return convert;
  return (row, guard) => {
    const read = convert(row, guard);
    const set = read.event.set ?? {};
    const follower = new PathFollower();
    for (const { text, steps } of paths) {
      const first = String(steps[0]);
      if (Object.hasOwn(set, first)) setField(set, first, follower.open(set[first]));
      if (steps.length > 1 && !steps.includes(EACH) && Object.hasOwn(set, text))
        putAt(set, steps, follower.open(set[text]));
    }
    return read;
  };
}

function putAt(record: Fields, steps: readonly Step[], value: unknown): void {
  let fields = record;
  for (const name of steps.slice(0, -1).map(String)) {
    const inner = Object.hasOwn(fields, name) ? fields[name] : undefined;
    if (!isRecord(inner) && !Array.isArray(inner)) setField(fields, name, {});
    fields = fields[name] as Fields;
  }
  setField(fields, String(steps.at(-1)), value);
}
