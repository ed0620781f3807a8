/**
 * The compiled form of rules. Every `not`, aggregate, `for` and unsplit `or` becomes a subgoal with clauses of its
 * own, so that one kind of table serves them all.
 */

import type { Value } from "../../core/value.ts";
import type { Aggregate, ConcludingRule, Conclusion, Condition, Lasting, Neurule } from "../../language/program.ts";
import type { Term } from "../../language/terms.ts";
import type { Context, Evaluate, Frame } from "../expression.ts";
import type { Atom, Check, DerivedAtom, Holds } from "./checks.ts";
import type { Relation } from "./decisions.ts";

/** Stands for whatever a missing input may turn out to be. No real value is infinite. */
export const ANY: number = Number.POSITIVE_INFINITY;

/** Fills the place, in a goal's answer, of a variable that only another branch of an `or` binds. */
export const UNBOUND: number = Number.NEGATIVE_INFINITY;

/**
 * A way to call a relation or a subgoal: the slots whose values are known. There is one object for each way.
 * `relays` says that a rule which ends by making the same call may pass its answers straight up.
 */
export type Access = { callee: Relation | Subgoal; slots: number[]; ground: boolean; relays: boolean };

/** The ways in which it has been called, by their slots. */
export type Callee = { accesses?: Map<string, Access> };

/** Its answers hold the values of `parameters`, which the caller gives, and then `results` more. */
export type Subgoal = Callee & { kind: "subgoal"; parameters: string[]; results: number; clauses: Clause[] };

export type Argument = { kind: "variable"; name: string } | { kind: "value"; value: Value };

/** `source` is the condition or conclusion as written, and `position` is its place in the rule. */
export type Written = { source: Term; position: number };

export type Literal = Written &
  (
    | { kind: "check"; check: Check }
    /** `identity` names a variable that tells equal occurrences of an event apart. */
    | { kind: "match"; relation: Relation; args: (Argument | undefined)[]; within?: number; identity?: string }
    /** Reads variables only. */
    | { kind: "test"; test: Extract<Condition, { kind: "compare" | "in" }> }
    | { kind: "present"; subgoal: Subgoal; lasting?: Lasting }
    | { kind: "absent"; subgoal: Subgoal }
    | { kind: "aggregate"; subgoal: Subgoal; aggregate: Aggregate; result: string }
    | { kind: "weigh"; unit: Unit }
  );

/**
 * What a clause was compiled from; a goal has neither rule nor conclusion. `level` is the rule's stratum, and a
 * fraction lower inside each negation: whatever a clause negates can be finished by the clauses below its level.
 */
export type Owner = { rule: ConcludingRule | Neurule | undefined; conclusion: Conclusion | undefined; level: number };

export type Clause = Owner & {
  head: Argument[];
  literals: Literal[];
  plans: Map<Access, Plan>;
  /** The inputs whose absence dooms the clause; found on first need. */
  contradicted: Relation[] | undefined;
};

/** A neurule. Conditions are known by their written index. */
export type Unit = {
  rule: Neurule;
  checks: Check<Atom | DerivedAtom>[];
  /** Every condition, the heaviest first. */
  byWeight: number[];
  /** The conditions that read nothing concluded, by the attributes that they read: one answer settles a group. */
  groups: { attributes: Relation[]; conditions: number[] }[];
  /** The other conditions, the heaviest first. */
  derived: number[];
};

/** Reads `keys` from the frame, and copies each answer's `slots` to `places`. `tail` marks a call that ends the work. */
export type MatchStep = Written & {
  kind: "match";
  relation: Relation;
  access: Access;
  keys: number[];
  slots: number[];
  places: number[];
  within: number | undefined;
  identity: number | undefined;
  tail: boolean;
};

type Call = { access: Access; keys: number[] };

export type Step =
  | MatchStep
  | (Written &
      (
        | { kind: "check"; check: Check }
        | { kind: "test"; holds: Holds; reads: number[] }
        | { kind: "bind"; place: number; options: Evaluate<Context>[]; reads: number[] }
        | ({ kind: "present"; lasting: Lasting | undefined } & Call)
        | ({ kind: "absent" } & Call)
        | ({ kind: "aggregate"; aggregate: Aggregate; place: number } & Call)
        | { kind: "weigh"; unit: Unit }
        /** Lets the call stack unwind, in a very long rule. */
        | { kind: "pause" }
      ));

export type StepOf<Kind extends Step["kind"]> = Extract<Step, { kind: Kind }>;

/** A clause's literals in the order that suits one access. `frame` holds its constants, and room for its variables. */
export type Plan = {
  clause: Clause;
  steps: Step[];
  frame: Frame;
  places: Map<string, number>;
  head: number[];
  /** The slots of the head that a recursive rule calculates, and that could therefore grow without end. */
  growing: number[];
};
