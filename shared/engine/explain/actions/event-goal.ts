/**
 * A goal that is an emitted event. It is proved if the event was emitted at the subject's present time or, with
 * suppositions, if an event that brings them would have it emitted.
 */

import { PonensError } from "../../../core/errors.ts";
import { setField } from "../../../core/json.ts";
import { decodeJson } from "../../../core/records/json-value.ts";
import type { Value } from "../../../core/value.ts";
import type { EventGoal } from "../../../language/event-goal.ts";
import type { Assignment, Condition } from "../../../language/program.ts";
import type { GoalCompiler } from "../../backward/compiler.ts";
import type { Evaluation } from "../../backward/evaluation.ts";
import type { World } from "../../backward/given.ts";
import { consult, startEvidence } from "../../backward/prover.ts";
import { toQuestion } from "../../backward/questions/ask-user.ts";
import { startEvaluation } from "../../backward/solve.ts";
import type { Answer, AskOptions, EmittedEvent } from "../../backward/types.ts";
import { instantiate } from "../../backward/wording.ts";
import type { EventReader } from "../../input/event-reader.ts";
import { type Input, isEmpty } from "../../input/input.ts";
import { type Emission, MAX_EMISSIONS } from "../../state/emissions.ts";
import { answersOf } from "../near-misses.ts";
import { explainSilence } from "../why-not.ts";
import { type ActionAttempt, attemptsToEmit } from "./attempts.ts";
import { agrees, matchesOf, withDemands } from "./blocks.ts";
import { proveEmission } from "./emission-proof.ts";
import type { FiringRecords } from "./firing-records.ts";

type Values = Record<string, Value>;
type Found = { emission: Emission; event: EmittedEvent; bindings: Values };

export function proveEvent(
  compiler: GoalCompiler,
  reader: EventReader,
  goal: EventGoal,
  world: World,
  options: AskOptions,
  records: FiringRecords,
): Answer {
  if (options.confirm !== undefined)
    throw new PonensError(
      "bad-option",
      'a goal that is an emitted event needs values, so use "supply" and not "confirm"',
    );
  const evidence = startEvidence(world, options);
  const before = startEvaluation(compiler, evidence);
  const attempts = attemptsToEmit(before, goal);
  const suppose = (replies: object): Input =>
    reader.read({ set: { ...options.set, ...replies }, assert: options.assert }, true);
  const emitted = isEmpty(suppose({})) ? findEmitted(before, goal, attempts, records) : [];
  const open = emitted.length > 0 ? [] : openConditions(before, attempts, records);
  const { assessment, asked, stats } = consult(
    compiler,
    evidence,
    compiler.goal(open.length > 0 ? open : [NEVER]),
    options,
  );
  const replies = (asked ?? []).flatMap(({ attribute, answer }) => (answer === undefined ? [] : [[attribute, answer]]));
  const supposed = suppose(Object.fromEntries(replies));
  const isWanted = (name: string, fields: Values): boolean => bindingsFor(goal, { name, fields }) !== undefined;
  const trial = isEmpty(supposed) ? undefined : records.try(supposed, isWanted);
  const found = trial === undefined ? emitted : select(goal, trial.emissions);
  const shown = found.slice(0, options.maxAnswers);
  const evaluation = startEvaluation(compiler, evidence);
  const at = trial === undefined ? records.now : undefined;
  const answer: Answer = {
    status: found.length > 0 ? "proved" : assessment.undecided ? "unknown" : "refuted",
    answers: shown.map(({ emission, event, bindings }) => ({
      bindings,
      proof: proveEmission(evaluation, {
        emission,
        event,
        isUnedited: records.basisOf(emission.rule) === emission.basis,
        at,
      }),
    })),
    questions: found.length > 0 ? [] : assessment.inputs.map((input) => toQuestion(input, compiler)),
    stats: { ...stats, rulesExamined: stats.rulesExamined + new Set(attempts.map(({ rule }) => rule)).size },
  };
  if (shown.length < found.length) answer.moreAnswers = found.length - shown.length;
  if (asked !== undefined) answer.asked = asked;
  if (found.length === 0 && options.whyNot !== false)
    answer.whyNot = explainSilence(evaluation, goal, attempts, records, trial?.acted);
  return answer;
}

const NEVER: Condition = {
  kind: "compare",
  operator: "=",
  left: { kind: "value", value: 0 },
  right: { kind: "value", value: 1 },
};

/** What a reply could make hold: the conditions of one of the rules that have no match and are not cooling down. */
function openConditions(evaluation: Evaluation, attempts: ActionAttempt[], records: FiringRecords): Condition[] {
  const isCooling = ({ rule, demanded }: ActionAttempt): boolean =>
    records
      .pauses(rule.name)
      .some(({ bindings }) => Object.keys(bindings).every((name) => demanded.has(name)) && agrees(bindings, demanded));
  const conditions = attempts
    .filter((attempt) => !isCooling(attempt) && matchesOf(evaluation, attempt).length === 0)
    .map((one): Condition => {
      return { kind: "and", conditions: withDemands(evaluation, one, [...one.rule.conditions, ...one.calculated]) };
    });
  return conditions.length === 0 ? [] : [{ kind: "or", conditions }];
}

/** The values of the goal's variables, or nothing if the event is not the one that it asks for. */
function bindingsFor(goal: EventGoal, { name, fields }: EmittedEvent): Values | undefined {
  if (name !== goal.event) return undefined;
  const bindings: Values = {};
  for (const { name: field, value: wanted } of goal.fields) {
    if (!Object.hasOwn(fields, field)) return undefined;
    const given = fields[field] as Value;
    const value = typeof given === "object" ? JSON.stringify(given) : given;
    if (wanted.kind === "value" && wanted.value !== value) return undefined;
    if (wanted.kind !== "variable") continue;
    if (Object.hasOwn(bindings, wanted.name) && bindings[wanted.name] !== value) return undefined;
    setField(bindings, wanted.name, value);
  }
  return bindings;
}

function select(goal: EventGoal, emissions: readonly Emission[]): Found[] {
  return emissions.flatMap((emission) =>
    emission.events.flatMap((event) => {
      const bindings = bindingsFor(goal, event);
      return bindings === undefined ? [] : { emission, event, bindings };
    }),
  );
}

/** A subject describes only the first firings of one moment. Any others are worked out from the matches that fired then. */
function findEmitted(
  evaluation: Evaluation,
  goal: EventGoal,
  attempts: ActionAttempt[],
  records: FiringRecords,
): Found[] {
  const described = records.emissions();
  if (described.length < MAX_EMISSIONS) return select(goal, described);
  const { vocabulary } = evaluation.compiler;
  const others: Emission[] = [];
  for (const [rule, { demanded }] of new Map(attempts.map((attempt) => [attempt.rule, attempt]))) {
    if (records.lastEmitted(rule.name) !== records.now) continue;
    const own = described.filter((emission) => emission.rule === rule.name);
    const known = new Set(own.map(({ bindings }) => JSON.stringify(bindings)));
    const fired = records.fired(rule.name).filter(({ at = null }) => at === records.now);
    const matches = fired.length + own.length > 0 ? fired.map(({ bindings }) => bindings) : [{}];
    for (const bindings of matches) {
      if (known.has(JSON.stringify(bindings)) || !agrees(bindings, demanded)) continue;
      const fieldOf = ({ name, value, json }: Assignment): [string, Value][] => {
        const expression = instantiate(value, new Map(Object.entries(bindings)), [], vocabulary);
        const result =
          expression.kind === "value" ? expression.value : answersOf(evaluation, expression, 1)[0]?.values[0];
        return result === undefined ? [] : [[name, json ? (decodeJson(result) as Value) : result]];
      };
      const events = rule.actions.flatMap((action) =>
        action.kind === "emit" ? { name: action.name, fields: Object.fromEntries(action.fields.flatMap(fieldOf)) } : [],
      );
      others.push({ rule: rule.name, basis: records.basisOf(rule.name) ?? "", bindings, premises: [], events });
    }
  }
  return select(goal, [...described, ...others]);
}
