/** What is allowed, but is probably not what the author meant. */

import type { Diagnostic } from "../../core/errors.ts";
import { quote } from "../../core/phrases.ts";
import { warnOfPaths } from "../check/paths.ts";
import { type CheckedProgram, type CheckOptions, checkProgram, type Source } from "../check.ts";
import { printDuration } from "../print/term.ts";
import type { Attribute, FactType, Rule } from "../program.ts";
import { forEachRead, type Read } from "../reads.ts";
import type { Context } from "../resolve/context.ts";
import { hintForForeignWord } from "../resolve/relations.ts";
import { DURATION_HINT } from "../syntax/lexeme.ts";
import { resultExpressions, type Term, walk } from "../terms.ts";
import { warnOfDeadRules } from "./dead-rules.ts";
import { warnOfOverlaps } from "./overlaps.ts";

function warnOfUnusedInputs({ context: { problems }, program }: CheckedProgram, read: ReadonlySet<string>): void {
  for (const attribute of program.attributes) {
    const { name, input, derived, output }: Attribute = attribute;
    if (!input || derived) continue;
    const hint: string | undefined = hintForForeignWord(name);
    if (!read.has(name) && !output) problems.add(attribute, "unused-input", `no rule reads the input ${quote(name)}`);
    else if (hint !== undefined && attribute.from === undefined) {
      problems.add(attribute, "misleading-name", `${quote(name)} is an attribute here, not a value`, hint);
    }
  }
}

function warnOfIdleOutputs({ context, outputs }: CheckedProgram): void {
  for (const { name, place } of outputs) {
    const relation: Attribute | FactType | undefined = context.attributes.get(name) ?? context.facts.get(name);
    if (relation?.derived) continue;
    const hint: string = "only what rules derive is reported";
    context.problems.add(place, "underived-output", `no rule derives the output ${quote(name)}`, hint);
  }
}

function warnOfBareDurations({ context: { problems }, bareDurations }: CheckedProgram): void {
  for (const place of bareDurations) {
    problems.add(place, "bare-duration", "this duration has no unit, so it is in milliseconds", DURATION_HINT);
  }
}

function warnOfLoneVariables({ problems }: Context, rule: Rule): void {
  /** Each variable's one use, or nothing once it has a second. */
  const uses: Map<string, Term | undefined> = new Map();
  const note = (term: Term): void => {
    if (term.kind === "variable") uses.set(term.name, uses.has(term.name) ? undefined : term);
  };
  for (const condition of rule.conditions) walk(condition, note);
  for (const expression of resultExpressions(rule)) walk(expression, note);
  for (const [name, term] of uses) {
    if (term === undefined || name.startsWith("_")) continue;
    const hint: string = 'check its spelling; if any value will do, write "_" or start its name with "_"';
    problems.add(term, "lone-variable", `${quote(`?${name}`)} is used only once`, hint);
  }
}

function warnOfLostEvents({ problems, facts }: Context, rule: Rule, read: ReadonlySet<string>): void {
  forEachRead(rule, ({ term }: Read): void => {
    if (term.kind !== "pattern" || !facts.has(term.fact)) return;
    const { name, event, expires }: FactType = facts.get(term.fact) as FactType;
    if (term.new) {
      // Such a conclusion is gone before the change is reported, so it is of use only to other rules.
      if (rule.kind === "act" || rule.internal || rule.conclusions.some(({ relation }) => read.has(relation))) return;
      const message = 'a conclusion that rests on "new" ends with its run, so it is never reported';
      problems.add(term, "event-not-kept", message, 'use an action, or write "within" in place of "new"');
    } else if (event && expires === undefined && rule.kind !== "act") {
      const message: string = `${quote(name)} is not kept, so no conclusion can rest on it for longer than its own event`;
      problems.add(term, "event-not-kept", message, 'add "within" here or "expires" to the event, or use an action');
    } else if (expires !== undefined && (term.within ?? 0) > expires) {
      const message: string = `${quote(name)} expires after ${printDuration(expires)}, before this window ends`;
      problems.add(term, "window-too-long", message);
    }
  });
}

/** Warnings in the order of the text. Throws a `CompileError` if the sources have errors. */
export function findWarnings(sources: readonly Source[], options: CheckOptions = {}): Diagnostic[] {
  return warningsOf(checkProgram(sources, options));
}

export function warningsOf(checked: CheckedProgram): Diagnostic[] {
  const { context, program }: CheckedProgram = checked;
  const read = new Set<string>();
  for (const rule of program.rules) forEachRead(rule, ({ relation }) => read.add(relation));
  warnOfUnusedInputs(checked, read);
  warnOfPaths(context, checked.pathPlaces);
  warnOfIdleOutputs(checked);
  warnOfBareDurations(checked);
  for (const rule of program.rules) {
    warnOfLoneVariables(context, rule);
    warnOfLostEvents(context, rule, read);
  }
  warnOfDeadRules(context, program);
  warnOfOverlaps(context, program);
  return context.problems.diagnostics("warning");
}
