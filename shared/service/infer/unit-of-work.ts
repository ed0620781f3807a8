/** The unit of work: one subject's changes during a batch. Nothing in it is stored or sent until the commit. */

import { PonensError } from "../../core/errors.ts";
import type { SavedSubject } from "../../engine/state/saved.ts";
import type { Subject } from "../../engine/subject.ts";
import type { Change, Support } from "../../engine/types.ts";
import type { Config } from "../config.ts";
import { overServiceLimit, type ServiceLimits } from "../limits.ts";
import type { Service } from "../service.ts";
import type { Supported } from "../stale-support.ts";
import type { ActiveBase } from "../store/bases.ts";
import { jsonLength } from "../store/encoding/size.ts";
import type { SubjectMetadata } from "../store/subjects/metadata.ts";
import type { SubjectId } from "../store/table.ts";
import { noteSilence } from "./apply/idempotency.ts";
import { Outbox } from "./outbox/outbox.ts";
import type { Spending } from "./outbox/spending.ts";
import type { Turn } from "./scheduler.ts";

/** A subject as another version saved it. `doubted` is its support, if that may be stale and must be confirmed. */
export type Unmoved = { saved: SavedSubject; doubted?: Support[] };

export type UnitOfWork = {
  readonly name: string;
  readonly now: number;
  readonly config: Config;
  readonly active: ActiveBase;
  readonly metadata: SubjectMetadata;
  readonly outbox: Outbox;
  readonly turn: Turn;
  /** The operations that spoiled an earlier attempt at this batch, each with the error to report for it. */
  readonly refused: ReadonlyMap<string, PonensError>;
  /** An earlier attempt made the subject too large, so this one measures it after each event to find the cause. */
  readonly weighsEach: boolean;
  readonly tally: { applied: number; duplicates: number; noticed: Change[] };
  /** Set if the stored subject is under a version other than the active one. */
  readonly unmoved: Unmoved | undefined;
  /** `undefined` until the subject's first valid event, and after it is deleted. */
  subject: Subject | undefined;
  /** A cache of the facts that the subject supports in others, by receiver. Any change clears it. */
  supported?: Supported;
  /** With `weighsEach`: the length of the subject's saved JSON. */
  savedBytes: number;
  metadataChanged: boolean;
  factsChanged: boolean;
  outputsChanged: boolean;
  /** The subject cannot get past its next deadline, so waking it again would only repeat the failure. */
  stalled: boolean;
  /** The scheduled wake-up has come too early. Unless a commit schedules another, it is put back for this wall time. */
  putBackTo?: number;
  /**
   * Set if a command may have overtaken events from other subjects, to the time that it waited in the queue. A new
   * wake-up must then do the command's work.
   */
  untrustedWaitMs?: number;
  /** For a subject that is imported without the shared data that it is under: its next deadline that can report. */
  importedReport?: number | null;
};

/** What stays the same through all the attempts at a subject's batch. */
export type Work = Pick<UnitOfWork, "active" | "turn" | "refused"> & {
  id: SubjectId;
  weighsEach: boolean;
  spending: Spending;
};

export function openUnitOfWork(
  { config, now }: Service,
  { id, active, turn, refused, weighsEach, spending }: Work,
  loaded: Pick<UnitOfWork, "metadata" | "subject" | "unmoved" | "savedBytes">,
): UnitOfWork {
  spending.beginAttempt();
  noteSilence(loaded.metadata, now());
  return {
    ...loaded,
    name: id.subject,
    now: now(),
    config,
    active,
    outbox: new Outbox(id, active, loaded.metadata, config, spending),
    turn,
    refused,
    weighsEach,
    tally: { applied: 0, duplicates: 0, noticed: [] },
    metadataChanged: false,
    factsChanged: false,
    outputsChanged: false,
    stalled: false,
  };
}

/**
 * An operation has left the subject in memory in a state that must not be stored, so the batch must restart without it.
 */
export class Spoiled extends Error {
  override readonly name: string = "Spoiled";
  readonly work: string;
  readonly refusal: PonensError;

  /** `cause` is set if the engine threw an unexpected error, which means a bug. */
  constructor(work: string, refusal: PonensError, cause?: unknown) {
    super("the subject in memory is spoiled", { cause });
    this.work = work;
    this.refusal = refusal;
  }
}

/** Whether there is room in the outbox, and time, for another operation before the next commit. */
export async function mayGoOn({ outbox, turn }: UnitOfWork): Promise<boolean> {
  return !outbox.isFull && turn.mayWork();
}

/**
 * Calls the engine, and returns a `PonensError` instead of throwing it. `work` names the operation. The engine is
 * deterministic, so an operation that crashed it once is rejected on the next attempt: retrying would block the
 * subject.
 */
export function attempt<Result>(unit: UnitOfWork, work: string, call: () => Result): Result | PonensError {
  try {
    return unit.refused.get(work) ?? unit.turn.timed(call);
  } catch (error) {
    if (error instanceof PonensError) return error;
    const message: string = "the engine failed on this event; the function's log has the place";
    throw new Spoiled(work, new PonensError("internal-error", message), error);
  }
}

/**
 * Like `attempt`, for a call that changes the subject. It enforces the size limits, but lets an oversized subject
 * shrink.
 */
export function attemptChange(
  unit: UnitOfWork,
  subject: Subject,
  work: string,
  call: () => Change[],
): Change[] | PonensError {
  const limits: ServiceLimits = unit.config.serviceLimits;
  const changes: Change[] | PonensError = attempt(unit, work, call);
  if (changes instanceof PonensError) return changes;
  if (jsonLength(changes) > limits.changeBytes) {
    throw new Spoiled(work, overServiceLimit(limits, "changeBytes", "bytes of changes from one event"));
  }
  if (unit.weighsEach) {
    const bytes: number = unit.turn.timed((): number => jsonLength(subject.save()));
    if (bytes > Math.max(unit.savedBytes, limits.subjectBytes)) {
      throw new Spoiled(work, overServiceLimit(limits, "subjectBytes", "bytes in one subject"));
    }
    unit.savedBytes = bytes;
  }
  return changes;
}
