/** What only goals and explanations need. It is passed to a rule base, so that a function which only chains forward holds none of it. */

import { readGoal } from "../language/goal.ts";
import { prove } from "./backward/prover.ts";
import { NearMatcher } from "./explain/near-matches.ts";

export type GoalSupport = { readGoal: typeof readGoal; prove: typeof prove; NearMatcher: typeof NearMatcher };

export const GOAL_SUPPORT: GoalSupport = { readGoal, prove, NearMatcher };
