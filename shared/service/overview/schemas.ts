/** The requests and responses of the routes that tell of a whole base: what holds, and what has happened. */
import * as z from "zod";
import { flag, pageQuery } from "../api/requests.ts";
import { cursor, outputSchema, time } from "../api/responses.ts";

const pastTime = z.string().max(100).optional();

export const overviewQuery = pageQuery.extend({
  limit: pageQuery.shape.limit.unwrap().default(1000).describe("The most outputs on a page"),
  name: z.string().optional().describe("Only this output"),
  details: flag.optional().describe("Also where each output has held for the longest and the shortest time"),
});

export const latestQuery = pageQuery.extend({
  kind: z
    .enum(["change", "emit", "rejection"], "must be change, emit or rejection")
    .optional()
    .describe("Only outputs that add or remove a fact, that emit an event, or that reject one"),
  name: z.string().min(1).optional().describe("Only changes with this output or emitted event"),
  since: pastTime.describe("Recorded from then on: ISO 8601, epoch milliseconds, or how long ago, such as 10m"),
  before: pastTime.describe("Recorded before then"),
});

export const latestSchema = z.object({
  entries: z.array(
    z.object({
      recordedAt: time,
      output: outputSchema,
      truncated: z.literal(true).optional().describe("The change was too large to be kept with its facts"),
    }),
  ),
  before: time.describe("Where the first page's range ends. Give it as `since` to get all that is newer"),
  cursor,
});

export type LatestPage = z.infer<typeof latestSchema>;
export type FeedEntry = LatestPage["entries"][number];
