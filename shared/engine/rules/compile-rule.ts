/** Compiles one rule for forward chaining. */

import { adorn, packed } from "../../compiler/adornment.ts";
import type { CompiledProgram } from "../../compiler/artifact.ts";
import { constantsAmong } from "../../compiler/checks.ts";
import type { Argument } from "../../compiler/ir.ts";
import { identityOf, lowerClause, lowerNeurule, NO_OWNER, slotOfRow, variable } from "../../compiler/lowering.ts";
import { exactLiteral } from "../../compiler/partition/literals.ts";
import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import { store } from "../../core/hashing.ts";
import { interned } from "../../core/interned.ts";
import { orderValues, type Value } from "../../core/value.ts";
import { dependsOnClock, hasPauses } from "../../language/internal.ts";
import type {
  ActionRule,
  ConcludingRule,
  Conclusion,
  Condition,
  Expression,
  Neurule,
  Pattern,
  Strategy,
} from "../../language/program.ts";
import {
  alternatives,
  hasPart,
  opensScope,
  ownAttributes,
  ownVariables,
  partsOf,
  patternVariables,
  resultExpressions,
  type Term,
  variablesOf,
} from "../../language/terms.ts";
import { planSearch } from "../data/segments.ts";
import { weighsInputs } from "../match/checks.ts";
import type { JoinCompiler } from "../match/join-compiler.ts";
import { masksOf } from "../match/literal-bits.ts";
import { isClosed } from "./approximate.ts";
import { type Branch, type CompiledRule, DeltaRule, type Head, Successors } from "./rule.ts";
import { fromVariables, watcherOf } from "./searches.ts";
import { listOnce, type SuccessorFinder, subscribe, subscribeTerms } from "./subscriptions.ts";

/** What compiling a rule needs of its base. `heads` grows as rules are compiled. */
export type RuleEnvironment = SuccessorFinder & {
  readonly compiled: CompiledProgram;
  readonly schema: Schema;
  readonly joins: JoinCompiler;
  readonly approximate: boolean;
  readonly heads: (Head | undefined)[];
  readonly anyChange: Successors;
  ofPremise(literal: number): Successors;
};

export function compileRule(index: number, number: number, group: number, base: RuleEnvironment): CompiledRule {
  const { compiled, schema, joins } = base;
  const source = compiled.rule(index);
  const ruleset = source.ruleset ?? 0;
  const strategy = compiled.declarations.rulesets[ruleset]?.strategy ?? "first";
  const premises = compiled.premises[index] as number[];
  const acts = source.kind === "act";
  const rule: CompiledRule = {
    name: source.name,
    source,
    index,
    number,
    slot: schema.idOfRule(index),
    group,
    premises: masksOf(premises),
    acts,
    isInternal: source.internal !== undefined,
    stratum: acts ? 0 : source.stratum,
    recursive: !acts && source.recursive === true,
    priority: source.priority ?? 0,
    ruleset,
    strategy,
    rank: rankOf(strategy, index, source.conditions.length),
    order: orderOf(ruleset, strategy, index, source.conditions.length),
    ground: false,
    only: undefined,
    value: undefined,
    test: undefined,
    recomputed: false,
    branches: [],
    heads: [],
    tokens: undefined,
    cooldown: undefined,
    pauses: undefined,
    repeats: acts && source.every !== undefined,
    marks: acts && (source.once === true || source.conditions.some((one) => hasPart(one, isNewEvent))),
    moves: acts && source.transition !== undefined,
    whole: undefined,
  };
  const whole = new DeltaRule(joins, rule);
  rule.whole = whole;
  // The bits of the premises decide a condition that is a literal, so no join tests it again.
  const decided = new Set(base.approximate || source.kind === "neurule" ? [] : source.conditions.filter(exactLiteral));
  const conditions = source.conditions.filter((one) => !decided.has(one));
  for (const literal of premises)
    if (compiled.literals[literal]?.kind !== "pattern") listOnce(base.ofPremise(literal).leaving.invalidates, whole);
  if (source.kind !== "act" && isGround(conditions, source.conclusions)) compileGround(rule, conditions, whole, base);
  else {
    const approximate = base.approximate && isClosed(source);
    for (const one of approximate ? [[]] : alternatives(source.conditions))
      compileBranch(rule, one, decided, whole, base);
    if (approximate) compileTest(rule, conditions, whole, base);
    if (source.kind === "act") compileTokens(rule, base);
    if (source.kind === "act") compileCooldown(rule, source, whole, base);
    const [head] = rule.heads;
    rule.recomputed =
      rule.heads.length === 1 &&
      !rule.recursive &&
      head?.branch?.patterns.length === 0 &&
      !head.branch.conditions.some(({ kind }) => kind === "pattern") &&
      head.relation.attribute &&
      !head.relation.readByActions &&
      head.constants.length === 0;
  }
  return rule;
}

function isNewEvent(term: Term): boolean {
  return term.kind === "pattern" && term.new === true;
}

function isGround(conditions: readonly Condition[], conclusions: readonly Conclusion[]): boolean {
  const isConstant = ({ values, at }: Conclusion): boolean => at === undefined && constantsAmong(values) !== undefined;
  const matches = (term: Term): boolean =>
    term.kind === "pattern" ||
    term.kind === "variable" ||
    (term.kind === "for" && term.variables !== undefined) ||
    (!opensScope(term) && partsOf(term).some(matches));
  return conclusions.every(isConstant) && !conditions.some(matches);
}

function compileGround(rule: CompiledRule, conditions: Condition[], whole: DeltaRule, base: RuleEnvironment): void {
  rule.ground = true;
  for (const conclusion of (rule.source as ConcludingRule | Neurule).conclusions)
    addHead(rule, undefined, conclusion, [], base);
  rule.only = rule.heads.length === 1 && rule.heads[0]?.relation.attribute ? rule.heads[0] : undefined;
  rule.value = rule.only?.constants[0];
  if (conditions.length > 0 || rule.source.kind === "neurule") compileTest(rule, conditions, whole, base);
}

function compileTest(rule: CompiledRule, conditions: Condition[], whole: DeltaRule, base: RuleEnvironment): void {
  const { source } = rule;
  const { joins } = base;

  if (source.kind === "neurule") {
    const clause = lowerNeurule(joins.vocabulary, source);
    rule.test = joins.join(clause, []).first;
    if (!clause.literals.every((one) => one.kind === "weigh" && weighsInputs(one.unit)))
      subscribe(base.anyChange, whole, 0);
    else
      for (const attribute of ownAttributes(conditions))
        subscribe(base.ofLiteral({ kind: "known", attribute }), whole, 0);
    return;
  }
  if (base.approximate && isClosed(source)) {
    const tests = conditions.map((condition) => joins.exists([condition], whole));
    rule.test = (memory) => tests.filter((test) => test(memory)).length / tests.length >= memory.threshold;
  } else rule.test = joins.exists(conditions, whole);
  subscribeTerms(conditions, whole, base, joins);
}

function compileBranch(
  rule: CompiledRule,
  written: Condition[],
  decided: ReadonlySet<Condition>,
  whole: DeltaRule,
  base: RuleEnvironment,
): void {
  const conditions = written.filter((one) => !decided.has(one));
  const { joins } = base;
  const conclusions = rule.source.kind === "act" ? [] : rule.source.conclusions;
  const matched = conditions.filter((one) => one.kind === "pattern");
  const isOnTable = ({ fact }: Pattern): boolean => base.schema.get(fact).table;
  const keys = keysOfRows(matched.filter(isOnTable), rule.acts, base.schema);
  const variables = [...ownVariables(conditions), ...keys.flatMap(({ names }) => names)].sort();
  const identities = matched.filter((one) => !isOnTable(one)).map((_, i) => identityOf(i));
  const clause = lowerClause(joins.vocabulary, NO_OWNER, conditions, [...identities, ...variables.map(variable)]);
  const patterns = clause.literals.filter(
    (one) => one.kind === "scan" && one.identity !== undefined,
  ) as unknown as Branch["patterns"];
  const order = [...patterns.keys()].sort((a, b) =>
    orderValues(patterns[a]?.relation.name ?? "", patterns[b]?.relation.name ?? ""),
  );
  const elements = (rule.acts ? [...patterns.keys()] : []).filter((position) => {
    const relation = base.schema.find(patterns[position]?.source.fact ?? "");
    return relation?.event && relation.from !== undefined;
  });
  const branch: Branch = {
    rule,
    conditions: written,
    clause,
    patterns,
    rows: keys.map(({ table, names }) => ({
      table,
      byKey: planSearch(table.identity.slots, table.identity.slots, [...names.keys()]),
      key: names.map((name) => patterns.length + variables.indexOf(name)),
    })),
    variables,
    order,
    elements: elements.length === 0 ? undefined : elements,
    signature: 0,
    tokenSlots: [],
    heads: [],
    whole,
    verify: whole,
    watcher: undefined,
    fromRows: undefined,
  };
  if (conditions.some(dependsOnClock)) branch.watcher = watcherOf(joins, branch, whole);
  branch.whole = new DeltaRule(joins, rule, branch);
  branch.verify = new DeltaRule(joins, rule, branch, [...clause.head.keys()], [...clause.head.keys()]);
  rule.branches = rule.branches.concat(branch);
  for (const conclusion of conclusions) branch.heads.push(addHead(rule, branch, conclusion, variables, base));
  subscribeTerms([...conditions, ...(rule.acts ? [] : resultExpressions(rule.source))], whole, base, joins, branch);
}

/**
 * A row of a table is no fact of a subject, so an instance has variables for its key instead. Only a trace needs those
 * of a concluding rule, so it has none where they would make it read every row that matches, and not just the first.
 */
function keysOfRows(
  patterns: readonly Pattern[],
  acts: boolean,
  schema: Schema,
): { table: Relation; names: string[] }[] {
  return patterns.flatMap(({ fact, tests }, at) => {
    const table = schema.get(fact);
    const { slots } = table.identity;
    const isTested = (position: number): boolean => tests.some(({ slot }) => table.position(slot) === position);
    if (!acts && !slots.every(isTested)) return [];
    const occurrence = patterns.slice(0, at).filter((other) => other.fact === fact).length;
    return { table, names: slots.map((slot) => slotOfRow(table, occurrence, slot).name) };
  });
}

function addHead(
  rule: CompiledRule,
  branch: Branch | undefined,
  conclusion: Conclusion,
  variables: readonly string[],
  { schema, joins, heads }: RuleEnvironment,
): Head {
  const { at, values } = conclusion;
  const relation = at === undefined ? schema.get(conclusion.relation) : schema.remote(schema.get(conclusion.relation));
  const terms = at === undefined ? values : [at, ...values];
  // The name of a subject is made into text, so it is neither a constant nor a variable of the tuple.
  const slotsOf = (kind: Expression["kind"]): number[] =>
    [...terms.keys()].filter((slot) => terms[slot]?.kind === kind && (slot > 0 || at === undefined));
  const constantSlots = slotsOf("value");
  const constants = constantSlots.map((slot) => store(interned((terms[slot] as { value: Value }).value)));
  const slotOf = (name: string): number => (branch?.patterns.length ?? 0) + variables.indexOf(name);
  const given = new Map(slotsOf("variable").map((slot) => [slotOf((terms[slot] as { name: string }).name), slot]));
  const plain = constants.length + slotsOf("variable").length === terms.length;
  const inputs = plain ? [] : variables.filter((name) => terms.some((term) => variablesOf(term).has(name)));
  const calculation = plain ? undefined : joins.calculation(terms, inputs, rule.whole);
  const plainSlot = (term: Expression): number =>
    term.kind === "variable" ? slotOf(term.name) : (branch?.clause.head.push(term as Argument) ?? 0) - 1;
  const exact = plain || branch?.patterns.length === 0 || inputs.every((name) => given.has(slotOf(name)));
  const head: Head = {
    number: heads.length,
    rule,
    branch,
    relation,
    constants,
    constantSlots: adorn(relation, constantSlots),

    reads: plain ? terms.map(plainSlot) : inputs.map(slotOf),
    calculation,
    results: calculation?.head.slice(inputs.length) ?? [],
    rederive: branch && new DeltaRule(joins, rule, branch, [...given.keys()], [...given.values()]),
    exact,
  };
  heads.push(head);
  rule.heads = rule.heads.concat(head);
  return head;
}

/** All the branches of a rule share one relation of tokens, which has room for the widest. */
function compileTokens(rule: CompiledRule, { schema }: RuleEnvironment): void {
  const { branches } = rule;
  const shapes = branches.map(
    ({ patterns, order, variables }) =>
      branches.length > 1 && JSON.stringify([order.map((i) => patterns[i]?.relation.name), variables]),
  );
  for (const [i, branch] of branches.entries()) {
    const { patterns, order, variables } = branch;
    branch.signature = shapes.indexOf(shapes[i] ?? false);
    branch.tokenSlots = packed([
      ...patterns.map((_, at) => 1 + order.indexOf(at)),
      ...variables.map((_, at) => 1 + patterns.length + at),
    ]);
  }
  const tokens = schema.addTokens(rule.index, 1 + Math.max(...branches.map(({ tokenSlots }) => tokenSlots.length)));
  rule.tokens = tokens;
  // With one branch, a variable that a matched fact settles does not help to tell instances apart.
  const { patterns, variables, tokenSlots } = branches[0] as Branch;
  const settled = new Set(patterns.flatMap(({ source }) => patternVariables(source)));
  const distinguishing = tokenSlots.filter(
    (_, at) => at < patterns.length || !settled.has(variables[at - patterns.length] as string),
  );
  if (branches.length === 1) tokens.identity = adorn(tokens, distinguishing);
  if (rule.repeats) tokens.expires = 0;
}

/** The end of a cooldown wakes the instances that waited for it. */
function compileCooldown(rule: CompiledRule, source: ActionRule, whole: DeltaRule, base: RuleEnvironment): void {
  const { name, cooldown } = source;
  rule.pauses = hasPauses(source) ? base.schema.findInternal("pause", name) : undefined;
  if (rule.pauses?.internal?.kind === "pause") {
    const { leaving } = base.ofLiteral({ kind: "pattern", fact: rule.pauses.name, tests: [] });
    for (const branch of rule.branches)
      leaving.wakes.push(fromVariables(base.joins, branch, rule.pauses.internal.variables));
  } else if (typeof cooldown === "number") {
    rule.cooldown = { kind: "cooldown", key: name, duration: cooldown, successors: new Successors() };
    rule.cooldown.successors.entering.wakes.push(whole);
  }
}

function rankOf(strategy: Strategy, index: number, conditions: number): number {
  switch (strategy) {
    case "first":
      return index;
    case "last":
      return 0 - index;
    case "longest":
      return 0 - conditions;
    case "shortest":
      return conditions;
    case "lex":
    case "mea":
    case "random":
      return 0;
  }
}

/** Past what its bits hold, two rules may share a number. That changes a trace, never the facts. */
function orderOf(ruleset: number, strategy: Strategy, index: number, conditions: number): number {
  const length = Math.min(conditions, 127);
  const band = strategy === "longest" ? 127 - length : strategy === "shortest" ? length : 0;
  const place = Math.min(index, 2 ** 20 - 1);
  return (Math.min(ruleset, 7) << 27) | (band << 20) | (strategy === "last" ? 2 ** 20 - 1 - place : place);
}
