/** Orders a clause's literals for one way of calling it: tests as early as they can run, then the tightest join. */

import { cached } from "../core/cached.ts";
import { interned } from "../core/interned.ts";
import type { Value } from "../core/value.ts";
import type { Expression } from "../language/program.ts";
import { variablesOf } from "../language/terms.ts";
import { adorn } from "./adornment.ts";
import { compileTest, placing } from "./checks.ts";
import type { Context, Evaluate, Frame } from "./expression.ts";
import type { Argument, Call, Clause, Literal, Plan, ScanStep, Step, Vocabulary } from "./ir.ts";
import { Relation } from "./relation.ts";

type Scan = Extract<Literal, { kind: "scan" }>;
type Test = Extract<Literal, { kind: "test" }>;

/** `?name` is one of `options`, which read `reads`. */
type Binder = { name: string; options: Expression[]; reads: string[] };

/**
 * A variable is `bound` once it has a value, and `grounded` once the rule's own conditions vouch for that value.
 * A value that only the caller gave may be looked up but not calculated with: `if q(?x) and p(?x + 1) then p(?x)`
 * would otherwise call p(2), p(3), ... without end.
 */
type Planning = {
  vocabulary: Vocabulary;
  plan: Plan;
  pending: Set<Literal>;
  bound: Set<string>;
  grounded: Set<string>;
  calculated: Set<string>;
  /** The results of aggregates. Only its aggregate gives one a value: an equation may test it, but not bind it. */
  results: Set<string>;
  needs: Map<Literal, string[]>;
};

/** Some of the scores that order literals. A pattern that may match several facts scores less than all of these. */
const FETCH: number = 8;
const TEST: number = 7;
const SELECTING_LIST: number = 2;
const DERIVED_ATTRIBUTE: number = 1.9;

/** Gives nothing when some literal reads a variable that no other binds. A checked rule always has a plan. */
export function planClause(clause: Clause, call: Call, vocabulary: Vocabulary): Plan | undefined {
  const plan: Plan = { clause, steps: [], frame: [], places: new Map(), head: [], growing: [] };
  const bound = new Set<string>(namesOf(call.slots.map((slot): Argument | undefined => clause.head[slot])));
  const planning: Planning = {
    vocabulary,
    plan,
    pending: new Set(clause.literals),
    bound,
    grounded: new Set(call.callee instanceof Relation ? [] : bound),
    calculated: new Set(),
    results: new Set(clause.literals.flatMap((one): string[] => (one.kind === "aggregate" ? [one.result] : []))),
    needs: new Map(clause.literals.map((literal): [Literal, string[]] => [literal, variablesIn(literal)])),
  };
  const guards = clause.literals.filter((literal) => planning.needs.get(literal)?.length === 0);
  for (const guard of guards.sort((a, b) => costOf(a, vocabulary) - costOf(b, vocabulary))) add(planning, guard);
  while (planning.pending.size > 0) if (!addBest(planning)) return undefined;
  plan.head = clause.head.map((arg) => placeOf(plan, arg));
  if (clause.rule?.recursive === true && call.callee instanceof Relation) {
    plan.growing = [...clause.head.keys()].filter((slot) =>
      namesOf([clause.head[slot]]).some((name) => planning.calculated.has(name)),
    );
  }
  markTail(plan, call);
  return plan;
}

function namesOf(args: readonly (Argument | undefined)[]): string[] {
  return args.flatMap((arg): string[] => (arg?.kind === "variable" ? [arg.name] : []));
}

function variablesIn(literal: Literal): string[] {
  if (literal.kind === "scan") return namesOf(literal.args);
  if (literal.kind === "test") return [...variablesOf(literal.test)];
  return "subgoal" in literal ? literal.subgoal.parameters : [];
}

/** A premise that no rule concludes is only looked up, so it goes before every call: only promising calls are made. */
function costOf(literal: Literal, { runsRules }: Vocabulary): number {
  if (runsRules === undefined || literal.kind === "check" || literal.kind === "test") return 0;
  if (literal.kind !== "scan") return literal.kind === "semi-join" || literal.kind === "timer" ? 2 : 3;
  const slots = [...literal.args.keys()].filter((slot) => literal.args[slot]?.kind === "value");
  const key = literal.args.flatMap((arg): Value[] => (arg?.kind === "value" ? [arg.value] : []));
  return runsRules(literal.relation, slots, key) ? 2 : 1;
}

function isReady({ needs, grounded }: Planning, literal: Literal): boolean {
  return (needs.get(literal) as string[]).every((name) => grounded.has(name));
}

/** Adds the best literal, if any can run. A rule may have any number of tests, so all that are as good go in one pass. */
function addBest(planning: Planning): boolean {
  let best = 0;
  for (const literal of planning.pending) best = Math.max(best, scoreOf(planning, literal));
  if (best === 0) return false;
  for (const literal of planning.pending) {
    if (scoreOf(planning, literal) < best) continue;
    add(planning, literal);
    // Forward, the tests on one variable come before the next is bound: they may guard a call of a host function.
    if (best < (planning.vocabulary.runsRules ? DERIVED_ATTRIBUTE : TEST) || best === SELECTING_LIST) break;
  }
  return true;
}

/** 0 for a literal that cannot run yet. Above 2, a literal cannot multiply the work that follows it. */
function scoreOf(planning: Planning, literal: Literal): number {
  if (literal.kind === "scan") return scoreOfScan(planning, literal);
  const forward = planning.vocabulary.runsRules === undefined;
  if (isReady(planning, literal)) return forward || literal.kind === "test" ? TEST : 3;
  const binder = literal.kind === "test" ? binderOf(planning, literal) : undefined;
  if (binder === undefined) return 0;
  if (binder.options.length === 1 || planning.bound.has(binder.name)) return 6;
  // Listing the options first pays when each then selects its own group of rules; otherwise a scan binds better.
  const selects = (other: Literal): boolean =>
    other.kind === "scan" &&
    other.relation.attribute &&
    other.relation.concluded &&
    namesOf(other.args).includes(binder.name);
  return forward || [...planning.pending].some(selects) ? SELECTING_LIST : 0.1;
}

function scoreOfScan({ bound, vocabulary }: Planning, { relation, args, identity }: Scan): number {
  if (identity !== undefined && bound.has(identity)) return FETCH;
  const names = namesOf(args);
  const joined = names.filter((name) => bound.has(name)).length;
  const given = !relation.concluded;
  if (joined === names.length) return given ? 5 : 4;
  if (relation.attribute) return given || vocabulary.runsRules === undefined ? 2.5 : DERIVED_ATTRIBUTE;
  const isKnown = (arg: Argument | undefined): boolean =>
    arg !== undefined && (arg.kind === "value" || bound.has(arg.name));
  if (relation.key?.slots.every((slot) => isKnown(args[slot]))) return 2.4;
  const constants = args.filter((arg) => arg?.kind === "value").length;
  const tightness = 4 * joined + 2 * Math.min(constants, 1) + (given ? 1 : 0);
  return 1.8 - 1 / (1 + tightness);
}

function binderOf({ grounded, results }: Planning, { test }: Test): Binder | undefined {
  const sides: [Expression, Expression[]][] = [];
  if (test.kind === "in") sides.push([test.left, test.options]);
  else if (test.operator === "=") sides.push([test.left, [test.right]], [test.right, [test.left]]);
  for (const [target, options] of sides) {
    if (target.kind !== "variable" || grounded.has(target.name) || results.has(target.name)) continue;
    const reads: string[] = options.flatMap((option): string[] => [...variablesOf(option)]);
    if (reads.every((name) => grounded.has(name))) return { name: target.name, options, reads };
  }
  return undefined;
}

function grow(frame: Frame, value: Value | undefined): number {
  return frame.push(value) - 1;
}

function placeOf({ frame, places }: Plan, arg: Argument): number {
  return arg.kind === "value"
    ? grow(frame, interned(arg.value))
    : cached(places, arg.name, () => grow(frame, undefined));
}

function add(planning: Planning, literal: Literal): void {
  planning.pending.delete(literal);
  planning.plan.steps.push(toStep(planning, literal));
}

function ground({ plan, bound, grounded }: Planning, name: string): number {
  bound.add(name);
  grounded.add(name);
  return placeOf(plan, { kind: "variable", name });
}

function toStep(planning: Planning, literal: Literal): Step {
  if (literal.kind === "check" || literal.kind === "weigh") return literal;
  if (literal.kind === "scan") return toScanStep(planning, literal);
  const place = (name: string): number => placeOf(planning.plan, { kind: "variable", name });
  if (literal.kind === "test") return toTestStep(planning, literal, place);
  const { source, position, subgoal } = literal;
  const keys = subgoal.parameters.map(place);
  const call = adorn(subgoal, [...keys.keys()]);
  switch (literal.kind) {
    case "semi-join":
    case "anti-join":
      return { kind: literal.kind, source, position, call, keys };
    case "timer":
      return { kind: "timer", source, position, call, keys, lasting: literal.lasting };
    case "aggregate": {
      const { aggregate, result } = literal;
      return { kind: "aggregate", source, position, call, keys, aggregate, place: ground(planning, result) };
    }
  }
}

function toTestStep(planning: Planning, literal: Test, place: (name: string) => number): Step {
  const { source, position, test } = literal;
  const resolver = placing(place);
  const binder = binderOf(planning, literal);
  if (binder === undefined || planning.bound.has(binder.name)) {
    if (binder !== undefined) ground(planning, binder.name);
    const reads = variablesIn(literal).map(place);
    return {
      kind: "test",
      source,
      position,
      holds: compileTest(test, planning.vocabulary.expressions, resolver),
      reads,
    };
  }
  const calculates = (option: Expression): boolean =>
    option.kind === "variable" ? planning.calculated.has(option.name) : option.kind !== "value";
  if (binder.options.some(calculates)) planning.calculated.add(binder.name);
  return {
    kind: "bind",
    source,
    position,
    options: binder.options.map(
      (option): Evaluate<Context> => planning.vocabulary.expressions.compile(option, resolver),
    ),
    reads: binder.reads.map(place),
    place: ground(planning, binder.name),
  };
}

function toScanStep(planning: Planning, { source, position, relation, args, within, identity }: Scan): ScanStep {
  const known: number[] = [];
  const keys: number[] = [];
  const slots: number[] = [];
  const places: number[] = [];
  args.forEach((arg, slot) => {
    if (arg === undefined) return;
    const isKey = arg.kind === "value" || planning.bound.has(arg.name);
    (isKey ? known : slots).push(slot);
    (isKey ? keys : places).push(arg.kind === "value" ? placeOf(planning.plan, arg) : ground(planning, arg.name));
  });
  return {
    kind: "scan",
    source,
    position,
    relation,
    call: adorn(relation, known),
    keys,
    slots,
    places,
    within,
    fetch: identity !== undefined && planning.bound.has(identity),
    identity: identity === undefined ? undefined : ground(planning, identity),
    tail: false,
  };
}

/** A tail call is a last step that makes the clause's own call again, and whose answers fill the head as they come. */
function markTail({ steps, head }: Plan, call: Call): void {
  const last = steps.at(-1);
  if (last?.kind !== "scan" || last.call !== call || last.relation.attribute) return;
  last.tail =
    call.slots.length + last.slots.length === head.length &&
    last.slots.every((slot, at) => head[slot] === last.places[at]);
}
