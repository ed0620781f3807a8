import type { Goal } from "../../language/event-goal.ts";
import { proveEvent } from "../explain/actions/event-goal.ts";
import { FiringRecords, type LiveSubject } from "../explain/actions/firing-records.ts";
import { reporterOf } from "../explain/credit.ts";
import type { EventReader } from "../input/event-reader.ts";
import { isEmpty } from "../input/input.ts";
import type { GoalCompiler } from "./compiler.ts";
import { checkAskOptions } from "./options.ts";
import { prove } from "./prover.ts";
import { worldOf } from "./subject-world.ts";
import type { Answer, AskOptions } from "./types.ts";

type Tools = { goalCompiler: GoalCompiler; reader: EventReader };

export function ask({ goalCompiler, reader }: Tools, subject: LiveSubject, goal: Goal, options: AskOptions): Answer {
  const supposed = reader.read({ set: options.set, assert: options.assert }, true);
  checkAskOptions(options);
  const world = worldOf(subject.state.memory, supposed);
  if (isEmpty(supposed)) world.reportedBy = reporterOf(subject.state);
  const records = new FiringRecords(subject);
  if (Array.isArray(goal)) return prove(goalCompiler, goal, world, options, records);
  return proveEvent(goalCompiler, reader, goal, world, options, records);
}
