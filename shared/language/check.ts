/**
 * Turns source text into a checked program, through a list of stages. Each stage runs even if earlier ones found
 * errors.
 */

import { CompileError } from "../core/errors.ts";
import { DEFAULT_LIMITS } from "../core/limits.ts";
import { quote } from "../core/phrases.ts";
import { checkRuleSafety } from "./check/safety.ts";
import { stratify } from "./check/strata.ts";
import { checkTypes } from "./check/types.ts";
import type { Program, Rule } from "./program.ts";
import { type CheckOptions, type Context, createContext } from "./resolve/context.ts";
import { declareFunctions, defineFunctions } from "./resolve/functions.ts";
import { declareImpliedFacts } from "./resolve/implied-facts.ts";
import type { Setting } from "./resolve/look-up.ts";
import {
  type Mentions,
  mentionAttribute,
  settleAttributes,
  settleOutputs,
  settleRetention,
} from "./resolve/relations.ts";
import { resolveRule } from "./resolve/rule.ts";
import { Cursor } from "./syntax/cursor.ts";
import { tokenize } from "./syntax/lexer.ts";
import { excuseNames, type Outline, type RuleSpan, readOutline } from "./syntax/outline.ts";
import { parseRule } from "./syntax/parse-rule.ts";
import { Problems } from "./syntax/problems.ts";
import { checkSourceSize } from "./syntax/source-size.ts";
import { type Place, type Source, Sources } from "./syntax/sources.ts";
import type { Name, RuleSyntax } from "./syntax/syntax.ts";

export type { CheckOptions } from "./resolve/context.ts";
export type { Source } from "./syntax/sources.ts";

/** A program, with what is needed to point at its parts. */
export type CheckedProgram = { program: Program; context: Context; outputs: Name[]; bareDurations: Place[] };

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

function readFunctions({ context, outline }: Draft): void {
  declareFunctions(context, outline.functions);
  defineFunctions(context, outline.functions);
}

function implyFacts({ context, cursor, outline }: Draft): void {
  if (!outline.hasInputs && !outline.hasFacts) declareImpliedFacts(context, cursor, outline.rules);
}

function parseSpan({ context, cursor }: Draft, { start, end }: RuleSpan): RuleSyntax | undefined {
  cursor.moveTo(start);
  const syntax: RuleSyntax | undefined = cursor.attempt((): RuleSyntax => {
    const rule: RuleSyntax = parseRule(cursor);
    if (cursor.index !== end) cursor.expectedName('"and" or the next statement');
    return rule;
  });
  if (syntax === undefined) excuseNames(context, cursor, start, end);
  return syntax;
}

/** One rule at a time, so that the syntax of a large base is never all in memory. */
function readRules(draft: Draft): void {
  const { context }: Draft = draft;
  const { problems }: Context = context;
  const places: Map<string, Place> = new Map();
  const mention = (name: Name): void => mentionAttribute(context, draft.mentions, name);
  for (const span of draft.outline.rules) {
    if (problems.full) return;
    const syntax: RuleSyntax | undefined = parseSpan(draft, span);
    if (syntax === undefined) continue;
    const first: Place | undefined = places.get(syntax.name);
    if (first === undefined) places.set(syntax.name, syntax.place);
    else {
      const message: string = `there is already a rule named ${quote(syntax.name)}, on ${problems.sources.describe(first)}`;
      problems.add(syntax.place, "duplicate-rule-name", message);
    }
    const setting: Setting = { context, mention, outcome: { failed: false } };
    const rule: Rule | undefined = resolveRule(setting, syntax, span.ruleset);
    if (rule !== undefined && !setting.outcome.failed) draft.rules.push(rule);
  }
}

function checkAttributes({ context, rules, mentions, outline }: Draft): void {
  settleAttributes(context, rules, mentions, outline.hasInputs);
}

function checkVariables(draft: Draft): void {
  draft.rules = draft.rules.filter((rule: Rule): boolean => checkRuleSafety(draft.context, rule));
}

function inferTypes({ context, rules }: Draft): void {
  checkTypes(context, rules);
}

function keepEvents({ context, rules }: Draft): void {
  settleRetention(context, rules);
}

function chooseOutputs({ context, outline }: Draft): void {
  settleOutputs(context, outline.outputs);
}

function assignStrata({ context, rules }: Draft): void {
  stratify(context, rules);
}

const STAGES: readonly ((draft: Draft) => void)[] = [
  readFunctions,
  implyFacts,
  readRules,
  checkAttributes,
  checkVariables,
  inferTypes,
  keepEvents,
  chooseOutputs,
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
    attributes: [...context.attributes.values()],
    facts: [...context.facts.values()],
    functions: [...context.functions.values()],
    rulesets: draft.outline.rulesets,
    rules: draft.rules,
  };
  return { program, context, outputs: draft.outline.outputs, bareDurations: draft.cursor.bareDurations };
}

/** Reads the sources as one rule base. Throws a `CompileError` with every error. */
export function readProgram(sources: readonly Source[], options: CheckOptions = {}): Program {
  return checkProgram(sources, options).program;
}
