/** The request and the response of a subject's timeline. Its times are epoch milliseconds on the subject's clock. */
import * as z from "zod";
import type { DerivedFact, Emitted } from "../../../engine/types.ts";
import { subjectQuery } from "../../api/requests.ts";
import { outline } from "../../api/responses.ts";
import { when } from "../schemas.ts";

export const MAX_TIMELINE_EVENTS: number = 10_000;

export const timelineQuery = subjectQuery.extend({
  since: when("Where to start, by default at the start of what is kept"),
  until: when("Where to end, by default now"),
  limit: z.coerce
    .number()
    .int()
    .min(1)
    .max(MAX_TIMELINE_EVENTS)
    .default(MAX_TIMELINE_EVENTS)
    .describe("About how many events a page covers"),
});

const ms = z.number();

const series = z
  .object({
    name: z.string().describe("An input, or one slot of a fact or an event"),
    kind: z
      .enum(["state", "event"])
      .describe("A state keeps its value until the next. An event has it only at that time"),
    time: z.literal(true).optional().describe("Its values are times"),
    times: z.array(ms),
    values: z
      .array(z.union([z.number(), z.string(), z.boolean(), z.null()]))
      .describe("One for each time. It is null where there is no value. Several values at once are joined as text"),
  })
  .meta({ id: "Series" });

const span = z
  .object({
    fact: outline<DerivedFact>("ReportedFact", { rule: z.string() }),
    since: ms.optional().describe("When it was added. Absent if that was before the page"),
    until: ms.optional().describe("When it was removed. Absent if it holds at the end of the page"),
  })
  .meta({ id: "Span" });

export const timelineSchema = z.object({
  since: ms.describe("Where the page starts. That is no earlier than the subject's first event"),
  until: ms.describe("Where the page ends. That is no later than the subject's present"),
  settled: ms.optional().describe("Nothing before this time can change any more. To follow a subject, ask from here"),
  more: z
    .literal(true)
    .optional()
    .describe("The range starts before this page. Ask again with an `until` before `since`"),
  earliest: ms.optional().describe("There if the part of the range before this time is not kept"),
  events: z.int().describe("How many events the page covers"),
  readings: z.array(series),
  moreReadings: z.int().optional().describe("How many series were left out"),
  outputs: z.array(span),
  emits: z.array(z.object({ at: ms, event: outline<Emitted>("EmittedEvent", { name: z.string(), rule: z.string() }) })),
  rejections: z.array(
    z.object({
      at: ms,
      code: z.string(),
      message: z.string().optional().describe("Absent if only the history has it, as for a limit"),
    }),
  ),
  versions: z.array(z.object({ at: ms, version: z.int() })).describe("When the subject moved to another version"),
  thinned: z
    .literal(true)
    .optional()
    .describe("Some of what lay close together is left out. A shorter range has more. Peaks of numbers are kept"),
});

export type Timeline = z.infer<typeof timelineSchema>;
export type Series = z.infer<typeof series>;
export type Span = z.infer<typeof span>;
