import type { Adornment } from "../../compiler/adornment.ts";
import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import type { Value } from "../../core/value.ts";
import { planSearch, type Search, search } from "../data/segments.ts";
import type { SharedData } from "../data/shared-data.ts";
import { AnswerNode, type FactOrigin } from "./tables.ts";

const FROM_TABLE: FactOrigin = { kind: "table" };

const searches: WeakMap<Adornment<Relation>, Search> = new WeakMap();

/** The rows of the shared tables as one goal reads them. Only a row that the goal reaches gets a node. */
export class TableRows {
  readonly #data: SharedData;
  #nodes: Map<Relation, Map<number, AnswerNode>> | undefined = undefined;

  constructor(data: SharedData) {
    this.#data = data;
  }

  sizeOf(table: Relation): number {
    return this.#data.table(table).size;
  }

  /** Visits the rows that have `key` in the slots of a call, until a visit gives true. */
  scan(
    call: Adornment<Relation>,
    key: readonly Value[],
    visit: (values: readonly Value[], start: number, id: number) => boolean,
  ): void {
    const { callee: table, slots } = call;
    const plan = cached(searches, call, () => planSearch(table.identity.slots, slots, [...slots.keys()]));
    search(this.#data.table(table).segments, plan, key, undefined, (_, values, start, id) => visit(values, start, id));
  }

  /** As `scan`, with a node for each row. */
  forEach(call: Adornment<Relation>, key: readonly Value[], visit: (node: AnswerNode) => boolean): void {
    const table = call.callee;
    this.#nodes ??= new Map();
    const nodes = cached(this.#nodes, table, () => new Map<number, AnswerNode>());
    this.scan(call, key, (values, start, id) =>
      visit(cached(nodes, id, () => new AnswerNode(table, values.slice(start, start + table.arity), FROM_TABLE))),
    );
  }

  /** No more than `most` of those rows. */
  first(call: Adornment<Relation>, key: readonly Value[], most: number): AnswerNode[] {
    const found: AnswerNode[] = [];
    this.forEach(call, key, (node) => found.push(node) >= most);
    return found;
  }
}
