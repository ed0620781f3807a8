import type { Value } from "../../core/value.ts";
import type { Conclusion, Expression } from "../../language/program.ts";
import { ownAttributes, variablesOf } from "../../language/terms.ts";
import type { Evaluate } from "../expression.ts";
import type { Filter } from "../filters.ts";
import { interned } from "../interned.ts";
import type { Search, Step } from "../match/search.ts";
import type { Relation } from "../relation.ts";
import { hashOf } from "../row-set.ts";
import type { Schema } from "../schema.ts";
import { sameValues } from "../tuple-map.ts";
import type { Branch } from "./branch.ts";
import type { Plan } from "./plan.ts";
import { Door } from "./seeds.ts";

type Visit = (values: Value[], search: Search, head: Head) => boolean;

/** One conclusion of one branch. A plain rule's heads have no branch. */
export class Head {
  readonly plan: Plan;
  readonly relation: Relation;
  /** The constants among its terms. */
  readonly constants: Value[];
  /** What it shares with the heads that have the same constants. */
  conclusion: Filter | undefined = undefined;
  /** The hash and the positions of the constants. */
  readonly hash: number;
  readonly positions: number[];
  readonly branch: Branch | undefined;
  /** An expression for each position of the relation. */
  readonly terms: readonly Expression[];
  /** Whether a match concludes nothing but this head's one fact. */
  readonly alone: boolean = false;
  /** Leads from a concluded fact to the matches that could conclude it; undefined where only a whole search can. */
  readonly door: Door | undefined = undefined;
  readonly #operands: Evaluate<Search>[] = [];
  /** Goes through the values of the attributes that the conclusion reads, if it reads any. */
  readonly #spread: Step | undefined = undefined;
  /** Room for one tuple. Most turn out to be known already, so a visit that keeps one copies it. */
  readonly #values: Value[] | undefined = undefined;
  #visit: Visit | undefined = undefined;

  constructor(plan: Plan, branch: Branch | undefined, { relation, values, at }: Conclusion, schema: Schema) {
    this.plan = plan;
    this.relation = at === undefined ? schema.get(relation) : schema.abroad(schema.get(relation));
    const positionsOf = (kind: Expression["kind"]): number[] =>
      [...values.keys()]
        .filter((i: number): boolean => values[i]?.kind === kind)
        .map((i: number): number => (at === undefined ? i : i + 1));
    this.constants = values
      .flatMap((term: Expression): Value[] => (term.kind === "value" ? [interned(term.value)] : []))
      .slice();
    this.hash = hashOf(this.constants);
    this.positions = positionsOf("value");
    this.branch = branch;
    this.terms = at === undefined ? values : [at, ...values];
    if (branch === undefined) return;
    const variables: string[] = values.flatMap((term: Expression): string[] =>
      term.kind === "variable" ? [term.name] : [],
    );
    const computed: boolean =
      this.constants.length + variables.length < values.length || (at !== undefined && variablesOf(at).size > 0);
    if (!computed || branch.order.length === 0)
      this.door = new Door(branch, undefined, positionsOf("variable"), variables);
    const bound: Set<string> = new Set(branch.variables);
    this.#operands = this.terms.map((term: Expression): Evaluate<Search> => branch.matcher.expression(term, bound));
    this.#values = this.terms.map((): Value => "");
    const spreads: boolean = ownAttributes(this.terms).length > 0;
    this.alone = !spreads && plan.rule.kind !== "act" && plan.rule.conclusions.length === 1;
    if (!spreads) return;
    this.#spread = branch.matcher.eachValue(this.terms, (search: Search): boolean =>
      this.#one(search, this.#visit as Visit),
    );
  }

  /** Visits each tuple that a match concludes, until a visit returns true. */
  each(search: Search, visit: Visit): boolean {
    if (this.#spread === undefined) return this.#one(search, visit);
    this.#visit = visit;
    const stopped: boolean = this.#spread(search);
    this.#visit = undefined;
    return stopped;
  }

  gives(search: Search, wanted: readonly Value[]): boolean {
    return this.each(search, (values: Value[]): boolean => sameValues(values, wanted));
  }

  #one(search: Search, visit: Visit): boolean {
    const operands: Evaluate<Search>[] = this.#operands;
    const values: Value[] = this.#values as Value[];
    for (let i: number = 0; i < operands.length; i++) {
      const value: Value | undefined = (operands[i] as Evaluate<Search>)(search.frame, search);
      if (value === undefined) return false;
      values[i] = value;
    }
    if (this.relation.abroad !== undefined) values[0] = String(values[0]);
    return visit(values, search, this);
  }
}
