import type { Value } from "../../core/value.ts";
import type { Condition, Rule } from "../../language/program.ts";
import type { FiringRecords } from "../explain/actions/firing-records.ts";
import { creditReportedRules } from "../explain/credit.ts";
import { readAhead } from "../explain/read-ahead.ts";
import { toSolution } from "../explain/solution.ts";
import { explainFailure } from "../explain/why-not.ts";
import type { CompiledGoal, GoalCompiler } from "./compiler.ts";
import { Evidence } from "./evidence.ts";
import type { World } from "./given.ts";
import { describeSums } from "./neurules/sums.ts";
import { type Asked, askNext, toQuestion } from "./questions/ask-user.ts";
import { type Assessment, assess, type Policy } from "./questions/assessment.ts";
import { startEvaluation } from "./solve.ts";
import type { Answer, AskOptions, GoalStats, Proof } from "./types.ts";

const NEURULES_SHOWN: number = 200;

/** `options.set` and `options.assert` must be in the world already. */
export function prove(
  compiler: GoalCompiler,
  conditions: Condition[],
  world: World,
  options: AskOptions,
  records: FiringRecords,
): Answer {
  const goal = compiler.goal(conditions);
  const evidence = startEvidence(world, options);
  const { assessment, asked, stats } = consult(compiler, evidence, goal, options);
  const { evaluation, actual } = assessment;
  const shown = actual.answers.slice(0, options.maxAnswers);
  const answer: Answer = {
    status: actual.answers.length > 0 ? "proved" : assessment.undecided ? "unknown" : "refuted",
    answers: shown.map((node): { bindings: Record<string, Value>; proof: Proof } => toSolution(evaluation, goal, node)),
    questions: assessment.inputs.map((open) => toQuestion(open, compiler)),
    stats,
  };
  if (shown.length < actual.answers.length) answer.moreAnswers = actual.answers.length - shown.length;
  if (asked !== undefined) answer.asked = asked;
  const neurules = [...evaluation.actual.neurules.values()].slice(0, NEURULES_SHOWN);
  if (neurules.length > 0) answer.neurules = neurules.map((state) => describeSums(state, compiler.program));
  if (shown.length > 0) {
    creditReportedRules(evaluation);
    readAhead(evaluation, conditions);
  }
  if (answer.status !== "proved" && options.whyNot !== false) {
    answer.whyNot = explainFailure(
      evaluation.interrupted ? startEvaluation(compiler, evidence) : evaluation,
      conditions,
      records,
    );
  }
  return answer;
}

export function startEvidence(world: World, options: AskOptions): Evidence {
  const evidence = new Evidence(world, new Set(options.unknown));
  for (const name of Object.keys(options.set ?? {})) evidence.noteAnswer(name);
  return evidence;
}

/** Assesses the goal, and again after each reply from a callback. */
export function consult(
  compiler: GoalCompiler,
  evidence: Evidence,
  goal: CompiledGoal,
  options: AskOptions,
): { assessment: Assessment; asked: Asked[] | undefined; stats: GoalStats } {
  const order = options.questionOrder ?? "fewest";
  const interactive = options.supply !== undefined || options.confirm !== undefined;
  // The paper's consultation never tries an answer out, and its counts are comparable only if this one does not.
  const policy: Policy = { order, looksAhead: order === "fewest" || !interactive };
  const asked: Asked[] | undefined = interactive ? [] : undefined;
  const examined = new Set<Rule>();
  const stats: GoalStats = { rulesExamined: 0, conditionsVisited: 0, conditionsLookedAhead: 0 };
  for (;;) {
    const assessment = assess(compiler, evidence, goal.call, policy);
    const { budget } = assessment.evaluation;
    for (const rule of budget.rulesExamined()) if (rule.internal === undefined) examined.add(rule);
    stats.rulesExamined = examined.size;
    stats.conditionsVisited += budget.conditionsVisited;
    stats.conditionsLookedAhead += assessment.conditionsLookedAhead;
    const reply = interactive ? askNext(assessment.inputs, options, evidence, compiler) : undefined;
    if (reply === undefined) return { assessment, asked, stats };
    asked?.push(reply);
  }
}
