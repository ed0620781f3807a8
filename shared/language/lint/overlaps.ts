/** Finds rules that duplicate, subsume or contradict one another. It uses indexes, and never compares every pair. */

import { quote } from "../../core/phrases.ts";
import type { Value } from "../../core/value.ts";
import { isInternalName } from "../internal.ts";
import { printAction, printConclusion, printCondition, printDuration, printExpression } from "../print/program.ts";
import type { Action, Conclusion, Condition, Expression, Program, Rule } from "../program.ts";
import type { Context } from "../resolve/context.ts";
import { countAlternatives, ownVariables, type Term } from "../terms.ts";
import { describeRule, isPlainRule, walkRule } from "./rule-parts.ts";

/** A rule with each condition as a number, and its conditions and results each as one key. */
type Form = { rule: Rule; literals: number[]; premises: string; results: string; canCover: boolean };

/** Conditions compared while looking for covering rules. Past it, the remaining rules are not searched. */
const BUDGET: number = 20_000_000;

function numberOf(numbers: Map<string, number>, text: string): number {
  if (!numbers.has(text)) numbers.set(text, numbers.size);
  return numbers.get(text) as number;
}

/** The rule with its variables and handles named by their order of appearance, and how many there are. */
function renameVariables(written: Rule): { rule: Rule; variables: number } {
  let hasNames: boolean = false;
  walkRule(written, (term: Term): void => {
    hasNames ||= term.kind === "variable" || (term.kind === "pattern" && term.as !== undefined);
  });
  if (!hasNames) return { rule: written, variables: 0 };
  const rule: Rule = structuredClone(written);
  const names: Map<string, number> = new Map();
  walkRule(rule, (term: Term): void => {
    if (term.kind === "variable" && !isInternalName(term.name)) term.name = String(numberOf(names, term.name));
    else if (term.kind === "pattern" && term.as !== undefined) term.as = String(numberOf(names, term.as));
  });
  for (const action of rule.kind === "act" ? rule.actions : []) {
    if ("handle" in action) action.handle = String(numberOf(names, action.handle));
  }
  return { rule, variables: names.size };
}

function keyOfConclusions(program: Program, conclusions: readonly Conclusion[]): string {
  return conclusions
    .map(({ support: _, ...conclusion }: Conclusion): string => printConclusion(conclusion, program))
    .sort()
    .join("\n");
}

function keyOfResults(program: Program, rule: Rule): string {
  if (rule.kind !== "act") return keyOfConclusions(program, rule.conclusions);
  const actions: string[] = rule.actions.map((action: Action): string => printAction(action, program));
  const durations = [rule.cooldown, rule.every].map((duration) => duration && printDuration(duration));
  return [rule.ruleset, rule.priority, durations, rule.per?.map(printExpression), rule.once, ...actions].join("\n");
}

function toForm(program: Program, numbers: Map<string, number>, original: Rule): Form {
  const { rule, variables } = renameVariables(original);
  const written: number[] = rule.conditions.map((each: Condition): number => numberOf(numbers, printCondition(each)));
  const literals: number[] = [...new Set(written)].sort((left: number, right: number): number => left - right);
  const weighted: string[] | undefined =
    rule.kind === "neurule"
      ? rule.weights.map((weight: number, index: number): string => `${written[index]}*${weight}`)
      : undefined;
  // A variable that is local to a `not` or a branch here could mean something else in a rule with more conditions.
  const plainScope: boolean =
    variables === 0 ||
    (countAlternatives(rule.conditions) === 1 && ownVariables(original.conditions).size === variables);
  return {
    rule: original,
    literals,
    premises: rule.kind === "neurule" ? `${rule.bias}+${weighted?.sort()}` : literals.join(),
    results: keyOfResults(program, rule),
    canCover: rule.kind === "conclude" && plainScope,
  };
}

function dropDuplicates({ problems }: Context, forms: readonly Form[]): Form[] {
  const firsts: Map<string, Form> = new Map();
  for (const form of forms) {
    const key: string = `${form.premises}\n${form.results}`;
    const first: Form | undefined = firsts.get(key);
    if (first === undefined) firsts.set(key, form);
    else
      problems.add(
        form.rule,
        "duplicate-rule",
        `rule ${quote(form.rule.name)} repeats ${describeRule(first.rule)}`,
        "remove one of them",
      );
  }
  return [...firsts.values()];
}

function constantOf({ facts }: Context, { relation, values, at }: Conclusion): Value | undefined {
  const value: Expression | undefined = values[0];
  return value?.kind === "value" && at === undefined && !facts.has(relation) ? value.value : undefined;
}

function warnContradiction(context: Context, form: Form, other: Form, relation: string, values: [Value, Value]): void {
  const message: string = `whenever rule ${quote(form.rule.name)} concludes that ${quote(relation)} is ${quote(values[0])}, ${describeRule(other.rule)} concludes that it is ${quote(values[1])}`;
  const hint: string = "both will hold; if that is meant, draw them in one rule";
  context.problems.add(form.rule, "contradictory-rules", message, hint);
}

function warnOfSamePremises(context: Context, forms: readonly Form[]): void {
  const firsts: Map<string, { form: Form; value: Value }> = new Map();
  for (const form of forms) {
    for (const conclusion of form.rule.kind === "conclude" ? form.rule.conclusions : []) {
      const value: Value | undefined = constantOf(context, conclusion);
      if (value === undefined) continue;
      const key: string = `${form.premises}\n${conclusion.relation}`;
      const first: { form: Form; value: Value } | undefined = firsts.get(key);
      if (first === undefined) firsts.set(key, { form, value });
      else if (first.value !== value && (first.form !== form || typeof value === "boolean")) {
        warnContradiction(context, form, first.form, conclusion.relation, [value, first.value]);
      }
    }
  }
}

/** Whether one sorted list lies within another. */
function isSubset(smaller: readonly number[], larger: readonly number[]): boolean {
  let found: number = 0;
  for (const literal of larger) if (literal === smaller[found]) found++;
  return found === smaller.length;
}

/**
 * Indexes each rule by its results and its rarest condition. Any rule that it subsumes must have that condition too.
 */
function indexByRarest(forms: readonly Form[], literalCount: number): Map<string, Map<number, Form[]>> {
  const uses: Int32Array = new Int32Array(literalCount);
  for (const { literals } of forms) for (const literal of literals) uses[literal] = (uses[literal] as number) + 1;
  const index: Map<string, Map<number, Form[]>> = new Map();
  for (const form of forms) {
    if (!form.canCover) continue;
    let rarest: number = form.literals[0] ?? -1;
    for (const literal of form.literals) if ((uses[literal] as number) < (uses[rarest] as number)) rarest = literal;
    const lists: Map<number, Form[]> = index.get(form.results) ?? new Map();
    index.set(form.results, lists);
    if (!lists.has(rarest)) lists.set(rarest, []);
    lists.get(rarest)?.push(form);
  }
  return index;
}

function warnOfCovered(context: Context, program: Program, forms: readonly Form[], literalCount: number): void {
  const index: Map<string, Map<number, Form[]>> = indexByRarest(forms, literalCount);
  let budget: number = BUDGET;
  const findCover = ({ literals }: Form, results: string): Form | undefined => {
    const lists: Map<number, Form[]> | undefined = index.get(results);
    for (const literal of [-1, ...literals]) {
      for (const other of lists?.get(literal) ?? []) {
        budget -= literals.length + 1;
        if (budget < 0) return undefined;
        if (other.literals.length < literals.length && isSubset(other.literals, literals)) return other;
      }
    }
    return undefined;
  };
  for (const form of forms) {
    const { rule }: Form = form;
    if (rule.kind !== "conclude") continue;
    const cover: Form | undefined = findCover(form, form.results);
    if (cover !== undefined) {
      const message: string = `rule ${quote(rule.name)} adds nothing: ${describeRule(cover.rule)} concludes the same from fewer conditions`;
      context.problems.add(rule, "subsumed-rule", message);
    }
    for (const conclusion of rule.conclusions) {
      const value: Value | undefined = constantOf(context, conclusion);
      if (typeof value !== "boolean") continue;
      const opposite: Conclusion = { relation: conclusion.relation, values: [{ kind: "value", value: !value }] };
      const other: Form | undefined = findCover(form, keyOfConclusions(program, [opposite]));
      if (other !== undefined) warnContradiction(context, form, other, conclusion.relation, [value, !value]);
    }
    if (budget < 0) {
      const message: string = "the rules from here on overlap too much to be searched for ones that add nothing";
      context.problems.add(rule, "search-stopped", message);
      return;
    }
  }
}

/** The rows of a `decide` and the transitions of a machine have an order, so shadows.ts compares those. */
export function warnOfOverlaps(context: Context, program: Program): void {
  const numbers: Map<string, number> = new Map();
  const forms: Form[] = dropDuplicates(
    context,
    program.rules.filter(isPlainRule).map((rule) => toForm(program, numbers, rule)),
  );
  warnOfSamePremises(context, forms);
  warnOfCovered(context, program, forms, numbers.size);
}
