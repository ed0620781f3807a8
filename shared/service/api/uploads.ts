/** Rule files in a request: one file as the body, several as JSON, or several as a form. */
import * as z from "zod";
import type { Limits } from "../../core/limits.ts";
import { spellAsParameter } from "../../formats/options.ts";
import { type DecodeOptions, decodeText } from "../../formats/text/decode.ts";
import { type GivenData, givenData } from "../shared-data/schemas.ts";
import type { RuleFile } from "../store/versions.ts";
import { type BodyLimit, JSON_BODY_LIMIT, readBytes, readJson, refuseIfFlattened, tooLarge } from "./bodies.ts";
import { charset, type HttpRequest, mediaType } from "./http.ts";
import { Refusal } from "./problems.ts";
import type { BaseSource } from "./publish.ts";
import { ruleFilesSchema, type sourceQuery, validate } from "./requests.ts";

/** `given` is the shared data that came with the rules, if any. Only a backtest has a `state`. */
export type RuleRequest = BaseSource & { given?: GivenData; state?: string };

/** The schema of a JSON body that has more than rules and data, and how many bytes that may take. */
type JsonForm = { schema: z.ZodType<JsonSource>; slack: number };
type JsonSource = GivenData & { files: RuleFile[]; state?: string };

export const jsonSourceSchema = ruleFilesSchema.extend(givenData);

export const RULE_UPLOADS: Record<string, z.ZodType> = {
  "text/plain": z.string(),
  "application/json": jsonSourceSchema,
  "multipart/form-data": z.object({ files: z.array(z.file()) }),
};

export async function readRuleSource(
  request: HttpRequest,
  { format, hitPolicy, file, encoding, strategy, threshold, criterion }: z.infer<typeof sourceQuery>,
  { sourceBytes }: Limits,
  json: JsonForm = { schema: jsonSourceSchema, slack: 0 },
): Promise<RuleRequest> {
  const limit: BodyLimit = { bytes: sourceBytes, name: "sourceBytes" };
  const options: DecodeOptions = { file, encoding: encoding ?? charset(request), spell: spellAsParameter };
  const { files, state, ...data } = await readFiles(request, options, limit, json);
  if (files.reduce((sum: number, { text }: RuleFile): number => sum + Buffer.byteLength(text), 0) > sourceBytes) {
    throw tooLarge(limit);
  }
  if (files.every(({ text }: RuleFile): boolean => text.trim() === "")) {
    throw new Refusal("bad-request", "the body is empty; send the rules in it, as with curl --data-binary @FILE");
  }
  if (files.some(hasComment)) refuseIfFlattened(request, "its first comment would hide all that follows");
  return {
    files,
    format,
    hitPolicy,
    partition: { strategy, threshold, criterion },
    ...((data.parameters ?? data.tables) && { given: data }),
    ...(state !== undefined && { state }),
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
  options: DecodeOptions,
  limit: BodyLimit,
  json: JsonForm,
): Promise<JsonSource> {
  // File names, escapes and multipart boundaries are not rule text, so a body that wraps the files may be larger.
  const wrapped: BodyLimit = { ...limit, slack: limit.bytes + JSON_BODY_LIMIT.bytes + json.slack };
  if (mediaType(request) === "application/json") {
    const body = validate(json.schema, readJson(request, wrapped), "body");
    return { ...body, files: decodeJsonFiles(body.files) };
  }
  if (mediaType(request) !== "multipart/form-data") return { files: [decodeFile(readBytes(request, limit), options)] };
  const files: RuleFile[] = [];
  for (const [field, part] of await readForm(request, wrapped)) {
    if (typeof part === "string") {
      throw new Refusal("bad-request", `each part of the form must be a file, as with curl -F ${field}=@FILE`);
    }
    files.push(decodeFile(new Uint8Array(await part.arrayBuffer()), { ...options, file: part.name }));
  }
  return { files };
}

/** Decoded again, so that a byte-order mark or CRLF means the same here as in a file sent as it is. */
export function decodeJsonFiles(files: RuleFile[]): RuleFile[] {
  return files.map(({ file, text }) => decodeFile(Buffer.from(text), { file, encoding: "utf-8" }));
}

async function readForm(request: HttpRequest, limit: BodyLimit): Promise<FormData> {
  const headers: Record<string, string> = { "content-type": request.headers.get("content-type") ?? "" };
  return new Response(Buffer.from(readBytes(request, limit)), { headers }).formData().catch((): never => {
    throw new Refusal("bad-request", "the body is not the multipart form that its content type says it is");
  });
}

function decodeFile(bytes: Uint8Array, options: DecodeOptions): RuleFile {
  return { file: options.file, text: decodeText(bytes, options) };
}
