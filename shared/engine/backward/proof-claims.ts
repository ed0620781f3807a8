/** What each step of a proof says, and which other steps it rests on. */

import type { Value } from "../../core/value.ts";
import { printCondition } from "../../language/print/program.ts";
import type { Conclusion, Condition, Expression, Rule, Slot } from "../../language/program.ts";
import type { Frame } from "../expression.ts";
import { nameOf } from "../facts.ts";
import type { Fact } from "../shapes.ts";
import { formatTime } from "../times.ts";
import type { StepDetail } from "./answer.ts";
import { type Atom, type Check, type DerivedAtom, equalityOf, isSettled, type Truth, truthOf } from "./checks.ts";
import type { MatchStep, Unit } from "./clauses.ts";
import type { Compiler } from "./compiler.ts";
import { type Decision, promisingDecisions, type Relation, toFact } from "./decisions.ts";
import type { Evaluation } from "./evaluation.ts";
import { aggregate } from "./matching.ts";
import { describeSums, isBlocked, isFired, necessaryConditions, type Scale } from "./scale.ts";
import type { Verdict } from "./situation.ts";
import {
  type Continuation,
  type Derivation,
  type Link,
  link,
  linksOf,
  Node,
  type Relayed,
  type Run,
  type Table,
  withKey,
} from "./tables.ts";
import { truthOfLeaf } from "./weighing.ts";
import { type Bindings, bindingsIn, opposite, printFactOf, printTerm } from "./wording.ts";

type Unfolded = { text: string; detail: StepDetail; premises: Claim[] };

/** A step that is not written yet. Equal keys make one step. `instead` is for where it would rest on itself. */
export type Claim = { key: unknown; unfold: () => Unfolded; instead?: Claim };

type Leaf = Atom | DerivedAtom;

/** A proof may be written after its subject has moved on, so all that it could need is read from the world now. */
export function readAhead({ situation, compiler }: Evaluation): void {
  for (const relation of situation.relationsRead()) {
    for (const { origin } of situation.given(relation)) {
      if (origin?.kind !== "made") continue;
      for (const premise of origin.premises) {
        const read: Relation | undefined = compiler.partition.find(nameOf(premise));
        if (read !== undefined) situation.given(read);
      }
    }
  }
}

/** The premises of a derived fact, or of a subgoal's answer. */
export function claimsBehind(evaluation: Evaluation, node: Node): Claim[] {
  const way: Derivation = derivationOf(node);
  return linksOf(way.trail).flatMap((each: Link): Claim[] => claimsOfLink(evaluation, each, way));
}

function derivationOf(node: Node): Derivation {
  if (node.support?.kind === "relayed") node.support = unrelay(node.support);
  return node.support as Derivation;
}

/** Puts back the facts that an answer skipped on its way up a chain of tail calls. */
function unrelay({ hop, answer }: Relayed): Derivation {
  let below: Node = answer;
  for (let caller: Continuation | undefined = hop.caller; caller !== undefined; caller = caller.run.table.caller) {
    const { plan, table }: Run = caller.run;
    const step: MatchStep = plan.steps[caller.at] as MatchStep;
    const frame: Frame = caller.frame.slice();
    for (const [at, slot] of step.slots.entries()) frame[step.places[at] as number] = answer.values[slot];
    const support: Derivation = { kind: "derived", plan, frame, trail: link(step, caller.trail, below) };
    below = new Node(answer.relation, withKey(answer.values, table));
    below.support = support;
  }
  return below.support as Derivation;
}

function claimsOfLink(evaluation: Evaluation, { step, node, table }: Link, way: Derivation): Claim[] {
  const bindings = (): Bindings => bindingsIn(way);
  switch (step.kind) {
    case "match":
      return [factClaim(evaluation, node as Node)];
    case "check":
      return evidence(
        evaluation,
        step.check,
        (atom: Leaf): Truth => evaluation.truthOfCheck(evaluation.actual, atom as Atom),
      );
    case "absent": {
      const source: Condition = step.source as Condition;
      return [underivable(evaluation, opposite(source), printTerm(source, bindings()))];
    }
    case "aggregate": {
      const { answers }: Table = table as Table;
      const unfold = (): Unfolded => ({
        text: printTerm(step.aggregate, bindings()),
        detail: { kind: "aggregate", value: aggregate(step.aggregate.operator, answers) ?? null },
        premises: answers.flatMap((row: Node): Claim[] => claimsBehind(evaluation, row)),
      });
      return [{ key: table, unfold }];
    }
    case "present": {
      const premises: Claim[] = claimsBehind(evaluation, node as Node);
      if (step.lasting === undefined) return premises;
      const since: string = formatTime(evaluation.situation.heldSince(step.lasting.key));
      return [said(printCondition(step.lasting), { kind: "lasting", since }, (): Claim[] => [...premises])];
    }
    default:
      return [];
  }
}

function said(text: string, detail: StepDetail, premises: () => Claim[] = (): Claim[] => []): Claim {
  return { key: `${detail.kind} ${text}`, unfold: (): Unfolded => ({ text, detail, premises: premises() }) };
}

function absence(text: string, premises?: () => Claim[]): Claim {
  return said(text, { kind: "absent" }, premises);
}

function factClaim(evaluation: Evaluation, node: Node): Claim {
  return { key: node, unfold: (): Unfolded => unfoldFact(evaluation, node) };
}

function byRule(fact: Fact, rule: string, description?: string): { fact: Fact; rule: string; description?: string } {
  return description === undefined ? { fact, rule } : { fact, rule, description };
}

function unfoldFact(evaluation: Evaluation, node: Node): Unfolded {
  const { compiler, actual }: Evaluation = evaluation;
  const { origin, values }: Node = node;
  const fact: Fact = toFact(node.relation as Relation, values);
  const text: string = printFactOf(node.relation as Relation, values, compiler.program);
  if (origin === undefined) {
    const way: Derivation = derivationOf(node);
    if (way.trail?.step.kind === "weigh")
      return unfoldScale(evaluation, actual.scales.get(way.trail.step.unit.rule) as Scale);
    const { name, description }: Rule = way.plan.clause.rule as Rule;
    const bindings: Record<string, Value> = Object.fromEntries(bindingsIn(way));
    const detail: StepDetail = { kind: "rule", ...byRule(fact, name, description), bindings };
    return { text, detail, premises: claimsBehind(evaluation, node) };
  }
  if (origin.kind !== "made" && origin.kind !== "remote") {
    return { text, detail: { kind: origin.kind === "event" ? "given" : origin.kind, fact }, premises: [] };
  }
  const source: ReturnType<typeof byRule> = byRule(fact, origin.rule, compiler.descriptionOf(origin.rule));
  if (origin.kind === "remote")
    return { text, detail: { kind: "remote", ...source, subject: origin.subject }, premises: [] };
  const premises: Claim[] = origin.premises.flatMap((premise: Fact): Claim[] => earlierClaims(evaluation, premise));
  return { text, detail: { kind: "made", ...source }, premises };
}

/** A fact that an action rule read. While it is still given, the proof goes on to where it came from. */
function earlierClaims(evaluation: Evaluation, fact: Fact): Claim[] {
  const { compiler, situation }: Evaluation = evaluation;
  const relation: Relation | undefined = compiler.partition.find(nameOf(fact));
  if (relation === undefined) return [];
  const values: Value[] =
    "attribute" in fact
      ? [fact.value]
      : (relation.type?.slots ?? []).map(({ name }: Slot): Value => fact.slots[name] as Value);
  const earlier: Claim = said(printFactOf(relation, values, compiler.program), { kind: "earlier", fact });
  const [given]: readonly Node[] = situation.lookUp(compiler.accessTo(relation, [...values.keys()]), values);
  const stillGiven: boolean = given !== undefined && given.origin?.kind !== "supposed";
  return [stillGiven ? { ...factClaim(evaluation, given as Node), instead: earlier } : earlier];
}

function unfoldScale(evaluation: Evaluation, scale: Scale): Unfolded {
  const { program, partition }: Compiler = evaluation.compiler;
  const { rule, checks }: Unit = scale.unit;
  const [{ relation, values }]: [Conclusion] = rule.conclusions;
  const value: Expression = values[0] as Expression;
  const fact: Fact = toFact(partition.relation(relation), value.kind === "value" ? [value.value] : []);
  const weighing: ReturnType<typeof describeSums> = describeSums(scale, program);
  const text: string = isFired(scale) ? weighing.concludes : `not ${weighing.concludes}`;
  const necessary: number[] = necessaryConditions(scale);
  const conditions: string[] = necessary.map((index: number): string =>
    asFound(rule.conditions[index] as Condition, scale.truths[index] as Truth),
  );
  return {
    text,
    detail: {
      kind: isFired(scale) ? "neurule" : "blocked",
      ...byRule(fact, rule.name, rule.description),
      weighing,
      explanation: { conditions, conclusion: text },
    },
    premises: necessary.flatMap((index: number): Claim[] =>
      evidence(
        evaluation,
        checks[index] as Check<Leaf>,
        (leaf: Leaf): Truth => truthOfLeaf(evaluation, scale, leaf),
        scale,
      ),
    ),
  };
}

function asFound(condition: Condition, { low, high }: Truth): string {
  if (low === 1) return printCondition(condition);
  return high === -1 ? printCondition(opposite(condition)) : `${printCondition(condition)} is unknown`;
}

/** The least that shows why a check came out as it did. */
function evidence(evaluation: Evaluation, check: Check<Leaf>, ofLeaf: (leaf: Leaf) => Truth, scale?: Scale): Claim[] {
  const truth: Truth = truthOf(check, ofLeaf);
  if (!isSettled(truth)) return [];
  if (check.kind === "not") return evidence(evaluation, check.part, ofLeaf, scale);
  if ("parts" in check) {
    const decisive: number = check.kind === "and" ? -1 : 1;
    const decides = (part: Check<Leaf>): boolean =>
      Object.values(truthOf(part, ofLeaf)).every((end: number): boolean => end === decisive);
    const parts: Check<Leaf>[] = truth.low === decisive ? [check.parts.find(decides) as Check<Leaf>] : check.parts;
    return parts.flatMap((part: Check<Leaf>): Claim[] => evidence(evaluation, part, ofLeaf, scale));
  }
  const text: string = asFound(check.condition, truth);
  if (check.kind === "derived") {
    const answer: Node | undefined = scale?.leaves.get(check)?.table.answers[0];
    if (answer !== undefined) return claimsBehind(evaluation, answer);
    return [underivable(evaluation, check.condition, text)];
  }
  const verdict: Verdict | undefined = evaluation.situation.verdict(check, evaluation.budget);
  if (verdict?.confirmed === true) return [said(text, { kind: "confirmed" })];
  const facts = (): Claim[] => (verdict?.facts ?? []).map((node: Node): Claim => factClaim(evaluation, node));
  // `raining = false` says all that `not raining` does.
  const denied: boolean = verdict !== undefined && typeof equalityOf(check.condition)?.value === "boolean";
  return truth.low === 1 || denied ? facts() : [absence(text, facts)];
}

/** That no rule concludes a condition, with the blocked neurules that otherwise would have. */
function underivable(evaluation: Evaluation, condition: Condition, text: string): Claim {
  const { compiler, actual }: Evaluation = evaluation;
  const equality: ReturnType<typeof equalityOf> = equalityOf(condition);
  if (equality === undefined) return absence(text);
  const attribute: Relation = compiler.partition.relation(equality.attribute);
  const decisions: readonly Decision[] = promisingDecisions(attribute, [0], [equality.value]);
  const blocked: Claim[] = decisions.flatMap(({ rule }: Decision): Claim[] => {
    const scale: Scale | undefined = rule.kind === "neurule" ? actual.scales.get(rule) : undefined;
    if (scale === undefined || !isBlocked(scale)) return [];
    return [{ key: scale, unfold: (): Unfolded => unfoldScale(evaluation, scale) }];
  });
  return decisions.length === 1 && blocked[0] !== undefined ? blocked[0] : absence(text, (): Claim[] => blocked);
}
