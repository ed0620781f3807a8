/** A past change as it is read back. It is in a file without AWS code, because the client's types include it. */
import type { BaseTypes } from "../../../engine/base-types.ts";
import type { ChangeOutput, RejectedOutput } from "../../queue/messages.ts";

/** What caused a change. A large event is left out. */
export type Cause =
  | { cause: "event"; event?: unknown }
  | { cause: "subject"; from: string; event?: unknown }
  | { cause: "deadline" }
  | { cause: "version" }
  | { cause: "data"; revision: number };

export type HistoryEntry<Types extends BaseTypes = BaseTypes> = Pick<ChangeOutput, "id" | "version" | "part"> & {
  change: ChangeOutput<Types>["change"];
  recordedAt: string;
  /** What caused the change, and the rules that added or emitted something. */
  reason: Cause & { rules: string[] };
  truncated?: true;
};

export type RejectionEntry = Pick<RejectedOutput, "id" | "event" | "error"> & { recordedAt: string };
