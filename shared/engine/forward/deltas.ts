import type { Stored } from "../../core/hashing.ts";
import { List } from "../../core/lists.ts";
import type { Value } from "../../core/value.ts";
import type { Join } from "../match/join.ts";
import type { Row, Rows } from "../memory/rows.ts";
import type { Branch, CompiledRule, DeltaRule } from "../rules/rule.ts";

/** The searches that one rule has yet to make: one for each fact that changed, or else one from the top. */
export class Deltas {
  /** A search from the top finds whatever the others would. */
  whole: boolean = false;
  /** For a pattern: a row and its id. Otherwise the values of variables, since their fact may go. Then the delta rule. */
  readonly #items: List<Stored | DeltaRule> = new List();

  get size(): number {
    return this.whole ? 1 : this.#items.size;
  }

  add(delta: DeltaRule | undefined, rows: Rows, row: Row): void {
    if (this.whole) return;
    const items = this.#items;
    if (delta === undefined || delta.bound.length === 0) {
      items.clear();
      this.whole = true;
      return;
    }
    if (delta.pattern) {
      items.push(row);
      items.push(rows.id(row));
    } else for (const slot of delta.slots) items.push(rows.values[rows.start(row) + slot] as Stored);
    items.push(delta);
  }

  clear(): void {
    this.whole = false;
    this.#items.clear();
  }

  /** Gives each join that is due, with its inputs filled. The newest come first, so that a search for the best match finds a good one early. */
  forEach(rule: CompiledRule, rows: Rows, search: (branch: Branch, join: Join) => unknown): void {
    if (this.whole) for (const branch of rule.branches) search(branch, branch.whole.join);
    const { items } = this.#items;
    for (let at = this.#items.size - 1; at > 0; at--) {
      const { join, branch, pattern, slots } = items[at] as DeltaRule;
      at -= pattern ? 2 : slots.length;
      if (pattern && rows.id(items[at] as Row) !== items[at + 1]) continue;
      for (let i = 0; i < join.inputs.length; i++) join.frame[join.inputs[i] as number] = items[at + i] as Value;
      search(branch as Branch, join);
    }
  }
}
