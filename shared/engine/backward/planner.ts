/** Orders a clause's literals for one way of calling it: tests as early as they can run, then the tightest join. */

import type { Value } from "../../core/value.ts";
import type { Expression } from "../../language/program.ts";
import { variablesOf } from "../../language/terms.ts";
import type { Context, Evaluate, ExpressionCompiler, Frame, Resolver } from "../expression.ts";
import { cached } from "./cached.ts";
import { compileTest, placing } from "./checks.ts";
import type { Access, Argument, Clause, Literal, MatchStep, Plan, Step, Subgoal } from "./clauses.ts";
import { isConcluded, promisingDecisions, type Relation } from "./decisions.ts";

export type AccessTo = (callee: Relation | Subgoal, slots: number[]) => Access;

type Match = Extract<Literal, { kind: "match" }>;
type Test = Extract<Literal, { kind: "test" }>;

/** `?name` is one of `options`, which read `reads`. */
type Binder = { name: string; options: Expression[]; reads: string[] };

/**
 * A variable is `bound` once it has a value, and `grounded` once the rule's own conditions vouch for that value.
 * A value that only the caller gave may be looked up but not calculated with: `if q(?x) and p(?x + 1) then p(?x)`
 * would otherwise call p(2), p(3), ... without end.
 */
type Planning = {
  expressions: ExpressionCompiler;
  accessTo: AccessTo;
  plan: Plan;
  pending: Set<Literal>;
  bound: Set<string>;
  grounded: Set<string>;
  calculated: Set<string>;
  /** The results of aggregates. Only its aggregate gives one a value: an equation may test it, but not bind it. */
  results: Set<string>;
  needs: Map<Literal, string[]>;
};

const STEPS_BETWEEN_PAUSES: number = 200;

/** Two of the scores that order literals. Every pattern that binds a variable scores less. */
const SELECTING_LIST: number = 2;
const DERIVED_ATTRIBUTE: number = 1.9;

/** Gives nothing when some literal reads a variable that no other binds. A checked rule always has a plan. */
export function planClause(
  clause: Clause,
  access: Access,
  expressions: ExpressionCompiler,
  accessTo: AccessTo,
): Plan | undefined {
  const plan: Plan = { clause, steps: [], frame: [], places: new Map(), head: [], growing: [] };
  const bound: Set<string> = new Set(
    namesOf(access.slots.map((slot: number): Argument | undefined => clause.head[slot])),
  );
  const planning: Planning = {
    expressions,
    accessTo,
    plan,
    pending: new Set(clause.literals),
    bound,
    grounded: new Set(access.callee.kind === "subgoal" ? bound : []),
    calculated: new Set(),
    results: new Set(
      clause.literals.flatMap((one: Literal): string[] => (one.kind === "aggregate" ? [one.result] : [])),
    ),
    needs: new Map(clause.literals.map((literal: Literal): [Literal, string[]] => [literal, variablesIn(literal)])),
  };
  const guards: Literal[] = clause.literals.filter(
    (literal: Literal): boolean => planning.needs.get(literal)?.length === 0,
  );
  for (const guard of guards.sort((a: Literal, b: Literal): number => costOf(a) - costOf(b))) add(planning, guard);
  while (planning.pending.size > 0) if (!addBest(planning)) return undefined;
  plan.head = clause.head.map((arg: Argument): number => placeOf(plan, arg));
  if (clause.rule?.recursive === true && access.callee.kind === "relation") {
    plan.growing = [...clause.head.keys()].filter((slot: number): boolean =>
      namesOf([clause.head[slot]]).some((name: string): boolean => planning.calculated.has(name)),
    );
  }
  markTail(plan, access);
  return plan;
}

function namesOf(args: readonly (Argument | undefined)[]): string[] {
  return args.flatMap((arg: Argument | undefined): string[] => (arg?.kind === "variable" ? [arg.name] : []));
}

function variablesIn(literal: Literal): string[] {
  if (literal.kind === "match") return namesOf(literal.args);
  if (literal.kind === "test") return [...variablesOf(literal.test)];
  return "subgoal" in literal ? literal.subgoal.parameters : [];
}

/** A premise that no rule concludes is only looked up, so it goes before every call: only promising calls are made. */
function costOf(literal: Literal): number {
  if (literal.kind === "check" || literal.kind === "test") return 0;
  if (literal.kind !== "match") return literal.kind === "present" ? 2 : 3;
  const slots: number[] = [...literal.args.keys()].filter(
    (slot: number): boolean => literal.args[slot]?.kind === "value",
  );
  const key: Value[] = literal.args.flatMap((arg: Argument | undefined): Value[] =>
    arg?.kind === "value" ? [arg.value] : [],
  );
  return promisingDecisions(literal.relation, slots, key).length === 0 ? 1 : 2;
}

function isReady({ needs, grounded }: Planning, literal: Literal): boolean {
  return (needs.get(literal) as string[]).every((name: string): boolean => grounded.has(name));
}

/** Adds the best literal, if any can run. Tests have no cap, so all that are as good go in the same pass. */
function addBest(planning: Planning): boolean {
  let best: number = 0;
  for (const literal of planning.pending) best = Math.max(best, scoreOf(planning, literal));
  if (best === 0) return false;
  for (const literal of planning.pending) {
    if (scoreOf(planning, literal) < best) continue;
    add(planning, literal);
    if (best < DERIVED_ATTRIBUTE || best === SELECTING_LIST) break;
  }
  return true;
}

/** 0 for a literal that cannot run yet. Above 2, a literal cannot multiply the work that follows it. */
function scoreOf(planning: Planning, literal: Literal): number {
  if (literal.kind === "match") return scoreOfMatch(planning, literal);
  if (isReady(planning, literal)) return literal.kind === "test" ? 7 : 3;
  const binder: Binder | undefined = literal.kind === "test" ? binderOf(planning, literal) : undefined;
  if (binder === undefined) return 0;
  if (binder.options.length === 1 || planning.bound.has(binder.name)) return 6;
  // Listing the options first pays when each then selects its own group of rules; otherwise a match binds better.
  const selects = (other: Literal): boolean =>
    other.kind === "match" &&
    other.relation.type === undefined &&
    isConcluded(other.relation) &&
    namesOf(other.args).includes(binder.name);
  return [...planning.pending].some(selects) ? SELECTING_LIST : 0.1;
}

function scoreOfMatch({ bound }: Planning, { relation, args }: Match): number {
  const names: string[] = namesOf(args);
  const joined: number = names.filter((name: string): boolean => bound.has(name)).length;
  const given: boolean = !isConcluded(relation);
  if (joined === names.length) return given ? 5 : 4;
  if (relation.type === undefined) return given ? 2.5 : DERIVED_ATTRIBUTE;
  const constants: number = args.filter((arg: Argument | undefined): boolean => arg?.kind === "value").length;
  const tightness: number = 4 * joined + 2 * Math.min(constants, 1) + (given ? 1 : 0);
  return 1.8 - 1 / (1 + tightness);
}

function binderOf({ grounded, results }: Planning, { test }: Test): Binder | undefined {
  const sides: [Expression, Expression[]][] = [];
  if (test.kind === "in") sides.push([test.left, test.options]);
  else if (test.operator === "=") sides.push([test.left, [test.right]], [test.right, [test.left]]);
  for (const [target, options] of sides) {
    if (target.kind !== "variable" || grounded.has(target.name) || results.has(target.name)) continue;
    const reads: string[] = options.flatMap((option: Expression): string[] => [...variablesOf(option)]);
    if (reads.every((name: string): boolean => grounded.has(name))) return { name: target.name, options, reads };
  }
  return undefined;
}

function grow(frame: Frame, value: Value | undefined): number {
  return frame.push(value) - 1;
}

function placeOf({ frame, places }: Plan, arg: Argument): number {
  return arg.kind === "value" ? grow(frame, arg.value) : cached(places, arg.name, (): number => grow(frame, undefined));
}

function add(planning: Planning, literal: Literal): void {
  const { steps }: Plan = planning.plan;
  const { source, position }: Literal = literal;
  planning.pending.delete(literal);
  if (steps.length % STEPS_BETWEEN_PAUSES === STEPS_BETWEEN_PAUSES - 1) steps.push({ kind: "pause", source, position });
  steps.push(toStep(planning, literal));
}

function ground({ plan, bound, grounded }: Planning, name: string): number {
  bound.add(name);
  grounded.add(name);
  return placeOf(plan, { kind: "variable", name });
}

function toStep(planning: Planning, literal: Literal): Step {
  if (literal.kind === "check" || literal.kind === "weigh") return literal;
  if (literal.kind === "match") return toMatchStep(planning, literal);
  const place = (name: string): number => placeOf(planning.plan, { kind: "variable", name });
  if (literal.kind === "test") return toTestStep(planning, literal, place);
  const { source, position, subgoal } = literal;
  const keys: number[] = subgoal.parameters.map(place);
  const access: Access = planning.accessTo(subgoal, [...keys.keys()]);
  if (literal.kind === "absent") return { kind: "absent", source, position, access, keys };
  if (literal.kind === "present") return { kind: "present", source, position, access, keys, lasting: literal.lasting };
  const { aggregate, result } = literal;
  return { kind: "aggregate", source, position, access, keys, aggregate, place: ground(planning, result) };
}

function toTestStep(planning: Planning, literal: Test, place: (name: string) => number): Step {
  const { source, position, test }: Test = literal;
  const resolver: Resolver<Context> = placing(place);
  const binder: Binder | undefined = binderOf(planning, literal);
  if (binder === undefined || planning.bound.has(binder.name)) {
    if (binder !== undefined) ground(planning, binder.name);
    const reads: number[] = variablesIn(literal).map(place);
    return { kind: "test", source, position, holds: compileTest(test, planning.expressions, resolver), reads };
  }
  const calculates = (option: Expression): boolean =>
    option.kind === "variable" ? planning.calculated.has(option.name) : option.kind !== "value";
  if (binder.options.some(calculates)) planning.calculated.add(binder.name);
  return {
    kind: "bind",
    source,
    position,
    options: binder.options.map(
      (option: Expression): Evaluate<Context> => planning.expressions.compile(option, resolver),
    ),
    reads: binder.reads.map(place),
    place: ground(planning, binder.name),
  };
}

function toMatchStep(planning: Planning, { source, position, relation, args, within, identity }: Match): MatchStep {
  const known: number[] = [];
  const keys: number[] = [];
  const slots: number[] = [];
  const places: number[] = [];
  args.forEach((arg: Argument | undefined, slot: number): void => {
    if (arg === undefined) return;
    const isKey: boolean = arg.kind === "value" || planning.bound.has(arg.name);
    (isKey ? known : slots).push(slot);
    (isKey ? keys : places).push(arg.kind === "value" ? placeOf(planning.plan, arg) : ground(planning, arg.name));
  });
  return {
    kind: "match",
    source,
    position,
    relation,
    access: planning.accessTo(relation, known),
    keys,
    slots,
    places,
    within,
    identity: identity === undefined ? undefined : ground(planning, identity),
    tail: false,
  };
}

/** A tail call is a last step that calls the clause's own access, and whose answers fill the head as they come. */
function markTail({ steps, head }: Plan, access: Access): void {
  const last: Step | undefined = steps.at(-1);
  if (last?.kind !== "match" || last.access !== access || !access.relays) return;
  last.tail =
    access.slots.length + last.slots.length === head.length &&
    last.slots.every((slot: number, at: number): boolean => head[slot] === last.places[at]);
}
