/**
 * A checked rule base: every name resolved, every rule safe and stratified.
 * It is plain JSON and is stored with each version, so its shape is part of the stored format.
 */

import type { Comparison, Value, ValueType } from "../core/value.ts";
import type { Aggregation } from "./aggregates.ts";

export type { Comparison };

export type Arithmetic = "+" | "-" | "*" | "/" | "%";

export type Strategy = "first" | "last" | "longest" | "shortest" | "lex" | "mea" | "random";

/** Variable names carry no "?". A minus sign before a number is folded into the value. */
export type Expression =
  /** Only an explanation gives `text`, to a number that it shows as a time or a duration. */
  | { kind: "value"; value: Value; text?: string }
  | { kind: "variable"; name: string }
  | { kind: "attribute"; name: string }
  | { kind: "negate"; operand: Expression }
  | { kind: "arithmetic"; operator: Arithmetic; left: Expression; right: Expression }
  | Call
  | Aggregate;

/** Outside actions, `clock` marks `now()`, `during`, and a calendar function whose time is calculated from `now()`. */
export type Call = { kind: "call"; name: string; args: Expression[]; clock?: true };

/** `value` is absent for a plain `count`. No written aggregate stands in a pattern. */
export type Aggregate = {
  kind: "aggregate";
  operator: Aggregation;
  value?: Expression;
  pattern: Pattern;
  distinct?: true;
  /** The 95 of `percentile(95, …)`. */
  parameter?: number;
  /**
   * Its pattern names an attribute, and matches each value. It was written as `count(tags)`, or as a plain attribute
   * inside `coalesce`, where it gives the greatest value, and a missing one does not fail the condition.
   */
  of?: "values" | "attribute";
};

/** Milliseconds. */
export type Duration = number | Expression;

/** Tests by position are resolved to slot names, and `_` leaves no test. */
export type SlotTest =
  { slot: string; operator: Comparison; value: Expression } | { slot: string; operator: "in"; options: Expression[] };

/** `as` names a handle for `modify` and `remove`; a handle is never a value. */
export type Pattern = { kind: "pattern"; fact: string; tests: SlotTest[]; within?: number; as?: string; new?: true };

/** A bare name is a comparison with `true`. `VALUE in ATTRIBUTE` is a comparison by `=`, with `member`. */
export type Condition =
  | { kind: "compare"; operator: Comparison; left: Expression; right: Expression; member?: true }
  | { kind: "in"; left: Expression; options: Expression[] }
  | { kind: "known"; attribute: string }
  | Pattern
  | { kind: "and"; conditions: Condition[] }
  | { kind: "or"; conditions: Condition[] }
  | { kind: "not"; condition: Condition }
  | Lasting
  | Latch;

/**
 * `CONDITION for D`. `key` is the printed inner condition. It identifies the timer, also across versions. With
 * `variables`, which are in alphabetical order, there is a timer for each binding of them. An explanation moves the
 * variables whose values it knows to `bound`.
 */
export type Lasting = {
  kind: "for";
  condition: Condition;
  duration: Duration;
  key: string;
  variables?: string[];
  bound?: [name: string, value: Value][];
};

/** `A until B`. `condition` is A, `unless` is `not B`, and `key` is the whole as it is printed. */
export type Latch = { kind: "until"; condition: Condition; unless: Condition & { kind: "not" }; key: string };

/** `json` marks an emitted field whose value is JSON, as `encodeJson` gives it. */
export type Assignment = { name: string; value: Expression; json?: true };

/**
 * `relation` names an attribute (one value) or a fact (a value for each slot, in declared order).
 * `support` is the number of training objects behind a learned rule, for votes.
 */
export type Conclusion = { relation: string; values: Expression[]; at?: Expression; support?: number };

/** `values` are in declared order, without an event's `time`. */
export type Action =
  | { kind: "make"; fact: string; values: Expression[] }
  | { kind: "modify"; handle: string; slots: Assignment[] }
  | { kind: "remove"; handle: string }
  | { kind: "set"; attribute: string; value: Expression }
  | { kind: "unset"; attribute: string }
  | { kind: "emit"; name: string; fields: Assignment[] }
  | { kind: "send"; fact: string; values: Expression[]; to: Expression }
  | { kind: "halt" };

type RuleHead = {
  name: string;
  description?: string;
  /** Absent for 0. */
  priority?: number;
  /** An index into `Program.rulesets`; absent for 0. */
  ruleset?: number;
  line: number;
  file?: string;
  /** The compiler added it, to serve the form that it is named after. Such rules come last. */
  internal?: "default" | "row" | "held";
};

/**
 * A rule's stratum is at least that of any rule whose conclusion it may read. It is strictly higher if the read is
 * through `not`, an aggregate or a neurule's condition. The lowest such number is used. `recursive` marks a rule on a
 * cycle of reads.
 */
type Stratified = { stratum: number; recursive?: true };

/** A row of a `decide`, from 1. After the first row, the last condition says that no row above holds. */
export type DecisionRow = { number: number; otherwise?: true };

export type ConcludingRule = RuleHead &
  Stratified & { kind: "conclude"; conditions: Condition[]; conclusions: Conclusion[]; row?: DecisionRow };

/**
 * The first condition of its rule tests the state, unless `from` is absent, which is `from any`. With `after`, the last
 * condition tests the time in the state. The first action sets the new state.
 */
export type Transition = { machine: string; from?: string[]; to: string; after?: Duration };

export type ActionRule = RuleHead & {
  kind: "act";
  conditions: Condition[];
  actions: Action[];
  cooldown?: Duration;
  /** The variables for whose values the cooldown runs. */
  per?: Expression[];
  every?: Duration;
  once?: true;
  transition?: Transition;
};

/** Its conditions read only attributes and have no variables; its one conclusion is an attribute and a constant. */
export type Neurule = RuleHead &
  Stratified & { kind: "neurule"; bias: number; conditions: Condition[]; weights: number[]; conclusions: [Conclusion] };

export type Rule = ConcludingRule | ActionRule | Neurule;

/** What an input takes of a JSON value: all of it, the number in it, or the elements of an array. */
export type View = "json" | "number" | "list";

export type Attribute = {
  name: string;
  /** Declared, or inferred from use; absent where use leaves it open or mixes types. */
  type?: ValueType;
  /** It was declared as a `time`, and its type is number. */
  time?: true;
  values?: Value[];
  /** Its value whenever it has no other. */
  default?: Value;
  /** It was declared with `as`, so every record replaces its values. */
  view?: View;
  /** It is a state machine, which starts in this state. `values` are its states. */
  starts?: string;
  /** A `decide` gives its value. */
  decided?: true;
  /** It stands for a parameter, as `readableAttributes` gives it. */
  parameter?: true;
  from?: string;
  expires?: number;
  ask?: string;
  /** Comes from outside, so it may be asked for: declared by `input`, or read but never derived. */
  input: boolean;
  /** Some rule concludes, sets or unsets it. */
  derived: boolean;
  output: boolean;
};

export type Slot = {
  name: string;
  type?: ValueType;
  from?: string;
  /** It was declared as a `time`, and its type is number. */
  time?: true;
  /** A fact may lack it. A row then has `ABSENT` in its place. */
  optional?: true;
  /** The implicit `index` of a fact that an array feeds. It is optional, and follows the declared slots. */
  index?: true;
};

export type FactType = {
  name: string;
  /** An event's last slot is its implicit `time`. */
  slots: Slot[];
  event: boolean;
  /** A path. Each value that it leads to gives one fact, whose slots are read from that value. */
  from?: string;
  key?: string[];
  /** It is a table, whose rows all subjects share. */
  table?: true;
  /** For an event, how long it is kept: its own `expires`, else the longest `within` on it. */
  expires?: number;
  /** Some rule concludes, makes, modifies or removes it. */
  derived: boolean;
  output: boolean;
};

/** One value that all subjects share. Rules read it as an attribute. */
export type Parameter = Pick<Attribute, "name" | "time" | "values" | "default"> & { type: ValueType };

export type FunctionDefinition = { name: string; parameters: string[]; body: Expression };

export type Ruleset = { name: string; strategy: Strategy };

/**
 * A relation that the engine keeps for a form of the language. No event reaches it, and no change reports it.
 * internal.ts gives each its name.
 */
export type InternalRelation =
  /** Attributes: the value before the latest `set`, whether this run changed it, and when a machine entered its state. */
  | { kind: "previous" | "changed" | "entered"; of: string }
  /** The events that arrive in this run, when an array last fed a fact, and the rows of a `decide` that hold. */
  | { kind: "new" | "fed" | "rows"; of: string }
  /** An attribute: the number of the first of those rows. */
  | { kind: "first"; of: string }
  /** The bindings for which the condition with the key `of` holds, and since when. */
  | { kind: "held" | "since"; of: string; variables: string[]; rules: string[]; latch?: true }
  /** The cooldowns that the rule `of` has running, with their start and end. */
  | { kind: "pause"; of: string; variables: string[] };

/** Attributes, facts, parameters and tables share one name space. There is always a ruleset 0. */
export type Declarations = {
  attributes: Attribute[];
  facts: FactType[];
  /** Each of these two is absent if it would be empty. */
  parameters?: Parameter[];
  tables?: FactType[];
  functions: FunctionDefinition[];
  rulesets: Ruleset[];
  /** The zone of times that name none. Absent for UTC. */
  zone?: string;
  arithmetic?: "decimal";
  internal?: InternalRelation[];
};

export type Program = Declarations & { rules: Rule[] };
