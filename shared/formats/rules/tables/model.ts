/** A decision table, whatever file it came from. write.ts turns one into rules, and analysis/ finds its faults. */
import type { Value } from "../../../core/value.ts";
import type { Origin } from "../listing.ts";
import type { HitPolicy } from "./hit-policy.ts";

export type Bound = { operator: "<" | "<=" | ">" | ">="; value: Value };

/**
 * The values that are among `values`, or within all the bounds of one of `ranges`; or, if `negated`, all others.
 */
export type ValueSet = { negated: boolean; values: Value[]; ranges: Bound[][] };

export type TableInput = {
  /** The attribute, or the text of the expression, that the column tests. Columns of one name test the same value. */
  name: string;
  /** The values that the input can have. The analysis looks at no others. */
  allowed?: ValueSet | undefined;
  /** Whether its numbers are known to be whole, so that nothing lies between `10..19` and `20..29`. */
  whole?: boolean | undefined;
};

/** A constant, or an expression as rule text. */
export type OutputEntry = { value: Value } | { expression: string };

export type TableOutput = {
  /** The attribute that gets the result. */
  name: string;
  /** Its values, from the highest priority to the lowest. The policies P and O need it on at least one output. */
  order?: Value[] | undefined;
  /** The result when no row matches. */
  default?: OutputEntry | undefined;
};

export type InputEntry = {
  /** Rule text that can stand beside `and`, so an `or` is in brackets. */
  condition: string;
  /** What the condition accepts, if it has only constants. */
  accepts?: ValueSet | undefined;
};

export type TableRow = Origin & {
  /** What its author calls it. By default a row is known by its position, from 1. */
  name?: string | undefined;
  /** One for each input. `undefined` accepts anything, a missing value too. */
  inputs: (InputEntry | undefined)[];
  /** One for each output. `undefined` gives it no value. */
  outputs: (OutputEntry | undefined)[];
  annotation?: string | undefined;
};

/** Its origin is that of its header. */
export type DecisionTable = Origin & {
  /** The names of the table's rules and helper relations start with it, so it must be unique in the base. */
  name: string;
  /** With none, every row that matches draws its conclusions. */
  policy: HitPolicy | undefined;
  inputs: TableInput[];
  outputs: TableOutput[];
  rows: TableRow[];
};
