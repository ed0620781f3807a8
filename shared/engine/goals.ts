/** What only goals and explanations need. It is passed to a rule base, so that a function which only chains forward holds none of it. */

import { readAnyGoal } from "../language/event-goal.ts";
import { readGoal } from "../language/goal.ts";
import { ask } from "./backward/ask.ts";
import { NearMatcher } from "./explain/near-matches.ts";

export type GoalSupport = {
  readGoal: typeof readGoal;
  readAnyGoal: typeof readAnyGoal;
  ask: typeof ask;
  NearMatcher: typeof NearMatcher;
};

export const GOAL_SUPPORT: GoalSupport = { readGoal, readAnyGoal, ask, NearMatcher };
