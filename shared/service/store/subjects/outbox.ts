/** The steps of the outbox, which are carried out after the commit. Each step is idempotent. */
import type { Waits } from "../../queue/messages.ts";
import type { Outgoing } from "../../queue/send.ts";
import type { Reply } from "../replies.ts";
import type { Key } from "../table.ts";
import type { Recorded } from "./history.ts";

export type QueueName = "outputs" | "facts" | "dead-letters";

export type OutboxStep =
  /** For an output, `to` has the ids of the destinations that want it. */
  | { kind: "send"; queue: QueueName; message: Outgoing; to?: string[] }
  | { kind: "wake"; due: number; waits?: Waits }
  | { kind: "history"; life: string; records: Recorded[] }
  | { kind: "hold"; key: Key; since?: number }
  | { kind: "release"; key: Key }
  | { kind: "reply"; ticket: string; reply: Reply }
  /** Writes the subject's wake-up, or its lack of one, to the index. */
  | { kind: "index" }
  /** Deletes the subject's log, its past and its history, except the entries of this `life` from sequence number `keepFrom` on. */
  | { kind: "forget"; life: string; keepFrom: number }
  /** Deletes the chunks that this commit has replaced. */
  | { kind: "tidy" };
