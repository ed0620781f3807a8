/** The data that goes into and comes out of a subject. */
import type { Fact as UntypedFact } from "../core/facts.ts";
import type { Value } from "../core/value.ts";
import type { BaseTypes, ListPart, Part } from "./base-types.ts";

export type Fact<Types extends BaseTypes = BaseTypes> = Part<Types, "fact", UntypedFact>;

/** `coverage` is there only when the fact rests on an approximate firing. */
export type DerivedFact<Types extends BaseTypes = BaseTypes> = Part<Types, "added", Fact> & {
  rule: string;
  coverage?: number;
};

/**
 * What another subject's `at` conclusions now support here, and no longer support. `moved` says that a change of version
 * caused it.
 */
export type Support = { from: string; add: DerivedFact[]; withdraw: Fact[]; moved?: true };

export type Event<Types extends BaseTypes = BaseTypes> = {
  id?: string;
  /** ISO 8601, epoch milliseconds or a Date. */
  at?: string | number | Date;
  set?: Part<Types, "set", Record<string, unknown>>;
  /** In place of `set`: a record from outside, which is read only through `input`, `fact` and `event` declarations. */
  payload?: Part<Types, "payload", Record<string, unknown>>;
  assert?: ListPart<Types, "assert", Fact>;
  /** Taken away before the rest of the event. A fact that names only some slots takes every fact that fits them. */
  retract?: ListPart<Types, "retract", Fact>;
  /** Written by the engine, in `Change.sent`. */
  support?: Support;
};

/** An event bound for another subject of the same rule base, and the rules that caused it. */
export type Sent<Types extends BaseTypes = BaseTypes> = { to: string; event: Event<Types>; rules: string[] };

/** A field is a `Value` unless its rule writes it as a list, as an object or `as json`. Then it may be any JSON. */
export type Emitted<Types extends BaseTypes = BaseTypes> = Part<
  Types,
  "emitted",
  { name: string; fields: Record<string, Value>; rule: string }
>;

export type Stats = { firings: number; rulesExamined: number; profilesExamined: number };

export type NoticeCode =
  | "late-event"
  | "future-time"
  | "time-in-seconds"
  | "no-time"
  | "partial-record"
  | "duplicate-key"
  | "bad-json"
  | "unfed"
  | "misspelt-field";

/** Says that part of an accepted event had no effect, or that its time is doubtful. */
export type Notice = { code: NoticeCode; message: string };

export type Change<Types extends BaseTypes = BaseTypes> = {
  subject: string;
  /** The event's; null for a deadline. */
  id: string | null;
  at: string;
  added: DerivedFact<Types>[];
  removed: Part<Types, "removed", Fact>[];
  emitted: Emitted<Types>[];
  sent: Sent<Types>[];
  stats: Stats;
  /** Why the run ended before quiescence, if it did. */
  stopped?: "halt" | "goal" | "firings";
  /** At most one for each code. Absent when there are none. */
  notices?: Notice[];
};

/** A rule with the facts and variables that satisfy it. */
export type Instance = { rule: string; bindings: Record<string, Value>; facts: Fact[] };

/** One entry of a trace. `group` is an index into the partition's groups. */
export type TraceStep =
  | { kind: "group"; group: number; similarity: number }
  | ({ kind: "fire"; group: number } & Instance)
  /** `default` marks an input that takes its default. */
  | { kind: "add"; fact: Fact; rule?: string; default?: true }
  | { kind: "remove"; fact: Fact }
  | { kind: "emit"; emitted: Emitted }
  | { kind: "deadline"; at: string };

export type ApplyOptions<Types extends BaseTypes = BaseTypes> = {
  /** Called for each step, in order. */
  trace?: (step: TraceStep) => void;
  /** Stop as soon as this goal holds. */
  until?: string;
  /** Stop after this many firings. */
  maxFirings?: number;
  /** Sees the changes before they count. If it throws, the subject is as it was and the error passes on. */
  accept?: (changes: Change<Types>[]) => void;
};

export type LookAheadOptions = {
  /** Look no further than the first deadline at or after this time. */
  until?: string | number | Date;
  /** About how many match steps the search may take. */
  steps?: number;
};

export type RestoreOptions = {
  /** Takes the subject up at this time, if that is later than its clock, without running the deadlines in between. */
  at?: string | number | Date;
};

/** A rule of which some conditions hold, but not all. */
export type NearMatch = { rule: string; coverage: number; failed: string[] };
