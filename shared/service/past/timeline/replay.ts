/** Replays a range of a subject's past under the versions of that time, and records what happened. */

import { PonensError } from "../../../core/errors.ts";
import { factKey } from "../../../core/facts.ts";
import type { RuleBase } from "../../../engine/rule-base.ts";
import type { Subject } from "../../../engine/subject.ts";
import type { Change } from "../../../engine/types.ts";
import { admitEvent } from "../../admission.ts";
import { readRawRecord } from "../../intake/raw-record.ts";
import { newMetadata } from "../../store/subjects/metadata.ts";
import { clockAt } from "../../timers/clock.ts";
import { isUnder, silentUntil } from "../../versions.ts";
import { commitsFrom, type Past, type PastCommit } from "../commits.ts";
import { activationTime, findMoment, type Inquiry } from "../moment.ts";
import { caught, Replay } from "../replay.ts";
import { follows, type PastEvent, trafficOf } from "../traffic.ts";
import { Readings } from "./readings.ts";
import type { Span, Timeline } from "./schemas.ts";

export type Recording = Omit<Timeline, "until" | "settled" | "more" | "thinned">;

/** The range cannot be replayed from its start: some is not kept up to `at`, or the replay got only as far as `at`. */
export type Setback = { cause: "gap" | "work"; since: number; at: number };

/** A rule with `every` has endless deadlines. */
const MAX_DEADLINES: number = 50_000;
const MAX_MESSAGE: number = 500;

/** Both ends are included. */
export async function replayRange(
  inquiry: Inquiry,
  past: Past,
  since: number,
  until: number,
): Promise<Recording | Setback> {
  const { place, moment } = await findMoment(inquiry, past, since - 1);
  const after = place.time;
  const recorder = new Recorder(inquiry, Math.max(since, after), after > since - 1 ? after : undefined);
  const setback = (cause: Setback["cause"], at: number): Setback => ({ cause, since: recorder.since, at });
  if (after > until) return setback("gap", after);
  if (moment !== undefined) recorder.begin(moment.rules, moment.subject);
  let previous: PastCommit | undefined;
  for await (const commit of commitsFrom(past, place.previous?.clock ?? -Infinity, 0)) {
    const before = previous;
    previous = commit;
    const traffic = await trafficOf(past, commit, before);
    const isNew = commit.revision > (place.previous?.revision ?? -1);
    if (isNew && (traffic === undefined || !follows(commit, before))) return setback("gap", commit.clock);
    const events = traffic?.events ?? [];
    const first = events.find(({ rejected }) => rejected === undefined);
    const start = first?.at ?? commit.clock;
    const isMove = isNew && start > after && (before === undefined || !isUnder(commit.metadata, before.metadata));
    if (isMove && start <= until && !(await recorder.enter(past, commit, before, first)))
      return setback("gap", commit.clock);
    for (const event of events)
      if (event.at > after && event.at <= until && !recorder.take(event)) return setback("work", recorder.clock);
    if (commit.clock > until) break;
    if (!recorder.advance(commit.clock)) return setback("work", recorder.clock);
  }
  // A deadline whose wake-up is still on its way has not been reported, so it is not replayed either.
  const end = (previous?.clock ?? Infinity) > until ? until : Math.min(until, silentUntil(past.stored.metadata));
  return recorder.advance(end) ? recorder.finish(until) : setback("work", recorder.clock);
}

class Recorder {
  readonly #inquiry: Inquiry;
  readonly #recording: Recording;
  readonly #readings: Readings = new Readings();
  readonly #open: Map<string, Span> = new Map();
  /** Half of the time is left for another try on a shorter range. */
  readonly #reserveMs: number;
  /** Absent until the subject's first event. */
  #under: { rules: RuleBase; replay: Replay } | undefined;
  #deadlines: number = 0;

  constructor(inquiry: Inquiry, since: number, earliest: number | undefined) {
    this.#inquiry = inquiry;
    this.#reserveMs = inquiry.remainingMs() / 2;
    this.#recording = {
      since,
      earliest,
      events: 0,
      readings: [],
      outputs: [],
      emits: [],
      rejections: [],
      versions: [],
    };
  }

  get since(): number {
    return this.#recording.since;
  }

  get clock(): number {
    return Math.max(this.since, this.#under?.replay.subject.clock ?? -Infinity);
  }

  begin(rules: RuleBase, subject: Subject): void {
    this.#use(rules, subject);
    this.#reread();
    for (const fact of subject.outputs()) this.#add({ fact });
  }

  /** Makes the subject, or moves it as the infer function did. Gives false if that version's data is no longer kept. */
  async enter(past: Past, commit: PastCommit, before?: PastCommit, first?: PastEvent): Promise<boolean> {
    const { service, base } = this.#inquiry;
    const { version, data } = commit.metadata;
    const rules = await service.bases.version({ ...base, version, data });
    if (rules === undefined) return false;
    const at = first?.at ?? commit.clock;
    if (this.#under === undefined || before === undefined) {
      this.#recording.since = at;
      this.#use(rules, rules.createSubject(past.subject));
      this.#readings.reset(rules.declarations, [], at);
      return true;
    }
    const metadata = { ...newMetadata(), ...before.metadata };
    const deployed = clockAt(metadata, await activationTime(this.#inquiry, commit.metadata));
    const movedAt = Math.min(deployed, silentUntil(metadata), first?.shiftedFrom ?? at);
    this.advance(movedAt);
    const subject = rules.restoreSubject(this.#under.replay.subject.save(), { at: movedAt });
    const replay = this.#use(rules, subject);
    this.#reread();
    if (version !== metadata.version) this.#recording.versions.push({ at: this.clock, version });
    if (first === undefined || first.shiftedFrom !== undefined || (subject.nextDeadline() ?? Infinity) <= at)
      if (replay.apply({ event: {}, time: subject.clock ?? movedAt }) !== undefined) this.#reread();
    return true;
  }

  /** This and `advance` give false if the replay has taken too much work. */
  take(event: PastEvent): boolean {
    this.#recording.events++;
    if (event.rejected !== undefined) {
      this.#recording.rejections.push({ at: event.at, code: event.rejected, message: this.#messageOf(event) });
      return true;
    }
    const replay = this.#under?.replay as Replay;
    if (this.#mustStop() || !replay.approach(event)) return false;
    if (replay.apply(event) !== undefined) this.#reread();
    return true;
  }

  advance(time: number): boolean {
    return this.#under?.replay.advance(time) ?? true;
  }

  finish(until: number): Recording {
    return { ...this.#recording, since: this.#under ? this.since : until, readings: this.#readings.series };
  }

  #use(rules: RuleBase, subject: Subject): Replay {
    const replay = new Replay(rules, subject, this.#inquiry.service.config, {
      trace: this.#readings.trace,
      onChanges: (changes) => this.#record(changes),
      onSkipped: () => this.#reread(),
      mustStop: () => ++this.#deadlines > MAX_DEADLINES || this.#mustStop(),
    });
    this.#under = { rules, replay };
    return replay;
  }

  #mustStop(): boolean {
    return this.#inquiry.remainingMs() < this.#reserveMs;
  }

  #reread(): void {
    if (this.#under === undefined) return;
    const { rules, replay } = this.#under;
    const facts = caught(() => replay.subject.facts());
    this.#readings.reset(rules.declarations, facts instanceof PonensError ? [] : facts, this.clock);
  }

  #record(changes: Change[]): void {
    this.#readings.commit(this.clock);
    for (const { at: iso, added, removed, emitted } of changes) {
      if (added.length + removed.length + emitted.length === 0) continue;
      const at = Math.max(this.since, Date.parse(iso));
      for (const key of removed.map(factKey)) {
        const span = this.#open.get(key);
        if (span !== undefined) span.until = at;
        this.#open.delete(key);
      }
      for (const fact of added) this.#add({ fact, since: at });
      for (const event of emitted) this.#recording.emits.push({ at, event });
    }
  }

  #add(span: Span): void {
    this.#open.set(factKey(span.fact), span);
    this.#recording.outputs.push(span);
  }

  /** The log has only the code. The check that gave it gives the message again. */
  #messageOf({ event, time, from, rejected }: PastEvent): string | undefined {
    const { rules } = this.#under ?? this.#inquiry.base;
    const { serviceLimits } = this.#inquiry.service.config;
    if (event === undefined) return undefined;
    const error = caught(() =>
      from === undefined
        ? admitEvent(rules, readRawRecord(event, rules.declarations), time, serviceLimits)
        : rules.checkEvent(event),
    );
    return error instanceof PonensError && error.code === rejected ? error.message.slice(0, MAX_MESSAGE) : undefined;
  }
}
