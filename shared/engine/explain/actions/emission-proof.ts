/**
 * The proof of an emitted event: why each condition of its rule held. A fact that the rule read and that still holds is
 * proved as usual. One that has gone, such as a `new` event, is shown as the firing recorded it.
 */

import { type Fact, nameOf } from "../../../core/facts.ts";
import { printValue } from "../../../core/print-value.ts";
import type { Value } from "../../../core/value.ts";
import { readInternalName, relationOfPattern } from "../../../language/internal.ts";
import { printName, printSlotName } from "../../../language/print/term.ts";
import type { Condition, Expression, Pattern, Rule } from "../../../language/program.ts";
import { hasPart, opensScope, type Term, walk } from "../../../language/terms.ts";
import type { Evaluation } from "../../backward/evaluation.ts";
import { isTransition, nameRule } from "../../backward/forms/statements.ts";
import { isoOf } from "../../backward/forms/times.ts";
import type { EmittedEvent, Proof, StepDetail } from "../../backward/types.ts";
import { instantiate, printTerm } from "../../backward/wording.ts";
import type { Emission, Moment } from "../../state/emissions.ts";
import { creditReportedRules } from "../credit.ts";
import { tryConditions } from "../near-misses.ts";
import { writeClaims } from "../proof.ts";
import { type Claim, claimsBehind, earlierClaims, textClaim } from "../proof-claims.ts";
import { printTrigger } from "../transitions.ts";

/** `isUnedited` says that this version's rule has the conditions that fired. `at` is absent for a supposition. */
export type Occurrence = { emission: Emission; event: EmittedEvent; isUnedited: boolean; at?: Moment };

export function proveEmission(evaluation: Evaluation, occurrence: Occurrence): Proof {
  const { emission, event, isUnedited, at } = occurrence;
  const { statements, schema, vocabulary } = evaluation.compiler;
  const rule = statements.named(emission.rule);
  const trigger = rule !== undefined && isUnedited && isTransition(rule) ? printTrigger(rule, vocabulary) : "";
  const detail: StepDetail = {
    kind: at === undefined ? "would-emit" : "emitted",
    event,
    ...(rule === undefined ? { rule: emission.rule } : nameRule(rule)),
    ...(typeof at === "number" && { at: isoOf(at, schema) }),
    ...(trigger !== "" && { trigger }),
  };
  const premises =
    rule !== undefined && isUnedited
      ? claimsOfRule(evaluation, rule, occurrence)
      : emission.premises.flatMap((fact) => earlierClaims(evaluation, fact));
  creditReportedRules(evaluation);
  return writeClaims([textClaim(printEvent(event), detail, () => premises)]);
}

function printEvent({ name, fields }: EmittedEvent): string {
  // A field may also be a list or an object.
  const print = (value: Value): string => (typeof value === "object" ? JSON.stringify(value) : printValue(value));
  const printed = Object.entries(fields).map(([field, value]) => `${printSlotName(field)} = ${print(value)}`);
  return `${printName(name)}(${printed.join(", ")})`;
}

function claimsOfRule(evaluation: Evaluation, rule: Rule, { emission, at }: Occurrence): Claim[] {
  const { vocabulary } = evaluation.compiler;
  const bindings = new Map(Object.entries(emission.bindings));
  const transition = isTransition(rule) ? rule.transition : undefined;
  // The trigger tells of the time in the state.
  const conditions = transition?.after === undefined ? rule.conditions : rule.conditions.slice(0, -1);
  const claimsIfHolds = (condition: Condition): Claim[] | undefined => {
    const answer = tryConditions(evaluation, [condition], 1)?.answers[0];
    return answer && claimsBehind(evaluation, answer);
  };
  // `changed` reads no value, so the values that the actions read are the best evidence of the change.
  const isChange = (part: Term): boolean =>
    part.kind === "attribute" && readInternalName(part.name)?.kind === "changed";
  const values = conditions.some((one) => hasPart(one, isChange)) && at !== undefined ? emission.premises : [];
  const claims = conditions.flatMap((written) => {
    const read = premisesIn(evaluation, written, emission.premises).map(([fact, term]) => {
      // A transition to the same state has entered it again.
      const hasMoved = at !== undefined && nameOf(fact) === transition?.machine;
      return { fact, claims: hasMoved ? undefined : claimsIfHolds(conditionOn(fact, term)) };
    });
    const condition = instantiate(written, bindings, rule.conditions, vocabulary);
    const isAsBefore = read.every(({ claims }) => claims !== undefined);
    const whole = isAsBefore && (written.kind !== "pattern" || read.length === 0) && claimsIfHolds(condition);
    if (whole) return whole;
    const facts = (): Claim[] => read.flatMap(({ fact, claims }) => claims ?? earlierClaims(evaluation, fact));
    const isShownByFacts = read.length > 0 && (written.kind === "pattern" || written.kind === "compare");
    return isShownByFacts ? facts() : textClaim(printTerm(condition, vocabulary), { kind: "met" }, facts);
  });
  const unread = values.filter((fact) => premisesIn(evaluation, { kind: "and", conditions }, [fact]).length === 0);
  return [...claims, ...unread.flatMap((fact) => earlierClaims(evaluation, fact))];
}

/** The premises that a condition has read, each with the term that read it. */
function premisesIn({ compiler: { schema } }: Evaluation, condition: Condition, premises: Fact[]): [Fact, Term][] {
  const terms = new Map<string, Term>();
  walk(condition, (term) => {
    if (term.kind === "pattern") terms.set(schema.get(relationOfPattern(term)).label, term);
    else if (term.kind === "attribute") terms.set(schema.get(term.name).label, term);
    else if (term.kind === "known")
      terms.set(schema.get(term.attribute).label, { kind: "attribute", name: term.attribute });
    return !opensScope(term);
  });
  return premises.flatMap((fact): [Fact, Term][] => {
    const term = terms.get(nameOf(fact));
    return term !== undefined && "slots" in fact === (term.kind === "pattern") ? [[fact, term]] : [];
  });
}

/** The condition that exactly this fact holds. */
function conditionOn(fact: Fact, term: Term): Condition {
  const constant = (value: Value): Expression => ({ kind: "value", value });
  if ("attribute" in fact)
    return { kind: "compare", operator: "=", left: term as Expression, right: constant(fact.value) };
  const tests = Object.entries(fact.slots).map(
    ([slot, value]) => ({ slot, operator: "=", value: constant(value) }) as const,
  );
  return { ...(term as Pattern), tests };
}
