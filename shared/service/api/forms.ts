/** Files that come in a multipart form, as `curl -F` and browsers send them. */
import * as z from "zod";
import { type BodyLimit, gunzipWithin, isGzip, readBytes, tooLarge } from "./bodies.ts";
import { type HttpRequest, mediaType } from "./http.ts";
import { Refusal } from "./problems.ts";

export type FormFile = { file: string; bytes: Uint8Array };

const FORM: string = "multipart/form-data";
const BOUNDARY_BYTES: number = 16 * 1024;

export const WORKBOOK_UPLOAD: Record<string, z.ZodType> = {
  "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": z.string().meta({ format: "binary" }),
};

/** The ways to send a file of data, beside its types of text. */
export const DATA_FILE_UPLOADS: Record<string, z.ZodType> = {
  ...WORKBOOK_UPLOAD,
  [FORM]: z.object({ file: z.file() }),
};

export function isForm(request: HttpRequest): boolean {
  return mediaType(request) === FORM;
}

export async function readForm(request: HttpRequest, limit: BodyLimit): Promise<FormFile[]> {
  const headers = { "content-type": request.headers.get("content-type") ?? "" };
  const form = await new Response(Buffer.from(readBytes(request, limit)), { headers }).formData().catch((): never => {
    throw new Refusal(
      "bad-request",
      "the body is not the multipart form that its content type says it is; with curl, use -F file=@FILE or --data-binary @FILE",
    );
  });
  const files: FormFile[] = [];
  for (const [field, part] of form) {
    if (typeof part === "string")
      throw new Refusal("bad-request", `each part of the form must be a file, as with curl -F ${field}=@FILE`);
    files.push({ file: part.name, bytes: new Uint8Array(await part.arrayBuffer()) });
  }
  return files;
}

/** The body, or the one file of a form, without its gzip. */
export async function readDataFile(request: HttpRequest, limit: BodyLimit): Promise<Uint8Array> {
  if (!isForm(request)) return readBytes(request, limit);
  const [only, ...others] = await readForm(request, { ...limit, slack: BOUNDARY_BYTES });
  if (only === undefined || others.length > 0) throw new Refusal("bad-request", "the form must have exactly one file");
  if (isGzip(only.bytes)) return gunzipWithin(only.bytes, limit);
  if (only.bytes.length > limit.bytes) throw tooLarge(limit);
  return only.bytes;
}
