/** The shared data of one base that a container holds in memory. All the versions of the base read the same tables. */
import { formatTime } from "../../../core/time.ts";
import type { Value } from "../../../core/value.ts";
import type { Table } from "../../../engine/data/table.ts";
import type { RuleBase } from "../../../engine/rule-base.ts";
import type { Parameter } from "../../../language/program.ts";
import { fitParameter, isLaidOutAs } from "./fit.ts";
import { differByChanges, type LoadedTable, loadRefitted, loadTable } from "./load.ts";
import { type Manifest, type StoredTable, tableNamed } from "./manifest.ts";
import type { DataStore } from "./runs.ts";

/** Values and tables to use in place of the stored ones. `null` stands for a parameter's default. */
export type SupposedData = { parameters: Map<string, Value | null>; tables: Map<string, Table> };

/** `bound` has the rules with this data, for the rules without any. */
type Revision = { revision: number; tables: Map<string, LoadedTable>; bound: WeakMap<RuleBase, RuleBase> };

/** What a row takes in memory beside its text: a place in the index of keys, and a reference and a header for each value. */
const ROW_BYTES: number = 16;
const VALUE_BYTES: number = 16;

/** It holds the latest revision that was asked for, and one earlier, which shares the rows that did not change. */
export class HeldData {
  readonly #store: DataStore;
  #latest: Revision = newRevision(0);
  #earlier: Revision = newRevision(0);
  /** Loads take turns, so that events which arrive together read a table once. */
  #loading: Promise<unknown> = Promise.resolve();

  constructor(store: DataStore) {
    this.#store = store;
  }

  get approximateBytes(): number {
    const isShared = ({ stored }: LoadedTable): boolean => {
      const latest = this.#latest.tables.get(stored.name);
      return latest !== undefined && differByChanges(latest.stored, stored);
    };
    const apart = [...this.#earlier.tables.values()].filter((each) => !isShared(each));
    return [...this.#latest.tables.values(), ...apart].reduce((sum, { stored }) => sum + bytesInMemory(stored), 0);
  }

  /** The rules with that revision of the data, if they are at hand. */
  find(rules: RuleBase, revision: number): RuleBase | undefined {
    return [this.#latest, this.#earlier].find((held) => held.revision === revision)?.bound.get(rules);
  }

  /** Throws `PonensError` if the data does not fit the rules, and `MissingRows` if it has expired. */
  bind(rules: RuleBase, manifest: Manifest, supposed?: SupposedData): Promise<RuleBase> {
    const bound = this.#loading.then(
      () => (supposed ? undefined : this.find(rules, manifest.revision)) ?? this.#load(rules, manifest, supposed),
    );
    this.#loading = bound.then(
      () => undefined,
      () => undefined,
    );
    return bound;
  }

  async #load(rules: RuleBase, manifest: Manifest, supposed: SupposedData | undefined): Promise<RuleBase> {
    const { revision } = manifest;
    const held = [this.#latest, this.#earlier].find((each) => each.revision === revision) ?? newRevision(revision);
    const tables = new Map(supposed?.tables);
    for (const declared of rules.declarations.tables ?? []) {
      const stored = tables.has(declared.name) ? undefined : tableNamed(manifest, declared.name);
      if (stored === undefined) continue;
      if (!isLaidOutAs(stored, declared)) {
        tables.set(stored.name, await loadRefitted(this.#store, rules, stored, declared));
        continue;
      }
      const near = [held, this.#latest, this.#earlier]
        .map((each) => each.tables.get(stored.name))
        .find((loaded) => loaded !== undefined && differByChanges(loaded.stored, stored));
      const table = await loadTable(this.#store, rules, stored, near);
      held.tables.set(stored.name, { stored, table });
      tables.set(stored.name, table);
    }
    const values = new Map([...manifest.parameters, ...(supposed?.parameters ?? [])]);
    const parameters = (rules.declarations.parameters ?? []).flatMap((declared) => {
      const value = values.get(declared.name) ?? undefined;
      return value === undefined ? [] : [[declared.name, asInput(declared, fitParameter(declared, value))] as const];
    });
    const bound = rules.withData({ parameters: Object.fromEntries(parameters), tables: Object.fromEntries(tables) });
    if (supposed === undefined) held.bound.set(rules, bound);
    if (revision > this.#latest.revision) [this.#latest, this.#earlier] = [held, newRevision(0)];
    else if (revision < this.#latest.revision) this.#earlier = held;
    return bound;
  }
}

function newRevision(revision: number): Revision {
  return { revision, tables: new Map(), bound: new WeakMap() };
}

/** A small number would be read as a time in seconds. */
function asInput({ time }: Parameter, value: Value): Value {
  return time && typeof value === "number" ? formatTime(value) : value;
}

function bytesInMemory({ bytes, rowCount, layout }: StoredTable): number {
  return bytes + rowCount * (ROW_BYTES + layout.slots.length * VALUE_BYTES);
}
