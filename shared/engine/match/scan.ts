/** The links of a matcher that read tables. These are the engine's innermost loops. */
import type { Value } from "../../core/value.ts";
import type { Entry } from "../entry.ts";
import type { Index, Relation } from "../relation.ts";
import type { Table } from "../table.ts";
import type { Layout, Scan } from "./conjunction.ts";
import type { Search, Step } from "./search.ts";

/**
 * A pattern laid out as flat arrays. `key` holds the values sought at `keySlots`: constants stay there, and the others
 * are copied from the frame (`keyPlaces`, -1 for a constant) before each look-up. `binds` and `repeats` are pairs of a
 * slot and a frame place: to bind a variable, and to test one that the same pattern has just bound.
 */
class Reader {
  readonly keySlots: number[] = [];
  readonly key: Value[] = [];
  readonly #keyPlaces: number[] = [];
  readonly #binds: number[] = [];
  readonly #repeats: number[] = [];
  readonly #window: number;
  readonly #position: number;

  constructor(scan: Scan, bound: ReadonlySet<string>, layout: Layout) {
    this.#window = scan.window;
    this.#position = scan.position;
    const seen: Set<string> = new Set();
    for (const cell of scan.cells) {
      if ("constant" in cell || bound.has(cell.variable)) {
        this.keySlots.push(cell.slot);
        this.key.push("constant" in cell ? cell.constant : "");
        this.#keyPlaces.push("constant" in cell ? -1 : layout.variable(cell.variable));
      } else {
        (seen.has(cell.variable) ? this.#repeats : this.#binds).push(cell.slot, layout.variable(cell.variable));
        seen.add(cell.variable);
      }
    }
  }

  loadKey({ frame }: Search): void {
    for (let i: number = 0; i < this.#keyPlaces.length; i++) {
      const place: number = this.#keyPlaces[i] as number;
      if (place >= 0) this.key[i] = frame[place] as Value;
    }
  }

  /** Whether the entry fits; if so, its variables are bound. */
  take(entry: Entry, search: Search): boolean {
    if (!entry.holds || entry.windowsLeft > this.#window) return false;
    const { values }: Entry = entry;
    const { frame }: Search = search;
    for (let i: number = 0; i < this.key.length; i++)
      if (values[this.keySlots[i] as number] !== this.key[i]) return false;
    for (let i: number = 0; i < this.#binds.length; i += 2)
      frame[this.#binds[i + 1] as number] = values[this.#binds[i] as number];
    for (let i: number = 0; i < this.#repeats.length; i += 2) {
      if (frame[this.#repeats[i + 1] as number] !== values[this.#repeats[i] as number]) return false;
    }
    if (this.#position >= 0) search.facts[this.#position] = entry;
    return true;
  }
}

/** Goes through the matching facts, newest first. */
export function scanStep(
  scan: Scan,
  pending: readonly Scan[],
  bound: ReadonlySet<string>,
  layout: Layout,
  next: Step,
): Step {
  const { relation }: Scan = scan;
  const reader: Reader = new Reader(scan, bound, layout);
  if (!relation.event && reader.keySlots.length === relation.slots.length) {
    return (search: Search): boolean => {
      search.spend(1);
      reader.loadKey(search);
      const entry: Entry | undefined = search.memory.find(relation, reader.key);
      return entry !== undefined && reader.take(entry, search) && next(search);
    };
  }
  const index: Index = relation.index(reader.keySlots);
  const prunable: boolean = scan.position >= 0;
  return (search: Search): boolean => {
    search.spend(1);
    const table: Table | undefined = search.memory.tables[relation.id];
    if (table === undefined) return false;
    reader.loadKey(search);
    const rows: readonly Entry[] = table.candidates(index, reader.key);
    for (let i: number = rows.length - 1; i >= 0; i--) {
      search.spend(1);
      if (!reader.take(rows[i] as Entry, search)) continue;
      if (prunable && search.prune?.(search, pending)) break;
      if (next(search)) return true;
    }
    return false;
  };
}

/** Takes the fact that the search was started with. */
export function fixedStep(scan: Scan, bound: ReadonlySet<string>, layout: Layout, next: Step): Step {
  const reader: Reader = new Reader(scan, bound, layout);
  return (search: Search): boolean => {
    search.spend(1);
    reader.loadKey(search);
    return reader.take(search.facts[scan.position] as Entry, search) && next(search);
  };
}

/** Goes through the values of an attribute. */
export function valuesStep(relation: Relation, place: number, next: Step): Step {
  return (search: Search): boolean => {
    const rows: readonly Entry[] = search.memory.rows(relation);
    search.spend(1);
    for (let i: number = rows.length - 1; i >= 0; i--) {
      const entry: Entry = rows[i] as Entry;
      if (i > 0) search.spend(1);
      if (!entry.holds) continue;
      search.frame[place] = entry.values[0];
      if (next(search)) return true;
    }
    return false;
  };
}
