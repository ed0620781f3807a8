/** JSON records that are batches: splits them by `each`, and finds the path to suggest where that was not given. */

import { PonensError } from "../../core/errors.ts";
import { isRecord } from "../../core/json.ts";
import { splitBatch } from "../../core/records/batches.ts";
import { PathFollower, placeOf } from "../../core/records/follow.ts";
import { EACH, type Path } from "../../core/records/path.ts";
import { type Feeds, isRead } from "../../engine/input/feeds.ts";
import { InputError } from "../input-error.ts";
import { type ReadOptions, spellOption } from "../options.ts";
import type { ObjectRow, Row } from "../rows.ts";

const MAX_SEARCH_DEPTH: number = 3;

export function* splitRows(rows: Iterable<Row>, each: Path, options: ReadOptions): Generator<Row> {
  for (const row of rows) {
    if (row.kind === "object") yield* splitRow(row, each, options);
    else
      throw new InputError(
        options.file,
        row.line,
        `${spellOption(options, "each", each.text)} needs JSON, and this is a table`,
      );
  }
}

function* splitRow(row: ObjectRow, each: Path, options: ReadOptions): Generator<Row> {
  // The parser has already split a file that is one array, which is what `$[*]` asks for.
  if (row.isListed && each.steps.length === 1 && each.steps[0] === EACH) return yield row;
  try {
    for (const element of splitBatch(row.fields, each, new PathFollower()))
      yield { kind: "object", line: row.line, fields: element.fields, element };
  } catch (error) {
    if (!(error instanceof PonensError)) throw error;
    const fault = new InputError(options.file, row.line, error.message);
    if (options.onBadRecord === undefined) throw fault;
    options.onBadRecord(fault);
  }
}

/** The path of an array whose first element has a field that the rules read. */
export function findBatch(fields: Record<string, unknown>, feeds: Feeds, steps: string[] = []): string | undefined {
  for (const [name, value] of Object.entries(fields)) {
    const first: unknown = Array.isArray(value) ? value[0] : undefined;
    if (isRecord(first) && Object.keys(first).some((field) => isRead(field, feeds)))
      return placeOf("", [...steps, name, EACH]).replace(/^\./, "");
    const inner =
      isRecord(value) && steps.length < MAX_SEARCH_DEPTH ? findBatch(value, feeds, [...steps, name]) : undefined;
    if (inner !== undefined) return inner;
  }
  return undefined;
}
