/** Replays one subject's kept events under the rules that are tried. It can stop after any event or deadline. */

import { LimitError, PonensError } from "../../../core/errors.ts";
import { isRecord } from "../../../core/json.ts";
import type { RuleBase } from "../../../engine/rule-base.ts";
import type { Subject } from "../../../engine/subject.ts";
import type { Change } from "../../../engine/types.ts";
import { admitEvent } from "../../admission.ts";
import { readRawRecord } from "../../intake/raw-record.ts";
import type { LoggedEvent } from "../../store/subjects/traffic.ts";
import { digest } from "../../store/table.ts";
import { clockAt, isSlow } from "../../timers/clock.ts";
import { isUnder, silentUntil } from "../../versions.ts";
import { commitsFrom, type Past, type PastCommit } from "../commits.ts";
import { findMoment, type Inquiry, type Moment } from "../moment.ts";
import { caught, Replay } from "../replay.ts";
import { follows, ownTime, type PastEvent, type PastTraffic, trafficOf } from "../traffic.ts";
import type { Progress, State } from "./state.ts";
import {
  awaitReports,
  closeCommit,
  countChanges,
  newTally,
  noteCaveat,
  noteError,
  type Tally,
  weighSent,
} from "./tally.ts";
import { newInputs, stillUnfed } from "./unfed.ts";

/** `base.rules` must have their shared data. */
export type Trial = Inquiry & { proposed: RuleBase; isOutOfTime(): boolean };

/** There is a `state` unless the replay is finished. */
export type Outcome = { tally: Tally; state?: State };

/** A rule with `every` has endless deadlines, and an event's time may be years after the one before. */
const MAX_DEADLINES_BETWEEN_EVENTS: number = 2_000_000;
/** Each may take seconds. */
const MAX_RUNAWAYS: number = 10;
/** A window as long as the kept past starts a little before or after it, by the delays of single events. */
const SLACK_MS: number = 60_000;

/** Starts at `since`, or goes on from where an earlier request stopped. */
export async function replaySubject(trial: Trial, past: Past, since?: number, state?: State): Promise<Outcome> {
  let replay =
    state === undefined
      ? await begin(trial, past, newTally(newInputs(trial.proposed, trial.base.rules)), since)
      : resume(trial, past, state);
  for (;;) {
    const { tally } = replay.progress;
    const end = await replay.run();
    if (end === "done") return { tally };
    if (end === "stopped") return { tally, state: replay.save() };
    noteCaveat(tally, "shorterPast");
    replay = await begin(trial, past, tally, end.gapUntil + 1, end.revision);
  }
}

/**
 * The subject as it was just before `since` moves to the tried rules. What the move itself reports is not counted, since
 * no event caused it.
 */
async function begin(
  trial: Trial,
  past: Past,
  tally: Tally,
  since?: number,
  revision: number = 0,
): Promise<SubjectReplay> {
  const { place, moment } = await findMoment(trial, past, Math.min((since ?? -Infinity) - 1, past.present));
  if (since !== undefined && place.time > since + SLACK_MS) noteCaveat(tally, "shorterPast");
  const open = (rules: RuleBase, side: "before" | "after"): Subject => {
    if (moment === undefined) return rules.createSubject(past.subject);
    const { subject, outcome } = moveTo(rules, moment);
    if (!(outcome instanceof PonensError)) weighSent(tally, outcome, side);
    else if (side === "after") noteError(tally, outcome, moment.time);
    return subject;
  };
  const progress: Progress = {
    after: Number.isFinite(place.time) ? place.time : undefined,
    // A rejected event does not move the clock, so one that counts may be in any commit that left the same clock.
    clock: place.previous?.clock,
    revision: revision,
    accepted: new Set(),
    deadlinesSinceEvent: 0,
    runaways: 0,
    tally,
  };
  const active = comparesSent(trial) ? open(trial.base.rules, "before") : undefined;
  return new SubjectReplay(trial, past, progress, open(trial.proposed, "after"), active);
}

/**
 * A move is a run of the rules, and any run lets a machine take one more transition, or finishes what a `halt` has left.
 * So the run is left out if it reports just what it would under the subject's own rules.
 */
function moveTo(rules: RuleBase, moment: Moment): { subject: Subject; outcome: Change[] | PonensError } {
  const saved = moment.subject.save();
  const restore = (under: RuleBase): Subject => under.restoreSubject(saved, { at: moment.time });
  const subject = restore(rules);
  const outcome = caught(() => subject.apply({}));
  const isNeeded = effectsOf(outcome) !== effectsOf(caught(() => restore(moment.rules).apply({})));
  return isNeeded ? { subject, outcome } : { subject: restore(rules), outcome: [] };
}

function effectsOf(outcome: Change[] | PonensError): string {
  if (outcome instanceof PonensError) return outcome.code;
  const effects = outcome.map(({ added, removed, emitted, sent }) => [added, removed, emitted, sent]);
  return JSON.stringify(effects);
}

function resume(trial: Trial, past: Past, { progress, proposed, active }: State): SubjectReplay {
  const control = active && trial.base.rules.restoreSubject(active);
  return new SubjectReplay(trial, past, progress, trial.proposed.restoreSubject(proposed), control);
}

/** The log does not say what a subject sent, so the active rules are replayed beside the tried ones to find that. */
function comparesSent({ base, proposed }: Trial): boolean {
  return base.rules.crossesSubjects || proposed.crossesSubjects;
}

class SubjectReplay {
  readonly progress: Progress;
  readonly #trial: Trial;
  readonly #past: Past;
  readonly #proposed: Replay;
  readonly #active: Replay | undefined;

  constructor(trial: Trial, past: Past, progress: Progress, proposed: Subject, active: Subject | undefined) {
    const { config } = trial.service;
    const { tally } = progress;
    this.progress = progress;
    this.#trial = trial;
    this.#past = past;
    this.#proposed = new Replay(trial.proposed, proposed, config, {
      onChanges: (changes) => {
        countChanges(tally, changes);
        weighSent(tally, changes, "after");
      },
      onRunaway: (error, time) => this.#fail(error, time),
      mustStop: () => ++progress.deadlinesSinceEvent > MAX_DEADLINES_BETWEEN_EVENTS || this.#mustStop(),
    });
    this.#active =
      active &&
      new Replay(trial.base.rules, active, config, {
        onChanges: (changes) => weighSent(tally, changes, "before"),
        mustStop: () => this.#mustStop(),
      });
  }

  async run(): Promise<"done" | "stopped" | { gapUntil: number; revision: number }> {
    const { progress } = this;
    const { after = -Infinity, tally } = progress;
    let previous: PastCommit | undefined;
    for await (const commit of commitsFrom(this.#past, progress.clock ?? -Infinity, progress.revision)) {
      const before = previous;
      previous = commit;
      if (commit.revision < progress.revision) continue;
      const traffic = await trafficOf(this.#past, commit, before);
      if (commit.clock > after && (traffic === undefined || !follows(commit, before))) {
        closeCommit(tally, this.#proposed.subject.clock ?? -Infinity);
        return { gapUntil: commit.clock, revision: commit.revision };
      }
      if (
        commit.clock > after &&
        [commit, before ?? commit].some(({ metadata }) => !isUnder(metadata, this.#trial.base))
      )
        noteCaveat(tally, "otherVersions");
      Object.assign(progress, { clock: before?.clock ?? progress.clock, revision: commit.revision });
      if (traffic !== undefined && !this.#replayCommit(commit, traffic)) return this.#stop();
      Object.assign(progress, { clock: commit.clock, revision: commit.revision + 1, index: undefined });
      if (this.#mustStop()) return this.#stop();
    }
    // A deadline whose wake-up is still on its way is not in what was reported, so it is not replayed either.
    const { present, stored } = this.#past;
    if (!isUnder(stored.metadata, this.#trial.base)) noteCaveat(tally, "otherVersions");
    return this.#advance(Math.min(present, silentUntil(stored.metadata))) ? "done" : this.#stop();
  }

  save(): State {
    const { progress } = this;
    return {
      first: this.#past.first,
      progress,
      proposed: this.#proposed.subject.save(),
      active: this.#active?.subject.save(),
    };
  }

  #replayCommit(commit: PastCommit, { events, reported }: PastTraffic): boolean {
    const { progress } = this;
    const { after = -Infinity, tally } = progress;
    if (progress.index === undefined)
      awaitReports(
        tally,
        reported.filter(([time]) => time > after),
      );
    for (progress.index ??= 0; progress.index < events.length; ) {
      const event = events[progress.index] as PastEvent;
      if (event.at > after && !this.#replayEvent(event, commit)) return false;
      progress.index++;
      if (event.at > after && this.#mustStop()) return false;
    }
    if (!this.#advance(commit.clock)) return false;
    closeCommit(tally);
    return true;
  }

  #replayEvent(event: PastEvent, commit: PastCommit): boolean {
    const { progress } = this;
    const { tally, accepted } = progress;
    if (event.rejected === undefined) {
      if (!this.#proposed.approach(event) || this.#active?.approach(event) === false) return false;
      this.#active?.apply(event);
    } else {
      tally.rejected.before++;
    }
    tally.events++;
    tally.unfed = stillUnfed(tally.unfed, this.#trial.proposed, event.event);
    progress.deadlinesSinceEvent = 0;
    if (accepted.size > 0 && repeats(event, accepted)) return true;
    const error = event.rejected === undefined ? this.#proposed.apply(event) : this.#retry(event, commit);
    if (error !== undefined) tally.rejected.after++;
    if (error !== undefined && event.rejected === undefined) this.#fail(error, event.at);
    if (error === undefined && event.rejected !== undefined) accepted.add(keyOf(event));
    return true;
  }

  /** A rejected event has had neither its checks nor its time. It passes no deadline unless it is accepted now. */
  #retry(event: PastEvent, { metadata }: PastCommit): PonensError | undefined {
    const { proposed, service } = this.#trial;
    const { time: arrival, from } = event;
    const checked = caught(() =>
      from === undefined
        ? admitEvent(proposed, readRawRecord(event.event, proposed.declarations), arrival, service.config.serviceLimits)
        : proposed.checkEvent(event.event),
    );
    if (checked instanceof PonensError) return checked;
    const undated = isSlow(metadata, arrival) ? clockAt(metadata, arrival) : arrival;
    const error = this.#proposed.apply({ ...event, time: ownTime(event, proposed.declarations.zone) ?? undated });
    if (error instanceof LimitError) this.progress.runaways++;
    return error;
  }

  #advance(time: number): boolean {
    return this.#proposed.advance(time) && this.#active?.advance(time) !== false;
  }

  #fail(error: PonensError, time: number): void {
    noteError(this.progress.tally, error, time);
    if (error instanceof LimitError) this.progress.runaways++;
  }

  #mustStop(): boolean {
    return this.progress.runaways >= MAX_RUNAWAYS || this.#trial.isOutOfTime();
  }

  #stop(): "done" | "stopped" {
    const { runaways, deadlinesSinceEvent, tally } = this.progress;
    if (runaways < MAX_RUNAWAYS && deadlinesSinceEvent <= MAX_DEADLINES_BETWEEN_EVENTS) return "stopped";
    giveUp(tally, this.#proposed.subject.clock);
    return "done";
  }
}

export function giveUp(tally: Tally, clock: number | null): void {
  closeCommit(tally, clock ?? -Infinity);
  noteCaveat(tally, "cutShort");
}

/** Had the tried rules accepted an event, it would have been neither sent again with its id, nor redriven. */
function repeats(event: LoggedEvent, accepted: Set<string>): boolean {
  return (event.redriven === true || idOf(event) !== undefined) && accepted.has(keyOf(event));
}

function keyOf(event: LoggedEvent): string {
  return digest(JSON.stringify([idOf(event) ?? event.event]), 12);
}

function idOf({ event }: LoggedEvent): string | undefined {
  const id = isRecord(event) ? event.id : undefined;
  return (typeof id === "string" && id !== "") || typeof id === "number" ? String(id) : undefined;
}
