/** The requests and responses about shared data. */
import * as z from "zod";
import { fields, flag, readSettings, valueSchema, wholeNumber } from "../api/requests.ts";
import { cursor, inputWarning, values } from "../api/responses.ts";
import { MAX_PARTS, UPLOAD_NAME } from "./parts.ts";

const MAX_PAGE_ROWS: number = 10_000;

const upload = z.string().regex(UPLOAD_NAME).describe("The name under which the file's parts were sent");
const parts = wholeNumber(1, MAX_PARTS).describe("How many parts the file has");
const fileSettings = { file: z.string().max(1024).optional().describe("Its name, for errors"), ...readSettings };

export const parameterValuesSchema = fields.describe("A value for each parameter to set, or null for its default");

export const parametersQuery = z.strictObject({
  details: flag.optional().describe("Give a list with each parameter's type and default, and the revision"),
});

export const tableFileQuery = z.strictObject({ upload: upload.optional(), parts: parts.optional(), ...fileSettings });

export const rowChangesSchema = z.strictObject({
  add: z.array(fields).optional().describe("Rows. Each replaces the row that has its key"),
  remove: z
    .array(z.union([fields, valueSchema]))
    .optional()
    .describe("Rows, of which only the key counts. For a key of one slot, its value is enough. They are removed first"),
});

export const rowsQuery = z.strictObject({
  limit: wholeNumber(1, MAX_PAGE_ROWS).default(100).describe("The most rows on a page"),
  cursor: z.string().max(4096).optional().describe("From the page before"),
});

/** What a publish or a dry run takes beside the rules. */
export const givenData = {
  parameters: parameterValuesSchema.optional(),
  tables: z
    .record(z.string(), z.union([z.array(fields), z.strictObject({ upload, parts, ...fileSettings })]))
    .optional()
    .describe("For each table to replace: its rows, or a file that was sent in parts"),
};

const revision = z.int().describe("Of the base's shared data. It rises with each change");
const unchanged = z.boolean().describe("The data was like this already, so no revision was made");
const unused = z.literal(true).optional().describe("The active version does not declare it. It is kept for a rollback");

export const parametersSchema = z
  .object({
    revision,
    parameters: z.array(
      z.object({
        name: z.string(),
        type: z.string().optional(),
        value: valueSchema.optional().describe("The value that the rules read"),
        default: valueSchema.optional(),
        set: z.boolean().describe("The value is a stored one, and not the default"),
        unused,
      }),
    ),
  })
  .meta({ id: "Parameters" });

export const parametersSetSchema = parametersSchema.extend({ unchanged });

const tableSchema = z
  .object({
    name: z.string(),
    slots: z.array(z.object({ name: z.string(), type: z.string().optional(), optional: z.literal(true).optional() })),
    key: z.array(z.string()).describe("Every slot, if the declaration names no key"),
    rowCount: z.int(),
    bytes: z.int().describe('What counts towards the quota "tableBytes"'),
    unused,
  })
  .meta({ id: "Table" });

export const tablesSchema = z.object({ revision, tables: z.array(tableSchema) });

export const rowsSchema = tableSchema.extend({ revision, rows: z.array(values), cursor });

export const tableReplacedSchema = tableSchema.extend({
  revision,
  unchanged,
  warnings: z.array(inputWarning),
});

export const rowsChangedSchema = tableSchema.extend({
  revision,
  unchanged,
  added: z.int().optional().describe("This and the other counts are absent from the answer to a repeated request"),
  replaced: z.int().optional(),
  removed: z.int().optional(),
  notFound: z.int().optional().describe("Keys to remove that the table did not have"),
});

export type GivenData = z.infer<z.ZodObject<typeof givenData>>;
export type TableFile = z.infer<typeof tableFileQuery>;
export type ParameterList = z.infer<typeof parametersSchema>;
export type ParametersSet = z.infer<typeof parametersSetSchema>;
export type TableInfo = z.infer<typeof tableSchema>;
export type TableList = z.infer<typeof tablesSchema>;
export type RowPage = z.infer<typeof rowsSchema>;
export type TableReplaced = z.infer<typeof tableReplacedSchema>;
export type RowsChanged = z.infer<typeof rowsChangedSchema>;
