import type { Value } from "../../core/value.ts";
import { TupleMap } from "../tuple-map.ts";
import type { GivenFact } from "../world.ts";
import type { Access } from "./clauses.ts";
import type { Relation } from "./decisions.ts";
import { appended, NONE, Node, pick } from "./tables.ts";

type Bucket = { values: readonly Value[]; nodes: readonly Node[] };

/** Up to this many facts, a scan is cheaper than an index. */
const SCANNED: number = 8;

/** The given facts of one relation. Each index is built when it is first needed. */
export class Given {
  readonly nodes: readonly Node[];
  #indexes: Map<Access, TupleMap<Bucket>> | undefined;

  constructor(nodes: readonly Node[]) {
    this.nodes = nodes;
  }

  /** Those that have `key` in the slots of an access. */
  lookUp(access: Access, key: readonly Value[]): readonly Node[] {
    const { nodes }: Given = this;
    if (key.length === 0 || nodes.length === 0) return nodes;
    if (nodes.length <= SCANNED) return scan(nodes, access, key);
    return (this.#indexes?.get(access) ?? this.#index(access)).get(key)?.nodes ?? NONE;
  }

  #index(access: Access): TupleMap<Bucket> {
    const index: TupleMap<Bucket> = new TupleMap();
    for (const node of this.nodes) {
      const values: Value[] = pick(node.values, access.slots);
      const bucket: Bucket | undefined = index.get(values);
      if (bucket === undefined) index.set({ values, nodes: [node] });
      else bucket.nodes = appended(bucket.nodes, node);
    }
    this.#indexes ??= new Map();
    this.#indexes.set(access, index);
    return index;
  }
}

function scan(nodes: readonly Node[], { slots }: Access, key: readonly Value[]): readonly Node[] {
  return nodes.filter(({ values }: Node): boolean =>
    slots.every((slot: number, at: number): boolean => values[slot] === key[at]),
  );
}

const NOTHING: Given = new Given(NONE);
const kept: WeakMap<readonly GivenFact[], Given> = new WeakMap();

/** A world that hands out the same list again keeps its indexes from one goal to the next. */
export function givenFrom(relation: Relation, facts: readonly GivenFact[]): Given {
  if (facts.length === 0) return NOTHING;
  const lasting: boolean = facts.length > SCANNED && facts.at(-1)?.origin.kind !== "supposed";
  const known: Given | undefined = lasting ? kept.get(facts) : undefined;
  if (known !== undefined && known.nodes[0]?.relation === relation) return known;
  const given: Given = new Given(
    facts.map(({ values, origin }: GivenFact): Node => new Node(relation, values, origin)),
  );
  if (lasting) kept.set(facts, given);
  return given;
}
