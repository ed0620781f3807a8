/**
 * Simulates one subject under one version with no new events: at the deploy, at its deadlines, and when other subjects
 * send to it.
 */

import { PonensError } from "../../core/errors.ts";
import type { Subject } from "../../engine/subject.ts";
import type { Change, DerivedFact, Event, Sent, Support } from "../../engine/types.ts";
import { splitWithdrawal, whyStopped } from "../../simulate/budget.ts";
import type { Config } from "../config.ts";
import { overServiceLimit } from "../limits.ts";
import { subjectProblem } from "../queue/address.ts";
import { changesOutput, reasonFor } from "../queue/outputs.ts";
import { confirmationOf, type Supported, supportedBy } from "../stale-support.ts";
import { jsonLength } from "../store/encoding/size.ts";
import { followsMove, markMoved } from "../versions.ts";
import type { Message, Moment } from "./schemas.ts";

/** Moments at 0 ms belong to the deploy itself. `untilMs` is set if the simulation stopped before the end. */
export type Timeline = {
  moments: Moment[];
  sent: (Message & { to: string })[];
  /** The subjects that its rules send something to at once. */
  affects: Set<string>;
  untilMs?: number;
};

export type Course = {
  /** The subject's clock at the deploy. */
  start: number;
  /** The incoming messages, in order of arrival. */
  messages: Message[];
  /** Set only if the subject does not exist: the support that other subjects have kept up since it was deleted. */
  absent?: Support[];
  /** Support that its senders are asked to confirm. */
  doubted: Support[];
  config: Pick<Config, "limits" | "serviceLimits">;
  isOutOfTime(): boolean;
};

/**
 * A rule with a cooldown has endless deadlines. A window has one for each reading, and most of those change no output.
 */
const MAX_DEADLINES: number = 20_000;
const MAX_REPORTING_DEADLINES: number = 200;

export function emptyTimeline(): Timeline {
  return { moments: [], sent: [], affects: new Set() };
}

export function runTimeline(subject: Subject, course: Course): Timeline {
  const { start, messages, config, isOutOfTime } = course;
  const timeline = emptyTimeline();
  /** While the subject does not exist: the events that it will start with. */
  let waiting: Event[] | undefined = course.absent?.map((support) => ({ support }));
  let supported: Supported | undefined;

  function fail(afterMs: number, error: PonensError): void {
    timeline.moments.push({ afterMs, added: [], removed: [], emitted: [], error: reasonFor(error) });
  }

  function step(
    afterMs: number,
    hops: number,
    move: () => Change[],
    isMove: boolean = false,
  ): "failed" | "reported" | "quiet" {
    try {
      supported = undefined;
      const all = move();
      if (jsonLength(all) > config.serviceLimits.changeBytes) {
        throw overServiceLimit(config.serviceLimits, "changeBytes", "bytes of changes from one event");
      }
      const changes = all.filter((change) => changesOutput(change) || change.sent.length > 0);
      for (const { added, removed, emitted, sent } of changes) {
        timeline.moments.push({ afterMs, added, removed, emitted });
        if (sent.length > 0) send(isMove ? markMoved(sent) : sent, afterMs, hops);
      }
      return changes.length > 0 ? "reported" : "quiet";
    } catch (error) {
      if (!(error instanceof PonensError)) throw error;
      fail(afterMs, error);
      return "failed";
    }
  }

  /** The limit `messages` applies to each change separately here, not to the whole chain that led to it. */
  function send(sent: Sent[], afterMs: number, hops: number): void {
    const stop = whyStopped(sent, { hops, left: config.limits.messages }, config.limits);
    for (const { to, event, rules } of sent) {
      const [withdrawal, rest] = splitWithdrawal(event);
      const problem = subjectProblem(to);
      const refusal =
        problem === undefined
          ? stop
          : new PonensError("bad-target", `the subject that rule ${rules.join(", ")} sends to ${problem}`);
      if (refusal !== undefined && rest !== undefined) fail(afterMs, refusal);
      const passed = stop === undefined ? event : withdrawal;
      if (problem !== undefined || passed === undefined) continue;
      timeline.sent.push({ to, afterMs, hops: hops + 1, event: { ...passed, at: undefined } });
      if (afterMs === 0) timeline.affects.add(to);
    }
  }

  function answer(afterMs: number, to: string, facts: DerivedFact[]): void {
    supported ??= supportedBy(waiting === undefined ? subject : undefined);
    const support = confirmationOf(subject.id, facts, supported.get(to));
    if (support !== undefined) timeline.sent.push({ to, afterMs, hops: 1, event: { support } });
  }

  function receive({ afterMs, hops }: Message, event: Event): void {
    const apply = (part: Event) =>
      step(afterMs, hops, () => subject.apply({ ...part, at: start + afterMs }), followsMove(part, false));
    const [withdrawal, rest] = splitWithdrawal(event);
    // A withdrawal alone does not create a subject.
    if (waiting !== undefined && rest === undefined) return void waiting.push(event);
    if (waiting?.some(({ support }) => support?.add.length)) waiting.forEach(apply);
    waiting = undefined;
    if (apply(event) === "failed" && withdrawal !== undefined && rest !== undefined) apply(withdrawal);
  }

  for (const { from, add } of course.doubted) {
    timeline.sent.push({ to: from, afterMs: 0, hops: 1, confirm: { to: subject.id, facts: add } });
  }
  if (waiting === undefined && step(0, 0, () => subject.apply({}), true) === "failed") return timeline;
  for (let next = 0, deadlines = 0, reporting = 0; ; ) {
    const message = messages[next];
    const deadline = waiting === undefined ? subject.nextDeadline() : null;
    // An overdue deadline is still placed after the deploy.
    const dueMs = deadline === null ? Number.POSITIVE_INFINITY : Math.max(1, Math.ceil(deadline - start));
    const afterMs = Math.min(dueMs, message?.afterMs ?? dueMs);
    if (afterMs === Number.POSITIVE_INFINITY) return timeline;
    const isOver = deadlines >= MAX_DEADLINES || reporting >= MAX_REPORTING_DEADLINES || isOutOfTime();
    if (isOver) return { ...timeline, untilMs: Math.max(0, afterMs - 1) };
    if (message !== undefined && afterMs < dueMs) {
      next++;
      if (message.confirm !== undefined) answer(afterMs, message.confirm.to, message.confirm.facts);
      if (message.event !== undefined) receive(message, message.event);
      continue;
    }
    deadlines++;
    const outcome = step(afterMs, 0, () => subject.advance(Math.max(deadline ?? start, subject.clock ?? -Infinity)));
    if (outcome === "failed") return { ...timeline, untilMs: afterMs };
    if (outcome === "reported") reporting++;
  }
}
