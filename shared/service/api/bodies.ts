/** Decodes request bodies, and compresses response bodies. */
import { gunzipSync, gzipSync } from "node:zlib";
import { quote } from "../../formats/input-error.ts";
import { countLineEnds, Decoder, unifyLineEnds } from "../../formats/text/decode.ts";
import { charset, type HttpRequest, type HttpResponse, mediaType } from "./http.ts";
import { Refusal } from "./problems.ts";

/**
 * The largest size of a body after decompression, and the limit's name. `slack` allows extra bytes for an envelope,
 * such as JSON around rule files.
 */
export type BodyLimit = { bytes: number; name: string; slack?: number };

export const JSON_BODY_LIMIT: BodyLimit = { bytes: 1024 * 1024, name: "requestBytes" };
export const EVENTS_BODY_LIMIT: BodyLimit = { bytes: 16 * 1024 * 1024, name: "eventsBodyBytes" };

/** Lambda returns 6 MiB at most, and that is counted after base64 or JSON escaping. */
const MAX_RESPONSE_BYTES: number = 6 * 1024 * 1024 - 8 * 1024;
const COMPRESS_FROM: number = 16 * 1024;
const LINE_FEED: number = 0x0a;

/**
 * A gzip body is recognized even without a Content-Encoding header. Decompression stops at the limit, so a zip bomb
 * costs no more than a body of that size.
 */
export function readBytes(request: HttpRequest, limit: BodyLimit): Uint8Array {
  if (request.damaged) throw damagedBody(request);
  const { body, headers } = request;
  const most: number = Math.floor(limit.bytes + (limit.slack ?? 0));
  const encoding: string = headers.get("content-encoding")?.trim().toLowerCase() || "identity";
  if (!["identity", "gzip", "x-gzip"].includes(encoding)) {
    throw new Refusal("unsupported-encoding", `the content encoding ${quote(encoding)} is not supported; use gzip`);
  }
  if (encoding === "identity" && !isGzip(body)) {
    if (body.length > most) throw tooLarge(limit);
    return body;
  }
  return gunzipWithin(body, limit);
}

export function gunzipWithin(body: Uint8Array, limit: BodyLimit): Uint8Array {
  let bytes: Uint8Array;
  try {
    bytes = gunzipSync(body, { maxOutputLength: Math.floor(limit.bytes + (limit.slack ?? 0)) });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE") throw tooLarge(limit);
    throw new Refusal("bad-gzip", `the body is not valid gzip: ${(error as Error).message}`);
  }
  // The readers would unpack a second layer, and that would be outside the limit.
  if (isGzip(bytes)) throw new Refusal("bad-gzip", "the body is compressed with gzip twice; compress it once");
  return bytes;
}

/** The body as it was sent, even if it starts like gzip. */
export function readRawBytes(request: HttpRequest, limit: BodyLimit): Uint8Array {
  if (request.damaged) throw damagedBody(request);
  if ((request.headers.get("content-encoding")?.trim().toLowerCase() || "identity") !== "identity")
    throw new Refusal("unsupported-encoding", "a part takes no content encoding; gzip the whole file, and then cut it");
  if (request.body.length > limit.bytes) throw tooLarge(limit);
  return request.body;
}

/** Ignores the content type, because curl labels every body as a form by default. An empty body is read as `{}`. */
export function readJson(request: HttpRequest, limit: BodyLimit): unknown {
  const bytes: Uint8Array = readBytes(request, limit);
  const decoder: Decoder = new Decoder({ encoding: charset(request) });
  try {
    const text: string = decoder.push(bytes) + decoder.end();
    return text.trim() === "" ? {} : JSON.parse(text);
  } catch (error) {
    throw new Refusal("bad-json", `the body is not JSON: ${(error as Error).message}`);
  }
}

/**
 * `curl -d @FILE` removes a file's line breaks and labels it as a form. Call this where the missing line breaks would
 * silently lose data.
 */
export function refuseIfFlattened(request: HttpRequest, consequence: string): void {
  const { body }: HttpRequest = request;
  if (
    mediaType(request) !== "application/x-www-form-urlencoded" ||
    body.includes(LINE_FEED) ||
    isGzip(body) ||
    isZip(body)
  )
    return;
  const detail: string = `the body has no line break, so ${consequence}; with curl, use --data-binary @FILE, not -d`;
  throw new Refusal("bad-request", detail);
}

function damagedBody(request: HttpRequest): Refusal {
  const text = Buffer.from(request.body).toString();
  const before = text.slice(0, Math.max(0, text.indexOf("\ufffd")));
  const line = countLineEnds(unifyLineEnds(before)) + 1;
  const type = mediaType(request);
  const detail =
    `line ${line} of the body is not UTF-8, and the gateway has damaged it, since ${quote(type)} is a text type; ` +
    `send gzip, UTF-16 or a code page with Content-Type: application/octet-stream; type=${type}, ` +
    "and name a code page, as in ; charset=windows-1252";
  return new Refusal("damaged-body", detail, { line });
}

export function isGzip(body: Uint8Array): boolean {
  return body[0] === 0x1f && body[1] === 0x8b;
}

export function isZip(body: Uint8Array): boolean {
  return body[0] === 0x50 && body[1] === 0x4b && body[2] === 3 && body[3] === 4;
}

export function tooLarge({ bytes, name }: BodyLimit): Refusal {
  const detail: string = `the body holds more than ${bytes.toLocaleString("en-US")} bytes (limit "${name}")`;
  return new Refusal("body-too-large", detail, { limit: name });
}

/** Compresses a large body for a client that accepts it, and refuses one that Lambda could not return. */
export function fitResponse(request: HttpRequest, response: HttpResponse): HttpResponse {
  const { body, headers }: HttpResponse = response;
  if (body === undefined || body.length < COMPRESS_FROM) return response;
  const compress: boolean = /\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))/i.test(
    request.headers.get("accept-encoding") ?? "",
  );
  const sent: string | Uint8Array = compress ? gzipSync(body) : body;
  const size: number = typeof sent === "string" ? Buffer.byteLength(JSON.stringify(sent)) : (sent.length * 4) / 3;
  if (size > MAX_RESPONSE_BYTES) {
    const remedy: string = compress ? "ask for less" : "send Accept-Encoding: gzip, or ask for less";
    throw new Refusal("response-too-large", `the response would pass Lambda's 6 MB; ${remedy}`);
  }
  const encoding: Record<string, string> = compress ? { "content-encoding": "gzip" } : {};
  return { ...response, headers: { ...headers, ...encoding, vary: "accept-encoding" }, body: sent };
}
