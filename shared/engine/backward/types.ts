/** What goes into a goal and what comes out. Everything that comes out is plain JSON. */
import type { Fact } from "../../core/facts.ts";
import type { Value } from "../../core/value.ts";

export type QuestionOrder = "fewest" | "firing-potential";

export type AskOptions = {
  /** Supposed attributes. The firing-potential order takes them as answered in the order of their keys. */
  set?: Record<string, unknown>;
  /** Supposed facts. */
  assert?: Fact[];
  /** Inputs not to ask again. They count 0 in a neurule. */
  unknown?: string[];
  questionOrder?: QuestionOrder;
  /** Called with the best question until none is left. `undefined` or `null` answers "unknown". */
  supply?: (question: Question) => Value | null | undefined;
  /** Called to confirm or deny one premise. Without a verdict, `supply` is asked for the input's value. */
  confirm?: (premise: Premise) => boolean | null | undefined;
  /** Return no more answers than this. */
  maxAnswers?: number;
  /** `false` leaves `whyNot` out, and saves its work. */
  whyNot?: boolean;
};

export type Answer = {
  status: "proved" | "refuted" | "unknown";
  /** Keys of `bindings` have no "?". A proof is written out when it is first read. */
  answers: { bindings: Record<string, Value>; proof: Proof }[];
  /** How many answers `maxAnswers` left out. */
  moreAnswers?: number;
  /** The most useful first. */
  questions: Question[];
  /** There unless the goal is proved. */
  whyNot?: WhyNot;
  /** Where each neurule stands that the goal reached. */
  neurules?: Weighing[];
  /** What the callbacks were asked, in order. No `answer` means "unknown". */
  asked?: { attribute: string; premise?: string; answer?: Value }[];
  stats: GoalStats;
};

export type GoalStats = {
  rulesExamined: number;
  conditionsVisited: number;
  /** Conditions visited while trying out answers that nobody has given, to choose the questions. */
  conditionsLookedAhead: number;
};

export type Question = {
  attribute: string;
  text?: string;
  values?: Value[];
  /** Why it is asked: the rule that reads the input, then the rule that needs that one, and so on towards the goal. */
  why: Need[];
  /** How many more rules lie between the last of `why` and the goal. */
  moreWhy?: number;
  /** An answer rests on its being missing: on a later row of a `decide`, or on its default. */
  overrules?: true;
};

/** `form` is there for a row of a `decide` and for a transition of a machine. */
export type NamedRule = { rule: string; description?: string; form?: "row" | "transition" };

/** `rule` needs `condition` to be settled before it can conclude `concludes`. */
export type Need = NamedRule & { condition: string; concludes: string };

/** A condition on a missing input, such as `rpm < 1380`. `value` is there when it has the form `attribute = value`. */
export type Premise = { attribute: string; value?: Value; text: string; why: Need[] };

/** A neurule's sums. `potential` is |knownSum| / remainingSum, and `null` when nothing remains. */
export type Weighing = {
  rule: string;
  concludes: string;
  state: "fired" | "blocked" | "open";
  bias: number;
  knownSum: number;
  remainingSum: number;
  potential: number | null;
  /** In written order. A condition that the decision did not wait for stays "open". */
  conditions: { text: string; weight: number; truth: "true" | "false" | "unknown" | "open" }[];
};

export type EmittedEvent = { name: string; fields: Record<string, Value> };

/** A flat list in which each step appears once, after its premises. `roots` are the steps that the goal rests on. */
export type Proof = { steps: ProofStep[]; roots: number[] };

type ByRule = NamedRule & { fact: Fact };

/** `explanation` is a plain rule with only the conditions that the decision needed; they are the step's premises. */
type ByWeight = ByRule & { weighing: Weighing; explanation: { conditions: string[]; conclusion: string } };

/**
 * `text` is what the step establishes, in the rule language. `premises` are indexes into `Proof.steps`. `reportedBy` is
 * the rule that the change which added an output named, if that is not the step's own.
 */
export type ProofStep = { text: string; premises: number[]; reportedBy?: string } & StepDetail;

export type StepDetail =
  /** From an event, from `set` or `assert` in the options, or from a callback. `passing` marks a `new` event. */
  | { kind: "given" | "supposed" | "answered"; fact: Fact; passing?: true }
  /** An input's default, the state in which a machine starts, and a value from before the latest `set`. */
  | { kind: "default" | "initial" | "previous"; fact: Fact }
  /** The value of a parameter, and a row of a table. */
  | { kind: "parameter" | "table"; fact: Fact }
  /** `changed(attribute)`, which holds for one run. Its premises are the new values. */
  | { kind: "changed"; attribute: string }
  /** The subject's clock, as ISO 8601. */
  | { kind: "clock"; at: string }
  /** A row of a `decide` that does not hold. Its premises are the values that it read. */
  | ({ kind: "skipped" } & NamedRule)
  /** Concluded at this subject by another. */
  | ({ kind: "remote"; subject: string } & ByRule)
  /** Made by an action rule. For a transition, `at` is ISO 8601, and `trigger` is its `after` and `if`. */
  | ({ kind: "made"; at?: string; trigger?: string } & ByRule)
  /** Held when an action rule fired. */
  | { kind: "earlier"; fact: Fact }
  /** A condition that held when a rule emitted, and that the subject's facts no longer show. */
  | { kind: "met" }
  /**
   * An event that was emitted `at` the subject's present time, or that the suppositions would cause. The premises are
   * what its rule read. `trigger` is a transition's `after` and `if`.
   */
  | ({ kind: "emitted" | "would-emit"; event: EmittedEvent; at?: string; trigger?: string } & NamedRule)
  | ({ kind: "rule"; bindings: Record<string, Value> } & ByRule)
  | ({ kind: "neurule" } & ByWeight)
  /** A neurule that cannot conclude `fact`. */
  | ({ kind: "blocked" } & ByWeight)
  /**
   * An absence relied on. Its premises are the values or the blocked neurules that rule the condition out. `table` is
   * there if what is absent is a row of that table.
   */
  | { kind: "absent"; table?: string }
  /** `valueText` is there if the value is a time. */
  | { kind: "aggregate"; value: Value | null; valueText?: string }
  /** A `for` condition, or an `until` with the condition that would end it. `since` is ISO 8601. */
  | { kind: "lasting"; since: string; endsWhen?: string }
  /** A premise that a callback confirmed or denied. */
  | { kind: "confirmed" };

export type WhyNot = {
  /** The goal's conditions that fail. */
  failed: FailedCondition[];
  /** There was more to tell. */
  truncated?: true;
  /** The times in `failed` count from 1970, because no event of the subject has had a time. */
  noTime?: true;
};

export type FailedCondition = {
  /** With the values of the variables that the conditions before it had bound. */
  condition: string;
  /** What does hold of the attributes and facts that it reads. */
  seen: Fact[];
  /** `seen` as text, if it has a time, a default, a parameter or a row of a table. */
  seenText?: string[];
  /** The attributes that it reads and that have no value, but for those that only rules conclude. */
  missing: string[];
  /** The values of its calculations and aggregates; `null` for a missing one. A time or a duration has `text`. */
  computed?: { expression: string; value: Value | null; text?: string }[];
  /** The subject's clock, if the condition depends on it. It is ISO 8601, as the next two are. */
  clock?: string;
  /** Since when the condition of a `for` or an `until` has held, or a machine has been in its state. */
  since?: string;
  /** When it is due: when it would hold, if no event changed it. */
  holdsAt?: string;
  /** With no further event, the condition of this `for` stops holding then, before it is due. */
  breaksAt?: string;
  /** For a `for` with variables: the timers that are running, the first that is due first. */
  timers?: RunningTimer[];
  moreTimers?: number;
  /** For a `for` on several conditions: those of them that fail. */
  parts?: FailedCondition[];
  cause?: Cause;
  /** The rules that came nearest to concluding, setting, making or emitting it. */
  rules: NearRule[];
  /** How many other rules could conclude it. */
  moreRules?: number;
  /** Its rules are listed at another place where the same condition fails. */
  repeated?: true;
};

export type RunningTimer = { bindings: Record<string, Value>; since: string; holdsAt?: string };

export type Cause =
  /** The condition of a `for` does not hold, so no timer is running. */
  | { kind: "no-timer"; condition: string }
  /** The goal is an event, and it is not emitted at this moment; or no rule emits it with such fields. */
  | { kind: "not-emitted" | "no-rule" }
  /** The end of an `until` holds; or its start has not held, at least since its end last did. */
  | { kind: "ended" | "not-started"; condition: string }
  /** It has `new` or `changed`, which hold only in the run of an event. */
  | { kind: "passing" }
  /** It is a pattern on this table, and none of the table's `rows` matches. */
  | { kind: "no-row"; table: string; rows: number };

/** `held` of the rule's `of` conditions hold. */
export type NearRule = NamedRule & {
  held: number;
  of: number;
  failed: FailedCondition[];
  weighing?: Weighing;
  /** The first row or transition that holds, if it comes before this one. */
  precededBy?: string;
  /** For an action rule: what keeps it from firing, apart from its conditions. */
  blocked?: Block[];
  /** How many more there are, for other matches. */
  moreBlocked?: number;
  /** When it last emitted, if that is known. */
  lastEmitted?: string;
};

/** Times are ISO 8601. `bindings` tell the matches of a rule apart, or the pauses of a `cooldown … per`. */
export type Block =
  /** `until` is absent for a pause that never ends. */
  | { kind: "cooldown"; firedAt: string; until?: string; bindings?: Record<string, Value> }
  /** It has fired for a match that still holds. `firedAt` is absent if that time is not known. `every` gives `repeatsAt`. */
  | { kind: "fired"; firedAt?: string; repeatsAt?: string; bindings?: Record<string, Value> }
  /** It has `once`, and has made or modified the fact that it matches. */
  | { kind: "once" }
  /** Under the suppositions these rules act first, and halt the run or end its match. */
  | { kind: "outranked"; by: string[] }
  /** Nothing blocks it, but no run has come to it: after a `halt`, under a new version, or on a supposition. */
  | { kind: "waiting" };
