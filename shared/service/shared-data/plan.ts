/** Works out the shared data that a request leads to, from the data that is stored. It writes nothing. */
import { cached } from "../../core/cached.ts";
import { overLimit } from "../../core/limits.ts";
import { quote } from "../../core/phrases.ts";
import type { Value } from "../../core/value.ts";
import type { RuleBase } from "../../engine/rule-base.ts";
import type { FactType } from "../../language/program.ts";
import { Refusal } from "../api/problems.ts";
import { fitParameter, isLaidOutAs, layoutOf } from "../store/shared-data/fit.ts";
import { changedIn, type Manifest, type StoredTable, tableNamed } from "../store/shared-data/manifest.ts";
import type { Layout, TableRow } from "../store/shared-data/rows.ts";
import type { DataStore } from "../store/shared-data/runs.ts";
import type { Quotas } from "../store/tenancy/tenants.ts";
import { type Draft, draftChanges, draftRefit, draftRows, type RowChanges } from "./drafts.ts";

/** `layout` is needed only for a table that the rules do not declare, or declare in another way, as in an import. */
export type TableChange = { rows: Iterable<TableRow>; layout?: Layout } | RowChanges | "delete";

/** Values and rows that have been checked against the rules. `null` resets a parameter. */
export type DataChange = { parameters?: Map<string, Value | null>; tables?: Map<string, TableChange> };

/** `kept` are the tables that stay as they are, and `drafts` has the others, by name. */
export type Plan = {
  parameters: Manifest["parameters"];
  kept: StoredTable[];
  drafts: Map<string, Draft>;
  isChange: boolean;
  /** For each table of which some rows were to change, also if none does. */
  counts: Map<string, Draft["counts"]>;
};

/** The pointer holds the parameters and a description of each table, and every request reads it. */
const MAX_PARAMETER_BYTES: number = 64 * 1024;
const MAX_TABLES: number = 100;

/** One change under one version. After a conflict it plans again, and reuses the drafts that still apply. */
export class Planner {
  readonly rules: RuleBase;
  readonly #change: DataChange;
  readonly #quotas: Pick<Quotas, "tableBytes">;
  readonly #drafts: Map<string, Promise<Draft>> = new Map();

  constructor(rules: RuleBase, change: DataChange, quotas: Pick<Quotas, "tableBytes">) {
    this.rules = rules;
    this.#change = change;
    this.#quotas = quotas;
  }

  /** Throws `PonensError` if the result would pass a limit, or would not fit the rules. */
  async plan(store: DataStore, current: Manifest): Promise<Plan> {
    const parameters = this.#parametersAfter(current);
    const plan: Plan = { parameters, kept: [], drafts: new Map(), isChange: false, counts: new Map() };
    const changes = this.#change.tables ?? new Map<string, TableChange>();
    for (const name of new Set([...current.tables.map((table) => table.name), ...changes.keys()])) {
      const [stored, change] = [tableNamed(current, name), changes.get(name)];
      if (change === "delete") continue;
      const draft = await this.#draft(store, name, stored, change);
      if (draft?.counts !== undefined) plan.counts.set(name, draft.counts);
      if (draft !== undefined && differs(draft, stored)) plan.drafts.set(name, draft);
      else if (stored !== undefined) plan.kept.push(stored);
    }
    plan.isChange =
      plan.drafts.size > 0 ||
      plan.kept.length !== current.tables.length ||
      JSON.stringify(parameters) !== JSON.stringify(current.parameters);
    this.#checkSize(plan, current);
    return plan;
  }

  #parametersAfter(current: Manifest): Manifest["parameters"] {
    const values = new Map(current.parameters);
    for (const [name, value] of this.#change.parameters ?? []) {
      if (value === null) values.delete(name);
      else values.set(name, value);
    }
    for (const declared of this.rules.declarations.parameters ?? []) {
      const value = values.get(declared.name);
      if (value !== undefined) fitParameter(declared, value);
    }
    if (Buffer.byteLength(JSON.stringify([...values])) <= MAX_PARAMETER_BYTES) return [...values];
    const detail = `a base's parameters may have 64 KiB in all (limit "parameterBytes"); put long texts in a table`;
    throw new Refusal("limit-exceeded", detail, { limit: "parameterBytes" });
  }

  #draft(
    store: DataStore,
    name: string,
    stored: StoredTable | undefined,
    change: Exclude<TableChange, "delete"> | undefined,
  ): Promise<Draft> | undefined {
    const declared = this.rules.declarations.tables?.find((table) => table.name === name);
    if (change !== undefined && "rows" in change) {
      const layout = change.layout ?? layoutOf(declared as FactType);
      return cached(this.#drafts, JSON.stringify([name]), async () => draftRows(name, layout, change.rows));
    }
    if (declared === undefined) return undefined;
    const key = JSON.stringify([name, stored && changedIn(stored)]);
    if (stored === undefined || isLaidOutAs(stored, declared))
      return change && cached(this.#drafts, key, () => draftChanges(store, stored, declared, change));
    if (change === undefined) return cached(this.#drafts, key, () => draftRefit(store, stored, declared));
    // Only a release that knows no tables makes a version active without fitting them to it.
    throw new Refusal("conflict", `the table ${quote(name)} is stored for another version; deploy the rules again`);
  }

  /** A base that is over a limit, because that was lowered, may still shrink. */
  #checkSize({ kept, drafts }: Plan, current: Manifest): void {
    const { limits } = this.rules;
    for (const [name, { rowCount }] of drafts) {
      if (rowCount > limits.tableRows) throw overLimit(limits, "tableRows", `rows in the table ${quote(name)}`);
    }
    if (kept.length + drafts.size > MAX_TABLES) {
      const detail = `a base may have rows in ${MAX_TABLES} tables (limit "tables"); delete one that is no longer used`;
      throw new Refusal("limit-exceeded", detail, { limit: "tables" });
    }
    const bytesOf = (tables: { bytes: number }[]): number => tables.reduce((sum, { bytes }) => sum + bytes, 0);
    const bytes = bytesOf([...kept, ...drafts.values()]);
    if (bytes <= Math.max(this.#quotas.tableBytes, bytesOf(current.tables))) return;
    const [has, may] = [bytes, this.#quotas.tableBytes].map((count) => count.toLocaleString("en-US"));
    const detail = `the base's tables would have ${has} bytes, and the tenant may have ${may} in a base (quota "tableBytes")`;
    throw new Refusal("quota-exceeded", detail, { quota: "tableBytes" });
  }
}

function differs({ counts, run, digest, layout }: Draft, stored: StoredTable | undefined): boolean {
  if (counts !== undefined) return run.entries > 0;
  return digest !== stored?.digest || JSON.stringify(layout) !== JSON.stringify(stored?.layout);
}
