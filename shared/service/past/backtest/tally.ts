/** Compares what one subject reported with what it would have. */

import { createHash } from "node:crypto";
import * as z from "zod";
import type { PonensError } from "../../../core/errors.ts";
import { factKey, nameOf } from "../../../core/facts.ts";
import { formatTime, parseTime } from "../../../core/time.ts";
import type { Change } from "../../../engine/types.ts";
import { reasonFor } from "../../queue/outputs.ts";
import { type BacktestDifference, type Caveat, example, failure, rejected } from "../schemas.ts";
import type { Result } from "./totals.ts";

type Side = "before" | "after";

const MAX_EXAMPLES: number = 5;
const MAX_AFFECTED: number = 20;
const HASH_BYTES: number = 5;

const counts = z.array(z.tuple([z.string(), z.int()])).transform((entries) => new Map(entries));

export const tallySchema = z.object({
  events: z.int(),
  before: counts,
  after: counts,
  rejected,
  /** What the current commit reported, by time and name, and the replay has not yet. */
  awaited: counts,
  examples: z.array(example),
  /** For each receiver, the hashes of what the tried rules send, less those of what the active rules send. */
  balances: counts,
  error: failure.optional(),
  unfed: z.array(z.string()),
  caveats: z.array(z.enum(["shorterPast", "otherVersions", "cutShort"])),
});

export type Tally = z.infer<typeof tallySchema>;

export function newTally(unfed: string[]): Tally {
  const [before, after, awaited, balances] = [new Map(), new Map(), new Map(), new Map()];
  return {
    events: 0,
    before,
    after,
    rejected: { before: 0, after: 0 },
    awaited,
    examples: [],
    balances,
    unfed,
    caveats: [],
  };
}

export function awaitReports({ awaited }: Tally, reported: [time: number, name: string][]): void {
  for (const [time, name] of reported) change(awaited, `${time} ${name}`, 1);
}

export function countChanges(tally: Tally, changes: Change[]): void {
  for (const { at, added, emitted } of changes) {
    for (const name of [...added.map(nameOf), ...emitted.map((each) => each.name)]) {
      const time = parseTime(at);
      change(tally.after, name, 1);
      if (!tally.awaited.has(`${time} ${name}`)) {
        noteExample(tally, time, name, "after");
        continue;
      }
      change(tally.awaited, `${time} ${name}`, -1);
      change(tally.before, name, 1);
    }
  }
}

/** Counts what was reported up to this time and has not been replayed, and forgets the rest. */
export function closeCommit(tally: Tally, until: number = Infinity): void {
  for (const [key, count] of tally.awaited) {
    const [time, name] = [Number.parseInt(key, 10), key.slice(key.indexOf(" ") + 1)];
    if (time > until) continue;
    change(tally.before, name, count);
    noteExample(tally, time, name, "before");
  }
  tally.awaited.clear();
}

/** Which rule sends a fact makes no difference to its receiver. */
export function weighSent({ balances }: Tally, changes: Change[], side: Side): void {
  for (const { to, event } of changes.flatMap(({ sent }) => sent)) {
    const { at, set, assert = [], support } = event;
    const parts = Object.entries({ assert, add: support?.add, withdraw: support?.withdraw }).flatMap(
      ([how, facts = []]) => facts.map((fact) => [how, factKey(fact)]),
    );
    for (const part of [...parts, ...Object.entries(set ?? {})]) {
      const hash = createHash("sha256")
        .update(JSON.stringify([at, part]))
        .digest()
        .readUIntBE(0, HASH_BYTES);
      const balance = ((balances.get(to) ?? 0) + (side === "after" ? hash : -hash)) % 2 ** (8 * HASH_BYTES);
      if (balance === 0) balances.delete(to);
      else balances.set(to, balance);
    }
  }
}

export function noteError(tally: Tally, error: PonensError, time: number): void {
  tally.error ??= { ...reasonFor(error), at: formatTime(time) };
}

export function noteCaveat({ caveats }: Tally, caveat: Tally["caveats"][number]): void {
  if (!caveats.includes(caveat)) caveats.push(caveat);
}

export function resultOf(subject: string, tally: Tally): Result {
  const { events, before, after, rejected, examples, balances, error } = tally;
  const totals = [...new Set([...before.keys(), ...after.keys()])]
    .sort()
    .map((name) => ({ name, before: before.get(name) ?? 0, after: after.get(name) ?? 0 }));
  const difference: BacktestDifference = {
    subject,
    totals: totals.filter((total) => total.before !== total.after),
    examples,
    rejected: rejected.before === rejected.after ? undefined : rejected,
    error,
    affects: balances.size === 0 ? undefined : [...balances.keys()].slice(0, MAX_AFFECTED),
  };
  const differs = examples.length > 0 || (difference.rejected ?? error ?? difference.affects) !== undefined;
  const caveats: Caveat[] = balances.size === 0 ? tally.caveats : [...tally.caveats, "notFollowed"];
  return {
    examined: 1,
    events,
    totals,
    rejected,
    unfed: tally.unfed,
    differences: differs ? [difference] : [],
    caveats: Object.fromEntries(caveats.map((caveat) => [caveat, { count: 1, examples: [subject] }])),
  };
}

function noteExample({ examples }: Tally, time: number, name: string, only: Side): void {
  const at = formatTime(time);
  examples.splice(examples.findLastIndex((each) => each.at <= at) + 1, 0, { at, name, only });
  examples.splice(MAX_EXAMPLES);
}

function change(counts: Map<string, number>, key: string, by: number): void {
  const count = (counts.get(key) ?? 0) + by;
  if (count === 0) counts.delete(key);
  else counts.set(key, count);
}
