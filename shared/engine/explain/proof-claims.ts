/** What each step of a proof says, and which other steps it rests on. */

import { adorn } from "../../compiler/adornment.ts";
import { equalityOf } from "../../compiler/checks.ts";
import type { Atom, Check, DerivedAtom, Plan, ScanStep, StepOf } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import { type Fact, nameOf } from "../../core/facts.ts";
import { ABSENT, asValue, type Value } from "../../core/value.ts";
import { printName } from "../../language/print/term.ts";
import type { ConcludingRule, Condition, Expression, Latch, Rule } from "../../language/program.ts";
import { hasPart, readsClock, type Term } from "../../language/terms.ts";
import type { Evaluation } from "../backward/evaluation.ts";
import { isTransition, nameRule, ordersRows } from "../backward/forms/statements.ts";
import { isoOf, textIn, unitOf } from "../backward/forms/times.ts";
import { describeSums, isBlocked, isFired, necessaryConditions } from "../backward/neurules/sums.ts";
import { truthOfLeaf } from "../backward/neurules/weighing.ts";
import {
  type AnswerNode,
  type AnswerTable,
  type Derivation,
  derivationOf,
  type FactOrigin,
  inWrittenOrder,
  type NeuruleState,
  type PassedStep,
} from "../backward/tables.ts";
import { isSettled, type Truth, truthOf } from "../backward/truth.ts";
import type { ProofStep, StepDetail } from "../backward/types.ts";
import { bindingsIn, instantiateIn, opposite, printFactOf, printTerm } from "../backward/wording.ts";
import { failingPart, readingsOf } from "./readings.ts";
import { printTrigger } from "./transitions.ts";

type Unfolded = { text: string; detail: StepDetail & Pick<ProofStep, "reportedBy">; premises: Claim[] };

/** A step that is not written yet. Equal keys make one step. `instead` is for where it would rest on itself. */
export type Claim = { key: unknown; unfold: () => Unfolded; instead?: Claim };

type Leaf = Atom | DerivedAtom;

/** Whether a test or a calculation of the plan reads the clock. Such steps leave no record of being passed. */
const clockReaders: WeakMap<Plan, boolean> = new WeakMap();

function testsClock({ steps }: Plan): boolean {
  // The test of a calculated `for` is a plan of its own, and the step of that `for` tells of the time.
  if (
    steps.some(
      (step) => step.kind === "scan" && step.source.kind === "pattern" && step.relation.internal?.kind === "since",
    )
  )
    return false;
  return steps.some(
    ({ kind, source }) => (kind === "test" || kind === "bind") && source.kind !== "for" && readsClock(source),
  );
}

/** The premises of a derived fact, or of a subgoal's answer. */
export function claimsBehind(evaluation: Evaluation, node: AnswerNode): Claim[] {
  const derivation = derivationOf(node);
  const claims = inWrittenOrder(derivation.passed).flatMap((each) => claimsOfStep(evaluation, each, derivation));
  if (cached(clockReaders, derivation.plan, testsClock)) claims.push(clockClaim(evaluation));
  return claims;
}

function claimsOfStep(evaluation: Evaluation, { step, node, table }: PassedStep, derivation: Derivation): Claim[] {
  const { schema, vocabulary, statements } = evaluation.compiler;
  switch (step.kind) {
    case "scan":
      return claimsOfScan(evaluation, step, node as AnswerNode, derivation);
    case "check":
      return claimsOfCheck(evaluation, step.check, (atom) => evaluation.truthOfCheck(evaluation.actual, atom as Atom));
    case "anti-join": {
      if (ordersRows(step.source))
        return statements
          .rowsAbove(derivation.plan.clause.rule as ConcludingRule)
          .map((row) => skipped(evaluation, row));
      const source = step.source as Condition;
      const bound = instantiateIn(source, derivation, vocabulary);
      const text = printTerm(bound, vocabulary);
      const denied = opposite(source);
      if (denied.kind === "pattern" && schema.get(denied.fact).table)
        return [textClaim(text, { kind: "absent", table: denied.fact }, () => claimsOfReadings(evaluation, bound))];
      if (!showsReadings(evaluation, derivation, source)) return [underivable(evaluation, denied, text)];
      return [absence(text, () => claimsOfReadings(evaluation, bound))];
    }
    case "aggregate":
      return claimsOfAggregate(evaluation, step, table as AnswerTable, derivation);
    case "semi-join":
      return claimsBehind(evaluation, node as AnswerNode);
    case "timer": {
      const premises = claimsBehind(evaluation, node as AnswerNode);
      const since = isoOf(evaluation.heldSince(step.lasting.key), schema);
      return [textClaim(printTerm(step.lasting, vocabulary), { kind: "lasting", since }, (): Claim[] => [...premises])];
    }
    case "test":
    case "bind":
    case "weigh":
      return [];
  }
}

/** A fact of an internal relation is shown as the condition that it serves. */
function claimsOfScan(
  evaluation: Evaluation,
  { relation, source }: ScanStep,
  node: AnswerNode,
  derivation: Derivation,
): Claim[] {
  const { schema, vocabulary } = evaluation.compiler;
  const { internal } = relation;
  if (internal?.kind === "since") return [];
  if (internal?.kind === "held") {
    const detail: StepDetail = {
      kind: "lasting",
      since: isoOf(evaluation.heldSince(internal.of, node.values), schema),
    };
    if (internal.latch) detail.endsWhen = printTerm((source as Latch).unless.condition, vocabulary);
    const text = printTerm(instantiateIn(source, derivation, vocabulary), vocabulary);
    return [textClaim(text, detail, () => claimsBehind(evaluation, node))];
  }
  if (source.kind !== "pattern" || !source.new || !relation.event) return [factClaim(evaluation, node)];
  const unfold = (): Unfolded => {
    const { text, detail, premises } = unfoldFact(evaluation, node);
    const isGiven = detail.kind === "given" || detail.kind === "supposed";
    return { text: `new ${text}`, detail: isGiven ? { ...detail, passing: true } : detail, premises };
  };
  return [{ key: node, unfold }];
}

function claimsOfAggregate(
  evaluation: Evaluation,
  { aggregate, place }: StepOf<"aggregate">,
  table: AnswerTable,
  derivation: Derivation,
): Claim[] {
  const { schema, vocabulary } = evaluation.compiler;
  const premises = (): Claim[] => table.answers.flatMap((row) => claimsBehind(evaluation, row));
  // An argument of `coalesce` is read as an aggregate, but was not written as one.
  if (aggregate.of === "attribute") return table.answers.length > 0 ? premises() : [noValue(aggregate.pattern.fact)];
  const unfold = (): Unfolded => {
    const value = asValue(derivation.frame[place]);
    const valueText = textIn(unitOf(aggregate, vocabulary), value, schema);
    return {
      text: printTerm(instantiateIn(aggregate, derivation, vocabulary), vocabulary),
      detail: { kind: "aggregate", value: value ?? null, ...(valueText && { valueText }) },
      premises: premises(),
    };
  };
  return [{ key: table, unfold }];
}

/** Whether a negation is shown with the values that it read: it ends an `until`, or reads a default, a parameter or the clock. */
function showsReadings({ compiler }: Evaluation, { plan }: Derivation, negation: Condition): boolean {
  const isShown = (part: Term): boolean =>
    (part.kind === "call" && part.clock === true) ||
    (part.kind === "attribute" &&
      (compiler.schema.get(part.name).default !== undefined || compiler.schema.get(part.name).parameter));
  return plan.clause.rule?.internal === "held" || hasPart(negation, isShown);
}

function claimsOfReadings(evaluation: Evaluation, condition: Condition): Claim[] {
  const { schema, vocabulary } = evaluation.compiler;
  const { answers, facts, missing, timers } = readingsOf(evaluation, condition);
  return [
    ...answers.flatMap((answer) => claimsBehind(evaluation, answer)),
    ...facts.map((fact) => factClaim(evaluation, fact)),
    ...missing.map(noValue),
    ...timers.map(([term, start]) =>
      textClaim(printTerm(term.condition, vocabulary), { kind: "lasting", since: isoOf(start, schema) }),
    ),
    ...(timers.length > 0 || readsClock(condition) ? [clockClaim(evaluation)] : []),
  ];
}

function skipped(evaluation: Evaluation, row: ConcludingRule): Claim {
  const unfold = (): Unfolded => {
    const failing = failingPart(evaluation, row);
    return {
      text: printTerm(opposite(failing), evaluation.compiler.vocabulary),
      detail: { kind: "skipped", ...nameRule(row) },
      premises: claimsOfReadings(evaluation, failing),
    };
  };
  return { key: row, unfold };
}

function clockClaim({ compiler: { schema }, budget: { clock } }: Evaluation): Claim {
  return textClaim(`now() = ${textIn("time", clock, schema)}`, { kind: "clock", at: isoOf(clock, schema) });
}

function noValue(attribute: string): Claim {
  return absence(`not known(${printName(attribute)})`);
}

export function textClaim(text: string, detail: StepDetail, premises: () => Claim[] = (): Claim[] => []): Claim {
  return { key: `${detail.kind} ${text}`, unfold: (): Unfolded => ({ text, detail, premises: premises() }) };
}

function absence(text: string, premises?: () => Claim[]): Claim {
  return textClaim(text, { kind: "absent" }, premises);
}

function factClaim(evaluation: Evaluation, node: AnswerNode): Claim {
  const unfold = (): Unfolded => {
    const unfolded = unfoldFact(evaluation, node);
    const reportedBy = evaluation.reportedBy?.get(node);
    if (reportedBy === undefined || ("rule" in unfolded.detail && unfolded.detail.rule === reportedBy)) return unfolded;
    return { ...unfolded, detail: { ...unfolded.detail, reportedBy } };
  };
  return { key: node, unfold };
}

function unfoldFact(evaluation: Evaluation, node: AnswerNode): Unfolded {
  const { compiler, evidence, actual } = evaluation;
  const { origin, values } = node;
  const relation = node.relation as Relation;
  const { internal } = relation;
  const fact = relation.toFact(values);
  const text = printFactOf(relation, values, compiler);
  if (internal?.kind === "previous")
    return { text, detail: { kind: "previous", fact: compiler.schema.get(internal.of).toFact(values) }, premises: [] };
  if (internal?.kind === "changed") {
    const premises = evidence.given(compiler.schema.get(internal.of)).map((value) => factClaim(evaluation, value));
    return { text, detail: { kind: "changed", attribute: internal.of }, premises };
  }
  if (origin !== undefined) return { text, ...unfoldOrigin(evaluation, relation, fact, origin) };
  const derivation = derivationOf(node);
  if (derivation.passed?.step.kind === "weigh")
    return unfoldNeurule(evaluation, actual.neurules.get(derivation.passed.step.unit.rule) as NeuruleState);
  const rule = derivation.plan.clause.rule as Rule;
  if (rule.internal === "default") return { text, detail: { kind: "default", fact }, premises: [] };
  const bindings = Object.fromEntries(bindingsIn(derivation));
  return {
    text,
    detail: { kind: "rule", fact, ...nameRule(rule), bindings },
    premises: claimsBehind(evaluation, node),
  };
}

function unfoldOrigin(
  evaluation: Evaluation,
  relation: Relation,
  fact: Fact,
  origin: FactOrigin,
): Omit<Unfolded, "text"> {
  if (origin.kind !== "made" && origin.kind !== "remote")
    return { detail: { kind: origin.kind === "event" ? "given" : origin.kind, fact }, premises: [] };
  const { schema, statements, vocabulary } = evaluation.compiler;
  // The rule may be one of an earlier version.
  const rule = statements.named(origin.rule);
  const source = { fact, ...(rule === undefined ? { rule: origin.rule } : nameRule(rule)) };
  if (origin.kind === "remote") return { detail: { kind: "remote", ...source, subject: origin.subject }, premises: [] };
  const detail: StepDetail = { kind: "made", ...source };
  const trigger = rule !== undefined && isTransition(rule) ? printTrigger(rule, vocabulary) : undefined;
  if (trigger !== undefined || relation.starts !== undefined) detail.at = isoOf(origin.at, schema);
  if (trigger) detail.trigger = trigger;
  return { detail, premises: origin.premises.flatMap((premise) => earlierClaims(evaluation, premise)) };
}

/** A fact that an action rule read. While it is still given, the proof goes on to where it came from. */
export function earlierClaims(evaluation: Evaluation, fact: Fact): Claim[] {
  const { compiler, evidence } = evaluation;
  const name = nameOf(fact);
  const { schema } = compiler;
  const relation = schema.find(name) ?? schema.findShared(name) ?? schema.internal.find(({ label }) => label === name);
  // A transition's `trigger` tells of the time in its state.
  if (relation === undefined || relation.internal?.kind === "entered") return [];
  const values =
    "attribute" in fact
      ? [fact.value]
      : relation.slots.map(({ name, optional }) => (fact.slots[name] ?? (optional && ABSENT)) as Value);
  const earlier: Claim = textClaim(printFactOf(relation, values, compiler), { kind: "earlier", fact });
  if (relation.internal !== undefined) return [earlier];
  const call = adorn(relation, [...values.keys()]);
  const [given] = relation.table ? evidence.world.tables.first(call, values, 1) : evidence.lookUp(call, values);
  // A machine that is in that state now may have left it in between.
  const stillGiven = given !== undefined && given.origin?.kind !== "supposed" && relation.starts === undefined;
  return [stillGiven ? { ...factClaim(evaluation, given as AnswerNode), instead: earlier } : earlier];
}

function unfoldNeurule(evaluation: Evaluation, state: NeuruleState): Unfolded {
  const { program, schema } = evaluation.compiler;
  const { rule, checks } = state.unit;
  const [{ relation, values }] = rule.conclusions;
  const value = values[0] as Expression;
  const fact: Fact = schema.get(relation).toFact(value.kind === "value" ? [value.value] : []);
  const weighing = describeSums(state, program);
  const text: string = isFired(state) ? weighing.concludes : `not ${weighing.concludes}`;
  const necessary = necessaryConditions(state);
  const conditions = necessary.map((index) =>
    asFound(evaluation, rule.conditions[index] as Condition, state.truths[index] as Truth),
  );
  return {
    text,
    detail: {
      kind: isFired(state) ? "neurule" : "blocked",
      fact,
      ...nameRule(rule),
      weighing,
      explanation: { conditions, conclusion: text },
    },
    premises: necessary.flatMap((index) =>
      claimsOfCheck(evaluation, checks[index] as Check<Leaf>, (leaf) => truthOfLeaf(evaluation, state, leaf), state),
    ),
  };
}

function asFound({ compiler: { vocabulary } }: Evaluation, condition: Condition, { low, high }: Truth): string {
  if (low === 1) return printTerm(condition, vocabulary);
  return high === -1 ? printTerm(opposite(condition), vocabulary) : `${printTerm(condition, vocabulary)} is unknown`;
}

/** The least that shows why a check came out as it did. */
function claimsOfCheck(
  evaluation: Evaluation,
  check: Check<Leaf>,
  ofLeaf: (leaf: Leaf) => Truth,
  state?: NeuruleState,
): Claim[] {
  const truth = truthOf(check, ofLeaf);
  if (!isSettled(truth)) return [];
  if (check.kind === "not") return claimsOfCheck(evaluation, check.part, ofLeaf, state);
  if ("parts" in check) {
    const decisive = check.kind === "and" ? -1 : 1;
    const decides = (part: Check<Leaf>): boolean =>
      Object.values(truthOf(part, ofLeaf)).every((end) => end === decisive);
    const parts = truth.low === decisive ? [check.parts.find(decides) as Check<Leaf>] : check.parts;
    return parts.flatMap((part) => claimsOfCheck(evaluation, part, ofLeaf, state));
  }
  const text = asFound(evaluation, check.condition, truth);
  if (check.kind === "derived") {
    const answer = state?.leaves.get(check)?.table.answers[0];
    if (answer !== undefined) return claimsBehind(evaluation, answer);
    return [underivable(evaluation, check.condition, text)];
  }
  const verdict = evaluation.evidence.verdict(check, evaluation.budget);
  if (verdict?.confirmed === true) return [textClaim(text, { kind: "confirmed" })];
  const facts = (): Claim[] => [
    ...(verdict?.facts ?? []).map((node) => factClaim(evaluation, node)),
    ...(verdict !== undefined && readsClock(check.condition) ? [clockClaim(evaluation)] : []),
  ];
  // `raining = false` says all that `not raining` does.
  const denied = verdict !== undefined && typeof equalityOf(check.condition)?.value === "boolean";
  return truth.low === 1 || denied ? facts() : [absence(text, facts)];
}

/** That no rule concludes a condition, with the blocked neurules that otherwise would have. */
function underivable(evaluation: Evaluation, condition: Condition, text: string): Claim {
  const { compiler, actual } = evaluation;
  const equality = equalityOf(condition);
  if (equality === undefined) return absence(text);
  const attribute = compiler.schema.get(equality.attribute);
  const decisions = compiler.partition.promising(attribute, [0], [equality.value]);
  const blocked: Claim[] = decisions.flatMap(({ rule }): Claim[] => {
    const state = rule.kind === "neurule" ? actual.neurules.get(rule) : undefined;
    if (state === undefined || !isBlocked(state)) return [];
    return [{ key: state, unfold: (): Unfolded => unfoldNeurule(evaluation, state) }];
  });
  return decisions.length === 1 && blocked[0] !== undefined ? blocked[0] : absence(text, () => blocked);
}
