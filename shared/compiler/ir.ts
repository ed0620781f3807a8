/**
 * The intermediate form that both directions run. Lowering turns a conjunction into a clause of literals, in which
 * every `not`, aggregate, `for` and unsplit `or` is a subgoal with clauses of its own. The planner then orders a
 * clause's literals into steps, once for each adornment.
 */

import type { Value } from "../core/value.ts";
import type { FixedLasting } from "../language/internal.ts";
import type { Aggregate, ConcludingRule, Conclusion, Condition, Neurule } from "../language/program.ts";
import type { Term } from "../language/terms.ts";
import type { Adornment } from "./adornment.ts";
import type { Context, Evaluate, ExpressionCompiler, Frame } from "./expression.ts";
import type { Relation } from "./relation.ts";
import type { Schema } from "./schema.ts";

/** Its answers hold the values of `parameters`, which the caller gives, and then its results, `arity` in all. */
export type Subgoal = {
  parameters: string[];
  arity: number;
  clauses: Clause[];
  adornments: Map<string, Adornment<Subgoal>> | undefined;
};

/** A way to call a relation or a subgoal. */
export type Call = Adornment<Relation | Subgoal>;

export type Argument = { kind: "variable"; name: string } | { kind: "value"; value: Value };

/** `source` is the condition or conclusion as written, and `position` is its place in the rule. */
export type Written = { source: Term; position: number };

export type Holds = (frame: Frame, context: Context) => boolean;

/**
 * A test of attributes that no rule concludes. Its frame has a value for each of them. `constants` is there when it
 * compares one attribute with constants.
 */
export type Atom = {
  kind: "atom";
  condition: Condition;
  attributes: Relation[];
  holds: Holds;
  constants: Value[] | undefined;
};

/** A test, in a neurule, of attributes that rules conclude. */
export type DerivedAtom = { kind: "derived"; condition: Condition; subgoal: Subgoal };

/** A condition with no variables that reads only attributes. Backward chaining can tell when it is still undecided. */
export type Check<Leaf = Atom> =
  Leaf | { kind: "not"; part: Check<Leaf> } | { kind: "and" | "or"; parts: Check<Leaf>[] };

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

export type Literal = Written &
  (
    | { kind: "check"; check: Check }
    /** `identity` names a variable that stands for the matched fact itself. */
    | { kind: "scan"; relation: Relation; args: (Argument | undefined)[]; within?: number; identity?: string }
    /** Reads variables only. */
    | { kind: "test"; test: Extract<Condition, { kind: "compare" | "in" }> }
    | { kind: "semi-join" | "anti-join"; subgoal: Subgoal }
    | { kind: "timer"; subgoal: Subgoal; lasting: FixedLasting }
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
  /** Those that backward chaining has made. */
  plans: Map<Call, Plan> | undefined;
  /** The inputs whose absence makes the clause fail. Backward chaining finds them on first need. */
  contradicted: Relation[] | undefined;
};

/**
 * Looks facts up by the frame's `keys`, and copies each one's `slots` to `places`. With a ground adornment it is a
 * probe for one fact. With `fetch`, the fact is the one that `identity` holds already. `tail` marks a tail call.
 */
export type ScanStep = Written & {
  kind: "scan";
  relation: Relation;
  call: Adornment<Relation>;
  keys: number[];
  slots: number[];
  places: number[];
  within: number | undefined;
  identity: number | undefined;
  fetch: boolean;
  tail: boolean;
  rivals: Rival[];
};

/** Another look-up that could come at some step, and the plan that makes it there. That plan has the same frame. */
export type Rival = { call: Adornment<Relation>; keys: number[]; plan(): Plan };

/** `keys` are the places of the subgoal's parameters. */
type SubgoalCall = { call: Adornment<Subgoal>; keys: number[] };

export type Step =
  | ScanStep
  | (Written &
      (
        | { kind: "check"; check: Check }
        | { kind: "test"; holds: Holds; reads: number[] }
        | { kind: "bind"; place: number; options: Evaluate<Context>[]; reads: number[] }
        | ({ kind: "semi-join" } & SubgoalCall)
        | ({ kind: "anti-join" } & SubgoalCall)
        | ({ kind: "timer"; lasting: FixedLasting } & SubgoalCall)
        | ({ kind: "aggregate"; aggregate: Aggregate; place: number } & SubgoalCall)
        | { kind: "weigh"; unit: Unit }
      ));

export type StepOf<Kind extends Step["kind"]> = Extract<Step, { kind: Kind }>;

/** A clause's literals in the order that suits one call. `frame` holds its constants, and room for its variables. */
export type Plan = {
  clause: Clause;
  steps: Step[];
  frame: Frame;
  places: Map<string, number>;
  head: number[];
  /** The slots of the head that a recursive rule calculates, and that could therefore grow without end. */
  growing: number[];
};

/** What lowering and planning need of a rule base. */
export type Vocabulary = {
  schema: Schema;
  expressions: ExpressionCompiler;
  /** The rules' tests of an attribute against a constant, which large bases repeat thousands of times. */
  atoms: Map<string, Atom>;
  /**
   * Whether reading these facts runs rules, as it does in backward chaining. It is absent in forward chaining, where
   * every conclusion is stored.
   */
  runsRules?: (relation: Relation, slots: number[], key: Value[]) => boolean;
};
