import type { Call } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import { TupleMap } from "../../core/tuple-map.ts";
import type { Value } from "../../core/value.ts";
import { appended, NONE, Node, pick } from "./tables.ts";
import type { GivenFact } from "./world.ts";

type Bucket = { values: readonly Value[]; nodes: readonly Node[] };

/** Up to this many facts, a scan is cheaper than an index. */
const SCANNED: number = 8;

/** The given facts of one relation. Each index is built when it is first needed. */
export class Given {
  readonly nodes: readonly Node[];
  #indexes: Map<Call, TupleMap<Bucket>> | undefined;

  constructor(nodes: readonly Node[]) {
    this.nodes = nodes;
  }

  /** Those that have `key` in the slots of an call. */
  lookUp(call: Call, key: readonly Value[]): readonly Node[] {
    const { nodes }: Given = this;
    if (key.length === 0 || nodes.length === 0) return nodes;
    if (nodes.length <= SCANNED) return scan(nodes, call, key);
    return (this.#indexes?.get(call) ?? this.#index(call)).get(key)?.nodes ?? NONE;
  }

  #index(call: Call): TupleMap<Bucket> {
    const index = new TupleMap<Bucket>();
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

function scan(nodes: readonly Node[], { slots }: Call, key: readonly Value[]): readonly Node[] {
  return nodes.filter(({ values }) => slots.every((slot, at) => values[slot] === key[at]));
}

const NOTHING: Given = new Given(NONE);
const kept: WeakMap<readonly GivenFact[], Given> = new WeakMap();

/** A world that hands out the same list again keeps its indexes from one goal to the next. */
export function givenFrom(relation: Relation, facts: readonly GivenFact[]): Given {
  if (facts.length === 0) return NOTHING;
  const lasting = facts.length > SCANNED && facts.at(-1)?.origin.kind !== "supposed";
  const known = lasting ? kept.get(facts) : undefined;
  if (known !== undefined && known.nodes[0]?.relation === relation) return known;
  const given = new Given(facts.map(({ values, origin }) => new Node(relation, values, origin)));
  if (lasting) kept.set(facts, given);
  return given;
}
