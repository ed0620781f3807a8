/** What a deploy would do to one subject: the difference between its timelines under the new and the active rules. */

import { PonensError } from "../../core/errors.ts";
import { factKey, nameOf, plainFact } from "../../core/facts.ts";
import { groupBy } from "../../core/group-by.ts";
import type { RuleBase } from "../../engine/rule-base.ts";
import type { SavedSubject } from "../../engine/state/saved.ts";
import type { Subject } from "../../engine/subject.ts";
import type { DerivedFact, Emitted, Fact } from "../../engine/types.ts";
import { reasonFor } from "../queue/outputs.ts";
import { jsonBytes } from "../queue/sizes.ts";
import type { ActiveBase } from "../store/bases.ts";
import { type Found, type Opened, openAfterDeploy, openWithoutDeploy } from "./found.ts";
import type { Channel, Difference, FactsOfName, Forecast, Inbox, Message, Moment } from "./schemas.ts";
import { type Course, emptyTimeline, runTimeline, type Timeline } from "./timeline.ts";
import { isEmpty } from "./totals.ts";

export type Trial = Pick<Course, "config" | "isOutOfTime"> & {
  proposed: RuleBase;
  active: ActiveBase;
  deployedAt: number;
};

type Side = "proposed" | "active";

const MAX_MOMENTS: number = 20;
const MAX_EXAMPLES: number = 3;
/** A subject's outgoing channels must fit in one response, together with the rest of the page. */
const MAX_CHANNEL_BYTES: number = 2_500_000;

export function forecast(trial: Trial, { subject, channels }: Inbox, found: Found): Forecast {
  const { proposed, active, deployedAt, config, isOutOfTime } = trial;
  const origin = "absent" in found ? { start: deployedAt, absent: found.absent } : { start: found.stored.clock };
  const run = (side: Side, { subject: opened, doubted }: Opened): Timeline =>
    runTimeline(opened, { ...origin, doubted, messages: messagesOf(channels, side), config, isOutOfTime });
  const asItIs = (): Opened => openWithoutDeploy(subject, found, active);
  try {
    const moved = openAfterDeploy(subject, found, proposed, deployedAt);
    const unmapped = newlyUnmapped(moved.subject, () => asItIs().subject);
    const expired =
      proposed.usesTime && "stored" in found ? newlyExpired(found.stored.saved, moved.subject, active) : [];
    const after = run("proposed", moved);
    const fails = after.moments[0]?.afterMs === 0 && after.moments[0].error !== undefined;
    const before = active.rules.usesTime && !fails ? run("active", asItIs()) : emptyTimeline();
    const known = [after, before, ...channels].reduce(
      (least, { untilMs = least }: Partial<Timeline>) => Math.min(least, untilMs),
      Number.POSITIVE_INFINITY,
    );
    const untilMs = Number.isFinite(known) ? known : undefined;
    const difference: Difference = {
      subject,
      ...atOnce(after),
      ...afterwards(after, before, untilMs),
      ...(unmapped.length > 0 && { unmapped }),
      ...(expired.length > 0 && { expired }),
    };
    const outgoing = channelsOf(subject, after, before, untilMs);
    const fits = jsonBytes(outgoing) <= MAX_CHANNEL_BYTES;
    return { difference, channels: fits ? outgoing : [], cutShort: !fits || difference.untilMs !== undefined };
  } catch (error) {
    if (!(error instanceof PonensError)) throw error;
    const difference = { subject, added: [], removed: [], emitted: [], affects: [], error: reasonFor(error) };
    return { difference, channels: [], cutShort: false };
  }
}

/** The queues guarantee no order between senders, so this is only one of the possible orders. */
function messagesOf(channels: Channel[], side: Side): Message[] {
  return channels.flatMap((channel) => channel[side]).sort((a, b) => a.afterMs - b.afterMs || a.hops - b.hops);
}

function channelsOf(from: string, after: Timeline, before: Timeline, untilMs: number | undefined): Channel[] {
  const channels = new Map<string, Channel>();
  for (const [side, { sent }] of [
    ["proposed", after],
    ["active", before],
  ] as const) {
    for (const { to, ...message } of sent) {
      const channel = channels.get(to) ?? { from, to, proposed: [], active: [], untilMs };
      channels.set(to, channel);
      if (message.afterMs <= (untilMs ?? message.afterMs)) channel[side].push(message);
    }
  }
  return [...channels.values()];
}

/**
 * Returns the facts that only the new rules cannot hold. Support is left out, because its senders withdraw it when they
 * move.
 */
function newlyUnmapped(moved: Subject, underActive: () => Subject): FactsOfName[] {
  const unmapped = moved.unmapped();
  if (unmapped.length === 0) return [];
  const support = moved.save().facts.filter(({ from, at }) => from !== undefined && at === undefined);
  const leftOut = new Set([...underActive().unmapped(), ...support].map(factKey));
  return countByName(unmapped.filter((fact) => !leftOut.has(factKey(fact))));
}

/** The given facts that the move itself drops, and that the active version would still keep at that time. */
function newlyExpired(saved: SavedSubject, moved: Subject, { rules }: ActiveBase): FactsOfName[] {
  const givenIn = ({ facts }: SavedSubject): Fact[] => facts.filter(({ at }) => at !== undefined);
  const kept = new Set(givenIn(moved.save()).map(factKey));
  const isLost = (fact: Fact): boolean => !kept.has(factKey(fact));
  if (!givenIn(saved).some(isLost)) return [];
  const staying = rules.restoreSubject(saved, { at: moved.clock ?? undefined });
  return countByName(givenIn(staying.save()).filter(isLost).map(plainFact));
}

function countByName(facts: Fact[]): FactsOfName[] {
  return [...groupBy(facts, nameOf)].map(([name, some]) => ({
    name,
    count: some.length,
    examples: some.slice(0, MAX_EXAMPLES),
  }));
}

function atOnce({ moments, affects }: Timeline): Omit<Difference, "subject"> {
  const steps = moments.filter(({ afterMs }) => afterMs === 0);
  const { afterMs: _, ...effects } = merge(0, steps);
  const touched = new Map(steps.flatMap(({ removed }) => removed.map((fact) => [factKey(fact), fact])));
  for (const fact of [...effects.added, ...effects.removed]) touched.delete(factKey(fact));
  return { ...effects, ...(touched.size > 0 && { transient: [...touched.values()] }), affects: [...affects] };
}

function afterwards(
  after: Timeline,
  before: Timeline,
  known: number | undefined,
): Pick<Difference, "later" | "averted" | "untilMs"> {
  const [proposed, active] = [byTime(after, known), byTime(before, known)];
  const later = subtract(proposed, active);
  // Averted removals are not listed. The fact is either gone already or stays, and in neither case is an action lost.
  const averted = subtract(active, proposed)
    .map(({ afterMs, added, emitted }): Moment => ({ afterMs, added, removed: [], emitted }))
    .filter((moment) => !isEmpty(moment));
  const firstHidden = Math.min(...[later, averted].map((moments) => moments[MAX_MOMENTS]?.afterMs ?? Infinity));
  const untilMs = Number.isFinite(firstHidden) ? firstHidden - 1 : known;
  const [shownLater = [], shownAverted = []] = [later, averted].map((moments) =>
    moments.filter(({ afterMs }) => afterMs < firstHidden),
  );
  return {
    ...(shownLater.length > 0 && { later: shownLater }),
    ...(shownAverted.length > 0 && { averted: shownAverted }),
    ...(untilMs !== undefined && { untilMs }),
  };
}

function byTime({ moments }: Timeline, untilMs: number = Number.POSITIVE_INFINITY): Map<number, Moment> {
  const known = moments.filter(({ afterMs }) => afterMs > 0 && afterMs <= untilMs);
  return new Map(
    [...groupBy(known, ({ afterMs }) => afterMs)].map(([afterMs, some]) => [afterMs, merge(afterMs, some)]),
  );
}

/** The net effect: a fact that goes and comes back, or comes and goes, is left out. */
function merge(afterMs: number, moments: Moment[]): Moment {
  const added = new Map<string, DerivedFact>();
  const removed = new Map<string, Fact>();
  for (const moment of moments) {
    for (const fact of moment.removed) if (!added.delete(factKey(fact))) removed.set(factKey(fact), fact);
    for (const fact of moment.added) if (!removed.delete(factKey(fact))) added.set(factKey(fact), fact);
  }
  const error = moments.find((moment) => moment.error !== undefined)?.error;
  const emitted = moments.flatMap((moment) => moment.emitted);
  return { afterMs, added: [...added.values()], removed: [...removed.values()], emitted, ...(error && { error }) };
}

/** Returns the effects in `first` that `second` does not have at the same time. Rule names are ignored. */
function subtract(first: Map<number, Moment>, second: Map<number, Moment>): Moment[] {
  const moments = [...first.values()].map(({ afterMs, added, removed, emitted, error }): Moment => {
    const other = second.get(afterMs);
    return {
      afterMs,
      added: without(added, other?.added, factKey),
      removed: without(removed, other?.removed, factKey),
      emitted: without(emitted, other?.emitted, emittedKey),
      ...(error && other?.error === undefined && { error }),
    };
  });
  return moments.filter((moment) => !isEmpty(moment));
}

function without<Item>(items: Item[], others: Item[] | undefined, keyOf: (item: Item) => string): Item[] {
  const left = groupBy(others ?? [], keyOf);
  return items.filter((item) => left.get(keyOf(item))?.pop() === undefined);
}

function emittedKey({ name, fields }: Emitted): string {
  return factKey({ fact: name, slots: fields });
}
