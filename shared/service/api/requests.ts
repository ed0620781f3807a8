/** The schemas that validate requests. */
import * as z from "zod";
import { isRecord } from "../../core/json.ts";
import { quote } from "../../formats/input-error.ts";
import { READ_OPTIONS, type ReadOption, type ReadOptionName } from "../../formats/options.ts";
import { RULE_FORMATS } from "../../formats/rules/rule-format.ts";
import { NAME, SUBJECT_BYTES, subjectProblem } from "../queue/address.ts";
import { MAX_PARTS, UPLOAD_NAME } from "../shared-data/parts.ts";
import { MAX_BASES } from "../store/tenancy/tenants.ts";
import { MAX_CASES_BYTES, MAX_NOTE_LENGTH, sizeOfFiles } from "../store/version-limits.ts";
import { Refusal } from "./problems.ts";

const MAX_ISSUES: number = 20;
/** The largest version number that still sorts correctly in a zero-padded sort key. */
const MAX_VERSION: number = 999_999_999_999;

const name = z.string().regex(NAME, "must be 1 to 63 of a-z, 0-9, _ and -, and start with a letter or a digit");

const subject = z
  .string()
  .superRefine((text: string, context: z.RefinementCtx): void => {
    const problem: string | undefined = subjectProblem(text);
    if (problem !== undefined) context.addIssue(problem);
  })
  .describe(`Any text of up to ${SUBJECT_BYTES} bytes`);

/** Order and device numbers often come as JSON numbers. */
const subjectOrNumber = z.preprocess(
  (given: unknown): unknown => (Number.isSafeInteger(given) ? String(given) : given),
  subject,
);

/** Unlike `z.coerce`, this does not read "" as 0 or "0x10" as 16. */
export function wholeNumber(least: number, most: number) {
  const range: string = `must be a whole number from ${least} to ${most}`;
  return z.preprocess(
    (given: unknown): unknown => (typeof given === "string" && /^\d+$/.test(given) ? Number(given) : given),
    z.int(range).min(least, range).max(most, range),
  );
}

export const flag = z
  .enum(["true", "false", "1", "0", ""], "must be true or false")
  .transform((text: string): boolean => text !== "false" && text !== "0");

/** The object is passed through unchanged, because `z.record` would copy it and drop a field named `__proto__`. */
export const fields = z.custom<Record<string, unknown>>(isRecord, "must be an object").meta({ type: "object" });

export const valueSchema = z.union([z.number(), z.string(), z.boolean()]).meta({ id: "Value" });

export const factSchema = z
  .union(
    [
      z.strictObject({ attribute: z.string(), value: valueSchema }),
      z.strictObject({ fact: z.string(), slots: fields }),
    ],
    "must be {attribute, value} or {fact, slots}",
  )
  .meta({ id: "Fact" });

export const PATH_PARAMETERS = {
  tenant: name,
  base: name,
  destination: name,
  subject: subject.describe('The subject, or "-" with the subject in ?name=, which no URL parser or gateway rewrites'),
  version: wholeNumber(1, MAX_VERSION),
  name: z.string().min(1).max(1024),
  source: name,
  import: z
    .string()
    .regex(/^[0-9a-f]{12}$/, "must be the id of an import")
    .describe("The import's id"),
  upload: z.string().regex(UPLOAD_NAME, "must be 1 to 64 letters, digits, _ and -").describe("A name of your choice"),
  part: wholeNumber(1, MAX_PARTS).describe("The part's place in the file"),
  id: z.string().max(64, "must be the id of a key, not the key itself").describe("The key's id"),
};

export const pageQuery = z.strictObject({
  limit: wholeNumber(1, 1000)
    .default(100)
    .describe("The most entries on a page. A page can be short and not be the last"),
  cursor: z.string().max(4096).optional().describe("From the page before"),
});

export const scopeSchema = z.enum(["ingest", "read", "deploy"]);

export const newKeySchema = z.strictObject({
  scopes: z.array(scopeSchema).min(1, "must name at least one of ingest, read and deploy"),
  name: z.string().max(200).optional().describe("What the key is for"),
});

export const quotasSchema = z
  .strictObject({
    bases: z.int().min(0).max(MAX_BASES),
    rules: z.int().min(0).describe("In any one base"),
    tableBytes: z.int().min(0).describe("Of the rows of any one base's tables, as JSON"),
    requestsPerSecond: z.int().min(1).nullable().describe("For all the tenant's keys together; null for no limit"),
  })
  .meta({ id: "Quotas" });

export const ownQuotasSchema = quotasSchema.partial();

export const ruleFileSchema = z.strictObject({ file: z.string().max(1024).optional(), text: z.string() });

export const ruleFilesSchema = z.strictObject({ files: z.array(ruleFileSchema).min(1).max(10_000) });

export const caseFilesSchema = z
  .array(ruleFileSchema.extend({ file: z.string().min(1).max(1024) }))
  .max(1000)
  .refine((files) => sizeOfFiles(files) <= MAX_CASES_BYTES, "must have at most 1 MiB of text in all")
  .optional();

const encodedFileSchema = z.strictObject({
  file: ruleFileSchema.shape.file,
  base64: z.base64().describe("The file's bytes, for a workbook, gzip or a code page"),
});

/** The files as a request may give them. They are stored as text. */
export const sentFilesSchema = z.strictObject({
  files: z
    .array(z.union([ruleFileSchema, encodedFileSchema]))
    .min(1)
    .max(10_000),
});

export const sourceQuery = z.strictObject({
  format: z.enum(RULE_FORMATS).optional().describe("By default, told from the name and content"),
  hitPolicy: z
    .string()
    .max(32)
    .optional()
    .describe("For decision tables that name none: U, F, P, A, C, C+, C<, C>, C#, R, O, or a name such as collect-sum"),
  file: z.string().max(1024).optional().describe("The name of a body that is one file, for diagnostics"),
  encoding: z.string().optional().describe("The code page of text that is not Unicode"),
  sheet: z
    .string()
    .max(4096)
    .optional()
    .describe("A workbook's sheet, or several with / between them. By default, each that holds a table"),
  strategy: z.string().optional().describe("The partition strategy"),
  threshold: z.string().optional().describe("The least similarity within a group, from 0 to 1"),
  criterion: z.string().optional().describe("What the partition compares rules by"),
});

const replacing = wholeNumber(1, MAX_VERSION)
  .optional()
  .describe("Fail with 409 unless this version is the active one");

export const noteSchema = z.string().max(MAX_NOTE_LENGTH).optional().describe("What changed in this version, and why");

export const publishQuery = sourceQuery.extend({ replacing, note: noteSchema });

export const dryRunQuery = sourceQuery.extend(pageQuery.shape);

export const partitionQuery = pageQuery.extend({
  limit: wholeNumber(1, 10_000).optional().describe("The most groups on a page"),
});

export const activationSchema = z.strictObject({ version: wholeNumber(1, MAX_VERSION), replacing });

export const eventSchema = z
  .strictObject({
    subject: subjectOrNumber,
    id: z.string().optional().describe("A resend of one of the subject's recent ids is dropped"),
    at: z.union([z.string(), z.number()]).optional().describe("ISO 8601 or epoch milliseconds; by default, arrival"),
    set: fields.optional(),
    payload: fields
      .optional()
      .describe("In place of set: a record from outside, read only through input, fact and event declarations"),
    assert: z.array(factSchema).optional(),
    retract: z
      .array(factSchema)
      .optional()
      .describe("Taken away before the rest of the event; an omitted slot fits any value"),
  })
  .meta({ id: "Event" });

const words = z.union([z.string(), z.array(z.string())]);

export const readSettings = Object.fromEntries(
  READ_OPTIONS.map(({ name, description, choices, repeats }: ReadOption) => [
    name,
    (repeats ? words : z.string()).optional().describe(choices ? `${description}: ${choices.join(", ")}` : description),
  ]),
) as Record<Exclude<ReadOptionName, "missing">, z.ZodOptional<z.ZodString>> & { missing: z.ZodOptional<typeof words> };

export const eventsQuery = z.strictObject({
  wait: flag.optional().describe("Answer once the events are applied"),
  subject: z.string().optional().describe("The column or field that names each record's subject"),
  time: z.string().optional().describe("The column or field that holds each record's time, or two, as in Date,Time"),
  sort: flag.optional().describe("Queue the events in order of time. Those with the same time keep their order"),
  id: z.string().optional().describe("The column or field that holds each record's id, by which a repeat is dropped"),
  each: z.string().max(1024).optional().describe("The path of the records inside each JSON batch, such as Records[*]"),
  ...readSettings,
});

export const subjectsQuery = pageQuery.extend({
  prefix: z.string().max(SUBJECT_BYTES).optional().describe("Only subjects whose name starts so"),
  holds: z.string().optional().describe('Only subjects in which this output holds, such as failure = "heat"'),
  details: flag.optional().describe("With `holds`: also the facts that hold in each subject, and since when"),
});

export const subjectQuery = z.strictObject({
  name: subject.optional().describe('The subject, where the path has "-"'),
});

export const historyQuery = subjectQuery.extend({
  ...pageQuery.shape,
  rejections: flag.optional().describe("Also the events that it rejected, each with its `error`"),
});

export const feedQuery = pageQuery.extend({
  since: z.string().optional().describe("ISO 8601 or epoch milliseconds. With no cursor either, the feed starts now"),
});

export const askSchema = z.strictObject({
  goal: z.string(),
  subject: subjectOrNumber.optional().describe("A stored subject. Without it, only the supposed facts hold"),
  set: fields.optional().describe("Supposed attributes"),
  assert: z.array(factSchema).optional().describe("Supposed facts"),
  unknown: z.array(z.string()).optional().describe("Inputs not to ask again"),
  questionOrder: z.enum(["fewest", "firing-potential"]).optional(),
  maxAnswers: z.int().min(1).optional().describe("By default 1,000"),
  whyNot: z.boolean().optional().describe("False leaves whyNot out"),
  version: z.int().min(1).max(MAX_VERSION).optional().describe("By default, the one that is or was active"),
  at: z
    .union([z.string().max(100), z.number()], "must be text or epoch milliseconds")
    .optional()
    .describe("A past time on the subject's clock: ISO 8601, epoch milliseconds, or how long ago, such as 10m"),
});

export const redriveSchema = z.strictObject({
  base: name.optional(),
  limit: z.int().min(1).max(1000).optional(),
  dryRun: z.boolean().optional().describe("Only list the letters"),
});

/** `part` says where the input came from: "path", "query" or "body". */
export function validate<Valid>(schema: z.ZodType<Valid>, input: unknown, part: string): Valid {
  const result: z.ZodSafeParseResult<Valid> = schema.safeParse(input, { error: wordIssue });
  if (result.success) return result.data;
  const errors: { field: string; message: string }[] = result.error.issues
    .slice(0, MAX_ISSUES)
    .map(({ path, message }: z.core.$ZodIssue): { field: string; message: string } => ({
      field: [part, ...path].join("."),
      message,
    }));
  throw new Refusal(
    "bad-request",
    errors.map(({ field, message }: { field: string; message: string }): string => `${field}: ${message}`).join("; "),
    {
      errors,
    },
  );
}

function wordIssue(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === "invalid_type" && issue.input === undefined) return "is missing";
  if (issue.code !== "unrecognized_keys" || !(issue.inst instanceof z.ZodObject)) return undefined;
  return `takes no ${quote(issue.keys[0] ?? "")}; it takes ${Object.keys(issue.inst.shape).join(", ") || "nothing"}`;
}
