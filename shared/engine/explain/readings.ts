/** Finds out, while a proof is written, what a condition that does not hold has read. The goal had no need of that. */

import { PonensError } from "../../core/errors.ts";
import { readInternalName, relationOfPattern, writtenConditions } from "../../language/internal.ts";
import type { Condition, Expression, Lasting, Rule } from "../../language/program.ts";
import { ownVariables, walk } from "../../language/terms.ts";
import type { Evaluation } from "../backward/evaluation.ts";
import { conditionOfRow } from "../backward/forms/statements.ts";
import type { AnswerNode } from "../backward/tables.ts";
import { answersOf, tryConditions } from "./near-misses.ts";
import { attributeIn, mostAlike } from "./observations.ts";
import { startOf } from "./timing.ts";

const VALUES_SHOWN: number = 8;

export type Readings = {
  /** Each gives a value of an attribute or an aggregate. */
  answers: AnswerNode[];
  /** The given facts that are most like its patterns. */
  facts: AnswerNode[];
  /** The attributes that have no value. */
  missing: string[];
  /** Each `for` whose condition holds, and since when. */
  timers: [Lasting, number][];
};

/** Reading a proof never fails. If a limit or a host function stops the search, the proof has less detail. */
function search(evaluation: Evaluation, find: () => void): void {
  // Only what `readAhead` has read is still as it was when the goal was asked.
  if (evaluation.interrupted || !evaluation.compiler.showsReadings) return;
  try {
    find();
  } catch (error) {
    if (!(error instanceof PonensError)) throw error;
    evaluation.interrupted = true;
  }
}

/** Of a row that does not hold: the first condition that fails by itself, or else all of them together. */
export function failingPart(evaluation: Evaluation, row: Rule): Condition {
  const conditions = writtenConditions(row);
  const variables = ownVariables(conditions);
  let failing: Condition | undefined;
  if (conditions.length > 1) {
    search(evaluation, () => {
      failing = conditions.find((one) => tryConditions(evaluation, [one], 1, variables)?.answers.length === 0);
    });
  }
  return failing ?? conditionOfRow(row);
}

export function readingsOf(evaluation: Evaluation, condition: Condition): Readings {
  const readings: Readings = { answers: [], facts: [], missing: [], timers: [] };
  const bindsVariables = ownVariables([condition.kind === "not" ? condition.condition : condition]).size > 0;
  const read = (expression: Expression): number => {
    const answers = answersOf(evaluation, expression, VALUES_SHOWN);
    readings.answers.push(...answers);
    return answers.length;
  };
  search(evaluation, () =>
    walk(condition, (term) => {
      const name = attributeIn(term);
      if (term.kind === "pattern") {
        const relation = evaluation.compiler.schema.get(relationOfPattern(term));
        readings.facts.push(...mostAlike(evaluation, relation, term));
      } else if (term.kind === "for") {
        const start = startOf(evaluation, term);
        if (start !== undefined) readings.timers.push([term, start]);
      } else if (term.kind === "aggregate" && term.of !== "attribute") {
        if (!bindsVariables) read(term);
      } else if (name !== undefined && read({ kind: "attribute", name }) === 0) {
        const { input, concluded } = evaluation.compiler.schema.get(name);
        const isExpected = (input || !concluded) && readInternalName(name)?.kind !== "changed";
        if (isExpected && term.kind !== "known") readings.missing.push(name);
      }
      return term.kind !== "aggregate";
    }),
  );
  return readings;
}
