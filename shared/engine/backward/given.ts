import type { Call } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import { TupleMap } from "../../core/tuple-map.ts";
import type { Value } from "../../core/value.ts";
import { AnswerNode, appended, NONE, pick } from "./tables.ts";
import type { GivenFact } from "./world.ts";

type NodeBucket = { values: readonly Value[]; nodes: readonly AnswerNode[] };

/** Up to this many facts, a scan is cheaper than an index. */
const SCANNED: number = 8;

/** The given facts of one relation. Each index is built when it is first needed. */
export class GivenRelation {
  readonly nodes: readonly AnswerNode[];
  #indexes: Map<Call, TupleMap<NodeBucket>> | undefined;

  constructor(nodes: readonly AnswerNode[]) {
    this.nodes = nodes;
  }

  /** Those that have `key` in the slots of an call. */
  lookUp(call: Call, key: readonly Value[]): readonly AnswerNode[] {
    const { nodes }: GivenRelation = this;
    if (key.length === 0 || nodes.length === 0) return nodes;
    if (nodes.length <= SCANNED) return scan(nodes, call, key);
    return (this.#indexes?.get(call) ?? this.#index(call)).get(key)?.nodes ?? NONE;
  }

  #index(call: Call): TupleMap<NodeBucket> {
    const index = new TupleMap<NodeBucket>();
    for (const node of this.nodes) {
      const values = pick(node.values, call.slots);
      const bucket = index.get(values);
      if (bucket === undefined) index.set({ values, nodes: [node] });
      else bucket.nodes = appended(bucket.nodes, node);
    }
    this.#indexes ??= new Map();
    this.#indexes.set(call, index);
    return index;
  }
}

function scan(nodes: readonly AnswerNode[], { slots }: Call, key: readonly Value[]): readonly AnswerNode[] {
  return nodes.filter(({ values }) => slots.every((slot, at) => values[slot] === key[at]));
}

const NOTHING: GivenRelation = new GivenRelation(NONE);
const kept: WeakMap<readonly GivenFact[], GivenRelation> = new WeakMap();

/** A world that hands out the same list again keeps its indexes from one goal to the next. */
export function givenFrom(relation: Relation, facts: readonly GivenFact[]): GivenRelation {
  if (facts.length === 0) return NOTHING;
  const lasting = facts.length > SCANNED && facts.at(-1)?.origin.kind !== "supposed";
  const known = lasting ? kept.get(facts) : undefined;
  if (known !== undefined && known.nodes[0]?.relation === relation) return known;
  const given = new GivenRelation(facts.map(({ values, origin }) => new AnswerNode(relation, values, origin)));
  if (lasting) kept.set(facts, given);
  return given;
}
