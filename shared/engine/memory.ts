import { orderValues, type Value } from "../core/value.ts";
import type { Neurule } from "../language/program.ts";
import type { Budget } from "./budget.ts";
import { Entry } from "./entry.ts";
import { NO_ROWS } from "./hash-index.ts";
import type { Aggregator, Groups } from "./match/aggregate.ts";
import type { Relation } from "./relation.ts";
import { Table } from "./table.ts";

/** Beyond this many relations a subject's array of tables is left sparse, so that a new subject stays cheap. */
const DENSE: number = 2048;

/** What rules are matched against: one subject's facts, clock and timers. */
export class Memory {
  readonly subject: string;
  readonly budget: Budget;
  /** By relation id. */
  readonly tables: (Table | undefined)[];
  clock: number = 0;
  /** Entries that are not dead. */
  size: number = 0;
  /** Those of them that are concluded at other subjects. */
  abroad: number = 0;
  lastTag: number = 0;
  lastId: number = 0;
  /** Since when each `for` condition has held, by key. */
  heldSince: Map<string, number> | undefined = undefined;
  aggregates: Map<Aggregator, Groups> | undefined = undefined;
  /** The share of its conditions that a rule needs, under approximate firing. */
  threshold: number = 1;
  /** Backward chaining's verdicts on neurules, for one settling. */
  firesNeurule: ((rule: Neurule) => boolean) | undefined = undefined;

  constructor(subject: string, relations: number, budget: Budget) {
    this.subject = subject;
    this.budget = budget;
    this.tables = relations <= DENSE ? new Array(relations) : [];
  }

  /** Oldest first; some may not hold. */
  rows(relation: Relation): readonly Entry[] {
    return this.tables[relation.id]?.rows ?? NO_ROWS;
  }

  /** `hash` is that of the values, where the caller has it at hand. */
  find(relation: Relation, values: readonly Value[], hash?: number): Entry | undefined {
    return this.tables[relation.id]?.find(values, hash);
  }

  /** An attribute's most recent value; of those concluded together, the greatest. */
  newest(attribute: Relation): Entry | undefined {
    const rows: readonly Entry[] = this.rows(attribute);
    let best: Entry | undefined;
    for (let i: number = rows.length - 1; i >= 0; i--) {
      const entry: Entry = rows[i] as Entry;
      if (best !== undefined && entry.tag < best.tag) break;
      if (entry.holds && (best === undefined || orderValues(entry.values[0] as Value, best.values[0] as Value) > 0))
        best = entry;
    }
    return best;
  }

  /** Some entry has become given or supported from elsewhere, or has stopped being so. */
  noteGiven({ relation }: Entry): void {
    (this.tables[relation.id] as Table).given = undefined;
  }

  /** The new entry does not hold yet. Tags must come in ascending order. */
  create(relation: Relation, values: readonly Value[], tag: number, hash?: number): Entry {
    const entry: Entry = new Entry(relation, values, tag, ++this.lastId);
    const table: Table | undefined = this.tables[relation.id];
    if (table === undefined) this.tables[relation.id] = new Table(entry);
    else table.add(entry, hash);
    this.size++;
    if (relation.abroad !== undefined) this.abroad++;
    return entry;
  }

  /** Makes an attribute's only entry stand for a new fact. */
  rewrite(entry: Entry, values: readonly Value[]): void {
    entry.values = values;
    entry.tag = ++this.lastTag;
    entry.id = ++this.lastId;
    this.tables[entry.relation.id]?.noteRewritten();
  }

  /** For an entry that no longer holds. It lets go of what it refers to, or each fact would keep all its forebears. */
  drop(entry: Entry): void {
    this.tables[entry.relation.id]?.remove(entry);
    this.size--;
    if (entry.relation.abroad !== undefined) this.abroad--;
    entry.givenAt = undefined;
    entry.maker = undefined;
    entry.support = undefined;
    entry.dependents = undefined;
  }

  /** Every entry that is not dead, in the order they came. */
  entries(): Entry[] {
    const entries: Entry[] = [];
    for (const table of Object.values(this.tables))
      for (const entry of table?.rows ?? []) if (!entry.dead) entries.push(entry);
    return entries.sort((a: Entry, b: Entry): number => a.id - b.id);
  }
}
