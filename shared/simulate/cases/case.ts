/** A rule author's test cases, as read from a cases file. */

import type { Value } from "../../core/value.ts";
import type { Answer } from "../../engine/backward/types.ts";
import type { RowInput } from "../../engine/data/row-reader.ts";
import type { Table } from "../../engine/data/table.ts";
import type { Event } from "../../engine/types.ts";
import type { Comparison } from "../../language/program.ts";

export const CASES_FILE: RegExp = /(?:^|[./\\])cases\.ya?ml$/i;

export type Place = { line: number; column: number };
export type Placed<Content> = Place & { value: Content };

/** An emitted event that is expected. Fields that are left out match anything. */
export type EmitPattern = {
  text: string;
  name: string;
  tests: { field: string; operator: Comparison; value: Value; isTime: boolean }[];
};

/** `file` is there if the case names one, and `rows` are empty until `readTableFiles` has read it. */
export type CaseTable = { name: string; rows: Table | RowInput[]; file?: string };

/** Conditions as the case has them, and as a subject is asked. */
export type CaseGoal = { written: string; goal: string };

/** Time passes, the data changes, the event is applied, and the expectations are checked. Each part may be absent. */
export type CaseStep = Place & {
  /** If absent, the subject of the previous step is used. */
  subject?: string;
  wait?: number;
  at?: number;
  parameters?: Placed<Record<string, unknown>>;
  tables?: Placed<CaseTable>[];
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
