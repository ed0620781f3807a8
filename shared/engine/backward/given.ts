import type { Relation } from "../../compiler/relation.ts";
import type { Value } from "../../core/value.ts";
import type { TableRows } from "./table-rows.ts";
import { type AnswerNode, appended, NONE } from "./tables.ts";

/** A read-only view of one subject, without its conclusions: all that backward chaining starts from. */
export type World = {
  subject: string;
  /** Epoch milliseconds. */
  clock: number;
  /** The unexpired given facts of an attribute or fact type. An occurrence of an event may repeat another's values. */
  given(relation: Relation): GivenRelation;
  /** `given` has none of the rows of a table. */
  tables: TableRows;
  /** Since when the condition of a `for` has held without a break, by its key. */
  heldSince(key: string): number | undefined;
  /** The rule that a change named when it added an output. There is none for a subject with supposed facts. */
  reportedBy?(relation: Relation, values: readonly Value[]): string | undefined;
};

/** Up to this many facts, a scan is cheaper than an index. */
const MAX_SCANNED: number = 8;

/**
 * The given facts of one relation, or those of them that agree in some slots. An index on a slot divides the facts into
 * smaller sets of this same kind, and is built when a look-up first needs it.
 */
export class GivenRelation {
  nodes: readonly AnswerNode[];
  #indexes: (Map<Value, GivenRelation> | undefined)[] | undefined;

  constructor(nodes: readonly AnswerNode[]) {
    this.nodes = nodes;
  }

  /** The facts that have `key` in `slots`, in the order in which they were given. */
  lookUp(slots: readonly number[], key: readonly Value[]): readonly AnswerNode[] {
    let facts: GivenRelation | undefined = this;
    for (let at = 0; at < slots.length && facts !== undefined; at++) {
      if (facts.nodes.length <= MAX_SCANNED) return matching(facts.nodes, slots, key);
      const slot = slots[at] as number;
      facts = (facts.#indexes?.[slot] ?? facts.#buildIndex(slot)).get(key[at] as Value);
    }
    return facts?.nodes ?? NONE;
  }

  #buildIndex(slot: number): Map<Value, GivenRelation> {
    const index = new Map<Value, GivenRelation>();
    for (const node of this.nodes) {
      const facts = index.get(node.values[slot] as Value);
      if (facts === undefined) index.set(node.values[slot] as Value, new GivenRelation([node]));
      else facts.nodes = appended(facts.nodes, node);
    }
    this.#indexes ??= [];
    this.#indexes[slot] = index;
    return index;
  }
}

function matching(
  nodes: readonly AnswerNode[],
  slots: readonly number[],
  key: readonly Value[],
): readonly AnswerNode[] {
  let found: readonly AnswerNode[] = NONE;
  for (const node of nodes) {
    let at = 0;
    while (at < slots.length && node.values[slots[at] as number] === key[at]) at++;
    if (at === slots.length) found = appended(found, node);
  }
  return found;
}
