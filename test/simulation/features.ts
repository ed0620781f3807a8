/** What a run may mix in. Each seed leaves some out, since one kind of trouble can hide another. */
export const FEATURES = [
  "faults",
  "facts-backlog",
  "intake-backlog",
  "timers-backlog",
  "slow-clocks",
  "fast-clocks",
  "slow-events",
  "fatal-events",
  "guards",
  "shared-guards",
  "edits",
  "declarations",
  "deletions",
  "large-events",
  "expiry",
  "upgrade",
  "shared-data",
  "destinations",
  "delivery-faults",
  "deliveries-backlog",
] as const;

export type Feature = (typeof FEATURES)[number];
