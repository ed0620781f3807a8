import { LimitError, PonensError } from "./errors.ts";

export type Limits = {
  /** Rules in a base. */
  rules: number;
  /** Bytes of rule source. */
  sourceBytes: number;
  /** Nesting of conditions and expressions in a rule. */
  ruleNesting: number;
  /** Nesting of an event's JSON. */
  jsonNesting: number;
  /**
   * Facts in a subject. The facts that it concludes at other subjects are counted separately, against the same limit.
   */
  facts: number;
  /** Firings for one event. */
  firings: number;
  /** Match steps for one event or goal. */
  matchSteps: number;
  /** Characters in a string value. */
  stringLength: number;
  /** Hops between subjects from one event. */
  hops: number;
  /** Messages between subjects from one event, in all. */
  messages: number;
  /** Rows in a table that all subjects share. */
  tableRows: number;
};

export const DEFAULT_LIMITS: Readonly<Limits> = {
  rules: 100_000,
  sourceBytes: 20 * 1024 * 1024,
  ruleNesting: 64,
  jsonNesting: 32,
  facts: 100_000,
  firings: 1_000_000,
  matchSteps: 50_000_000,
  stringLength: 64 * 1024,
  hops: 32,
  messages: 150_000,
  tableRows: 1_000_000,
};

/** Fills in the defaults, and rejects an unknown name or an invalid value. */
export function resolveLimits(chosen?: Partial<Limits> | null): Limits {
  const limits: Limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(chosen ?? {})) {
    if (!Object.hasOwn(limits, name)) {
      throw new PonensError("bad-option", `unknown limit "${name}"; the limits are ${Object.keys(limits).join(", ")}`);
    }
    if (value === undefined) continue;
    if (typeof value !== "number" || !(value > 0)) {
      throw new PonensError("bad-option", `the limit "${name}" must be a number above 0`);
    }
    limits[name as keyof Limits] = value;
  }
  return limits;
}

/** The error for `what` (such as "facts in one subject") going past a limit, with the rules to blame. */
export function overLimit(limits: Limits, limit: keyof Limits, what: string, rules: string[] = []): LimitError {
  const blame: string =
    rules.length === 0 ? "" : `; look at ${rules.length === 1 ? "rule" : "rules"} ${rules.join(", ")}`;
  return new LimitError(
    limit,
    `more than ${limits[limit].toLocaleString("en-US")} ${what} (limit "${limit}")${blame}`,
    rules,
  );
}
