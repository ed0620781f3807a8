/** The schema of a goal's answer, with its proofs and its reasons for failing. */
import * as z from "zod";
import type { Answer, FailedCondition, NearRule, ProofStep } from "../../engine/backward/types.ts";
import { valueSchema } from "./requests.ts";
import { fact, names, outline, time, values } from "./responses.ts";

export type ServiceAnswer = Answer & {
  unmoved?: { version: number; active: number };
  asOf?: { at: string; version: number; revision?: number };
};

const STEP_KINDS: Record<ProofStep["kind"], string> = {
  given: "a fact from an event",
  supposed: "a fact from the request",
  answered: "a reply to a callback",
  confirmed: "a premise that a callback confirmed or denied",
  default: "an input's default",
  initial: "the state in which a machine starts",
  previous: "a value from before the latest set",
  changed: "that a supposition changes an attribute",
  clock: "the subject's clock",
  rule: "a conclusion",
  skipped: "a row of a decide that does not hold",
  neurule: "a neurule's conclusion",
  blocked: "that a neurule cannot conclude",
  made: "a fact that an action or a transition made",
  earlier: "what held when that rule fired",
  emitted: "an event that was emitted at the subject's present time",
  "would-emit": "an event that the suppositions would cause",
  met: "a condition that held when that event was emitted",
  remote: "what another subject concludes at this one",
  parameter: "a parameter's value",
  table: "a row of a table",
  absent: "a negation",
  aggregate: "an aggregate",
  lasting: "a for or an until",
};

const form = z
  .enum(["row", "transition"])
  .optional()
  .describe("The rule is a row of a decide, or a machine's transition");

const proofStep = z
  .looseObject({
    kind: z.string().describe(
      Object.entries(STEP_KINDS)
        .map(([kind, meaning]) => `${kind}: ${meaning}`)
        .join("; "),
    ),
    text: z.string(),
    premises: z.array(z.int()),
    fact: fact.optional(),
    rule: z.string().optional(),
    form,
    reportedBy: z.string().optional().describe("The rule that was named when this output was added, if it is another"),
    attribute: z.string().optional().describe("The one that has changed"),
    at: time.optional().describe("The clock, or when a transition was taken or an event was emitted"),
    event: z.looseObject({ name: z.string() }).optional().describe("The emitted event, with its `fields`"),
    table: z.string().optional().describe("The table that has no such row"),
    trigger: z.string().optional().describe("A transition's after and if"),
    since: time.optional(),
    endsWhen: z.string().optional().describe("The right side of an until"),
    passing: z.literal(true).optional().describe("It is a new event, which holds for one run"),
    valueText: z.string().optional().describe("An aggregate's value, if that is a time"),
  })
  .meta({ id: "ProofStep" });

const failedCondition: z.ZodType<FailedCondition> = outline<FailedCondition>("FailedCondition", {
  condition: z.string(),
  seen: z.array(fact),
  seenText: names
    .optional()
    .describe("The facts seen as text, if one is a default, a parameter or a table's row, or has a time"),
  missing: names,
  computed: z
    .array(z.object({ expression: z.string(), value: valueSchema.nullable(), text: z.string().optional() }))
    .optional(),
  clock: time.optional(),
  since: time.optional().describe("Since when the condition of a for or an until has held, or a machine's state"),
  holdsAt: time.optional().describe("When it is due: when it would hold, if no event changed it"),
  breaksAt: time.optional().describe("With no further event, the condition of this for stops holding then"),
  timers: z
    .array(z.object({ bindings: values, since: time, holdsAt: time.optional() }))
    .optional()
    .describe("For a for with variables: the timers that are running, the first that is due first"),
  moreTimers: z.int().optional(),
  parts: z
    .array(z.lazy(() => failedCondition))
    .optional()
    .describe("For a for on several conditions: those of them that fail"),
  cause: z
    .object({
      kind: z.enum(["ended", "not-started", "passing", "no-row", "no-timer", "not-emitted", "no-rule"]),
      condition: z.string().optional(),
      table: z.string().optional(),
      rows: z.int().optional(),
    })
    .optional(),
  rules: z.array(z.lazy(() => nearRule)),
});

const block = z
  .object({
    kind: z
      .enum(["cooldown", "fired", "once", "outranked", "waiting"])
      .describe(
        "cooldown: it pauses; fired: it has fired for a match that still holds; once: it made the fact that it matches; outranked: under the suppositions, other rules act first; waiting: it would fire in the next run",
      ),
    firedAt: time.optional().describe("Absent if the time is not known"),
    until: time.optional().describe("The end of the cooldown"),
    repeatsAt: time.optional().describe("The next firing of a rule with every"),
    bindings: values.optional(),
    by: names.optional().describe("The rules that act first"),
  })
  .meta({ id: "Block" });

const nearRule = outline<NearRule>("NearRule", {
  rule: z.string(),
  form,
  held: z.int(),
  of: z.int(),
  failed: z.array(failedCondition),
  precededBy: z.string().optional().describe("An earlier row or transition that holds"),
  blocked: z
    .array(block)
    .optional()
    .describe("For an action rule: what keeps it from firing, apart from its conditions"),
  moreBlocked: z.int().optional(),
  lastEmitted: time.optional().describe("When it last emitted, if that is known"),
});

export const answerSchema = outline<ServiceAnswer>("Answer", {
  status: z.enum(["proved", "refuted", "unknown"]),
  answers: z.array(
    z.object({
      bindings: values,
      proof: z.object({
        steps: z.array(proofStep),
        roots: z.array(z.int()),
      }),
    }),
  ),
  questions: z.array(
    z.looseObject({
      attribute: z.string(),
      text: z.string().optional(),
      values: z.array(valueSchema).optional(),
      overrules: z.literal(true).optional().describe("A reply could take an answer away"),
    }),
  ),
  whyNot: z
    .looseObject({
      failed: z.array(failedCondition),
      noTime: z.literal(true).optional().describe("No event has had a time, so the times count from 1970"),
    })
    .optional(),
  stats: z.looseObject({ rulesExamined: z.int(), conditionsVisited: z.int() }),
  unmoved: z
    .object({ version: z.int(), active: z.int() })
    .optional()
    .describe(
      "The answer is by the active version, but the subject's outputs are still those of `version`, or of earlier data if both are the same",
    ),
  asOf: z
    .object({ at: time, version: z.int(), revision: z.int().optional() })
    .optional()
    .describe("With `at`: the time, the version and the revision of the shared data that the answer is by"),
});
