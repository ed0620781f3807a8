/** The requests and responses of the routes for destinations. */
import * as z from "zod";
import { isRecord } from "../../core/json.ts";

export const MAX_DESTINATIONS: number = 20;
/** All of a base's filters are kept in its pointer, which every container reads every five seconds. */
const MAX_FILTER_ENTRIES: number = 100;
const MAX_FILTER_CHARACTERS: number = 1500;
const MAX_HEADERS: number = 20;
const MAX_TEMPLATE_CHARACTERS: number = 16_384;
export const DEFAULT_OVERLAP_SECONDS: number = 24 * 3600;
const MAX_OVERLAP_SECONDS: number = 30 * DEFAULT_OVERLAP_SECONDS;

const time = z.string().describe("ISO 8601");

const filter = z
  .preprocess(
    (given: unknown): unknown => (typeof given === "string" ? [given] : given),
    z
      .array(z.string().min(1))
      .min(1, "must name something; leave it out to get every change")
      .max(MAX_FILTER_ENTRIES)
      .refine(
        (on) => on.join("").length <= MAX_FILTER_CHARACTERS,
        `must be at most ${MAX_FILTER_CHARACTERS} characters`,
      ),
  )
  .describe('Outputs and emitted events, "+name" or "-name" for only additions or removals, "*", or "rejected"');

const template = z
  .custom<unknown>((given) => isRecord(given) || Array.isArray(given), "must be a JSON object or list")
  .refine(
    (body) => JSON.stringify(body).length <= MAX_TEMPLATE_CHARACTERS,
    `must be at most ${MAX_TEMPLATE_CHARACTERS} characters of JSON`,
  )
  .meta({ type: ["object", "array"], description: "A JSON template, in place of the output as on the queue" });

const ownSecret = z.string().max(200).describe("A secret of your own, as whsec_ and base64. By default one is made");

export const webhookSchema = z.strictObject({
  type: z
    .literal("webhook", 'must be "webhook"; the construct adds SNS, EventBridge, Lambda and IoT Core')
    .default("webhook"),
  url: z.string().max(2048),
  on: filter.optional(),
  headers: z
    .record(z.string().max(128), z.string().max(4096).nullable())
    .refine((headers) => Object.keys(headers).length <= MAX_HEADERS, `must have at most ${MAX_HEADERS} entries`)
    .optional()
    .describe("The values are templates, and are never shown again. Null keeps a value, if the URL stays the same"),
  body: template.optional(),
  escape: z.enum(["slack", "none"]).optional().describe("By default slack for a Slack URL, and otherwise none"),
  secret: ownSecret.optional(),
});

export const rotationSchema = z.strictObject({
  secret: ownSecret.optional(),
  overlapSeconds: z
    .int()
    .min(0)
    .max(MAX_OVERLAP_SECONDS)
    .default(DEFAULT_OVERLAP_SECONDS)
    .describe("How long the old secret signs beside the new one"),
});

const errorSchema = z
  .object({ code: z.string(), message: z.string(), status: z.int().optional().describe("The receiver's HTTP status") })
  .meta({ id: "DeliveryError" });

export const destinationSchema = z
  .object({
    name: z.string(),
    type: z.enum(["webhook", "sns", "eventbridge", "lambda", "iot"]),
    url: z.string().optional().describe("Only its origin, unless the key has the scope deploy"),
    on: z.array(z.string()).optional(),
    headers: z.array(z.string()).optional().describe("Only the names"),
    body: z.unknown().optional(),
    escape: z.enum(["slack", "none"]).optional(),
    status: z.enum(["ok", "slow", "failing"]),
    delivered: z.int(),
    waiting: z.int().describe("Outputs that are stored for a later attempt"),
    failed: z.int().describe("Outputs that were given up, and can be sent again"),
    truncated: z
      .literal(true)
      .optional()
      .describe("There were too many to count, so waiting or failed is a lower bound"),
    failingSince: time.optional().describe("The first failed attempt since the last success"),
    lastDeliveredAt: time.optional(),
    lastError: z.object({ ...errorSchema.shape, at: time }).optional(),
    pausedUntil: time.optional(),
    warnings: z.array(z.string()).optional().describe("Where the filter or the template does not fit the active rules"),
  })
  .meta({ id: "Destination" });

export const savedDestinationSchema = z.object({
  ...destinationSchema.shape,
  secret: z.string().optional().describe("Only when the destination is new, and never again"),
});

export const destinationsSchema = z.object({ destinations: z.array(destinationSchema) });

export const rotatedSchema = z.object({ secret: z.string(), oldSecretUntil: time });

export const testResultSchema = z.object({
  delivered: z.boolean(),
  status: z.int().optional().describe("The receiver's HTTP status"),
  error: errorSchema.optional(),
  ms: z.int(),
  queued: z
    .literal(true)
    .optional()
    .describe("A destination of the stack gets the test through the queue. See its state"),
});

export const retriedSchema = z.object({
  retried: z.int().describe("The failed outputs that will be sent again"),
  truncated: z.literal(true).optional(),
});

export const failuresSchema = z.object({
  failures: z.array(z.object({ at: time, tries: z.int(), error: errorSchema, output: z.unknown() })),
  cursor: z.string().optional(),
});

export type WebhookSettings = z.input<typeof webhookSchema>;
export type Rotation = z.input<typeof rotationSchema>;
export type DestinationInfo = z.infer<typeof destinationSchema>;
export type SavedDestination = z.infer<typeof savedDestinationSchema>;
export type Rotated = z.infer<typeof rotatedSchema>;
export type TestResult = z.infer<typeof testResultSchema>;
export type Retried = z.infer<typeof retriedSchema>;
export type Failures = z.infer<typeof failuresSchema>;
