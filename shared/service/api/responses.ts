/** The schemas of responses. They type the handlers and the client, and are written into the OpenAPI document. */
import * as z from "zod";
import type { PartitionReport } from "../../compiler/partition/report.ts";
import type { Diagnostic } from "../../core/errors.ts";
import type { Change, DerivedFact, Emitted, Fact } from "../../engine/types.ts";
import type { Attribute, FactType, Parameter } from "../../language/program.ts";
import type { Output } from "../queue/messages.ts";
import type { HistoryEntry, RejectionEntry } from "../store/subjects/history-entry.ts";
import { PROBLEM_STATUS } from "./problems.ts";
import { factSchema, ownQuotasSchema, quotasSchema, ruleFileSchema, scopeSchema, valueSchema } from "./requests.ts";

/** A schema for a type that another module defines. It lists the main fields and allows any others. */
export function outline<Defined>(id: string, shape: { [Field in keyof Defined]?: z.ZodType }): z.ZodType<Defined> {
  return z.looseObject(shape as z.ZodRawShape).meta({ id }) as z.ZodType as z.ZodType<Defined>;
}

export const time = z.string().meta({ format: "date-time" });
export const cursor = z.string().optional().describe("There unless this page is the last");
export const names = z.array(z.string());
export const values = z.record(z.string(), valueSchema);
export const fact = factSchema as z.ZodType<Fact>;

export const derivedFact = z
  .union([
    z.object({ attribute: z.string(), value: valueSchema, rule: z.string() }),
    z.object({ fact: z.string(), slots: values, rule: z.string() }),
  ])
  .meta({ id: "DerivedFact" }) satisfies z.ZodType<DerivedFact>;

const emittedFields = z
  .record(z.string(), z.unknown())
  .describe("Numbers, strings and booleans, unless the rule emits a list, an object or null") as z.ZodType<
  Emitted["fields"]
>;

export const effects = {
  added: z.array(derivedFact),
  removed: z.array(fact),
  emitted: z.array(z.object({ name: z.string(), fields: emittedFields, rule: z.string() })),
};

const noticeCode = z.enum([
  "late-event",
  "future-time",
  "time-in-seconds",
  "no-time",
  "partial-record",
  "duplicate-key",
  "bad-json",
  "unfed",
  "misspelt-field",
]);

const change = outline<Change>("Change", {
  subject: z.string(),
  id: z.string().nullable().describe("The event's; null for a deadline"),
  at: time,
  ...effects,
  sent: z.array(z.looseObject({ to: z.string() })),
  stats: z.object({ firings: z.int(), rulesExamined: z.int(), profilesExamined: z.int() }),
  notices: z.array(z.object({ code: noticeCode, message: z.string() })).optional(),
});

const diagnostic = z
  .object({
    severity: z.enum(["error", "warning"]),
    code: z.string(),
    message: z.string(),
    file: z.string().optional(),
    line: z.int(),
    column: z.int(),
    length: z.int().optional(),
    hint: z.string().optional(),
  })
  .meta({ id: "Diagnostic" }) satisfies z.ZodType<Diagnostic>;

const remark = z.object({ code: z.string(), message: z.string() });

export const inputWarning = remark.extend({ line: z.int().optional() });

export const reason = remark.extend({
  field: z.string().optional(),
  limit: z.string().optional(),
  rules: names.optional(),
});

export const healthSchema = z.object({ status: z.literal("ok") });

export const callerSchema = z.object({
  admin: z.boolean(),
  tenant: z.string().nullable().describe("Null for the admin key"),
  scopes: z.array(scopeSchema),
  keyId: z.string().optional(),
});

export const tenantSchema = z
  .object({
    tenant: z.string(),
    baseCount: z.int(),
    quotas: quotasSchema.describe("Those in force"),
    ownQuotas: ownQuotasSchema.describe("Those set for this tenant"),
    deleting: z.literal(true).optional().describe("There while the tenant is being deleted"),
  })
  .meta({ id: "Tenant" });

export const tenantsSchema = z.object({ tenants: z.array(tenantSchema), cursor });

export const queuesSchema = z.object({ factsQueueUrl: z.string(), outputsQueueUrl: z.string() });

const keySchema = z
  .object({
    id: z.string(),
    tenant: z.string(),
    scopes: z.array(scopeSchema),
    name: z.string().optional(),
    createdAt: time,
  })
  .meta({ id: "Key" });

export const createdKeySchema = keySchema.extend({ key: z.string().describe("Shown only this once") });

export const keysSchema = z.object({ keys: z.array(keySchema), cursor });

export const baseSchema = z
  .object({
    base: z.string(),
    version: z.int(),
    activation: z.int(),
    activatedAt: time,
    ruleCount: z.int(),
    revision: z.int().optional().describe("Of its parameters and tables, once some have been set"),
    unused: z
      .object({ parameters: names, tables: names })
      .optional()
      .describe("After a publish or an activation: what is stored, and the version does not declare"),
  })
  .meta({ id: "Base" });

export const basesSchema = z.object({ bases: z.array(baseSchema), cursor });

export const declarationsSchema = z.object({
  version: z.int(),
  attributes: z.array(
    outline<Attribute & { texts: string[] }>("Attribute", {
      name: z.string(),
      input: z.boolean(),
      output: z.boolean(),
      texts: names.describe('The texts that the rules know it by. In a table, one such as "NA" is then a value'),
    }),
  ),
  facts: z.array(outline<FactType>("FactType", { name: z.string(), event: z.boolean(), output: z.boolean() })),
  parameters: z.array(outline<Parameter>("Parameter", { name: z.string() })).optional(),
  tables: z.array(outline<FactType>("TableType", { name: z.string() })).optional(),
  zone: z.string().optional().describe("The zone of times that name none, unless it is UTC"),
});

export const warnings = {
  warnings: z.array(diagnostic),
  moreWarnings: z.int().optional().describe("How many were left out"),
};

export const publishedSchema = baseSchema.extend({
  unchanged: z.boolean().describe("The active version already had this source, so no new one was made"),
  fileWarnings: z.array(inputWarning).optional().describe("About the files of tables that came with the rules"),
  dataChanged: z.literal(true).optional().describe("It made a new revision of the parameters and tables"),
  ...warnings,
});

const versionSchema = z
  .object({
    version: z.int(),
    active: z.boolean(),
    publishedAt: time,
    publishedBy: z.string().describe('A key\'s id, "admin" or "stack"'),
    replaced: z.int().optional().describe("The version that was active until this one was published"),
    ruleCount: z.int(),
    format: z.string().optional(),
    hitPolicy: z.string().optional().describe("The hit policy that was given for decision tables, if any"),
    strategy: z.string(),
    partition: z.string().optional().describe("The partition that was asked for, if any, as ?strategy= takes it"),
    digest: z.string(),
    note: z.string().optional().describe("What the publisher said about it, if anything"),
  })
  .meta({ id: "Version" });

export const versionsSchema = z.object({ versions: z.array(versionSchema), cursor });

export const versionSourceSchema = versionSchema.extend({
  files: z.array(ruleFileSchema),
  cases: z
    .array(ruleFileSchema.required())
    .optional()
    .describe("Its cases files and the files that they name, if it has any"),
});

export const reevaluationSchema = z.object({ version: z.int(), activation: z.int() });

export const partitionSchema = z.intersection(
  outline<Omit<PartitionReport, "next">>("Partition", {
    strategy: z.string(),
    ruleCount: z.int(),
    groupCount: z.int(),
    groups: z.array(z.looseObject({ id: z.int(), rules: names, lower: names, upper: names, boundary: names })),
  }),
  z.looseObject({ version: z.int(), cursor }) as z.ZodType<{ version: number; cursor?: string }>,
);

const lastNotice = z.object({ subject: z.string(), at: time, message: z.string() });

const heldSince = z.object({ subject: z.string(), since: time.describe("On the subject's clock") }).optional();

export const overviewSchema = z.object({
  outputs: z
    .array(
      z.object({
        name: z.string(),
        count: z.int(),
        oldest: heldSince.describe("With `details`: where it has held longest"),
        newest: heldSince.describe("With `details`: where it began last"),
        undated: z
          .int()
          .optional()
          .describe("With `details`: the subjects that those two leave out, for want of a time"),
      }),
    )
    .describe("Those of the active version, by name"),
  cursor,
});

export const noticesSchema = z.object({
  notices: z.array(
    z.object({ code: noticeCode, count: z.int(), last: lastNotice.describe("`at` is when the service applied it") }),
  ),
});

const eventNotices = z.object({
  code: noticeCode,
  count: z.int(),
  last: lastNotice
    .extend({ index: z.int().optional(), line: z.int().optional() })
    .describe("`at` is that of the event's change"),
});

export const receiptSchema = z
  .object({
    status: z.enum(["queued", "done", "timeout"]).describe('After "timeout" the rest are still queued'),
    accepted: z.int(),
    version: z.int().describe("No earlier activation will judge these events"),
    warnings: z.array(inputWarning),
    applied: z.int().optional().describe("This and the fields after it come with ?wait=true"),
    duplicates: z.int().optional(),
    rejected: z
      .array(z.object({ index: z.int(), line: z.int(), subject: z.string(), id: z.string().nullable(), error: reason }))
      .optional(),
    changes: z.array(change).optional().describe("Only for a key with the scope read"),
    truncated: z.boolean().optional().describe("Some changes were left out, for their size"),
    notices: z.array(eventNotices).optional().describe("One total for each code. Absent when there are none"),
  })
  .meta({ id: "Receipt" });

export const subjectsSchema = z.object({
  subjects: z.array(
    z.object({
      subject: z.string(),
      facts: z.array(derivedFact).optional().describe("With `details`: up to 20 of the outputs that match"),
      factCount: z.int().optional().describe("With `details`: how many match"),
      since: time.optional().describe("With `details`, if it is known: since when, on the subject's clock"),
    }),
  ),
  cursor,
  unmoved: z
    .object({ subject: z.string(), version: z.int(), active: z.int() })
    .optional()
    .describe(
      "With `holds`: a subject that has yet to move to the active version, or to its data if both versions are the same",
    ),
});

export type SubjectList = z.infer<typeof subjectsSchema>;

export const subjectSchema = z.object({
  subject: z.string(),
  version: z.int().describe("The version that last judged it, which may be behind the active one"),
  revision: z.int().optional().describe("That of the parameters and tables by which it was last judged"),
  facts: z.array(fact),
  outputs: z.array(derivedFact),
  clock: time.nullable(),
});

export const deletionSchema = z.object({ status: z.literal("queued") }).optional();

export const historySchema = z.object({
  history: z.array(
    z.union([
      outline<HistoryEntry>("HistoryEntry", {
        id: z.string(),
        version: z.int(),
        recordedAt: time,
        change,
        reason: z.looseObject({ cause: z.enum(["event", "subject", "deadline", "version", "data"]), rules: names }),
      }),
      outline<RejectionEntry>("RejectionEntry", { id: z.string(), recordedAt: time, error: reason }),
    ]),
  ),
  cursor,
});

export const outputSchema = outline<Output>("Output", { id: z.string(), type: z.enum(["change", "rejected"]) });

export const feedSchema = z.object({
  outputs: z.array(outputSchema),
  cursor: z.string().describe("Always there: ask again with it for what comes next"),
});

export const redrivenSchema = z.object({
  redriven: z.int(),
  skipped: z.int().describe("Letters that are no message for the facts queue. They stay where they are"),
  more: z.boolean(),
  letters: z.array(
    z.object({
      tenant: z.string().optional(),
      base: z.string().optional(),
      subject: z.string().optional(),
      code: z.string(),
      reason: z.string(),
      readable: z.boolean(),
    }),
  ),
});

export const problemSchema = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z.string().describe(`Stable. One of: ${Object.keys(PROBLEM_STATUS).join(", ")}`),
    detail: z.string(),
    requestId: z.string(),
    diagnostics: z.array(diagnostic).optional(),
    warnings: z.array(inputWarning).optional().describe("From reading the records that were refused"),
    errors: z
      .array(
        z.object({
          message: z.string(),
          code: z.string().optional(),
          field: z.string().optional(),
          limit: z.string().optional(),
          index: z.int().optional(),
          line: z.int().optional(),
        }),
      )
      .optional(),
    line: z.int().optional(),
    field: z.string().optional(),
    limit: z.string().optional(),
    rules: names.optional(),
    quota: z.string().optional(),
    earliest: time.optional().describe("With time-not-kept: the earliest time that can be asked"),
    latest: time.optional().describe("With time-in-future: the subject's clock now"),
    receipt: receiptSchema.optional().describe("With events-rejected: what became of all the events"),
  })
  .meta({ id: "Problem" });

export type CallerInfo = z.infer<typeof callerSchema>;
export type TenantInfo = z.infer<typeof tenantSchema>;
export type Queues = z.infer<typeof queuesSchema>;
export type KeyInfo = z.infer<typeof keySchema>;
export type CreatedKey = z.infer<typeof createdKeySchema>;
export type BaseInfo = z.infer<typeof baseSchema>;
export type BaseDeclarations = z.infer<typeof declarationsSchema>;
export type Published = z.infer<typeof publishedSchema>;
export type VersionInfo = z.infer<typeof versionSchema>;
export type VersionSource = z.infer<typeof versionSourceSchema>;
export type Reevaluation = z.infer<typeof reevaluationSchema>;
export type PartitionPage = z.infer<typeof partitionSchema>;
export type Notices = z.infer<typeof noticesSchema>;
export type Receipt = z.infer<typeof receiptSchema>;
export type SubjectState = z.infer<typeof subjectSchema>;
export type FeedPage = z.infer<typeof feedSchema>;
export type Redriven = z.infer<typeof redrivenSchema>;
export type Problem = z.infer<typeof problemSchema>;
export type Overview = z.infer<typeof overviewSchema>;
