/** Runs cases, each on subjects of its own. */
import { PonensError } from "../../core/errors.ts";
import { parseTime } from "../../core/time.ts";
import type { DataOptions } from "../../engine/data/shared-data.ts";
import type { RuleBase } from "../../engine/rule-base.ts";
import type { Rule } from "../../language/program.ts";
import { Network, type Outcome } from "../network.ts";
import type { Case, CaseReport, CaseResult, CaseStep, Failure, Placed } from "./case.ts";
import { checkStep, firedRules } from "./expectations.ts";

const DEFAULT_SUBJECT: string = "test";
const DEFAULT_START: string = "2026-01-01";

export function runCases(base: RuleBase, cases: Case[]): CaseReport {
  const fired: Set<string> = new Set();
  const results: CaseResult[] = cases.map(({ name, file, line, steps }: Case): CaseResult => {
    return { name, file, line, failures: runSteps(base, steps, fired) };
  });
  const unfired: Rule[] = base.program.rules.filter(({ name, internal }) => !internal && !fired.has(name));
  return { results, unfired: unfired.map(({ name, file, line }: Rule) => ({ rule: name, file, line })) };
}

/** Stops at the first step that fails: what follows would fail for the same reason. */
function runSteps(base: RuleBase, steps: CaseStep[], fired: Set<string>): Failure[] {
  const network: Network = new Network(base, { trace: true });
  let id: string = DEFAULT_SUBJECT;
  let now: number = startOf(steps, base.program.zone);
  for (const step of steps) {
    id = step.subject ?? id;
    const at: number = step.at ?? now + (step.wait ?? 0);
    now = Math.max(now, at);
    // Time passes even if the event is then rejected.
    let outcomes: Outcome[] = network.advance(now);
    const changed = withDataOf(step, network.base);
    if (Array.isArray(changed)) return changed;
    if (changed !== network.base) {
      const moves = network.moveTo(changed);
      // A subject draws its conclusions as it moves, before any trace begins.
      for (const move of moves) if (move.type === "change") for (const { rule } of move.change.added) fired.add(rule);
      outcomes = outcomes.concat(moves);
    }
    if (step.event) outcomes = outcomes.concat(network.apply(id, { ...step.event, at }));
    for (const rule of firedRules(outcomes)) fired.add(rule);

    const failures: Failure[] = checkStep(step, { base: network.base, subject: network.subjectNow(id), outcomes });
    if (failures.length > 0) return failures;
  }
  return [];
}

/** The rules with the step's parameters and tables, or what is wrong with those. */
function withDataOf({ parameters, tables = [] }: CaseStep, base: RuleBase): RuleBase | Failure[] {
  const changes = tables.map(
    ({ value: { name, rows }, ...place }): Placed<DataOptions> => ({ ...place, value: { tables: { [name]: rows } } }),
  );
  if (parameters !== undefined) changes.push({ ...parameters, value: { parameters: parameters.value } });
  let changed = base;
  for (const { line, column, value } of changes) {
    try {
      changed = changed.withData(value);
    } catch (error) {
      if (!(error instanceof PonensError)) throw error;
      return [{ line, column, message: error.message, details: [] }];
    }
  }
  return changed;
}

/** Returns the start time, chosen so that the waits before the first `at` end exactly at it. */
function startOf(steps: CaseStep[], zone: string | undefined): number {
  let waited: number = 0;
  for (const { at, wait = 0 } of steps) {
    if (at !== undefined) return at - waited;
    waited += wait;
  }
  return parseTime(DEFAULT_START, "at", zone);
}
