/** The schemas of a dry run's requests and responses. */
import * as z from "zod";
import type { Event } from "../../engine/types.ts";
import { PATH_PARAMETERS, sentFilesSchema } from "../api/requests.ts";
import { baseSchema, cursor, derivedFact, effects, fact, names, reason, time, warnings } from "../api/responses.ts";
import { givenData } from "../shared-data/schemas.ts";

export const MAX_INBOXES: number = 1000;

const afterMs = z.int().min(0).describe("How long after the deploy");

const moment = z
  .object({
    afterMs,
    ...effects,
    error: reason.optional().describe("Why the rules would fail then"),
  })
  .meta({ id: "Moment" });

const factsByName = z.array(z.object({ name: z.string(), count: z.int(), examples: z.array(fact) }));

const difference = z
  .object({
    subject: z.string(),
    ...effects,
    transient: z
      .array(fact)
      .optional()
      .describe(
        "Outputs that end as they were, but may be removed and added again, or the reverse, while subjects move",
      ),
    affects: names.describe("The subjects that would be sent something at once"),
    error: reason.optional().describe("Why the new rules would fail on this subject"),
    later: z
      .array(moment)
      .optional()
      .describe("What deadlines would do if no event came, and would not do under the active version"),
    averted: z
      .array(moment)
      .optional()
      .describe("What deadlines would add or emit under the active version, and would not under these rules"),
    untilMs: afterMs.optional().describe("Deadlines were followed only this far, and there are more"),
    unmapped: factsByName
      .optional()
      .describe("Given facts that these rules cannot hold. They are kept for a version that can"),
    expired: factsByName
      .optional()
      .describe("Given facts that are too old for these rules. A rollback does not bring them back"),
  })
  .meta({ id: "Difference" });

const total = z
  .object({
    name: z.string().describe("An attribute, a type of fact or an emitted event"),
    added: z.int(),
    removed: z.int(),
    emitted: z.int(),
    transient: z.int(),
    addedLater: z.int(),
    removedLater: z.int(),
    emittedLater: z.int(),
    averted: z.int(),
    unmapped: z.int(),
    expired: z.int(),
  })
  .meta({ id: "DryRunTotal" });

const message = z.object({
  afterMs,
  hops: z.int().min(1),
  event: (z.looseObject({}) as z.ZodType as z.ZodType<Event>).optional(),
  confirm: z
    .object({ to: z.string(), facts: z.array(derivedFact) })
    .optional()
    .describe("Asks which of these facts the subject still supports there"),
});

const channel = z
  .object({
    from: z.string(),
    to: z.string(),
    proposed: z.array(message).describe("Under the rules that are tried"),
    active: z.array(message).describe("Under the active version"),
    untilMs: afterMs.optional().describe("The sender's deadlines were followed only this far"),
  })
  .meta({ id: "Channel", description: "All that one subject would send to another" });

export const dryRunSchema = z.object({
  ruleCount: z.int(),
  ...warnings,
  unused: baseSchema.shape.unused,
  against: z.int().nullable().describe("The active version, or null if the base does not exist yet"),
  deployedAt: time.describe("When the deploy is supposed to happen. It is the same on every page"),
  examined: z.int().describe("How many subjects this page tried"),
  differences: z.array(difference).describe("What each subject would do by itself"),
  reached: z
    .array(difference)
    .describe("Subjects whose outcome is changed by what others send. Each replaces its entry in `differences`"),
  totals: z.array(total).describe("Of `differences` and `reached` together"),
  channels: z.array(channel).describe("Messages that have not been followed. See /dry-run/follow"),
  cutShort: names.describe("The subjects that have more deadlines or messages than were followed"),
  cursor,
});

const inbox = z.strictObject({ subject: PATH_PARAMETERS.subject, channels: z.array(channel) });

export const followSchema = sentFilesSchema.extend({
  ...givenData,
  deployedAt: z.iso.datetime().describe("From the dry run"),
  inboxes: z.array(inbox).min(1).max(MAX_INBOXES).describe("Subjects, each with every channel that leads to it"),
});

const forecast = z.object({
  difference,
  channels: z.array(channel).describe("They replace all that this subject was to send"),
  cutShort: z.boolean(),
});

export const followedSchema = z.object({
  forecasts: z.array(forecast).describe("For the first of the inboxes, and at least one. Ask again for the rest"),
});

export type Moment = z.infer<typeof moment>;
export type Difference = z.infer<typeof difference>;
export type FactsOfName = z.infer<typeof factsByName>[number];
export type DryRunTotal = z.infer<typeof total>;
export type Message = z.infer<typeof message>;
export type Channel = z.infer<typeof channel>;
export type Inbox = z.infer<typeof inbox>;
export type Forecast = z.infer<typeof forecast>;
export type DryRun = z.infer<typeof dryRunSchema>;
export type Followed = z.infer<typeof followedSchema>;
