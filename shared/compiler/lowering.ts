/** Breaks conditions down into literals, in which attributes and aggregates have become variables. */

import { cached } from "../core/cached.ts";
import { ABSENT } from "../core/value.ts";
import { conditionsOfHeld, internalVariable, isFixed, relationOfPattern } from "../language/internal.ts";
import type { Aggregate, Condition, Expression, Neurule, Pattern } from "../language/program.ts";
import { alternatives, ownVariables, partsOf, type Term, variablesOf, walk } from "../language/terms.ts";
import { attributesOf, compileAtom, compileCheck, equalityOf, leavesOf } from "./checks.ts";
import type {
  Argument,
  Atom,
  Check,
  Clause,
  DerivedAtom,
  Literal,
  Owner,
  Subgoal,
  Unit,
  Vocabulary,
  Written,
} from "./ir.ts";
import type { Relation } from "./relation.ts";

type Variable = Extract<Argument, { kind: "variable" }>;

/** One clause while it is built. `read` holds the attributes of the current condition, which take one value each. */
type Lowering = {
  vocabulary: Vocabulary;
  owner: Owner;
  scope: Set<string>;
  literals: Literal[];
  written: Written;
  read: Map<string, Variable>;
  temporaries: number;
  /** The variables of the head, and how many patterns there have been. */
  wanted: Set<string>;
  patterns: number;
};

const TEMPORARY: string = "\0";

/** The owner of a clause that is not part of a backward evaluation. */
export const NO_OWNER: Owner = { rule: undefined, conclusion: undefined, level: 1 };

export function isTemporary(name: string): boolean {
  return name.startsWith(TEMPORARY);
}

export function variable(name: string): Variable {
  return { kind: "variable", name };
}

/** In a clause's head, it stands for the fact that the clause's first, second or later pattern has matched. */
export function identityOf(pattern: number): Variable {
  return variable(`${TEMPORARY}fact ${pattern}`);
}

/**
 * In a clause's head, it stands for one slot of the row that the clause's first, second or later pattern on this table
 * has matched. Firings are saved with it, so its form must never change.
 */
export function slotOfRow({ name, slots }: Relation, occurrence: number, slot: number): Variable {
  return internalVariable(`${name} ${occurrence} ${slots[slot]?.name}`);
}

export function subgoalOf(clauses: Clause[], parameters: string[] = []): Subgoal {
  return { parameters, arity: clauses[0]?.head.length ?? 0, clauses, adornments: undefined };
}

/** A clause for one conjunction. `outer` are the variables that belong to the conditions around it. */
export function lowerClause(
  vocabulary: Vocabulary,
  owner: Owner,
  conditions: readonly Condition[],
  head: readonly Expression[],
  outer: Iterable<string> = [],
): Clause {
  const lowering: Lowering = {
    vocabulary,
    owner,
    scope: new Set([...outer, ...ownVariables(conditions)]),
    literals: [],
    written: { source: { kind: "and", conditions: [] }, position: 0 },
    read: new Map(),
    temporaries: 0,
    wanted: new Set(head.filter((one) => one.kind === "variable").map(({ name }) => name)),
    patterns: 0,
  };
  conditions.forEach((condition, position) => {
    lowering.written = { source: condition, position };
    lowering.read.clear();
    lowerCondition(lowering, condition, conditions.length > 1);
  });
  lowering.read.clear();
  const args: Argument[] = head.map((value) => {
    lowering.written = { source: value, position: conditions.length };
    const lowered = lowerExpression(lowering, value);
    const plain = value.kind !== "aggregate";
    if (plain && (lowered.kind === "value" || lowered.kind === "variable")) return lowered;
    const result = temporary(lowering);
    addTest(lowering, { kind: "compare", operator: "=", left: result, right: lowered });
    return result;
  });
  return newClause(owner, args, lowering.literals);
}

export function lowerNeurule(vocabulary: Vocabulary, rule: Neurule): Clause {
  const [conclusion] = rule.conclusions;
  const owner: Owner = { rule, conclusion, level: rule.stratum };
  const toLeaf = (condition: Condition): Atom | DerivedAtom =>
    isCheck(vocabulary, condition)
      ? atomOf(vocabulary, owner, condition)
      : { kind: "derived", condition, subgoal: lowerSubgoal(vocabulary, below(owner), condition, []) };
  const checks = rule.conditions.map((condition): Check<Atom | DerivedAtom> => compileCheck(condition, toLeaf));
  const size = (index: number): number => Math.abs(rule.weights[index] as number);
  const byWeight = [...checks.keys()].sort((a, b) => size(b) - size(a));
  const groups = new Map<string, Unit["groups"][number]>();
  const derived: number[] = [];
  for (const index of byWeight) {
    const leaves = leavesOf(checks[index] as Check<Atom | DerivedAtom>);
    if (leaves.every((leaf): leaf is Atom => leaf.kind === "atom")) {
      const attributes: Relation[] = [...new Set(leaves.flatMap((atom) => atom.attributes))];
      const key = JSON.stringify(attributes.map(({ name }) => name));
      cached(groups, key, () => ({ attributes, conditions: [] })).conditions.push(index);
    } else derived.push(index);
  }
  const unit: Unit = { rule, checks, byWeight, groups: [...groups.values()], derived };
  const source: Condition = { kind: "and", conditions: rule.conditions };
  return newClause(owner, conclusion.values as Argument[], [{ kind: "weigh", unit, source, position: 0 }]);
}

/** A goal's tests are not kept: there is no end to the goals that may be asked. */
function atomOf(vocabulary: Vocabulary, { rule }: Owner, condition: Condition): Atom {
  const compile = (): Atom => compileAtom(condition, vocabulary);
  if (rule === undefined || condition.kind !== "compare") return compile();
  const { left, operator, right } = condition;
  if (left.kind !== "attribute" || right.kind !== "value") return compile();
  return cached(vocabulary.atoms, JSON.stringify([left.name, operator, right.value]), compile);
}

function newClause({ rule, conclusion, level }: Owner, head: Argument[], literals: Literal[]): Clause {
  // The copy frees the spare capacity that `push` leaves in an array.
  return { rule, conclusion, level, head, literals: literals.slice(), plans: undefined, contradicted: undefined };
}

/** The next level down that still lies above the stratum below: s - 1 + 1/2, then s - 1 + 1/3, and so on. */
function below({ rule, conclusion, level }: Owner): Owner {
  const floor = Math.ceil(level) - 1;
  return { rule, conclusion, level: floor + 1 / (Math.round(1 / (level - floor)) + 1) };
}

export function lowerSubgoal(
  vocabulary: Vocabulary,
  owner: Owner,
  condition: Condition,
  parameters: string[],
): Subgoal {
  const branches = condition.kind === "or" ? condition.conditions : [condition];
  const clauses = branches
    .flatMap((branch): Condition[][] => alternatives([branch]))
    .map((conjunction) => lowerClause(vocabulary, owner, conjunction, parameters.map(variable), parameters));
  return subgoalOf(clauses, parameters);
}

function parametersOf(lowering: Lowering, term: Term): string[] {
  return [...variablesOf(term)].filter((name) => lowering.scope.has(name));
}

/** Whether a condition can be judged from given attributes alone, with no table. */
function isCheck({ schema }: Vocabulary, condition: Condition): boolean {
  let plain = true;
  walk(condition, (part) => {
    if (part.kind === "attribute") plain &&= !schema.get(part.name).concluded;
    else if (part.kind === "known") plain &&= !schema.get(part.attribute).concluded;
    else if (part.kind === "pattern" || part.kind === "variable" || part.kind === "for" || part.kind === "until")
      plain = false;
    return plain;
  });
  return plain;
}

function lowerCondition(lowering: Lowering, condition: Condition, accompanied: boolean): void {
  const { vocabulary, owner, literals, written } = lowering;
  const subgoal = (inner: Condition, innerOwner: Owner): Subgoal =>
    lowerSubgoal(vocabulary, innerOwner, inner, parametersOf(lowering, inner));
  const equality = equalityOf(condition);
  if (isCheck(vocabulary, condition)) {
    const check = compileCheck(condition, (atom) => atomOf(vocabulary, owner, atom));
    literals.push({ kind: "check", check, ...written });
  } else if (equality !== undefined) {
    const args: Argument[] = [{ kind: "value", value: equality.value }];
    literals.push({ kind: "scan", relation: vocabulary.schema.get(equality.attribute), args, ...written });
  } else if (condition.kind === "pattern") {
    // A row of a table is not among the facts of an instance. Only an aggregate, which has one pattern, asks which it is.
    if (!vocabulary.schema.get(condition.fact).table)
      lowerPattern(lowering, condition, identityOf(lowering.patterns++));
    else lowerPattern(lowering, condition, accompanied ? undefined : identityOf(0));
  } else if (condition.kind === "not") {
    literals.push({ kind: "anti-join", subgoal: subgoal(condition.condition, below(owner)), ...written });
  } else if (condition.kind === "for" && isFixed(condition)) {
    literals.push({ kind: "timer", subgoal: subgoal(condition.condition, owner), lasting: condition, ...written });
  } else if (condition.kind === "for" || condition.kind === "until") {
    // The rows of internal relations are not among the facts of an instance.
    for (const part of conditionsOfHeld(condition))
      if (part.kind === "pattern") lowerPattern(lowering, part, undefined);
      else lowerCondition(lowering, part, false);
  } else if (
    condition.kind === "and" ||
    condition.kind === "or" ||
    (accompanied && isExistential(condition, vocabulary))
  ) {
    literals.push({ kind: "semi-join", subgoal: subgoal(condition, owner), ...written });
  } else if (condition.kind === "known") lowerExpression(lowering, { kind: "attribute", name: condition.attribute });
  else if (condition.kind === "in") {
    const options = condition.options.map((option) => lowerExpression(lowering, option));
    addTest(lowering, { kind: "in", left: lowerExpression(lowering, condition.left), options });
  } else {
    const left = lowerExpression(lowering, condition.left);
    addTest(lowering, { ...condition, left, right: lowerExpression(lowering, condition.right) });
  }
}

/**
 * Such a condition becomes a subgoal, so that what follows it runs once, however many values satisfy it. In backward
 * chaining a subgoal costs a table for each value of its variables, so there the condition must have none.
 */
function isExistential(condition: Condition, { runsRules }: Vocabulary): boolean {
  if (attributesOf(condition).length === 0) return false;
  if (runsRules !== undefined) return ownVariables([condition]).size === 0;
  const sides =
    condition.kind === "in"
      ? [condition.left]
      : condition.kind === "compare" && condition.operator === "="
        ? partsOf(condition)
        : [];
  return !sides.some(({ kind }) => kind === "variable");
}

/** Every test on a slot that has no value fails. */
function requireValues(lowering: Lowering, { slots }: Relation, args: readonly (Argument | undefined)[]): void {
  for (const [at, left] of args.entries())
    if (left?.kind === "variable" && slots[at]?.optional)
      addTest(lowering, { kind: "compare", operator: "!=", left, right: { kind: "value", value: ABSENT } });
}

/** Gives the head the slots of a table's row that it asks for. */
function bindRow(lowering: Lowering, table: Relation, args: (Argument | undefined)[]): void {
  const occurrence = lowering.literals.filter((one) => one.kind === "scan" && one.relation === table).length;
  for (const [slot, right] of args.entries()) {
    const left = slotOfRow(table, occurrence, slot);
    if (!lowering.wanted.has(left.name)) continue;
    if (right === undefined) args[slot] = left;
    else addTest(lowering, { kind: "compare", operator: "=", left, right });
  }
}

function lowerPattern(lowering: Lowering, pattern: Pattern, matched: Variable | undefined): void {
  const relation = lowering.vocabulary.schema.get(relationOfPattern(pattern));
  const firstTest = lowering.literals.length;
  const args = relation.slots.map((): Argument | undefined => undefined);
  for (const test of pattern.tests) {
    const at = relation.position(test.slot);
    if (test.operator === "in") {
      args[at] ??= temporary(lowering);
      const options = test.options.map((option) => lowerExpression(lowering, option));
      addTest(lowering, { kind: "in", left: args[at], options });
      continue;
    }
    const right = lowerExpression(lowering, test.value);
    const fresh = right.kind === "variable" && !args.some((arg) => arg?.kind === "variable" && arg.name === right.name);
    if (test.operator === "=" && args[at] === undefined && (fresh || right.kind === "value")) {
      args[at] = right as Argument;
    } else {
      args[at] ??= temporary(lowering);
      addTest(lowering, { kind: "compare", operator: test.operator, left: args[at], right });
    }
  }
  // These tests come first, so that no function is called with what stands for no value.
  const others = lowering.literals.splice(firstTest);
  requireValues(lowering, relation, args);
  for (const literal of others) lowering.literals.push(literal);
  if (relation.table) bindRow(lowering, relation, args);
  const identity = matched !== undefined && lowering.wanted.has(matched.name) ? matched.name : undefined;
  lowering.literals.push({ kind: "scan", relation, args, within: pattern.within, identity, ...lowering.written });
}

function lowerExpression(lowering: Lowering, expression: Expression): Expression {
  const lower = (part: Expression): Expression => lowerExpression(lowering, part);
  switch (expression.kind) {
    case "attribute":
      return cached(lowering.read, expression.name, (name) => {
        const value = temporary(lowering);
        const relation = lowering.vocabulary.schema.get(name);
        lowering.literals.push({ kind: "scan", relation, args: [value], ...lowering.written });
        return value;
      });
    case "aggregate":
      return lowerAggregate(lowering, expression);
    case "negate":
      return { ...expression, operand: lower(expression.operand) };
    case "arithmetic":
      return { ...expression, left: lower(expression.left), right: lower(expression.right) };
    case "call":
      return { ...expression, args: expression.args.map(lower) };
    case "value":
    case "variable":
      return expression;
  }
}

/** The subgoal has one answer for each matching fact: the parameters, the fact's identity, and its value. */
function lowerAggregate(lowering: Lowering, aggregate: Aggregate): Variable {
  const parameters = parametersOf(lowering, aggregate);
  const head = [
    ...parameters.map(variable),
    identityOf(0),
    ...(aggregate.value === undefined ? [] : [aggregate.value]),
  ];
  const clause = lowerClause(lowering.vocabulary, below(lowering.owner), [aggregate.pattern], head, parameters);
  const subgoal = subgoalOf([clause], parameters);
  const result = temporary(lowering);
  lowering.literals.push({ kind: "aggregate", subgoal, aggregate, result: result.name, ...lowering.written });
  return result;
}

function temporary(lowering: Lowering): Variable {
  return variable(`${TEMPORARY}${lowering.temporaries++}`);
}

function addTest(lowering: Lowering, test: Extract<Condition, { kind: "compare" | "in" }>): void {
  lowering.literals.push({ kind: "test", test, ...lowering.written });
}
