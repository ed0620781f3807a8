/**
 * A later row of a `decide` holds while the inputs of the rows above it are missing, and a default while its input is.
 * An answer that rests on one is provisional, so those inputs are asked for, although they add no answer.
 */

import { adorn } from "../../../compiler/adornment.ts";
import type { Relation } from "../../../compiler/relation.ts";
import { cached } from "../../../core/cached.ts";
import type { ConcludingRule } from "../../../language/program.ts";
import type { Evaluation } from "../evaluation.ts";
import { decidedBy, ordersRows } from "../forms/statements.ts";
import { solve } from "../solve.ts";
import { type AnswerNode, type Derivation, derivationOf, inWrittenOrder, isCertain } from "../tables.ts";
import { findOpenInputs, type OpenInput, type QuestionReason, reasonFor } from "./open-inputs.ts";

type Visit = { node: AnswerNode; reason: QuestionReason | undefined };

/** The inputs that could overrule what `answers` rest on, in the order of the rows. They hold, or else are possible. */
export function findOverruling(evaluation: Evaluation, answers: readonly AnswerNode[], hold: boolean): OpenInput[] {
  const { evidence, askable, budget } = evaluation;
  const inputs = new Map<Relation, OpenInput>();
  const add = (open: OpenInput): unknown => inputs.has(open.input) || inputs.set(open.input, open);
  const seen = new Set<AnswerNode>();
  const queue: Visit[] = [];
  const openRows = new Map<string, AnswerNode[]>();
  const reach = (node: AnswerNode, reason: QuestionReason | undefined): void => {
    if (node.origin === undefined && !seen.has(node)) queue.push({ node, reason });
    seen.add(node);
  };
  for (const node of answers) reach(node, undefined);
  for (const { node, reason } of queue) {
    const derivations: Derivation[] = hold ? [derivationOf(node)] : (node.uncertainty?.derivations ?? []);
    for (const derivation of derivations) {
      const { rule } = derivation.plan.clause;
      const input = node.relation as Relation;
      if (rule?.internal === "default" && input !== undefined) {
        if (evidence.varies(input, askable)) add({ input, weight: 0, reason, premises: new Map() });
        continue;
      }
      for (const { step, node: premise, table } of inWrittenOrder(derivation.passed)) {
        budget.spend(1);
        const because = reasonFor(node, derivation, step.source, reason);
        if (premise !== undefined) reach(premise, because);
        else if (step.kind === "aggregate") for (const each of table?.answers ?? []) reach(each, because);
        else if (ordersRows(step.source)) {
          const row = rule as ConcludingRule;
          const rows = cached(openRows, decidedBy(row), (attribute) => findOpenRows(evaluation, attribute));
          while (numberOf(rows.at(-1)) < (row.row?.number ?? 1))
            findOpenInputs(evaluation, askable, rows.splice(-1), because).inputs.forEach(add);
        }
      }
    }
  }
  return [...inputs.values()];
}

function numberOf(row: AnswerNode | undefined): number {
  return (row?.values[0] as number | undefined) ?? Number.POSITIVE_INFINITY;
}

/** The rows that some missing input could make hold, the last one first. */
function findOpenRows(evaluation: Evaluation, attribute: string): AnswerNode[] {
  const rows = evaluation.compiler.schema.findInternal("rows", attribute) as Relation;
  const { answers } = solve(evaluation, evaluation.askable, adorn(rows, []));
  return answers.filter((node) => !isCertain(node)).sort((a, b) => numberOf(b) - numberOf(a));
}

/**
 * The missing inputs whose `previous` was read, and would be another after any reply: one that was cleared loses it,
 * and one with a default gets that.
 */
export function findOutdatedHistory({ compiler, evidence }: Evaluation): OpenInput[] {
  return [...evidence.relationsRead()].flatMap((previous): OpenInput[] => {
    const input = previous.internal?.kind === "previous" ? compiler.schema.get(previous.internal.of) : undefined;
    if (input === undefined || !evidence.isMissing(input)) return [];
    const values = evidence.given(previous).map((node) => node.values[0]);
    const stays =
      input.default === undefined ? values.length === 0 : values.length === 1 && values[0] === input.default;
    return stays ? [] : [{ input, weight: 0, reason: undefined, premises: new Map() }];
  });
}
