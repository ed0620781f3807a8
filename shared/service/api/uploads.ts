/** Rule files in a request: one file as the body, several as JSON, or several as a form. */
import * as z from "zod";
import type { Diagnostic } from "../../core/errors.ts";
import type { Limits } from "../../core/limits.ts";
import { spellAsParameter } from "../../formats/options.ts";
import { decodeRuleFile, type RuleFileDecoding } from "../../formats/rules/decode.ts";
import { decodeText } from "../../formats/text/decode.ts";
import { type GivenData, givenData } from "../shared-data/schemas.ts";
import { MAX_CASES_BYTES } from "../store/version-limits.ts";
import type { CaseFile, RuleFile } from "../store/versions.ts";
import { type BodyLimit, JSON_BODY_LIMIT, readBytes, readJson, refuseIfFlattened, tooLarge } from "./bodies.ts";
import { isForm, readForm, WORKBOOK_UPLOAD } from "./forms.ts";
import { charset, type HttpRequest, mediaType } from "./http.ts";
import { Refusal } from "./problems.ts";
import type { BaseSource } from "./publish.ts";
import { caseFilesSchema, sentFilesSchema, type sourceQuery, validate } from "./requests.ts";

/** `given` is the shared data that came with the rules, if any. Only a backtest has a `state`, and only a publish `cases`. */
export type RuleRequest = BaseSource & { given?: GivenData; state?: string; cases?: CaseFile[] };

/** The schema of a JSON body that has more than rules and data, and how many bytes that may take. */
type JsonForm = { schema: z.ZodType<JsonSource>; slack: number };
type JsonSource = GivenData & z.infer<typeof sentFilesSchema> & { state?: string; cases?: CaseFile[] };
type SentFile = JsonSource["files"][number] | { file?: string; bytes: Uint8Array };

export const jsonSourceSchema = sentFilesSchema.extend(givenData);

export const PUBLISH_JSON: JsonForm = {
  schema: jsonSourceSchema.extend({
    cases: caseFilesSchema.describe(
      "Cases files to keep with the version, and the files that they name. By default, those of the active version",
    ),
  }),
  slack: 2 * MAX_CASES_BYTES,
};

export const RULE_UPLOADS: Record<string, z.ZodType> = {
  "text/plain": z.string(),
  ...WORKBOOK_UPLOAD,
  "application/json": jsonSourceSchema,
  "multipart/form-data": z.object({ files: z.array(z.file()) }),
};

export async function readRuleSource(
  request: HttpRequest,
  { format, hitPolicy, file, encoding, sheet, strategy, threshold, criterion }: z.infer<typeof sourceQuery>,
  { sourceBytes }: Limits,
  json: JsonForm = { schema: jsonSourceSchema, slack: 0 },
): Promise<RuleRequest> {
  const limit: BodyLimit = { bytes: sourceBytes, name: "sourceBytes" };
  const { files: sent, state, cases, ...data } = await readFiles(request, file, limit, json);
  const guesses: Diagnostic[] = [];
  const onDiagnostic = (warning: Diagnostic): void => void guesses.push(warning);
  const files = decodeFiles(sent, { encoding: encoding ?? charset(request), sheet, onDiagnostic }, sourceBytes);
  if (files.every(({ text }: RuleFile): boolean => text.trim() === "")) {
    throw new Refusal("bad-request", "the body is empty; send the rules in it, as with curl --data-binary @FILE");
  }
  if (files.some(hasComment)) refuseIfFlattened(request, "its first comment would hide all that follows");
  return {
    files,
    guesses,
    format,
    hitPolicy,
    partition: { strategy, threshold, criterion },
    ...((data.parameters ?? data.tables) && { given: data }),
    ...(state !== undefined && { state }),
    ...(cases !== undefined && { cases }),
  };
}

function hasComment({ text }: RuleFile): boolean {
  let closing: string | undefined;
  for (const [mark] of text.matchAll(/\\.|["`#]/g)) {
    if (closing === undefined && mark === "#") return true;
    if (mark === closing) closing = undefined;
    else if (mark === '"' || mark === "`") closing ??= mark;
  }
  return false;
}

async function readFiles(
  request: HttpRequest,
  file: string | undefined,
  limit: BodyLimit,
  json: JsonForm,
): Promise<Omit<JsonSource, "files"> & { files: SentFile[] }> {
  // File names, escapes and multipart boundaries are not rule text, so a body that wraps the files may be larger.
  const wrapped: BodyLimit = { ...limit, slack: limit.bytes + JSON_BODY_LIMIT.bytes + json.slack };
  if (mediaType(request) === "application/json") return validate(json.schema, readJson(request, wrapped), "body");
  return { files: isForm(request) ? await readForm(request, wrapped) : [{ file, bytes: readBytes(request, limit) }] };
}

/** Stops as soon as the files' text passes `sourceBytes`, since each of them may unpack to that much. */
export function decodeFiles(sent: readonly SentFile[], given: RuleFileDecoding, sourceBytes: number): RuleFile[] {
  let size = 0;
  return sent.flatMap((one) => {
    const options = { ...given, file: one.file, spell: spellAsParameter, sourceBytes };
    // Text is decoded again, so that a byte-order mark or CRLF means the same here as in a file sent as it is.
    const files =
      "text" in one
        ? [{ file: one.file, text: decodeText(Buffer.from(one.text), { file: one.file, encoding: "utf-8" }) }]
        : decodeRuleFile("bytes" in one ? one.bytes : Buffer.from(one.base64, "base64"), options);
    for (const { text } of files) size += Buffer.byteLength(text);
    if (size > sourceBytes) throw tooLarge({ bytes: sourceBytes, name: "sourceBytes" });
    return files;
  });
}
