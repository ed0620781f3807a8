/** What a failed condition saw: values, facts, calculations and the clock. */

import type { Relation } from "../../compiler/relation.ts";
import type { Value } from "../../core/value.ts";
import { readInternalName, relationOfPattern } from "../../language/internal.ts";
import type { Condition, Expression, Lasting, Latch, Pattern } from "../../language/program.ts";
import { hasPart, isNow, type Term, variablesOf, walk } from "../../language/terms.ts";
import type { Evaluation } from "../backward/evaluation.ts";
import { isoOf, textIn, unitOf, unitOfSlot } from "../backward/forms/times.ts";
import { type AnswerNode, type Derivation, inWrittenOrder } from "../backward/tables.ts";
import type { FailedCondition } from "../backward/types.ts";
import { printFactOf, printTerm, replaced } from "../backward/wording.ts";
import { type Attempt, answersOf, tryConditions } from "./near-misses.ts";
import { observeTimers, observeWait, startOf } from "./timing.ts";

const FACTS_SHOWN: number = 8;

/** Listing an attribute's values runs all its rules, so it is not done for one that has more than these. */
const MAX_LISTED_GROUP_SIZE: number = 256;

type Seen = { relation: Relation; values: readonly Value[] };

/** The attribute that a term reads by its name. */
export function attributeIn(term: Term): string | undefined {
  if (term.kind === "attribute") return term.name;
  if (term.kind === "aggregate" && term.of !== undefined) return term.pattern.fact;
  return term.kind === "known" ? term.attribute : undefined;
}

/** The slots to which a pattern gives constants. */
export function constantsIn(relation: Relation, { tests }: Pattern): Pick<Attempt, "slots" | "key"> {
  const slots: number[] = [];
  const key: Value[] = [];
  for (const test of tests) {
    if (test.operator !== "=" || test.value.kind !== "value") continue;
    slots.push(relation.position(test.slot));
    key.push(test.value.value);
  }
  return { slots, key };
}

export function observe(evaluation: Evaluation, condition: Condition, entry: FailedCondition): void {
  const seen: Seen[] = [];
  const names = new Set<string>();
  let passing = false;
  walk(condition, (term) => {
    const name = attributeIn(term);
    if (name !== undefined) names.add(name);
    if (term.kind === "pattern") {
      const facts = factsLike(evaluation, term, term === condition);
      passing ||= term.new === true && facts.length === 0;
      seen.push(...facts);
    }
    return name === undefined;
  });
  for (const name of names) {
    const { kind } = readInternalName(name) ?? {};
    if (kind === undefined) seen.push(...observeAttribute(evaluation, name, entry));
    else if (kind === "previous") addComputed(evaluation, { kind: "attribute", name }, entry);
    else if (kind === "changed") passing ||= valuesOf(evaluation, { kind: "attribute", name }, 1).length === 0;
  }
  addSeen(evaluation, seen, entry);
  if (condition.kind === "for") {
    observeLasting(evaluation, condition, entry);
    return;
  }
  const inner = condition.kind === "not" ? condition.condition : condition;
  if (inner.kind === "for" || inner.kind === "until") observeHeld(evaluation, inner, inner === condition, entry);
  else if (passing && inner === condition) entry.cause = { kind: "passing" };
  else if (condition.kind === "pattern") observeTable(evaluation, condition, entry);
  for (const side of calculationsIn(inner)) addComputed(evaluation, side, entry);
  observeWait(evaluation, condition, entry);
}

/** Whether a condition is one test, or its negation. The entry of a `for` then has room to explain it. */
export function isPlain(condition: Condition): boolean {
  const { kind } = condition.kind === "not" ? condition.condition : condition;
  return kind !== "and" && kind !== "or" && kind !== "for" && kind !== "until";
}

function observeLasting(evaluation: Evaluation, term: Lasting, entry: FailedCondition): void {
  const { condition } = term;
  observeTimers(evaluation, term, entry);
  if (entry.since === undefined && isPlain(condition)) {
    for (const side of calculationsIn(condition.kind === "not" ? condition.condition : condition))
      addComputed(evaluation, side, entry);
  }
}

function observeAttribute(evaluation: Evaluation, name: string, entry: FailedCondition): Seen[] {
  const relation = evaluation.compiler.schema.get(name);
  const listed = evaluation.compiler.partition.promising(relation).length <= MAX_LISTED_GROUP_SIZE;
  const values =
    listed && relation.concluded
      ? valuesOf(evaluation, { kind: "attribute", name }, FACTS_SHOWN)
      : evaluation.evidence.given(relation).map((node) => node.values[0] as Value);
  const expected = !relation.concluded || relation.input;
  if (listed && expected && values.length === 0) entry.missing.push(name);
  return values.slice(0, FACTS_SHOWN).map((value): Seen => ({ relation, values: [value] }));
}

function observeTable({ compiler, evidence }: Evaluation, { fact }: Pattern, entry: FailedCondition): void {
  const relation = compiler.schema.get(fact);
  if (relation.table) entry.cause = { kind: "no-row", table: fact, rows: evidence.world.tables.sizeOf(relation) };
}

function addSeen({ compiler, evidence, budget }: Evaluation, seen: readonly Seen[], entry: FailedCondition): void {
  const noteOn = ({ relation, values }: Seen): string => {
    if (relation.parameter || relation.table) return relation.table ? " (table)" : " (parameter)";
    const isDefault = relation.attribute && relation.default === values[0] && evidence.given(relation).length === 0;
    return isDefault ? " (default)" : "";
  };
  // A subject that has seen no time has all its events at 0, which says more than a date in 1970.
  const datesEvents = budget.clock !== 0;
  const hasTime = ({ relation }: Seen): boolean =>
    relation.slots.some((_, slot) => unitOfSlot(relation, slot, compiler.schema, datesEvents));
  for (const { relation, values } of seen) entry.seen.push(relation.toFact(values));
  if (!seen.some((one) => noteOn(one) !== "" || hasTime(one))) return;
  entry.seenText = seen.map((one) => `${printFactOf(one.relation, one.values, compiler, datesEvents)}${noteOn(one)}`);
}

/** `wanted` says that the term itself has failed, and not its negation. */
function observeHeld(evaluation: Evaluation, term: Lasting | Latch, wanted: boolean, entry: FailedCondition): void {
  const { schema, vocabulary } = evaluation.compiler;
  const start = startOf(evaluation, term);
  if (start !== undefined) entry.since = isoOf(start, schema);
  if (!wanted || term.kind !== "until") return;
  const end = term.unless.condition;
  const hasEnded = (tryConditions(evaluation, [end], 1)?.answers.length ?? 0) > 0;
  const condition = printTerm(hasEnded ? end : term.condition, vocabulary);
  entry.cause = { kind: hasEnded ? "ended" : "not-started", condition };
}

/** The sides of a comparison whose values the text does not show. The clock has a field of its own. */
function calculationsIn(condition: Condition): Expression[] {
  if (condition.kind !== "compare" && condition.kind !== "in") return [];
  const sides = condition.kind === "in" ? [condition.left] : [condition.left, condition.right];
  const isSchedule = (side: Expression): boolean =>
    side.kind === "call" && side.clock === true && side.name === "during";
  return sides.filter(
    (side) =>
      side.kind !== "value" &&
      side.kind !== "variable" &&
      side.kind !== "attribute" &&
      !isNow(side) &&
      !isSchedule(side),
  );
}

function addComputed(evaluation: Evaluation, expression: Expression, entry: FailedCondition): void {
  const { schema, vocabulary } = evaluation.compiler;
  const [value] = valuesOf(evaluation, atClock(expression, evaluation.budget.clock), 1);
  const text = textIn(unitOf(expression, vocabulary), value, schema);
  entry.computed ??= [];
  entry.computed.push({ expression: printTerm(expression, vocabulary), value: value ?? null, ...(text && { text }) });
}

/** No variable can take a value that follows the clock, so the clock is stopped. */
function atClock(expression: Expression, clock: number): Expression {
  if (!hasPart(expression, isNow)) return expression;
  return replaced(expression, (part) => (isNow(part) ? { kind: "value", value: clock } : undefined));
}

function valuesOf(evaluation: Evaluation, expression: Expression, enough: number): Value[] {
  return answersOf(evaluation, expression, enough).map(({ values }) => values[0] as Value);
}

/** The facts that match a pattern, or failing any, the given ones that agree with it in most slots. */
function factsLike(evaluation: Evaluation, pattern: Pattern, hasFailed: boolean): readonly Seen[] {
  const relation = evaluation.compiler.schema.get(relationOfPattern(pattern));
  const matching = hasFailed ? [] : factsMatching(evaluation, relation, pattern);
  const nodes = matching.length > 0 ? matching : mostAlike(evaluation, relation, pattern);
  return nodes.map(({ values }): Seen => ({ relation, values }));
}

function factsMatching(evaluation: Evaluation, relation: Relation, pattern: Pattern): AnswerNode[] {
  return (tryConditions(evaluation, [pattern], FACTS_SHOWN)?.answers ?? [])
    .flatMap(({ derivation }) => inWrittenOrder((derivation as Derivation).passed))
    .flatMap(({ node }): AnswerNode[] => (node?.relation === relation ? [node] : []));
}

/** A table is too large to compare each row, so this is only the row that has the pattern's key, if it gives one. */
function rowWithKey(evaluation: Evaluation, table: Relation, pattern: Pattern): AnswerNode[] {
  const tests = table.identity.slots.flatMap(
    (position) =>
      pattern.tests.find(
        (test) => test.operator === "=" && table.position(test.slot) === position && variablesOf(test.value).size === 0,
      ) ?? [],
  );
  return tests.length < table.identity.slots.length ? [] : factsMatching(evaluation, table, { ...pattern, tests });
}

export function mostAlike(evaluation: Evaluation, relation: Relation, pattern: Pattern): AnswerNode[] {
  if (relation.table) return rowWithKey(evaluation, relation, pattern);
  const { evidence, budget } = evaluation;
  const { slots, key } = constantsIn(relation, pattern);
  const given = evidence.given(relation);
  budget.spend(given.length);
  let alike: AnswerNode[] = [];
  let best = 0;
  for (const node of given) {
    let agreement = 0;
    for (let at = 0; at < slots.length; at++) if (node.values[slots[at] as number] === key[at]) agreement++;
    if (agreement > best) [alike, best] = [[], agreement];
    if (agreement === best && alike.length < FACTS_SHOWN) alike.push(node);
  }
  return alike;
}
