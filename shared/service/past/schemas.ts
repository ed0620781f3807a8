/** The schemas of the requests and responses about the past. */
import * as z from "zod";
import { pageQuery, sourceQuery, subjectQuery } from "../api/requests.ts";
import { cursor, names, reason, time, warnings } from "../api/responses.ts";

const FORMS: string = "ISO 8601, epoch milliseconds, or how long ago, such as 7d. It is on the subject's clock";

export function when(meaning: string): z.ZodOptional<z.ZodString> {
  return z.string().max(100).optional().describe(`${meaning}: ${FORMS}`);
}

export const keptEventsQuery = subjectQuery.extend({
  since: when("The first time to list"),
  until: when("The last time to list"),
  ...pageQuery.shape,
});

const keptEvent = z
  .object({
    at: time.describe("When it took effect on the subject's clock, or would have"),
    event: z.unknown().optional().describe("As it was sent. Absent if it was nested too deeply to keep"),
    from: z.string().optional().describe("The subject that sent it"),
    late: z.literal(true).optional().describe("The subject's clock had already passed the event's own time"),
    rejected: z.object({ code: z.string() }).optional().describe("It had no effect. The history has the message"),
  })
  .meta({ id: "KeptEvent" });

export const keptEventsSchema = z.object({
  events: z.array(keptEvent),
  earliest: time.optional().describe("There if events that were asked for, up to this time, are not kept"),
  cursor,
});

export const eventsPlace = z.object({
  first: z.int(),
  clock: z.int().optional(),
  revision: z.int(),
  index: z.int(),
  since: z.int().optional(),
  until: z.int().optional(),
});

export const backtestQuery = sourceQuery.extend({
  since: when("Where to start, by default at the start of what is kept"),
  ...pageQuery.shape,
});

const beforeAndAfter = {
  before: z.int().describe("What happened"),
  after: z.int().describe("What would have, under the rules that are tried"),
};

export const backtestTotal = z
  .object({ name: z.string().describe("An output that is added, or an event that is emitted"), ...beforeAndAfter })
  .meta({ id: "BacktestTotal" });

export const example = z.object({
  at: time,
  name: z.string(),
  only: z.enum(["before", "after"]).describe("It happened and would not have, or the reverse"),
});

export const failure = reason.extend({ at: time });
export const rejected = z.object(beforeAndAfter).describe("How many events were rejected");

const difference = z
  .object({
    subject: z.string(),
    totals: z.array(backtestTotal).describe("Those that differ"),
    examples: z.array(example).describe("The first few differences. If only times differ, the totals do not"),
    rejected: rejected.optional(),
    error: failure.optional().describe("The first failure on an event that was accepted, or at a deadline"),
    affects: names
      .optional()
      .describe("Some subjects to which it would send other facts than under the active version. That is not followed"),
  })
  .meta({ id: "BacktestDifference" });

const someSubjects = z.object({ count: z.int(), examples: names });

export const backtestSchema = z.object({
  ruleCount: z.int(),
  ...warnings,
  against: z.int().describe("The active version"),
  examined: z.int().describe("How many subjects this page finished"),
  events: z.int().describe("How many of their events it replayed"),
  totals: z.array(backtestTotal),
  rejected,
  differences: z.array(difference),
  caveats: z
    .object({
      shorterPast: someSubjects.describe("Their kept past does not cover all the time since `since`").optional(),
      otherVersions: someSubjects.describe("Some of `before` is by a version or data that is not active").optional(),
      notFollowed: someSubjects
        .describe("They would send other facts, and their receivers were replayed with what they really got")
        .optional(),
      cutShort: someSubjects.describe("Their replay was given up, and counts only up to there").optional(),
    })
    .describe("The subjects for which the counts are not the whole truth"),
  unfed: names.optional().describe("New inputs and slots for which no event of these subjects has a field"),
  cursor,
  state: z.string().optional().describe("There if the page ends inside a subject. Send it in the next JSON body"),
});

export const backtestBody = { state: z.string().optional().describe("From the page before, if that has one") };

export type KeptEvent = z.infer<typeof keptEvent>;
export type KeptEvents = z.infer<typeof keptEventsSchema>;
export type EventsPlace = z.infer<typeof eventsPlace>;
export type Backtest = z.infer<typeof backtestSchema>;
export type BacktestTotal = z.infer<typeof backtestTotal>;
export type BacktestDifference = z.infer<typeof difference>;
export type Caveat = keyof Backtest["caveats"];
