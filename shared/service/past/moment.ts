/** A subject as it was at a past time, under the version and the shared data that were active then. */

import type { RuleBase } from "../../engine/rule-base.ts";
import type { SavedSubject } from "../../engine/state/saved.ts";
import type { Subject } from "../../engine/subject.ts";
import { outOfTime, Refusal } from "../api/problems.ts";
import type { Service } from "../service.ts";
import { type Activation, findActivation } from "../store/activations.ts";
import type { ActiveBase } from "../store/bases.ts";
import { newMetadata, type PastMetadata, type SubjectMetadata } from "../store/subjects/metadata.ts";
import { restoreAtPresent } from "../subjects.ts";
import { clockAt, wallTimeOf } from "../timers/clock.ts";
import { type Basis, isUnder, takeUp } from "../versions.ts";
import type { Past, PastCommit } from "./commits.ts";
import { locate, type Place } from "./locate.ts";
import { caught, Replay } from "./replay.ts";
import type { PastEvent } from "./traffic.ts";

export type Inquiry = { service: Service; base: ActiveBase; remainingMs(): number };

export type Moment = {
  subject: Subject;
  rules: RuleBase;
  /** The time of the place, unless a clock that was put forward skipped that. */
  time: number;
  basis: Basis;
  /** What the subject was still under, if it had yet to move. */
  unmoved?: Basis;
};

type Before = { saved: SavedSubject; metadata: SubjectMetadata };
type Start = Omit<Moment, "time">;

const RESERVE_MS: number = 2000;

/**
 * Finds the first time from `wanted` on whose log and shared data are both kept. An import leaves out earlier data, and
 * the data that an idle subject was under may have expired. There is no `moment` if the subject had had no event by then.
 */
export async function findMoment(
  inquiry: Inquiry,
  past: Past,
  wanted: number,
): Promise<{ place: Place; moment: Moment | undefined }> {
  const place = await locate(past, wanted, { withFacts: true });
  try {
    return { place, moment: await momentAt(inquiry, past, place) };
  } catch (error) {
    if (!(error instanceof Refusal) || error.code !== "time-not-kept") throw error;
    const { time, previous, next } = place;
    // For an imported subject, this is the time of the import.
    const written = previous && Math.ceil(clockAt(previous.metadata, previous.metadata.committedAt));
    const later = Math.min(...[written, next?.clock].map((each = Infinity) => (each > time ? each : Infinity)));
    if (later > past.present) throw error;
    return findMoment(inquiry, past, later);
  }
}

async function momentAt(inquiry: Inquiry, past: Past, place: Place): Promise<Moment | undefined> {
  const { previous, saved, next } = place;
  const applied = place.events.filter(({ rejected }) => rejected === undefined);
  const events = applied.filter(({ at }) => at <= place.time);
  const time = Math.min(place.time, applied[events.length]?.shiftedFrom ?? Infinity);
  const before = previous && saved && { saved, metadata: { ...newMetadata(), ...previous.metadata } };
  const start =
    next !== undefined && events[0] !== undefined
      ? await enterCommit(inquiry, past, before, next, events[0])
      : before && (await restoreIdle(inquiry, before, next, time));
  if (start === undefined) return undefined;
  const mustStop = (): boolean => inquiry.remainingMs() < RESERVE_MS;
  const replay = new Replay(start.rules, start.subject, inquiry.service.config, { mustStop });
  for (const event of events) {
    if (mustStop() || !replay.approach(event)) throw outOfTime();
    // It was accepted then, so it fails only if the limits have since been lowered.
    const error = replay.apply(event);
    if (error !== undefined) throw error;
  }
  if (!replay.advance(time)) throw outOfTime();
  return { ...start, subject: replay.subject, time };
}

/** All of a commit's events are applied under one version, to which the subject moves with the first. */
async function enterCommit(
  inquiry: Inquiry,
  past: Past,
  before: Before | undefined,
  { metadata: basis }: PastCommit,
  { at, shiftedFrom = at }: PastEvent,
): Promise<Start> {
  const rules = await rulesOf(inquiry, basis);
  if (before === undefined) return { rules, basis, subject: rules.createSubject(past.subject) };
  if (isUnder(before.metadata, basis)) return { rules, basis, subject: rules.restoreSubject(before.saved) };
  const subject = takeUp(rules, before, await activationTime(inquiry, basis), shiftedFrom);
  // As in `moveBeforeDeadlines`. Reading the facts starts the new version's timers.
  caught(() => {
    subject.facts();
    if (shiftedFrom < at || (subject.nextDeadline() ?? Infinity) <= at) subject.apply({});
  });
  return { rules, basis, subject };
}

/** The wall time at which the version and the data of a commit became active. */
export async function activationTime({ service, base }: Inquiry, metadata: PastMetadata): Promise<number> {
  const found = await findActivation(service.table, base, metadata.committedAt, metadata.activation);
  return found?.activation === metadata.activation ? found.activatedAt : metadata.committedAt;
}

/** Between two commits, the subject is restored as it would have been for a goal that was asked then. */
async function restoreIdle(
  inquiry: Inquiry,
  before: Before,
  next: PastCommit | undefined,
  time: number,
): Promise<Start> {
  const { saved, metadata } = before;
  const active = await activeAt(inquiry, metadata, next, time);
  if (active === undefined || isUnder(metadata, active)) {
    const rules = await rulesOf(inquiry, metadata);
    return { rules, basis: metadata, subject: rules.restoreSubject(saved) };
  }
  const rules = await rulesOf(inquiry, active);
  const subject = restoreAtPresent(
    rules,
    { ...metadata, subject: saved.id, ...before, clock: time },
    active.activatedAt,
  );
  return { rules, basis: active, unmoved: metadata, subject };
}

/** Gives `undefined` if nothing had been activated since the subject's last commit. */
async function activeAt(
  { service, base }: Inquiry,
  metadata: SubjectMetadata,
  next: PastCommit | undefined,
  time: number,
): Promise<Activation | undefined> {
  // Old data that is sent quickly moves the subject's clock faster than the wall clock.
  const wallTime = Math.min(wallTimeOf(metadata, time), next?.metadata.committedAt ?? Infinity);
  const found = await findActivation(service.table, base, wallTime);
  return found !== undefined && found.activation > metadata.activation ? found : undefined;
}

async function rulesOf({ service, base }: Inquiry, { version, data }: Basis): Promise<RuleBase> {
  const rules = await service.bases.version({ ...base, version, data });
  if (rules !== undefined) return rules;
  throw new Refusal("time-not-kept", `the shared data of that time, revision ${data}, is no longer kept`);
}
