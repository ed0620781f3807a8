/** Orders a clause's literals for one way of calling it: tests as early as they can run, then the tightest join. */

import { cached } from "../core/cached.ts";
import { interned } from "../core/interned.ts";
import type { Value } from "../core/value.ts";
import type { Expression } from "../language/program.ts";
import { bareClockReads, variablesOf } from "../language/terms.ts";
import { adorn, packed } from "./adornment.ts";
import { compileTest, placing } from "./checks.ts";
import { reportingChanges } from "./clock.ts";
import type { Context, Evaluate } from "./expression.ts";
import type { Argument, Call, Clause, Literal, Plan, Rival, ScanStep, Step, Vocabulary } from "./ir.ts";
import { variable } from "./lowering.ts";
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
  /** The literals so far, and the place of each constant. */
  order: Literal[];
  constants: Map<Argument, number>;
  replan: (first: Literal[]) => Plan;
};

/** Some of the scores that order literals. A pattern that may match several facts scores less than all of these. */
const FETCH: number = 8;
const TEST: number = 7;

const MAX_RIVALS: number = 3;
const SELECTING_LIST: number = 2;
const DERIVED_ATTRIBUTE: number = 1.9;
/** A table may be far larger than any subject. So it waits for the facts that narrow it, and a search of all of it is last. */
const WAITING_TABLE: number = 0.5;
const UNJOINED_TABLE: number = 0.01;

/**
 * Gives nothing when some literal reads a variable that no other binds. A checked rule always has a plan.
 * `first` are literals to start with.
 */
export function planClause(
  clause: Clause,
  call: Call,
  vocabulary: Vocabulary,
  first: readonly Literal[] = [],
): Plan | undefined {
  const plan: Plan = { clause, steps: [], frame: [], places: new Map(), head: [], growing: [] };
  const bound = new Set<string>(namesOf(call.slots.map((slot): Argument | undefined => clause.head[slot])));
  const planning: Planning = {
    vocabulary,
    plan,
    pending: new Set(clause.literals),
    bound,
    grounded: new Set(call.callee instanceof Relation ? [] : bound),
    calculated: new Set(),
    order: [],
    constants: new Map(),
    replan: (literals) => planClause(clause, call, vocabulary, literals) as Plan,
    results: new Set(clause.literals.filter((one) => one.kind === "aggregate").map(({ result }) => result)),
    needs: new Map(clause.literals.map((literal): [Literal, string[]] => [literal, variablesIn(literal)])),
  };
  // Forward, all the plans for one call have the same frame, so that a join can switch between them as it runs.
  if (vocabulary.runsRules === undefined) placeAll(planning);
  for (const literal of first) add(planning, literal);
  const guards = [...planning.pending].filter((literal) => planning.needs.get(literal)?.length === 0);
  for (const guard of guards.sort((a, b) => costOf(a, vocabulary) - costOf(b, vocabulary))) add(planning, guard);
  while (planning.pending.size > 0) if (!addBest(planning)) return undefined;
  plan.head = clause.head.map((arg) => placeOf(planning, arg));
  if (clause.rule?.recursive === true && call.callee instanceof Relation) {
    plan.growing = [...clause.head.keys()].filter((slot) =>
      namesOf([clause.head[slot]]).some((name) => planning.calculated.has(name)),
    );
  }
  markTail(plan, call);
  return plan;
}

function placeAll(planning: Planning): void {
  const { head, literals } = planning.plan.clause;
  for (const arg of head) placeOf(planning, arg);
  for (const literal of literals) {
    for (const name of planning.needs.get(literal) as string[]) placeOf(planning, variable(name));
    if (literal.kind === "aggregate") placeOf(planning, variable(literal.result));
    if (literal.kind === "scan") for (const arg of literal.args) if (arg !== undefined) placeOf(planning, arg);
  }
}

function namesOf(args: readonly (Argument | undefined)[]): string[] {
  return args.filter((arg) => arg?.kind === "variable").map(({ name }) => name);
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
    const chooses = literal.kind === "scan" && best < DERIVED_ATTRIBUTE && planning.vocabulary.runsRules === undefined;
    add(planning, literal, chooses ? rivalsOf(planning, literal) : []);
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

function scoreOfScan(planning: Planning, { relation, args, identity }: Scan): number {
  const { bound, vocabulary } = planning;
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
  if (relation.table && joined === 0) return UNJOINED_TABLE * (1 + Math.min(constants, 1));
  if (relation.table && couldStartFromFacts(planning, names)) return WAITING_TABLE;
  const tightness = 4 * joined + 2 * Math.min(constants, 1) + (given ? 1 : 0);
  return 1.8 - 1 / (1 + tightness);
}

/** Whether no search has begun, and one of the subject's given facts would bind more of these variables. */
function couldStartFromFacts({ order, pending, bound }: Planning, names: readonly string[]): boolean {
  const isOfFacts = (one: Literal): one is Scan =>
    one.kind === "scan" && !one.relation.attribute && !one.relation.table;
  const narrows = ({ relation, args }: Scan): boolean =>
    !relation.concluded && namesOf(args).some((name) => !bound.has(name) && names.includes(name));
  return !order.some(isOfFacts) && [...pending].filter(isOfFacts).some(narrows);
}

function binderOf({ grounded, results }: Planning, { test }: Test): Binder | undefined {
  const sides: [Expression, Expression[]][] = [];
  if (test.kind === "in") sides.push([test.left, test.options]);
  else if (test.operator === "=") sides.push([test.left, [test.right]], [test.right, [test.left]]);
  for (const [target, options] of sides) {
    if (target.kind !== "variable" || grounded.has(target.name) || results.has(target.name)) continue;
    const reads: string[] = options.flatMap((option): string[] => [...variablesOf(option)]);
    // A value that follows the clock would change all the time. Only the result of a comparison with it has a next change.
    if (reads.every((name) => grounded.has(name)) && bareClockReads(test).length === 0)
      return { name: target.name, options, reads };
  }
  return undefined;
}

function placeOf({ plan: { frame, places }, constants }: Planning, arg: Argument): number {
  if (arg.kind === "value") return cached(constants, arg, () => frame.push(interned(arg.value)) - 1);
  return cached(places, arg.name, () => frame.push(undefined) - 1);
}

/** The other patterns that could be scanned in this one's place. Which has the fewest facts is known only at run time. */
function rivalsOf(planning: Planning, scan: Scan): Rival[] {
  const isJoined = ({ args }: Scan): boolean => namesOf(args).some((name) => planning.bound.has(name));
  const others = [...planning.pending].filter(
    (one): one is Scan => one !== scan && one.kind === "scan" && !one.relation.attribute,
  );
  const order = [...planning.order];
  const isRival = (other: Scan): boolean =>
    isJoined(other) || (!other.relation.table && (scan.relation.table || !isJoined(scan)));
  return others
    .filter(isRival)
    .slice(0, MAX_RIVALS)
    .map((other) => ({ ...keyOf(planning, other), plan: () => planning.replan([...order, other]) }));
}

function add(planning: Planning, literal: Literal, rivals: Rival[] = []): void {
  planning.pending.delete(literal);
  planning.order.push(literal);
  planning.plan.steps.push(literal.kind === "scan" ? toScanStep(planning, literal, rivals) : toStep(planning, literal));
}

function ground(planning: Planning, name: string): number {
  planning.bound.add(name);
  planning.grounded.add(name);
  return placeOf(planning, variable(name));
}

function toStep(planning: Planning, literal: Exclude<Literal, Scan>): Step {
  if (literal.kind === "check" || literal.kind === "weigh") return literal;

  const place = (name: string): number => placeOf(planning, variable(name));
  if (literal.kind === "test") return toTestStep(planning, literal, place);
  const { source, position, subgoal } = literal;
  const keys = packed(subgoal.parameters.map(place));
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
  const { vocabulary } = planning;
  const resolver = placing(place);
  const binder = binderOf(planning, literal);
  if (binder === undefined || planning.bound.has(binder.name)) {
    if (binder !== undefined) ground(planning, binder.name);
    const reads = variablesIn(literal).map(place);
    return {
      kind: "test",
      source,
      position,
      holds: reportingChanges(compileTest(test, vocabulary.expressions, resolver), test, vocabulary, resolver),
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
      (option): Evaluate<Context> =>
        reportingChanges(vocabulary.expressions.compile(option, resolver), option, vocabulary, resolver),
    ),
    reads: binder.reads.map(place),
    place: ground(planning, binder.name),
  };
}

/** The slots of a pattern whose values are known, and the places of those. */
function keyOf(planning: Planning, { relation, args }: Scan): Pick<ScanStep, "call" | "keys"> {
  const known = [...args.entries()].filter(
    ([, arg]) => arg !== undefined && (arg.kind === "value" || planning.bound.has(arg.name)),
  );
  return {
    call: adorn(
      relation,
      known.map(([slot]) => slot),
    ),
    keys: packed(known.map(([, arg]) => placeOf(planning, arg as Argument))),
  };
}

function toScanStep(planning: Planning, scan: Scan, rivals: Rival[]): ScanStep {
  const { source, position, relation, args, within } = scan;
  const { call, keys } = keyOf(planning, scan);
  const fetch = scan.identity !== undefined && planning.bound.has(scan.identity);
  const slots = packed([...args.keys()].filter((slot) => args[slot] !== undefined && !call.slots.includes(slot)));
  for (const name of namesOf(args)) ground(planning, name);
  const places = packed(slots.map((slot) => placeOf(planning, args[slot] as Argument)));
  const identity = scan.identity === undefined ? undefined : ground(planning, scan.identity);
  return {
    kind: "scan",
    source,
    position,
    relation,
    call,
    keys,
    slots,
    places,
    within,
    identity,
    fetch,
    tail: false,
    rivals,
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
