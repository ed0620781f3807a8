/** What a change may send to other subjects. The service and `Network` decide it alike. */

import type { LimitError } from "../core/errors.ts";
import { type Limits, overLimit } from "../core/limits.ts";
import type { Event, Sent } from "../engine/types.ts";

const RULES_BLAMED: number = 5;

/** The hops that lie behind a change, and how many more messages its first event may lead to. That may be negative. */
export type Allowance = { hops: number; left: number };

/**
 * Why not all of `sent` may go, if it may not. Then only its withdrawals go, since support must not outlive its cause.
 * That would leave the receivers of a replaced fact with neither the old nor the new, so a replacement may overdraw
 * the budget by as much again. Support that a deadline or a new version concludes always goes: neither can be refused.
 */
export function whyStopped(sent: Sent[], { hops, left }: Allowance, limits: Limits): LimitError | undefined {
  if (hops >= limits.hops) return overLimit(limits, "hops", "hops between subjects from one event", blame(sent));
  if (sent.length <= left || (hops === 0 && hasSupport(sent))) return undefined;
  const replaces = sent.some(({ event }) => splitWithdrawal(event)[0] !== undefined);
  return replaces && sent.length <= left + limits.messages ? undefined : tooMany(sent, limits);
}

/** Throws if a user's event concludes at more subjects than it may reach, so that none of the event happens. */
export function refuseFanOut(sent: Sent[], limits: Limits): void {
  if (sent.length <= limits.messages || !hasSupport(sent)) return;
  if (sent.some(({ event }) => splitWithdrawal(event)[1] !== undefined)) throw tooMany(sent, limits);
}

/** What an event withdraws, and all else that it does. Either may be nothing. */
export function splitWithdrawal(event: Event): [withdrawal: Event | undefined, rest: Event | undefined] {
  const { at, support } = event;
  if (!Array.isArray(support?.withdraw) || support.withdraw.length === 0) return [undefined, event];
  const doesMore = support.add?.length > 0 || actsBesideSupport(event);
  return [
    { at, support: { ...support, add: [] } },
    doesMore ? { ...event, support: { ...support, withdraw: [] } } : undefined,
  ];
}

export function actsBesideSupport({ set, assert, retract }: Event): boolean {
  return set !== undefined || (assert?.length ?? 0) + (retract?.length ?? 0) > 0;
}

function hasSupport(sent: Sent[]): boolean {
  return sent.some(({ event }) => event.support !== undefined);
}

function tooMany(sent: Sent[], limits: Limits): LimitError {
  return overLimit(limits, "messages", "messages between subjects from one event", blame(sent));
}

function blame(sent: Sent[]): string[] {
  return [...new Set(sent.flatMap(({ rules }) => rules))].slice(0, RULES_BLAMED);
}
