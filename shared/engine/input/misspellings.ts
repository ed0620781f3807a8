/** Finds the fields of a `set` that nothing reads, and whose names are nearly those of fields that are read. */
import { cached } from "../../core/cached.ts";
import { groupBy } from "../../core/group-by.ts";
import { looseName } from "../../core/records/spellings.ts";

export type Misspelling = { field: string; meant: string };

type Name = { name: string; loose: string };

const MAX_REMEMBERED_FIELDS: number = 10_000;
/** A record may use ids as its keys, so that every field is new. This bounds the work for one event. */
const MAX_UNREAD_FIELDS: number = 100;
const MAX_FIELD_LENGTH: number = 100;
/** In a shorter name, one different letter usually makes another word. */
const MIN_EDITED_LENGTH: number = 4;
const NO_NAMES: readonly string[] = [];

export class Misspellings {
  readonly #read: ReadonlySet<string>;
  readonly #byInitial: Map<string | undefined, Name[]>;
  readonly #near: Map<string, readonly string[]> = new Map();

  constructor(read: Iterable<string>) {
    this.#read = new Set(read);
    const names = Array.from(this.#read, (name) => ({ name, loose: looseName(name) }));
    this.#byInitial = groupBy(names, ({ loose }) => loose[0]);
  }

  /** A field counts only if the record lacks the one that it resembles: `accel_y` beside `accel_x` is no mistake. */
  find(record: Record<string, unknown>): Misspelling[] | undefined {
    let found: Misspelling[] | undefined;
    let unread = 0;
    for (const field in record) {
      if (this.#read.has(field) || record[field] === undefined || field.length > MAX_FIELD_LENGTH) continue;
      if (++unread > MAX_UNREAD_FIELDS) break;
      const near = this.#near.get(field) ?? this.#remember(field);
      if (near.length === 0 || near.some((name) => Object.hasOwn(record, name))) continue;
      found ??= [];
      found.push({ field, meant: near[0] as string });
    }
    return found;
  }

  #remember(field: string): readonly string[] {
    if (this.#near.size >= MAX_REMEMBERED_FIELDS) this.#near.clear();
    const written = looseName(field);
    const near = this.#byInitial.get(written[0])?.filter(({ loose }) => isSlip(written, loose));
    near?.sort((a, b) => Number(b.loose === written) - Number(a.loose === written));
    return cached(this.#near, field, () => near?.map(({ name }) => name) ?? NO_NAMES);
  }
}

/** Whether two names are equal, or differ by one letter or by a swap of two. `probe1` and `probe2` are two names. */
function isSlip(a: string, b: string): boolean {
  if (a === b) return true;
  if (Math.abs(a.length - b.length) > 1) return false;
  let start = 0;
  while (a[start] === b[start]) start++;
  let [endA, endB] = [a.length, b.length];
  while (endA > start && endB > start && a[endA - 1] === b[endB - 1]) [endA, endB] = [endA - 1, endB - 1];
  const [partA, partB] = [a.slice(start, endA), b.slice(start, endB)];
  if (/\d/.test(partA + partB)) return false;
  if (partA.length === 2 && partB.length === 2) return partA[0] === partB[1] && partA[1] === partB[0];
  return partA.length < 2 && partB.length < 2 && Math.max(a.length, b.length) >= MIN_EDITED_LENGTH;
}
