/** The limits on what a change may send to other subjects. The service and `Network` share this code. */

import type { LimitError } from "../core/errors.ts";
import { type Limits, overLimit } from "../core/limits.ts";
import type { Event, Sent } from "../engine/types.ts";

const RULES_BLAMED: number = 5;

/**
 * The number of hops that led to a change, and how many more messages its original event may cause. `left` may be
 * negative.
 */
export type Allowance = { hops: number; left: number };

/**
 * Returns an error if `sent` exceeds a limit. Then only its withdrawals are sent, because support must not outlive its
 * cause. That would leave the receivers of a replaced fact with neither the old nor the new one, so a replacement may
 * use up to twice the budget. Support that a deadline or a new version concludes is always sent, because neither can be
 * rejected.
 */
export function whyStopped(sent: Sent[], { hops, left }: Allowance, limits: Limits): LimitError | undefined {
  if (hops >= limits.hops) return overLimit(limits, "hops", "hops between subjects from one event", blame(sent));
  if (sent.length <= left || (hops === 0 && hasSupport(sent))) return undefined;
  const replaces = sent.some(({ event }) => splitWithdrawal(event)[0] !== undefined);
  return replaces && sent.length <= left + limits.messages ? undefined : tooMany(sent, limits);
}

/** Throws if a user's event concludes facts at too many subjects, so that the whole event is rejected. */
export function refuseFanOut(sent: Sent[], limits: Limits): void {
  if (sent.length <= limits.messages || !hasSupport(sent)) return;
  if (sent.some(({ event }) => splitWithdrawal(event)[1] !== undefined)) throw tooMany(sent, limits);
}

/** Splits an event into its withdrawals and everything else. Either part may be `undefined`. */
export function splitWithdrawal(event: Event): [withdrawal: Event | undefined, rest: Event | undefined] {
  const { at, support } = event;
  if (!Array.isArray(support?.withdraw) || support.withdraw.length === 0) return [undefined, event];
  const doesMore = support.add?.length > 0 || actsBesideSupport(event);
  return [
    { at, support: { ...support, add: [] } },
    doesMore ? { ...event, support: { ...support, withdraw: [] } } : undefined,
  ];
}

export function actsBesideSupport({ set, payload, assert, retract }: Event): boolean {
  return (set ?? payload) !== undefined || (assert?.length ?? 0) + (retract?.length ?? 0) > 0;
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
