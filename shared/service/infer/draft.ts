/** A subject while a batch works on it. Nothing here is stored or sent until the commit. */

import { PonensError } from "../../core/errors.ts";
import { nameOf } from "../../engine/facts.ts";
import type { Change, Event, Sent } from "../../engine/shapes.ts";
import type { Subject } from "../../engine/subject.ts";
import { parseTime } from "../../engine/times.ts";
import type { Config } from "../config.ts";
import { overServiceLimit, type ServiceLimits } from "../limits.ts";
import { changesOutput } from "../queue/outputs.ts";
import type { Supported } from "../stale-support.ts";
import type { ActiveBase } from "../store/bases.ts";
import type { Cause } from "../store/history-entry.ts";
import type { Ledger } from "../store/ledger.ts";
import { isSlow, wallTimeOf } from "../timers/clock.ts";
import { followsMove, markMoved, markSharedWithMove, takeUp } from "../versions.ts";
import type { Unmoved } from "./move.ts";
import type { Outbox } from "./outbox.ts";
import type { Turn } from "./pace.ts";
import { jsonLength } from "./size.ts";
import type { Budget } from "./spending.ts";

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

/**
 * Takes in the changes of one call, which was made for a message of the given wall time. The last has the given cause;
 * those before it are of deadlines passed on the way.
 */
export function record(draft: Draft, changes: Change[], cause: Cause, wallTime: number, budget?: Budget): void {
  const { ledger, outbox, active } = draft;
  draft.factsChanged = true;
  draft.supported = undefined;
  const unmoved = ledger.version === active.version ? undefined : draft.unmoved;
  const event = "event" in cause ? (cause.event as Event | undefined) : undefined;
  const isMove = cause.cause === "version" || (event !== undefined && followsMove(event, unmoved !== undefined));
  if (unmoved !== undefined) callOnSupporters(draft, unmoved);
  ledger.version = active.version;
  ledger.activation = active.activation;
  for (const [index, change] of changes.entries()) {
    const isLast = index === changes.length - 1;
    const own: Cause = isLast ? cause : { cause: "deadline" };
    draft.outputsChanged ||= changesOutput(change);
    if (change.notices !== undefined) draft.tally.noticed.push(change);
    outbox.publish(change, own);
    if (change.sent.length === 0) continue;
    const at = parseTime(change.at);
    const happened = own.cause === "deadline" ? Math.min(wallTime, wallTimeOf(ledger, at)) : wallTime;
    // A late event changes things as of the subject's clock, not as of its own arrival.
    const time = Math.max(0, happened, Math.min(at, draft.now));
    let { sent } = change;
    if (isLast && isMove) sent = markMoved(sent);
    else if (unmoved !== undefined && index === 0 && sent.some(({ event }) => event.support !== undefined))
      sent = markSharedWithMove(sent, sentByMove(draft, unmoved, at));
    outbox.relay(sent, { time, slow: isSlow(ledger, time) || undefined }, isLast ? budget : undefined);
  }
}

/** What the subject would have sent if it had moved with no event. A copy finds that out. */
function sentByMove(draft: Draft, { saved }: Unmoved, time: number): Sent[] {
  const { ledger, active } = draft;
  const changes = attempt(draft, "move alone", () =>
    takeUp(active.rules, { saved, ledger }, active.activatedAt, time).apply({}),
  );
  return changes instanceof PonensError ? [] : changes.flatMap(({ sent }) => sent);
}

/**
 * Support that a move has left unheld, as when its type of fact was renamed, comes back only when its sender moves too.
 * An idle sender would not, so it is asked to.
 */
function callOnSupporters({ subject, outbox, name }: Draft, { saved }: Unmoved): void {
  const supported = saved.facts.filter(({ from }) => from !== undefined);
  if (supported.length === 0 || subject === undefined) return;
  const held = new Set(subject.facts().map(nameOf));
  const unheld = supported.filter((fact) => !held.has(nameOf(fact)));
  for (const sender of new Set(unheld.flatMap(({ from = [] }) => from.map(([subject]) => subject))))
    outbox.command(sender, { type: "confirm", to: name, facts: [] });
}
