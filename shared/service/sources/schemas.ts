/** The requests and responses of the routes for sources. */
import * as z from "zod";
import { parsePath } from "../../core/records/path.ts";

export const SCHEME_NAMES = ["stripe", "github", "shopify", "standard", "token"] as const;
export const MAX_SOURCES: number = 20;
const MAX_PATHS: number = 20;
const MAX_HEADERS: number = 10;
const MAX_OVERLAP_SECONDS: number = 30 * 24 * 3600;

const time = z.string().describe("ISO 8601");

const path = z.string().min(1, "must not be empty").max(256);

const paths = z
  .union([path, z.array(path).min(1, "must name a path").max(MAX_PATHS)], {
    error: ({ input }) => (input === undefined ? "is missing" : "must be a path, or a list of paths"),
  })
  .superRefine((given, context) => {
    for (const text of [given].flat()) {
      checkPath(text, context);
      if (parsePath(text).many)
        context.addIssue('must lead to one value, so it cannot have [*]; "each" splits a batch');
    }
  });

const headerName = z
  .string()
  .regex(/^[\w-]{1,64}$/, "must be the name of a header")
  .toLowerCase();

const settingsSchema = z.strictObject({
  verify: z.enum(SCHEME_NAMES, `must be one of ${SCHEME_NAMES.join(", ")}`),
  subject: paths.describe("A path in the payload, or a list of which the first that has a value counts"),
  time: paths.optional().describe("As subject. By default, the time of arrival"),
  id: paths.optional().describe("As subject. By default, the sender's id for the delivery"),
  each: path.superRefine(checkPath).optional().describe("The path of the records inside a batch, such as Records[*]"),
  headers: z
    .array(headerName)
    .max(MAX_HEADERS)
    .optional()
    .describe("More request headers that rules may read, as ponens_headers.NAME"),
  tokenHeader: headerName.optional().describe("For token: one more header in which the token may come"),
  dropEqualBodies: z.boolean().optional().describe("Take a body that was accepted before as a repeat, whatever its id"),
});

export const sourceChangeSchema = settingsSchema.extend({
  secret: z
    .string()
    .min(1, "must not be empty")
    .max(512)
    .refine((text) => !/\p{Cc}/u.test(text) && text === text.trim(), "has a line break, or a space at one end")
    .optional()
    .describe("A new source needs it. It is never shown again"),
  overlapSeconds: z
    .int()
    .min(0)
    .max(MAX_OVERLAP_SECONDS)
    .optional()
    .describe("How long earlier secrets are still accepted. By default a day, from when a secret is replaced"),
});

const errorSchema = z.object({ code: z.string(), message: z.string() });

const deliverySchema = z.object({
  at: time,
  id: z.string().optional().describe("The sender's id for the delivery"),
  kind: z.string().optional().describe("The sender's name for the kind of event"),
});

export const sourceSchema = z
  .object({
    name: z.string(),
    path: z.string().describe("What the sender calls, after the service's URL"),
    ...settingsSchema.shape,
    oldSecretUntil: time.optional().describe("There while an earlier secret is still accepted"),
    accepted: z.int().describe("Events that were queued"),
    refused: z.int().describe("Verified events that had no subject, or did not fit the rules"),
    duplicates: z.int().describe("Deliveries that were dropped as repeats"),
    lastVerifiedAt: time.optional().describe("The last request with a right signature, whatever it held"),
    lastAccepted: deliverySchema.optional(),
    lastRefused: deliverySchema
      .extend({ code: z.string(), message: z.string().optional().describe("Only for a key with the scope read") })
      .optional(),
    warnings: z.array(z.string()).optional(),
  })
  .meta({ id: "Source" });

export const sourcesSchema = z.object({ sources: z.array(sourceSchema) });

export const sourceReceiptSchema = z.object({
  status: z.enum(["queued", "duplicate", "ping", "refused"]),
  accepted: z.int(),
  refused: z.int(),
  error: errorSchema.optional().describe("Why the first refused event was refused"),
});

export type SchemeName = (typeof SCHEME_NAMES)[number];
export type SourceChange = z.infer<typeof sourceChangeSchema>;
export type SourceDescription = z.infer<typeof sourceSchema>;
export type SourceReceipt = z.infer<typeof sourceReceiptSchema>;

/** Text that is no path may still be a field's name, unless it has the brackets or dots of a mistake. */
function checkPath(text: string, context: z.RefinementCtx): void {
  const { problem } = parsePath(text);
  if (problem === undefined || !/[[\]]|\.\.|^\./.test(text)) return;
  context.addIssue(`${JSON.stringify(text)} is not a path: ${problem.message}`);
}
