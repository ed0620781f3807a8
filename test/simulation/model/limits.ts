/** Where the service says that it cannot keep events in order. Only a guard's outputs are excused, and only here. */
import { PING_MS } from "../workload/rules.ts";
import { SECOND } from "../world/world.ts";
import type { DeviceHistory, History } from "./history.ts";

type Span = { from: number; to: number; cause: string };

/** A message from another subject that is no older than this is applied at once. */
const FRESH_MS: number = 3 * SECOND;

export function unorderedSpans({ abandoned, pings }: History, devices: DeviceHistory[]): Span[] {
  const isOurs = ({ subject }: { subject: string }): boolean => devices.some(({ name }) => name === subject);
  // A lost invocation holds up all that its subject has yet to send, and nothing can know of that.
  const hidden = abandoned.filter(isOurs).flatMap(({ subject, from, to }) => {
    const next = pings.find((ping) => ping.subject === subject && ping.queuedAt >= from);
    return next === undefined ? [] : [{ from: next.time, to, cause: "a lost invocation" }];
  });
  // A fresh ping from one device takes the clock past those of another that are still on their way.
  const overtaken = pings.filter(isOurs).flatMap((late, index, all) => {
    if (late.queuedAt - late.time <= FRESH_MS) return [];
    const fresh = all.slice(0, index).findLast(({ time, queuedAt }) => time > late.time && queuedAt - time <= FRESH_MS);
    return fresh === undefined ? [] : [{ from: late.time, to: fresh.time + PING_MS, cause: "a punctual event" }];
  });
  // It takes two messages to tell a slow clock from a replay, so a new subject's first ping is late at a guard that
  // keeps another device's time.
  const slow = devices.filter(({ lagMs }) => lagMs > 0 && devices.some((other) => other.lagMs !== lagMs));
  const untold = slow.flatMap(({ inputs }) =>
    inputs
      .filter(({ kind }, index) => kind === "reading" && inputs[index - 1]?.kind === "deletion")
      .map(({ time }) => ({ from: time, to: time + PING_MS, cause: "a slow clock's first message" })),
  );
  return [...hidden, ...overtaken, ...untold];
}
