/** A rule as forward chaining runs it. All subjects share these objects, and they hold nothing of any subject. */

import { type Adornment, packed } from "../../compiler/adornment.ts";
import type { Clause, Literal } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import type { Stored } from "../../core/hashing.ts";
import { setField } from "../../core/json.ts";
import type { Value } from "../../core/value.ts";
import { isInternalName } from "../../language/internal.ts";
import type { Condition, Pattern, Rule, Strategy } from "../../language/program.ts";
import { type Search, search } from "../data/segments.ts";
import type { IncrementalAggregate } from "../match/aggregates.ts";
import type { Join, Link, Watcher } from "../match/join.ts";
import type { JoinCompiler } from "../match/join-compiler.ts";
import type { Masks } from "../match/literal-bits.ts";
import { NO_WINDOW } from "../memory/layout.ts";
import type { Row, Rows } from "../memory/rows.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import type { Instance } from "../types.ts";

/** A rule's `order` has 3 bits for the ruleset, 7 for the number of conditions and 20 for its index. */
export const ORDERS: number = 2 ** 30;

export type CompiledRule = {
  readonly name: string;
  readonly source: Rule;
  /** Its place in the base, and its place among the rules that have been compiled so far. */
  readonly index: number;
  readonly number: number;
  /** Its slot in a subject: the one fact that it justifies, -1 for several, or 0 for none. A ground rule does not use it. */
  readonly slot: number;
  readonly group: number;
  readonly premises: Masks;
  readonly acts: boolean;
  /** The compiler added it, so no trace or count shows it. */
  readonly isInternal: boolean;
  readonly stratum: number;
  readonly recursive: boolean;
  readonly priority: number;
  readonly ruleset: number;
  readonly strategy: Strategy;
  /** The part of the strategy that needs no facts: a lower rank goes first. */
  readonly rank: number;
  /** Its ruleset, rank and index as one number, which orders concluding rules whose groups match equally well. */
  readonly order: number;
  /** It has no patterns and no variables, and concludes constants. */
  ground: boolean;
  /** The only head of a ground rule, and the value that it gives an attribute. Firing such a rule reads no list. */
  only: Head | undefined;
  value: Stored | undefined;
  /** For a ground rule: its conditions other than its premises, if there are any. */
  test: Link | undefined;
  /** It calculates one attribute, has no patterns, and is on no cycle. So a new value can replace the old in place. */
  recomputed: boolean;
  branches: Branch[];
  heads: Head[];
  /** For an action rule. A token has the `signature` of a branch, the rows that it matched and its variables. */
  tokens: Relation | undefined;
  /** For an action rule with one cooldown of a constant length. For any other cooldown, the relation of its pauses. */
  cooldown: Alarm | undefined;
  pauses: Relation | undefined;
  /** It has `every`. Its tokens are then dated by their next firing. */
  readonly repeats: boolean;
  /** It fires only once on some of its facts: it has `once`, or matches `new` events. */
  readonly marks: boolean;
  /** It is a transition of a machine, so it is in no conflict set and has no refraction. */
  readonly moves: boolean;
  /** Searches for every match. */
  whole: DeltaRule | undefined;
};

/** One alternative of a rule's conditions. The head of its clause has the matched rows, the variables, and then what its conclusions read. */
export type Branch = {
  readonly rule: CompiledRule;
  /** As written, with the premises that its clause leaves out. */
  readonly conditions: readonly Condition[];
  readonly clause: Clause;
  readonly patterns: readonly (Extract<Literal, { kind: "scan" }> & { source: Pattern })[];
  /** Its patterns on tables, which are not among `patterns`. Each row is known by its key, which is in these slots of the head. */
  readonly rows: readonly { table: Relation; byKey: Search; key: readonly number[] }[];
  /** The variables that the author named, and those for the keys of `rows`, in alphabetical order. */
  readonly variables: readonly string[];
  /** The patterns ordered by relation, so that the same facts come out alike from any branch and any version. */
  readonly order: readonly number[];
  /** For an action rule: the patterns on events that an array gives, if it has any. It takes those oldest first. */
  readonly elements: readonly number[] | undefined;
  /** The first branch with the same relations and variables. Such branches have their instances in common. */
  signature: number;
  /** The slot in a token of each matched row, and then of each variable. */
  tokenSlots: readonly number[];
  readonly heads: Head[];
  /** Searches for every match, and checks one match. */
  whole: DeltaRule;
  verify: DeltaRule;
  /** For a branch that tests the clock. */
  watcher: Watcher | undefined;
  /** The searches from one row that a deadline starts, by the head's slots that the row binds. */
  fromRows: Map<string, DeltaRule> | undefined;
};

/** One conclusion of one branch. */
export type Head = {
  /** A row names its justification by this number. */
  readonly number: number;
  readonly rule: CompiledRule;
  readonly branch: Branch | undefined;
  readonly relation: Relation;
  /** Its constants, and the slots that they fill. */
  readonly constants: Stored[];
  readonly constantSlots: Adornment<Relation>;

  /** The slots of the branch's clause that it reads: its terms or, if it has a calculation, the inputs of that. */
  readonly reads: readonly number[];
  readonly calculation: Join | undefined;
  /** The places of the tuple in the calculation's frame. */
  readonly results: readonly number[];
  /** Leads from a fact to the matches that could conclude it. With `exact`, every one of them does. */
  readonly rederive: DeltaRule | undefined;
  readonly exact: boolean;
};

/**
 * A way into a branch's join for one changed fact, as in semi-naive evaluation. The fact is the match of a `pattern`, or
 * its `slots` give some of the variables. With neither, the whole branch is searched.
 */
export class DeltaRule {
  readonly rule: CompiledRule;
  readonly branch: Branch | undefined;
  /** The slots of the head of the branch's clause that the fact binds. */
  readonly bound: readonly number[];
  readonly pattern: boolean;
  readonly slots: readonly number[];
  readonly window: number;
  /** The tokens that the fact concerns, for an action rule. */
  tokenKey: Adornment<Relation> | undefined = undefined;
  readonly #joins: JoinCompiler;
  #join: Join | undefined = undefined;

  constructor(
    joins: JoinCompiler,
    rule: CompiledRule,
    branch?: Branch,
    bound: readonly number[] = [],
    slots?: readonly number[],
    window: number = NO_WINDOW,
  ) {
    this.#joins = joins;
    this.rule = rule;
    this.branch = branch;
    this.bound = bound;
    this.pattern = bound.length > 0 && slots === undefined;
    this.slots = packed(slots ?? []);
    this.window = window;
  }

  /** It is planned when it is first needed. */
  get join(): Join {
    return this.#join ?? this.#compile(this.branch as Branch);
  }

  /** The join, with its inputs filled from a row. */
  from(rows: Rows, row: Row): Join {
    const { join } = this;
    if (!this.pattern) return join.load(rows.values, rows.start(row), this.slots);
    join.frame[join.inputs[0] as number] = row;
    return join;
  }

  #compile({ clause, heads, watcher }: Branch): Join {
    const join = this.#joins.join(clause, this.bound, watcher);
    join.outputs = heads.map(({ reads }) => packed(reads.map((slot) => join.head[slot] as number)));
    this.#join = join;
    return join;
  }
}

/** The matches that may end when a fact enters or leaves an alpha node, and those that may begin. */
export type Reaction = { readonly invalidates: DeltaRule[]; readonly wakes: DeltaRule[] };

/** What follows from an alpha node. */
export class Successors {
  readonly entering: Reaction = { invalidates: [], wakes: [] };
  readonly leaving: Reaction = { invalidates: [], wakes: [] };
  readonly aggregates: IncrementalAggregate[] = [];
  readonly timers: Timer[] = [];
}

/** It is due `duration` after the time that a subject keeps under `key`: for a `for`, or for a rule's cooldown. */
export type Alarm = { kind: "for" | "cooldown"; key: string; duration: number; successors: Successors };

/** One runs for each distinct condition of a `for`, and has an alarm for each duration. */
export type Timer = { key: string; number: number; condition: Condition; holds: Link; alarms: Map<number, Alarm> };

/** `at` gives the value of each slot of the head of the branch's clause. */
type HeadReader = (slot: number) => Value;

export function bindingsOfMatch({ patterns, variables }: Branch, at: HeadReader): Record<string, Value> {
  const bindings: Record<string, Value> = {};
  for (const [i, name] of variables.entries()) setField(bindings, name, at(patterns.length + i));
  return bindings;
}

/** The rows of tables that a match has. */
export function rowsOfMatch({ rows }: Branch, { data }: WorkingMemory, at: HeadReader): [Relation, Value[]][] {
  const found: [Relation, Value[]][] = [];
  for (const { table, byKey, key } of rows)
    search(data.table(table).segments, byKey, key.map(at), found, (_, values, start) => {
      found.push([table, values.slice(start, start + table.arity)]);
      return true;
    });
  return found;
}

export function describeMatch(branch: Branch, memory: WorkingMemory, at: HeadReader): Instance {
  const bindings = bindingsOfMatch(branch, at);
  const facts = branch.patterns.map((_, i) => memory.rows.toFact(at(i) as Row));
  if (branch.rows.length > 0) {
    for (const name of branch.variables) if (isInternalName(name)) delete bindings[name];
    for (const [table, values] of rowsOfMatch(branch, memory, at)) facts.push(table.toFact(values));
  }
  return { rule: branch.rule.name, bindings, facts };
}
