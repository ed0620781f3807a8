/** Rules as they are written, before any name is looked up. */

import type { Value } from "../../core/value.ts";
import type { Arithmetic, Comparison } from "../program.ts";
import type { Place } from "./sources.ts";

export type Name = { name: string; place: Place };

/** `VALUE`, or `SLOT OPERATOR VALUE`. After `in` and `not in` there is a list of values, and otherwise one. */
export type Argument = {
  slot: Name | undefined;
  operator: Comparison | "in" | "not in";
  values: Syntax[];
  json?: true;
};

export type DurationSyntax = number | Syntax;

/** `depth` counts the levels of operators, and is 0 for a leaf. */
type Located = { place: Place; depth: number };

/** `NAME`, `NAME(…)` or `NAME(… over …)`: an attribute, a pattern, a call or an aggregate, as the names decide. */
export type Reference = Located & {
  kind: "reference";
  name: string;
  args: Argument[] | undefined;
  over: Syntax | undefined;
  within: number | undefined;
  handle: Name | undefined;
  /** Whether `new` stands before it, and `distinct` before one of its arguments. */
  new: boolean;
  distinct: boolean;
};

/**
 * Conditions and expressions share one grammar, so the parser needs no lookahead to distinguish `(a + b) > c` from `(a
 * or b)`.
 */
export type Syntax =
  | Reference
  | (Located &
      (
        | { kind: "value"; value: Value }
        | { kind: "variable"; name: string }
        | { kind: "wildcard" }
        | { kind: "negate" | "not"; operand: Syntax }
        | { kind: "arithmetic"; operator: Arithmetic; left: Syntax; right: Syntax }
        | { kind: "compare"; operator: Comparison; left: Syntax; right: Syntax }
        | { kind: "in"; left: Syntax; options: Syntax[] }
        | { kind: "member"; left: Syntax; right: Reference }
        | { kind: "and" | "or"; parts: Syntax[] }
        | { kind: "for"; operand: Syntax; duration: DurationSyntax }
        | { kind: "until"; left: Syntax; right: Syntax }
      ));

export type ConclusionSyntax = {
  kind: "conclude";
  place: Place;
  target: Reference;
  value: Syntax | undefined;
  at: Syntax | undefined;
  support: number | undefined;
};

export type ActionSyntax = { place: Place } & (
  | { kind: "make" | "emit"; target: Reference }
  | { kind: "send"; target: Reference; to: Syntax }
  | { kind: "modify"; handle: Name; args: Argument[] }
  | { kind: "remove"; handle: Name }
  | { kind: "set"; target: Name; value: Syntax }
  | { kind: "unset"; target: Name }
  | { kind: "halt" }
);

export type RuleSyntax = Name & {
  description: string | undefined;
  priority: number | undefined;
  cooldown: DurationSyntax | undefined;
  per: Name[] | undefined;
  every: DurationSyntax | undefined;
  once: boolean;
  /** Present for a neurule, which has a weight for each condition. */
  bias: number | undefined;
  weights: number[];
  conditions: Syntax[];
  results: (ConclusionSyntax | ActionSyntax)[];
};

/** A row with no condition is the `else`. */
export type DecisionSyntax = Name & { rows: { place: Place; condition: Syntax | undefined; value: Syntax }[] };

/** `from` is absent for `any`. */
export type TransitionSyntax = {
  place: Place;
  from: Name[] | undefined;
  to: Name;
  condition: Syntax | undefined;
  after: DurationSyntax | undefined;
  results: (ConclusionSyntax | ActionSyntax)[];
};

export type MachineSyntax = Name & { starts: Name; transitions: TransitionSyntax[] };

export type FunctionSyntax = Name & { parameters: Name[]; body: Syntax };
