/** What each step of a proof says, and which other steps it rests on. */

import { adorn } from "../../compiler/adornment.ts";
import { equalityOf } from "../../compiler/checks.ts";
import type { Atom, Check, DerivedAtom, ScanStep } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import { type Fact, nameOf } from "../../core/facts.ts";
import { formatTime } from "../../core/time.ts";
import type { Value } from "../../core/value.ts";
import { asValue } from "../../core/value.ts";
import { printCondition } from "../../language/print/term.ts";
import type { Condition, Expression, Rule } from "../../language/program.ts";
import type { Evaluation } from "../backward/evaluation.ts";
import { describeSums, isBlocked, isFired, necessaryConditions } from "../backward/sums.ts";
import {
  AnswerNode,
  type AnswerTable,
  type Derivation,
  inWrittenOrder,
  type NeuruleState,
  type PassedStep,
  passedStep,
  type TailAnswer,
  withKey,
} from "../backward/tables.ts";
import { isSettled, type Truth, truthOf } from "../backward/truth.ts";
import type { StepDetail } from "../backward/types.ts";
import { truthOfLeaf } from "../backward/weighing.ts";
import { type Bindings, bindingsIn, opposite, printFactOf, printTerm } from "../backward/wording.ts";

type Unfolded = { text: string; detail: StepDetail; premises: Claim[] };

/** A step that is not written yet. Equal keys make one step. `instead` is for where it would rest on itself. */
export type Claim = { key: unknown; unfold: () => Unfolded; instead?: Claim };

type Leaf = Atom | DerivedAtom;

/** A proof may be written after its subject has moved on, so all that it could need is read from the world now. */
export function readAhead({ evidence, compiler }: Evaluation): void {
  for (const relation of evidence.relationsRead()) {
    for (const { origin } of evidence.given(relation)) {
      if (origin?.kind !== "made") continue;
      for (const premise of origin.premises) {
        const read = compiler.schema.find(nameOf(premise));
        if (read !== undefined) evidence.given(read);
      }
    }
  }
}

/** The premises of a derived fact, or of a subgoal's answer. */
export function claimsBehind(evaluation: Evaluation, node: AnswerNode): Claim[] {
  const derivation = derivationOf(node);
  return inWrittenOrder(derivation.passed).flatMap((each) => claimsOfStep(evaluation, each, derivation));
}

function derivationOf(node: AnswerNode): Derivation {
  if (node.derivation?.kind === "tail") node.derivation = expandTailCalls(node.derivation);
  return node.derivation as Derivation;
}

/** Puts back the facts that an answer skipped on its way up a chain of tail calls. */
function expandTailCalls({ tailCall, answer }: TailAnswer): Derivation {
  let below = answer;
  for (let caller = tailCall.caller; caller !== undefined; caller = caller.run.table.caller) {
    const { plan, table } = caller.run;
    const step = plan.steps[caller.at] as ScanStep;
    const frame = caller.frame.slice();
    for (const [at, slot] of step.slots.entries()) frame[step.places[at] as number] = answer.values[slot];
    const derivation: Derivation = { kind: "derived", plan, frame, passed: passedStep(step, caller.passed, below) };
    below = new AnswerNode(answer.relation, withKey(answer.values, table));
    below.derivation = derivation;
  }
  return below.derivation as Derivation;
}

function claimsOfStep(evaluation: Evaluation, { step, node, table }: PassedStep, derivation: Derivation): Claim[] {
  const bindings = (): Bindings => bindingsIn(derivation);
  switch (step.kind) {
    case "scan":
      return [factClaim(evaluation, node as AnswerNode)];
    case "check":
      return claimsOfCheck(evaluation, step.check, (atom) => evaluation.truthOfCheck(evaluation.actual, atom as Atom));
    case "anti-join": {
      const source = step.source as Condition;
      return [underivable(evaluation, opposite(source), printTerm(source, bindings()))];
    }
    case "aggregate": {
      const { answers } = table as AnswerTable;
      const unfold = (): Unfolded => ({
        text: printTerm(step.aggregate, bindings()),
        detail: { kind: "aggregate", value: asValue(derivation.frame[step.place]) ?? null },
        premises: answers.flatMap((row) => claimsBehind(evaluation, row)),
      });
      return [{ key: table, unfold }];
    }
    case "semi-join":
      return claimsBehind(evaluation, node as AnswerNode);
    case "timer": {
      const premises = claimsBehind(evaluation, node as AnswerNode);

      const since = formatTime(evaluation.evidence.heldSince(step.lasting.key));
      return [textClaim(printCondition(step.lasting), { kind: "lasting", since }, (): Claim[] => [...premises])];
    }
    case "test":
    case "bind":
    case "weigh":
      return [];
  }
}

function textClaim(text: string, detail: StepDetail, premises: () => Claim[] = (): Claim[] => []): Claim {
  return { key: `${detail.kind} ${text}`, unfold: (): Unfolded => ({ text, detail, premises: premises() }) };
}

function absence(text: string, premises?: () => Claim[]): Claim {
  return textClaim(text, { kind: "absent" }, premises);
}

function factClaim(evaluation: Evaluation, node: AnswerNode): Claim {
  return { key: node, unfold: (): Unfolded => unfoldFact(evaluation, node) };
}

function byRule(fact: Fact, rule: string, description?: string): { fact: Fact; rule: string; description?: string } {
  return description === undefined ? { fact, rule } : { fact, rule, description };
}

function unfoldFact(evaluation: Evaluation, node: AnswerNode): Unfolded {
  const { compiler, actual } = evaluation;
  const { origin, values } = node;
  const fact = (node.relation as Relation).toFact(values);
  const text = printFactOf(node.relation as Relation, values, compiler.program);
  if (origin === undefined) {
    const derivation = derivationOf(node);
    if (derivation.passed?.step.kind === "weigh")
      return unfoldNeurule(evaluation, actual.neurules.get(derivation.passed.step.unit.rule) as NeuruleState);
    const { name, description } = derivation.plan.clause.rule as Rule;
    const bindings = Object.fromEntries(bindingsIn(derivation));
    const detail: StepDetail = { kind: "rule", ...byRule(fact, name, description), bindings };
    return { text, detail, premises: claimsBehind(evaluation, node) };
  }
  if (origin.kind !== "made" && origin.kind !== "remote") {
    return { text, detail: { kind: origin.kind === "event" ? "given" : origin.kind, fact }, premises: [] };
  }
  const source = byRule(fact, origin.rule, compiler.descriptionOf(origin.rule));
  if (origin.kind === "remote")
    return { text, detail: { kind: "remote", ...source, subject: origin.subject }, premises: [] };
  const premises = origin.premises.flatMap((premise) => earlierClaims(evaluation, premise));
  return { text, detail: { kind: "made", ...source }, premises };
}

/** A fact that an action rule read. While it is still given, the proof goes on to where it came from. */
function earlierClaims(evaluation: Evaluation, fact: Fact): Claim[] {
  const { compiler, evidence } = evaluation;
  const relation = compiler.schema.find(nameOf(fact));
  if (relation === undefined) return [];
  const values = "attribute" in fact ? [fact.value] : relation.slots.map(({ name }) => fact.slots[name] as Value);
  const earlier: Claim = textClaim(printFactOf(relation, values, compiler.program), { kind: "earlier", fact });
  const [given] = evidence.lookUp(adorn(relation, [...values.keys()]), values);
  const stillGiven = given !== undefined && given.origin?.kind !== "supposed";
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
    asFound(rule.conditions[index] as Condition, state.truths[index] as Truth),
  );
  return {
    text,
    detail: {
      kind: isFired(state) ? "neurule" : "blocked",
      ...byRule(fact, rule.name, rule.description),
      weighing,
      explanation: { conditions, conclusion: text },
    },
    premises: necessary.flatMap((index) =>
      claimsOfCheck(evaluation, checks[index] as Check<Leaf>, (leaf) => truthOfLeaf(evaluation, state, leaf), state),
    ),
  };
}

function asFound(condition: Condition, { low, high }: Truth): string {
  if (low === 1) return printCondition(condition);
  return high === -1 ? printCondition(opposite(condition)) : `${printCondition(condition)} is unknown`;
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
  const text = asFound(check.condition, truth);
  if (check.kind === "derived") {
    const answer = state?.leaves.get(check)?.table.answers[0];
    if (answer !== undefined) return claimsBehind(evaluation, answer);
    return [underivable(evaluation, check.condition, text)];
  }
  const verdict = evaluation.evidence.verdict(check, evaluation.budget);
  if (verdict?.confirmed === true) return [textClaim(text, { kind: "confirmed" })];
  const facts = (): Claim[] => (verdict?.facts ?? []).map((node) => factClaim(evaluation, node));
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
