/**
 * The records of an export. They are a format of their own, and not what the table holds, so storage can change while
 * old exports still open. An import treats every record as a tenant's input.
 */
import * as z from "zod";
import { isRecord } from "../../core/json.ts";
import type { SavedSubject } from "../../engine/state/saved.ts";
import type { Support } from "../../engine/types.ts";
import {
  caseFilesSchema,
  factSchema,
  noteSchema,
  PATH_PARAMETERS,
  ruleFilesSchema,
  sourceQuery,
  valueSchema,
} from "../api/requests.ts";
import { MAX_PARTS } from "../shared-data/parts.ts";
import type { TableRow } from "../store/shared-data/rows.ts";

/** `bases` are in the order of the file. */
export type ExportHeader = { type: "export"; format: number; tenant: string; exportedAt: string; bases: string[] };

const LAST_TIME: number = 8.64e15;
/** Far below what a sort key has room for, so that later numbers still fit. */
const MAX_NUMBER: number = 100_000_000_000;

const time = z.number().min(-LAST_TIME).max(LAST_TIME).describe("Epoch milliseconds");
const count = z.int().min(0).max(MAX_NUMBER);
const version = count.min(1);
const subject = PATH_PARAMETERS.subject.describe("The subject's name");
const hash = z.string().regex(/^[\w-]{10}$/, "is not a hash");
const hashes = z
  .string()
  .regex(/^[\w-]*$/, "is not a list of hashes")
  .refine((text) => text.length % 10 === 0, "is not a list of hashes");
const flag = z.literal(true).optional();
const name = z.string().min(1).max(1024);

/** The object is passed through unchanged. Its reader checks it. */
function object<Type>(): z.ZodType<Type> {
  return z.custom<Type>(isRecord, "must be an object").meta({ type: "object" });
}

const [attributeFact, slotFact] = factSchema.options;
const rule = { rule: z.string().optional() };
const supportedFacts = z.array(
  z.union([
    attributeFact.extend(rule),
    slotFact
      .extend(rule)
      .refine(({ slots }) => Object.values(slots).every((value) => valueSchema.safeParse(value).success)),
  ]),
);
const support = z.object({ from: subject, add: supportedFacts, withdraw: supportedFacts }) as z.ZodType<Support>;

const bufferedSchema = z.strictObject({
  time,
  arrival: time,
  receipt: z.string().max(256),
  intake: z.enum(["on-time", "behind"]).optional(),
  events: z.array(z.unknown()),
  relay: object<object>().optional().describe("As in a message from another subject"),
});

const stateSchema = z.strictObject({
  life: z.string().max(128).describe("Identifies the subject to those that it has sent to"),
  version: count.describe("The version that the subject is under; 0 if it has had no valid event"),
  revision: count.optional().describe("The revision of the shared data that it is under"),
  unmoved: flag.describe("It has had no event since the base's last activation"),
  ids: hashes.describe("Of its latest event ids"),
  packs: hashes,
  receipts: hashes,
  senders: z.array(z.tuple([hash, time])).describe("Each sender's life, hashed, and when it last sent"),
  unfinished: z.array(z.tuple([hash, count])).max(100),
  anchor: z.tuple([time, time]).optional().describe("The latest event's time, and when it arrived"),
  deadline: z.number().optional().describe("The next that can report, if the subject is under earlier shared data"),
  anchorFrom: subject.optional(),
  slowUntil: time.optional(),
  setBack: z.strictObject({ lag: z.number(), arrival: time, until: time.optional() }).optional(),
  viaIntake: flag,
  confirmed: flag,
  buffered: z.array(bufferedSchema).min(1).optional().describe("Events that wait to be applied in order of time"),
  supports: z.array(support).optional().describe("What other subjects support in a deleted one"),
});

const rows = z.custom<TableRow[]>(Array.isArray, "must be a list").meta({ type: "array" });

export const inPartsSchema = z
  .strictObject({ type: z.literal("parts"), upload: PATH_PARAMETERS.upload, parts: z.int().min(1).max(MAX_PARTS) })
  .meta({ id: "InParts", description: "Stands for a large record, whose gzipped JSON is in parts" });

export const baseRecordSchema = z
  .discriminatedUnion("type", [
    z.strictObject({
      type: z.literal("base"),
      base: PATH_PARAMETERS.base,
      version,
      activatedAt: time,
      revision: count.min(1).optional().describe("Of the shared data, if any was ever set"),
    }),
    z.strictObject({
      type: z.literal("version"),
      version,
      publishedAt: time,
      publishedBy: z.string().max(64),
      replaced: version.optional(),
      format: sourceQuery.shape.format,
      hitPolicy: sourceQuery.shape.hitPolicy,
      partition: z.string().max(4096).optional(),
      note: noteSchema,
      files: ruleFilesSchema.shape.files,
      cases: caseFilesSchema,
    }),
    z.strictObject({ type: z.literal("parameters"), values: z.array(z.tuple([name, valueSchema])) }),
    z.strictObject({
      type: z.literal("table"),
      name,
      slots: z.array(
        z.strictObject({ name, type: z.enum(["number", "string", "boolean"]).optional(), optional: flag }),
      ),
      key: z.array(name),
      kept: z.array(name).optional().describe("Slots of earlier versions, whose values are kept for a rollback"),
      rows: rows.optional().describe("In an import, all the rows. An export gives them in `rows` records"),
    }),
    z.strictObject({ type: z.literal("rows"), rows }),
    z.strictObject({
      type: z.literal("subject"),
      subject: subject.optional(),
      hash: z
        .string()
        .regex(/^[\w-]{22}$/)
        .optional()
        .describe("For a deleted subject, whose name is not kept"),
      saved: object<SavedSubject>().optional().describe("As the library's save() gives it"),
      state: stateSchema,
    }),
  ])
  .meta({ id: "ExportRecord" });

export const exportPageSchema = z.object({
  format: z.int(),
  records: z.array(z.union([baseRecordSchema, inPartsSchema])),
  cursor: z.string().optional().describe("There unless this page is the last"),
  leftOut: z
    .object({ sources: z.array(z.string()), destinations: z.array(z.string()) })
    .optional()
    .describe("On the first page: the names of what holds secrets, and is not exported"),
});

export type BaseRecord = z.infer<typeof baseRecordSchema>;
export type RecordOf<Type extends BaseRecord["type"]> = Extract<BaseRecord, { type: Type }>;
export type SubjectState = z.infer<typeof stateSchema>;
export type InParts = z.infer<typeof inPartsSchema>;
export type ExportPage = z.infer<typeof exportPageSchema>;
