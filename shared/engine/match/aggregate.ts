/** Aggregates: kept up as facts come and go where their groups can be told by a key, and scanned otherwise. */

import { patternLiteral } from "../../compiler/partition/literals.ts";
import type { Value } from "../../core/value.ts";
import type { Aggregate, Expression, Pattern, SlotTest } from "../../language/program.ts";
import { operandsOf, type Term, walk } from "../../language/terms.ts";
import type { Entry } from "../entry.ts";
import { type Evaluate, evaluateAll, type Frame } from "../expression.ts";
import type { Direction } from "../filters.ts";
import type { Engine } from "../forward/engine.ts";
import type { Memory } from "../memory.ts";
import type { Relation } from "../relation.ts";
import { TupleMap } from "../tuple-map.ts";
import { Accumulator } from "./accumulator.ts";
import type { Conjunction, Scan } from "./conjunction.ts";
import type { Matcher } from "./matcher.ts";
import { REPORT, Search, STOP, type Step } from "./search.ts";

export type Groups = TupleMap<Accumulator>;

type KeyTest = { slot: string; value: Expression };

const ONE: Expression = { kind: "value", value: 1 };
const NOTHING_BOUND: ReadonlySet<string> = new Set();

function mentions(terms: readonly Term[], wanted: (term: Term) => boolean): boolean {
  let found: boolean = false;
  for (const term of terms) {
    walk(term, (part: Term): void => {
      found ||= wanted(part);
    });
  }
  return found;
}

export function compileAggregate(aggregate: Aggregate, bound: ReadonlySet<string>, matcher: Matcher): Evaluate<Search> {
  const outer = (term: Term): boolean => term.kind === "variable" && bound.has(term.name);
  const local = (term: Term): boolean => term.kind === "variable" && !bound.has(term.name);
  const changing = (term: Term): boolean => term.kind === "attribute" || (term.kind === "call" && term.name === "now");
  const isKey = (test: SlotTest): test is SlotTest & KeyTest =>
    test.operator === "=" && mentions([test.value], outer) && !mentions([test.value], local);

  const { pattern, value = ONE }: Aggregate = aggregate;
  const rest: SlotTest[] = pattern.tests.filter((test: SlotTest): boolean => !isKey(test));
  const keyed: boolean = matcher.tools.filters !== undefined && !mentions([pattern, value], changing);
  if (!keyed || mentions([value, ...rest.flatMap(operandsOf)], outer)) {
    return scanning(aggregate, bound, matcher);
  }
  const keys: KeyTest[] = pattern.tests.filter(isKey);
  const aggregator: Aggregator = new Aggregator(aggregate, { ...pattern, tests: rest }, keys, matcher);
  const key: Evaluate<Search>[] = keys.map((test: KeyTest): Evaluate<Search> => matcher.expression(test.value, bound));
  const ofNothing: Value | undefined = new Accumulator(aggregate.operator).result;
  return (frame: Frame, search: Search): Value | undefined => {
    const values: Value[] | undefined = evaluateAll(key, frame, search);
    const group: Accumulator | undefined = values && aggregator.groups(search.memory).get(values);
    return group === undefined ? ofNothing : group.result;
  };
}

function scanning(
  { operator, pattern, value = ONE }: Aggregate,
  bound: ReadonlySet<string>,
  matcher: Matcher,
): Evaluate<Search> {
  const matches: Step = matcher.join(matcher.normalize([pattern], true), bound, [], REPORT);
  const evaluate: Evaluate<Search> = matcher.expression(value, bound);
  let accumulator: Accumulator;
  const add: Step = matcher.eachValue([value], (inner: Search): boolean => {
    accumulator.change(evaluate(inner.frame, inner), 1);
    return false;
  });
  return (frame: Frame, { memory }: Search): Value | undefined => {
    accumulator = new Accumulator(operator);
    const seen: Set<Entry | undefined> = new Set();
    const found: Step = (inner: Search): boolean => {
      if (!seen.has(inner.facts[0])) add(inner);
      seen.add(inner.facts[0]);
      inner.spend(4);
      return false;
    };
    // The aggregate chooses its own values of attributes, so it works on a copy of the frame.
    matches(new Search(memory, found, frame.slice()));
    return accumulator.result;
  };
}

/** Keeps an accumulator for each key, in every subject that has asked for this aggregate. */
export class Aggregator {
  readonly #aggregate: Aggregate;
  readonly #relation: Relation;
  readonly #window: number;
  readonly #keySlots: number[];
  readonly #fits: Step;
  readonly #value: Evaluate<Search>;

  constructor(aggregate: Aggregate, pattern: Pattern, keys: KeyTest[], matcher: Matcher) {
    const conjunction: Conjunction = matcher.normalize([pattern], true);
    const { relation, window }: Scan = conjunction.scans[0] as Scan;
    this.#aggregate = aggregate;
    this.#relation = relation;
    this.#window = window;
    this.#keySlots = keys.map(({ slot }: KeyTest): number => relation.position(slot));
    this.#fits = matcher.join(conjunction, NOTHING_BOUND, conjunction.scans, STOP);
    this.#value = matcher.expression(aggregate.value ?? ONE, NOTHING_BOUND);
    const hear = ({ memory }: Engine, entry: Entry | undefined, direction: Direction): void => {
      const groups: Groups | undefined = memory.aggregates?.get(this);
      if (groups !== undefined) this.#change(memory, groups, entry as Entry, direction);
    };
    matcher.tools.filters?.of(patternLiteral(pattern)).listeners.push({ window, hear });
  }

  groups(memory: Memory): Groups {
    memory.aggregates ??= new Map();
    let groups: Groups | undefined = memory.aggregates.get(this);
    if (groups === undefined) {
      groups = new TupleMap();
      for (const entry of memory.rows(this.#relation)) {
        if (entry.holds && entry.windowsLeft <= this.#window) this.#change(memory, groups, entry, 1);
      }
      memory.aggregates.set(this, groups);
    }
    return groups;
  }

  /** Listeners hear of a fact that leaves while it still holds, so the one matcher serves both ways. */
  #change(memory: Memory, groups: Groups, entry: Entry, sign: number): void {
    const search: Search = new Search(memory, STOP);
    search.facts[0] = entry;
    if (!this.#fits(search)) return;
    const key: Value[] = this.#keySlots.map((slot: number): Value => entry.values[slot] as Value);
    let group: Accumulator | undefined = groups.get(key);
    if (group === undefined) {
      group = new Accumulator(this.#aggregate.operator, key);
      groups.set(group);
    }
    group.change(this.#value(search.frame, search), sign);
    if (group.size === 0) groups.delete(key);
  }
}
