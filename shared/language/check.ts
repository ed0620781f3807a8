/**
 * Turns source text into a checked program, through a list of stages. Each stage runs even if earlier ones found
 * errors.
 */

import { CompileError } from "../core/errors.ts";
import { DEFAULT_LIMITS } from "../core/limits.ts";
import { quote } from "../core/phrases.ts";
import { checkClock } from "./check/clock.ts";
import { checkHistories, checkOwners } from "./check/owners.ts";
import { checkPaths } from "./check/paths.ts";
import { checkRuleSafety } from "./check/safety.ts";
import { checkSharedData } from "./check/shared-data.ts";
import { stratify } from "./check/strata.ts";
import { checkTypes } from "./check/types.ts";
import type { Program, Rule } from "./program.ts";
import { type CheckOptions, type Context, createContext } from "./resolve/context.ts";
import { resolveDecision } from "./resolve/decision.ts";
import { declareFunctions, defineFunctions } from "./resolve/functions.ts";
import { declareImpliedFacts } from "./resolve/implied-facts.ts";
import { internalRules } from "./resolve/internal-rules.ts";
import type { Setting } from "./resolve/look-up.ts";
import { resolveMachine } from "./resolve/machine.ts";
import {
  type Mentions,
  mentionAttribute,
  settleAttributes,
  settleDefaults,
  settleOutputs,
  settleRetention,
} from "./resolve/relations.ts";
import { resolveRule } from "./resolve/rule.ts";
import { separateShared } from "./shared-data.ts";
import { Cursor } from "./syntax/cursor.ts";
import { tokenize } from "./syntax/lexer.ts";
import { excuseNames, type Outline, type RuleSpan, readOutline, reportTooManyRules } from "./syntax/outline.ts";
import { parseRuleStatement, type RuleStatement } from "./syntax/parse-statement.ts";
import { Problems } from "./syntax/problems.ts";
import { checkSourceSize } from "./syntax/source-size.ts";
import { type Place, type Source, Sources } from "./syntax/sources.ts";
import type { Name } from "./syntax/syntax.ts";
import { resultExpressions } from "./terms.ts";

export type { CheckOptions } from "./resolve/context.ts";
export type { Source } from "./syntax/sources.ts";

/** A program, with what is needed to point at its parts. */
export type CheckedProgram = { program: Program; context: Context; outline: Outline; cursor: Cursor };

type Draft = {
  context: Context;
  cursor: Cursor;
  outline: Outline;
  mentions: Mentions;
  /**
   * The rules with no error so far. A stage drops a rule if later stages would only report misleading errors about it.
   */
  rules: Rule[];
};

function checkArrayPaths({ context, cursor }: Draft): void {
  checkPaths(context, cursor.pathPlaces);
}

function readFunctions({ context, outline }: Draft): void {
  declareFunctions(context, outline.functions);
  defineFunctions(context, outline.functions);
}

function implyFacts({ context, cursor, outline }: Draft): void {
  if (!outline.hasInputs && !outline.hasFacts) declareImpliedFacts(context, cursor, outline);
}

function parseSpan({ context, cursor }: Draft, { start, end }: RuleSpan): RuleStatement | undefined {
  cursor.moveTo(start);
  const syntax = cursor.attempt(() => {
    const rule = parseRuleStatement(cursor);
    if (cursor.index !== end) cursor.expectedName('"and" or the next statement');
    return rule;
  });
  if (syntax === undefined) excuseNames(context, cursor, start, end);
  return syntax;
}

function resolveStatement(setting: Setting, syntax: RuleStatement, ruleset: number): Rule[] {
  if ("rows" in syntax) return resolveDecision(setting, syntax, ruleset);
  if ("transitions" in syntax) return resolveMachine(setting, syntax, ruleset);
  const rule = resolveRule(setting, syntax, ruleset);
  return rule === undefined ? [] : [rule];
}

function claimName({ problems }: Context, places: Map<string, Place>, name: string, syntax: RuleStatement): void {
  const first = places.get(name);
  if (first === undefined) return void places.set(name, syntax.place);
  const what = "rows" in syntax ? `a "decide" for ${quote(syntax.name)}` : `a rule named ${quote(name)}`;
  problems.add(syntax.place, "duplicate-rule-name", `there is already ${what}, on ${problems.sources.describe(first)}`);
}

/** One rule at a time, so that the syntax of a large base is never all in memory. */
function readRules(draft: Draft): void {
  const { context }: Draft = draft;
  const { problems }: Context = context;
  const places: Map<string, Place> = new Map();
  const mention = (name: Name): void => mentionAttribute(context, draft.mentions, name);
  for (const span of draft.outline.rules) {
    if (problems.full) return;
    const syntax = parseSpan(draft, span);
    if (syntax === undefined) continue;
    const setting: Setting = { context, mention, outcome: { failed: false } };
    const rules = resolveStatement(setting, syntax, span.ruleset);
    if ("results" in syntax) claimName(context, places, syntax.name, syntax);
    else for (const { name } of rules) claimName(context, places, name, syntax);
    if ("rows" in syntax) claimName(context, places, `${syntax.name}: decide`, syntax);
    if (!setting.outcome.failed) for (const rule of rules) draft.rules.push(rule);
    if (draft.rules.length > context.limits.rules) return void reportTooManyRules(context, syntax.place);
  }
}

function checkAttributes({ context, rules, mentions, outline }: Draft): void {
  settleAttributes(context, rules, mentions, outline.hasInputs);
  settleDefaults(context);
  checkOwners(context, rules);
}

function checkVariables(draft: Draft): void {
  draft.rules = draft.rules.filter((rule: Rule): boolean => checkRuleSafety(draft.context, rule));
}

function checkClockReads({ context, rules }: Draft): void {
  for (const rule of rules) checkClock(context, rule.conditions, resultExpressions(rule));
}

function inferTypes({ context, rules }: Draft): void {
  checkTypes(context, rules);
}

function keepEvents({ context, rules }: Draft): void {
  settleRetention(context, rules);
}

function chooseOutputs({ context, outline }: Draft): void {
  settleOutputs(context, outline.outputs, outline.unreported);
}

function protectSharedData({ context, rules, outline }: Draft): void {
  checkSharedData(context, rules, outline.outputs);
}

function lowerForms(draft: Draft): void {
  const added = internalRules(draft.context, draft.rules);
  checkHistories(draft.context, draft.rules);
  if (added.length > 0) draft.rules = draft.rules.concat(added);
}

function assignStrata({ context, rules }: Draft): void {
  stratify(context, rules);
}

const STAGES: readonly ((draft: Draft) => void)[] = [
  checkArrayPaths,
  readFunctions,
  implyFacts,
  readRules,
  checkAttributes,
  checkVariables,
  checkClockReads,
  inferTypes,
  keepEvents,
  chooseOutputs,
  protectSharedData,
  lowerForms,
  assignStrata,
];

function startDraft(context: Context): Draft | undefined {
  const { problems, limits }: Context = context;
  if (!checkSourceSize(problems, limits)) return undefined;
  const cursor: Cursor = new Cursor(tokenize(problems, limits), problems, limits.ruleNesting);
  const outline: Outline | undefined = readOutline(context, cursor);
  return outline && { context, cursor, outline, mentions: new Map(), rules: [] };
}

/** Throws a `CompileError` with every error. */
export function checkProgram(sources: readonly Source[], options: CheckOptions = {}): CheckedProgram {
  const problems: Problems = new Problems(new Sources(sources));
  const context: Context = createContext(problems, options.limits ?? DEFAULT_LIMITS, options.hostFunctions);
  const draft: Draft | undefined = startDraft(context);
  for (const stage of STAGES) if (draft !== undefined && !problems.full) stage(draft);
  if (draft === undefined || problems.count > 0) throw new CompileError(problems.diagnostics("error"));
  const program: Program = {
    ...separateShared([...context.attributes.values()], [...context.facts.values()]),
    functions: [...context.functions.values()],
    rulesets: draft.outline.rulesets,
    ...context.settings,
    ...(context.internal.size > 0 && { internal: [...context.internal.values()] }),
    rules: draft.rules,
  };
  return { program, context, outline: draft.outline, cursor: draft.cursor };
}

/** Reads the sources as one rule base. Throws a `CompileError` with every error. */
export function readProgram(sources: readonly Source[], options: CheckOptions = {}): Program {
  return checkProgram(sources, options).program;
}
