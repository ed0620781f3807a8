/** A rule author's test cases, as read from a cases file. */

import type { Value } from "../../core/value.ts";
import type { Answer } from "../../engine/backward/types.ts";
import type { Event } from "../../engine/types.ts";
import type { Comparison } from "../../language/program.ts";

export type Place = { line: number; column: number };
export type Placed<Content> = Place & { value: Content };

/** An emitted event that is expected. Fields that are left out match anything. */
export type EmitPattern = {
  text: string;
  name: string;
  tests: { field: string; operator: Comparison; value: Value; isTime: boolean }[];
};

/** Conditions as the case has them, and as a subject is asked. */
export type CaseGoal = { written: string; goal: string };

/** Time passes, then the event is applied, then the expectations are checked. Each part may be absent. */
export type CaseStep = Place & {
  /** If absent, the subject of the previous step is used. */
  subject?: string;
  wait?: number;
  at?: number;
  event?: Event;
  /** Conditions, each of which must hold. */
  holds: Placed<CaseGoal>[];
  emits?: Placed<EmitPattern[]>;
  fires?: Placed<string[]>;
  firings?: Placed<number>;
  /** Something in this step must be rejected, with a reason that contains this text. */
  rejected?: Placed<string>;
  ask?: Placed<CaseGoal>;
  status?: Placed<Answer["status"]>;
  answers?: Placed<Record<string, Value>[]>;
  questions?: Placed<string[]>;
};

export type Case = Place & { name: string; file?: string; steps: CaseStep[] };

/** An expectation that was not met. `details` are lines that show the difference. */
export type Failure = Place & { message: string; details: string[] };

export type CaseResult = { name: string; file?: string; line: number; failures: Failure[] };

/** `unfired` are the rules that no case fires. */
export type CaseReport = { results: CaseResult[]; unfired: { rule: string; file?: string; line: number }[] };
