/**
 * Several rules may give one fact. A change names the one that forward chaining fired first, and backward chaining may
 * find another first. So a proof goes by the rule that was reported while that still holds, and otherwise names it too.
 */

import { adorn, firstNumbers } from "../../compiler/adornment.ts";
import type { Call } from "../../compiler/ir.ts";
import { subgoalOf } from "../../compiler/lowering.ts";
import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import { LimitError } from "../../core/errors.ts";
import type { Decision } from "../backward/decisions.ts";
import type { Evaluation } from "../backward/evaluation.ts";
import type { World } from "../backward/given.ts";
import { solve } from "../backward/solve.ts";
import { type AnswerNode, derivationOf } from "../backward/tables.ts";
import type { SubjectState } from "../state/subject-state.ts";

/** A goal may have thousands of answers whose proofs nobody reads. The rest name both rules. */
const MAX_REDERIVED: number = 200;

const calls: WeakMap<Decision, Call> = new WeakMap();

export function reporterOf(state: SubjectState): NonNullable<World["reportedBy"]> {
  const { memory } = state;
  return ({ identity, whole, event }, values) => {
    if (event) return undefined;
    const rows = memory.buckets.rowsOf(memory.candidates(identity, values, identity.slots));
    const row = rows.find((each) => memory.hasKey(each, whole.slots, values, whole.slots));
    const reported = row === undefined ? 0 : memory.rows.reported(row);
    return reported === 0 ? undefined : state.nameOf(reported);
  };
}

/** Call it before the subject can change: a proof may be written later. */
export function creditReportedRules(evaluation: Evaluation): void {
  const { evidence, actual, budget } = evaluation;
  const { reportedBy } = evidence.world;
  if (reportedBy === undefined) return;
  const findOthers = (): AnswerNode[] => {
    const found: AnswerNode[] = [];
    for (const relation of evidence.relationsRead()) {
      // A machine's state has one cause at a time: its start, or its latest transition.
      if (!relation.output || !relation.derived || relation.starts !== undefined) continue;
      for (const node of actual.facts.get(relation)?.items() ?? evidence.given(relation)) {
        const rule = evaluation.reportedBy?.has(node) ? undefined : reportedBy(relation, node.values);
        if (rule === undefined || rule === ruleOf(node)) continue;
        evaluation.reportedBy ??= new Map();
        evaluation.reportedBy.set(node, rule);
        if (node.origin === undefined) found.push(node);
      }
    }
    return found;
  };
  // A fact that is proved again may rest on facts that the goal had not reached.
  for (let left = MAX_REDERIVED, nodes = findOthers(); nodes.length > 0 && left > 0; nodes = findOthers()) {
    if (evaluation.interrupted) return;
    budget.renew();
    try {
      for (const node of nodes.slice(0, left)) deriveAgain(evaluation, node);
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      evaluation.interrupted = true;
    }
    left -= nodes.length;
  }
}

/** The answer of a chain of tail calls has a rule only once its proof is written. */
function ruleOf({ origin, derivation }: AnswerNode): string | undefined {
  if (origin !== undefined) return "rule" in origin ? origin.rule : undefined;
  return derivation?.kind === "derived" ? derivation.plan.clause.rule?.name : undefined;
}

/** A recursive rule is left out: it may hold now only because the fact itself does. */
function deriveAgain(evaluation: Evaluation, node: AnswerNode): void {
  const { compiler, actual } = evaluation;
  const slots = firstNumbers(node.values.length);
  for (const decision of compiler.partition.promising(node.relation as Relation, slots, node.values)) {
    if (decision.rule.name !== evaluation.reportedBy?.get(node) || decision.rule.recursive) continue;
    const call = cached(calls, decision, () => adorn(subgoalOf(compiler.clausesOf(decision)), slots));
    const [answer] = solve(evaluation, actual, call, 1, node.values).answers;
    if (answer === undefined) continue;
    node.derivation = derivationOf(answer);
    return;
  }
}
