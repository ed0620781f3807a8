/** A past change as it is read back. The client's types include it, so it stands apart from the AWS code. */
import type { ChangeOutput } from "../queue/messages.ts";

/** What set a change off. A large event is left out. */
export type Cause =
  | { cause: "event"; event?: unknown }
  | { cause: "subject"; from: string; event?: unknown }
  | { cause: "deadline" }
  | { cause: "version" };

export type HistoryEntry = Pick<ChangeOutput, "id" | "version" | "change" | "part"> & {
  recordedAt: string;
  /** What set the change off, and the rules that added or emitted something. */
  reason: Cause & { rules: string[] };
  truncated?: true;
};
