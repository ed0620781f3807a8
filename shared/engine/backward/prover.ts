import type { Limits } from "../../core/limits.ts";
import type { Value } from "../../core/value.ts";
import type { Condition, Neurule, Program, Rule } from "../../language/program.ts";
import type { HostFunction } from "../expression.ts";
import type { World } from "../world.ts";
import type { Answer, AskOptions, GoalStats, Proof, Question, Weighing } from "./answer.ts";
import { Budget } from "./budget.ts";
import { Compiler, type Goal } from "./compiler.ts";
import { Evaluation } from "./evaluation.ts";
import type { OpenInput } from "./open-inputs.ts";
import { checkAskOptions } from "./options.ts";
import { assess, type Outlook, type Policy } from "./outlook.ts";
import { readAhead } from "./proof-claims.ts";
import { type Asked, askNext, toQuestion } from "./questions.ts";
import { describeSums, type Scale } from "./scale.ts";
import { Situation } from "./situation.ts";
import { toSolution } from "./solution.ts";
import type { Node } from "./tables.ts";
import { explainFailure } from "./why-not.ts";

const NEURULES_SHOWN: number = 200;

/** Answers goals on one rule base. It keeps compiled rules from goal to goal, and nothing of any subject. */
export class Prover {
  readonly #compiler: Compiler;

  constructor(program: Program, functions: Record<string, HostFunction>, limits: Limits) {
    this.#compiler = new Compiler(program, functions, limits);
  }

  /** `options.set` and `options.assert` must be in the world already. */
  ask(conditions: Condition[], world: World, options: AskOptions = {}): Answer {
    checkAskOptions(options);
    const compiler: Compiler = this.#compiler;
    const goal: Goal = compiler.goal(conditions);
    const situation: Situation = new Situation(world, new Set(options.unknown));
    for (const name of Object.keys(options.set ?? {})) situation.noteAnswer(name);
    const { outlook, asked, stats } = consult(compiler, situation, goal, options);
    const { evaluation, actual }: Outlook = outlook;
    const shown: Node[] = actual.answers.slice(0, options.maxAnswers);
    if (shown.length > 0) readAhead(evaluation);
    const answer: Answer = {
      status: actual.answers.length > 0 ? "proved" : outlook.hopeful ? "unknown" : "refuted",
      answers: shown.map((node: Node): { bindings: Record<string, Value>; proof: Proof } =>
        toSolution(evaluation, goal, node),
      ),
      questions: outlook.inputs.map((open: OpenInput): Question => toQuestion(open, compiler)),
      stats,
    };
    if (shown.length < actual.answers.length) answer.moreAnswers = actual.answers.length - shown.length;
    if (asked !== undefined) answer.asked = asked;
    const scales: Scale[] = [...evaluation.actual.scales.values()].slice(0, NEURULES_SHOWN);
    if (scales.length > 0)
      answer.neurules = scales.map((scale: Scale): Weighing => describeSums(scale, compiler.program));
    if (answer.status !== "proved" && options.whyNot !== false) {
      answer.whyNot = explainFailure(outlook.interrupted ? this.#evaluate(situation) : evaluation, conditions);
    }
    return answer;
  }

  /** Decides neurules for forward chaining. The function shares its tables, so it is valid while the world stands. */
  firesNeurule(world: World): (rule: Neurule) => boolean {
    const evaluation: Evaluation = this.#evaluate(new Situation(world, new Set()));
    return (rule: Neurule): boolean =>
      evaluation.solve(evaluation.actual, this.#compiler.neurule(rule), 1).answers.length > 0;
  }

  #evaluate(situation: Situation): Evaluation {
    return new Evaluation(this.#compiler, situation, new Budget(situation.world, this.#compiler.limits));
  }
}

/** Assesses the goal, and again after each reply from a callback. */
function consult(
  compiler: Compiler,
  situation: Situation,
  goal: Goal,
  options: AskOptions,
): { outlook: Outlook; asked: Asked[] | undefined; stats: GoalStats } {
  const order: Policy["order"] = options.questionOrder ?? "fewest";
  const interactive: boolean = options.supply !== undefined || options.confirm !== undefined;
  // The paper's consultation never tries an answer out, and its counts are comparable only if this one does not.
  const policy: Policy = { order, looksAhead: order === "fewest" || !interactive };
  const asked: Asked[] | undefined = interactive ? [] : undefined;
  const examined: Set<Rule> = new Set();
  const stats: GoalStats = { rulesExamined: 0, conditionsVisited: 0, conditionsLookedAhead: 0 };
  for (;;) {
    const outlook: Outlook = assess(compiler, situation, goal.access, policy);
    const { budget }: Evaluation = outlook.evaluation;
    for (const rule of budget.rulesExamined()) examined.add(rule);
    stats.rulesExamined = examined.size;
    stats.conditionsVisited += budget.conditionsVisited;
    stats.conditionsLookedAhead += outlook.conditionsLookedAhead;
    const reply: Asked | undefined = interactive ? askNext(outlook.inputs, options, situation, compiler) : undefined;
    if (reply === undefined) return { outlook, asked, stats };
    asked?.push(reply);
  }
}
