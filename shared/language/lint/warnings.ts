/** What is allowed, but is probably not what the author meant. */

import type { Diagnostic } from "../../core/errors.ts";
import { quote } from "../../core/phrases.ts";
import { warnOfPaths } from "../check/paths.ts";
import { type CheckedProgram, type CheckOptions, checkProgram, type Source } from "../check.ts";
import { isInternalName } from "../internal.ts";
import type { Rule } from "../program.ts";
import { forEachRead } from "../reads.ts";
import type { Context } from "../resolve/context.ts";
import { hintForForeignWord } from "../resolve/relations.ts";
import type { Term } from "../terms.ts";
import { warnOfActions } from "./actions.ts";
import { warnOfAggregates } from "./aggregates.ts";
import { warnOfArrayOrder } from "./array-order.ts";
import { warnOfConclusions } from "./conclusions.ts";
import { warnOfDeadRules } from "./dead-rules.ts";
import { warnOfFlags } from "./flags.ts";
import { warnOfMachines } from "./machines.ts";
import { warnOfOptionalSlots } from "./optional-slots.ts";
import { warnOfOverlaps } from "./overlaps.ts";
import { attributeBehind, type Lint, startLint, walkRule } from "./rule-parts.ts";
import { warnOfSelfTriggers } from "./self-triggers.ts";
import { warnOfShadows } from "./shadows.ts";
import { warnOfSharedData } from "./shared-data.ts";
import { warnOfCalendar } from "./time/calendar.ts";
import { warnOfEvents } from "./time/events.ts";
import { warnOfRepeats } from "./time/repeats.ts";
import { warnOfTimes } from "./time/times.ts";
import { warnOfValues } from "./values.ts";

function warnOfNoRules({ context, rules }: Lint): void {
  if (rules.length > 0) return;
  context.problems.add(0, "no-rules", "the base has no rules, so it does nothing", "write rule NAME: if … then …");
}

function warnOfUnusedInputs({ context: { problems }, program, rules }: Lint): void {
  const read = new Set<string>();
  for (const rule of rules) forEachRead(rule, ({ relation }) => read.add(attributeBehind(relation)));
  for (const attribute of program.attributes) {
    const { name, input, derived, output } = attribute;
    if (!input || derived) continue;
    const hint = hintForForeignWord(name);
    if (!read.has(name) && !output) problems.add(attribute, "unused-input", `no rule reads the input ${quote(name)}`);
    else if (hint !== undefined && attribute.from === undefined) {
      problems.add(attribute, "misleading-name", `${quote(name)} is an attribute here, not a value`, hint);
    }
  }
}

function warnOfIdleOutputs({ context, outline }: Lint): void {
  for (const { name, place } of outline.outputs) {
    if ((context.attributes.get(name) ?? context.facts.get(name))?.derived) continue;
    const hint = "only what rules derive is reported";
    context.problems.add(place, "underived-output", `no rule derives the output ${quote(name)}`, hint);
  }
}

function checkVariables({ problems }: Context, rule: Rule): void {
  /** Each variable's one use, or nothing once it has a second. */
  const uses = new Map<string, Term | undefined>();
  walkRule(rule, (term) => {
    if (term.kind === "variable") uses.set(term.name, uses.has(term.name) ? undefined : term);
    // A `for` uses its variables to tell its timers apart.
    else if (term.kind === "for") for (const name of term.variables ?? []) uses.set(name, undefined);
  });
  for (const [name, term] of uses) {
    if (term === undefined || name.startsWith("_") || isInternalName(name)) continue;
    const hint = 'check its spelling; if any value will do, write "_" or start its name with "_"';
    problems.add(term, "lone-variable", `${quote(`?${name}`)} is used only once`, hint);
  }
}

function warnOfLoneVariables({ context, rules }: Lint): void {
  for (const rule of rules) checkVariables(context, rule);
}

/** Where two of these would report one condition, the earlier does. */
const SEARCHES: readonly ((lint: Lint) => void)[] = [
  warnOfNoRules,
  warnOfUnusedInputs,
  ({ context, cursor }) => warnOfPaths(context, cursor.pathPlaces),
  warnOfIdleOutputs,
  warnOfLoneVariables,
  warnOfTimes,
  warnOfCalendar,
  warnOfValues,
  warnOfAggregates,
  warnOfOptionalSlots,
  warnOfEvents,
  warnOfActions,
  warnOfSelfTriggers,
  warnOfConclusions,
  warnOfMachines,
  warnOfRepeats,
  warnOfArrayOrder,
  warnOfDeadRules,
  warnOfFlags,
  warnOfShadows,
  warnOfSharedData,
  ({ context, program }) => warnOfOverlaps(context, program),
];

/** Warnings in the order of the text. Throws a `CompileError` if the sources have errors. */
export function findWarnings(sources: readonly Source[], options: CheckOptions = {}): Diagnostic[] {
  return warningsOf(checkProgram(sources, options));
}

export function warningsOf(checked: CheckedProgram): Diagnostic[] {
  const lint = startLint(checked);
  const { problems } = checked.context;
  for (const search of SEARCHES) if (!problems.full) search(lint);
  return problems.diagnostics("warning");
}
