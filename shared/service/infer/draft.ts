/** A subject while a batch works on it. Nothing here is stored or sent until the commit. */

import { PonensError } from "../../core/errors.ts";
import type { SavedSubject } from "../../engine/state/saved.ts";
import type { Subject } from "../../engine/subject.ts";
import type { Change, Support } from "../../engine/types.ts";
import type { Config } from "../config.ts";
import { overServiceLimit, type ServiceLimits } from "../limits.ts";
import type { Supported } from "../stale-support.ts";
import type { ActiveBase } from "../store/bases.ts";
import type { Ledger } from "../store/ledger.ts";
import type { Outbox } from "./outbox.ts";
import type { Turn } from "./pace.ts";
import { jsonLength } from "./size.ts";

/** A subject as another version saved it. `doubted` is its support, if that has to be confirmed. */
export type Unmoved = { saved: SavedSubject; doubted?: Support[] };

export type Draft = {
  readonly name: string;
  readonly now: number;
  readonly config: Config;
  readonly active: ActiveBase;
  readonly ledger: Ledger;
  readonly outbox: Outbox;
  readonly turn: Turn;
  /** The pieces of work that spoiled an earlier attempt at this batch, and the reason to give for each. */
  readonly refused: ReadonlyMap<string, PonensError>;
  /** An earlier attempt left the subject too large, so this one finds the events that are to blame. */
  readonly weighsEach: boolean;
  readonly tally: { applied: number; duplicates: number; noticed: Change[] };
  /** There if the stored subject is under another version than the active one. */
  readonly unmoved: Unmoved | undefined;
  /** `undefined` until its first good event, and after it is deleted. */
  subject: Subject | undefined;
  /** What it supports elsewhere, by receiver, until it next changes. */
  supported?: Supported;
  /** The length of its saved JSON, when that was last known. */
  savedBytes: number;
  ledgerChanged: boolean;
  factsChanged: boolean;
  outputsChanged: boolean;
  /** It cannot get past its next deadline, so waking it again would only repeat the failure. */
  stalled: boolean;
  /** How long a command waited that may have overtaken its senders' events. A new wake-up must do its work. */
  untrustedWaitMs?: number;
};

/** A piece of work has left the subject in memory unfit to store, so the batch must start again without it. */
export class Spoiled extends Error {
  override readonly name: string = "Spoiled";
  readonly work: string;
  readonly refusal: PonensError;

  /** `cause` is there if the engine threw what it never should. */
  constructor(work: string, refusal: PonensError, cause?: unknown) {
    super("the subject in memory is spoiled", { cause });
    this.work = work;
    this.refusal = refusal;
  }
}

/** Whether to start on another piece of work before the next commit. */
export async function mayGoOn({ outbox, turn }: Draft): Promise<boolean> {
  return !outbox.isFull && turn.mayWork();
}

/**
 * Calls the engine, and gives a refusal as a value. The engine is deterministic, so work that broke it once is refused
 * when the batch is tried again: retrying it would block the subject.
 */
export function attempt<Result>(draft: Draft, work: string, call: () => Result): Result | PonensError {
  try {
    return draft.refused.get(work) ?? draft.turn.timed(call);
  } catch (error) {
    if (error instanceof PonensError) return error;
    const message: string = "the engine failed on this event; the function's log has the place";
    throw new Spoiled(work, new PonensError("internal-error", message), error);
  }
}

/** An attempt that changes the subject, held to the limits on size. A subject that is too large may still shrink. */
export function attemptChange(
  draft: Draft,
  subject: Subject,
  work: string,
  call: () => Change[],
): Change[] | PonensError {
  const limits: ServiceLimits = draft.config.serviceLimits;
  const changes: Change[] | PonensError = attempt(draft, work, call);
  if (changes instanceof PonensError) return changes;
  if (jsonLength(changes) > limits.changeBytes) {
    throw new Spoiled(work, overServiceLimit(limits, "changeBytes", "bytes of changes from one event"));
  }
  if (draft.weighsEach) {
    const bytes: number = draft.turn.timed((): number => jsonLength(subject.save()));
    if (bytes > Math.max(draft.savedBytes, limits.subjectBytes)) {
      throw new Spoiled(work, overServiceLimit(limits, "subjectBytes", "bytes in one subject"));
    }
    draft.savedBytes = bytes;
  }
  return changes;
}
