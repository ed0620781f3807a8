/** Rules as they are written, before any name is looked up. */

import type { Value } from "../../core/value.ts";
import type { Arithmetic, Comparison } from "../program.ts";
import type { Place } from "./sources.ts";

export type Name = { name: string; place: Place };

/** `VALUE`, or `SLOT OPERATOR VALUE`. After `in` and `not in` there is a list of values, and otherwise one. */
export type Argument = { slot: Name | undefined; operator: Comparison | "in" | "not in"; values: Syntax[] };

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
        | { kind: "and" | "or"; parts: Syntax[] }
        | { kind: "for"; operand: Syntax; duration: number }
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
  cooldown: number | undefined;
  /** Present for a neurule, which has a weight for each condition. */
  bias: number | undefined;
  weights: number[];
  conditions: Syntax[];
  results: (ConclusionSyntax | ActionSyntax)[];
};

export type FunctionSyntax = Name & { parameters: Name[]; body: Syntax };
